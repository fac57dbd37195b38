//! JSON that a person may have edited.

use super::{file, limits};
use marshalry::{File, FileOptions, Format, from_exact_json, from_json};

/// Any text is refused, or gives a file that parses.
pub fn text(input: &[u8]) -> bool {
    let options = FileOptions::new().limits(limits());
    let mut accepted = false;
    for format in [Format::Python, Format::Ruby] {
        let options = options.clone().format(format);
        accepted |= check_made(from_json(input, &options), |bytes| {
            File::with_options(bytes, &options).and_then(|file| file.check()).expect("plain JSON gives a valid file");
        });
    }
    // The exact form may name a release, which the bytes alone do not tell.
    accepted | check_made(from_exact_json(input, &options), |bytes| file::check(bytes, &options))
}

fn check_made(made: marshalry::Result<Vec<u8>>, check: impl FnOnce(&[u8])) -> bool {
    made.inspect(|bytes| check(bytes)).inspect_err(|error| file::assert_inert(&error.to_string())).is_ok()
}
