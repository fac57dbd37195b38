//! JSON that a person may have edited.

use super::{file, limits};
use marshalry::{File, FileOptions, Format, from_exact_json, from_json};

/// Any text is refused, or gives a file that parses.
pub fn text(input: &[u8]) -> bool {
    let options = FileOptions::new().limits(limits());
    let [python, ruby] = [Format::Python, Format::Ruby].map(|format| plain(input, &options.clone().format(format)));
    // The exact form may name a release, which the bytes alone do not tell.
    python | ruby | check_made(from_exact_json(input, &options), |bytes| file::check(bytes, &options))
}

/// Plain JSON is refused, or gives a file that passes `check`.
pub fn plain(input: &[u8], options: &FileOptions) -> bool {
    check_made(from_json(input, options), |bytes| {
        File::with_options(bytes, options).and_then(|file| file.check()).expect("plain JSON gives a valid file");
    })
}

/// Runs a check on the bytes, or sees that the error is safe to print. Tells which.
pub fn check_made(made: marshalry::Result<Vec<u8>>, check: impl FnOnce(&[u8])) -> bool {
    made.inspect(|bytes| check(bytes)).inspect_err(|error| file::assert_inert(&error.to_string())).is_ok()
}
