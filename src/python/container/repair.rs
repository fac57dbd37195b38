//! Giving a code object the header that its release needs.

use super::header::{self, MAGIC_LENGTH};
use super::{Header, Invalidation, Pyc, diagnose};
use crate::python::read::ReadOptions;
use crate::python::spec::{HeaderForm, Release};
use crate::wire::Cursor;
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{format, vec::Vec};

/// How far into a file its code object is looked for. This is two whole headers, which is what an extractor leaves
/// when it puts a header on a file that has one.
const LONGEST_HEADER: usize = 32;

impl Pyc<'_> {
    /// Makes a file that Python imports, from a bare code object or from a `.pyc` whose header is too short, too
    /// long, zeroed or of another release. A file whose header is right comes back as it is.
    ///
    /// The code object and all that follows it keep their bytes. The source's time, size or hash is kept where the
    /// old header has it, and is zero otherwise. Python then compiles the source anew if that lies beside the file.
    ///
    /// The release is that of [`ReadOptions::release`], or else that of the magic number. Releases that store code
    /// objects alike still differ in their bytecode, and a wrong one can crash on running it.
    ///
    /// ```
    /// use marshalry::python::{Pyc, ReadOptions};
    ///
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let bare = &bytes[16..];
    /// let fixed = Pyc::fix_header(bare, &ReadOptions::new().release("3.14".parse()?))?;
    /// assert_eq!(fixed, [b"\x2b\x0e\r\n", &[0; 12][..], bare].concat());
    /// Pyc::parse(&fixed)?.validate()?;
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::UnknownMagic`] if neither the options nor the file name a release. Otherwise the error of reading
    /// or validating, if no code object that the release loads starts within the first 32 bytes.
    pub fn fix_header(bytes: &[u8], options: &ReadOptions) -> Result<Vec<u8>> {
        let own = header::release_of(bytes);
        let Some(release) = header::overridden(own, options.release) else {
            return Err(no_release(bytes, options));
        };
        let mut first_fault = None;
        for start in (0..=LONGEST_HEADER).filter(|&start| diagnose::starts_code(bytes, start, release)) {
            match diagnose::load_code(bytes, start, release, options) {
                Ok(()) => {
                    let (old, body) = bytes.split_at(start);
                    return Ok([&right_header(old, release).to_bytes(), body].concat());
                }
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        let fault = first_fault.unwrap_or_else(|| {
            let message = format!("no code object of {} starts in the first {LONGEST_HEADER} bytes", release.title());
            Error::new(ErrorKind::Invalid, message).at(0)
        });
        Err(diagnose::pyc(fault, bytes, options))
    }
}

#[cold]
fn no_release(bytes: &[u8], options: &ReadOptions) -> Error {
    let Some((releases, _)) = (0..=LONGEST_HEADER).find_map(|start| diagnose::releases_of_code(bytes, start, options))
    else {
        return diagnose::pyc(diagnose::unknown_magic(bytes).at(0), bytes, options);
    };
    let message = format!("no magic number tells the release. The code object fits {releases}");
    Error::new(ErrorKind::UnknownMagic, message).with_remedy(
        "Name the one that wrote it with `ReadOptions::release`",
        "Name the one that wrote it with --python",
    )
}

/// A header of the release, with what the bytes before the code object say of the source.
fn right_header(old: &[u8], release: Release) -> Header {
    let mut blank = Header::timestamp(release, 0, 0);
    if let Some(&magic) = old.first_chunk().filter(|_| header::release_of(old) == Some(release)) {
        blank.magic = magic;
    }
    let form = release.spec().header;
    let read =
        |form, fields| Header::read_fields(blank.magic, release, form, &mut Cursor::new(fields, &Limits::new())).ok();
    let after_magic = old.get(MAGIC_LENGTH..).unwrap_or_default();
    let found = match HeaderForm::ALL.into_iter().find(|form| form.length() == old.len()) {
        // Only the magic number was cut off.
        _ if old.len() + MAGIC_LENGTH == form.length() && !header::ends_like_magic(old) => {
            read(form, old).filter(|_| form == HeaderForm::Flags)
        }
        Some(old_form) => read(old_form, after_magic),
        // Something was put between a whole header and the code.
        None => header::release_of(old).and_then(|named| read(named.spec().header, after_magic)),
    };
    match found.map(|found| (found, found.invalidation)) {
        Some((found, _)) if found.length() == form.length() => found,
        Some((_, Invalidation::Timestamp { mtime, size })) => {
            Header { magic: blank.magic, ..Header::timestamp(release, mtime.into(), size.unwrap_or(0).into()) }
        }
        _ => blank,
    }
}
