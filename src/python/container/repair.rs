//! Giving a code object the header that its release needs.

use super::diagnose::LONGEST_HEADER;
use super::header::{self, MAGIC_LENGTH};
use super::{Header, Invalidation, Pyc, diagnose};
use crate::python::model::Document;
use crate::python::read::ReadOptions;
use crate::python::spec::{HeaderForm, Release};
use crate::wire::{Cursor, Silent};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{format, vec::Vec};

impl Pyc<'_> {
    /// Makes a file that Python imports, from a bare code object or from a `.pyc` whose header is too short, too
    /// long, zeroed or of another release. A file whose header is right comes back as it is.
    ///
    /// The code object and all that follows it keep their bytes. The source's time, size or hash is kept where the
    /// old header has it, and is zero otherwise. Python then compiles the source anew if that lies beside the file.
    ///
    /// The release is that of [`ReadOptions::release`]. Without one it is that of the magic number, or where that is
    /// missing or does not fit the code, the only release that does. Releases that store code objects alike still
    /// differ in their bytecode, which only the feature `bytecode` looks at, and a wrong one can crash on running it.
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
    /// [`ErrorKind::UnknownMagic`] if neither the options nor the file tell one release. Otherwise the error of reading
    /// or validating, if no code object that the release loads starts within the first 32 bytes.
    pub fn fix_header(bytes: &[u8], options: &ReadOptions) -> Result<Vec<u8>> {
        let release = match header::overridden(header::release_of(bytes), options.release) {
            Some(named) if options.release.is_some() || fits_magic(bytes, named, options) => named,
            named => release_of_code(bytes, named, options)?,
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

/// Whether the release of the magic number loads the code, and the bytecode does not speak for another.
fn fits_magic(bytes: &[u8], release: Release, options: &ReadOptions) -> bool {
    let options = options.clone().release(release);
    let starts = (0..=LONGEST_HEADER).filter(|&start| diagnose::starts_code(bytes, start, release));
    starts.filter_map(|start| Document::parse_at(bytes, start, &options, &mut Silent).ok()).any(|document| {
        // The opcodes of a pre-release go by its magic number.
        let document = Document { magic: bytes.first_chunk().copied().map(u16::from_le_bytes), ..document };
        #[cfg(feature = "bytecode")]
        if crate::python::bytecode::release::instead_of_header(&document).is_some_and(|told| told.release != release) {
            return false;
        }
        document.validate().is_ok()
    })
}

/// The one release that the code fits. If it fits none, that of the magic number serves to say what is wrong with it.
fn release_of_code(bytes: &[u8], of_magic: Option<Release>, options: &ReadOptions) -> Result<Release> {
    let mut at_each_start = (0..=LONGEST_HEADER).map(|start| diagnose::releases_at(bytes, start, options));
    match at_each_start.find(|releases| !releases.is_empty()).unwrap_or_default().as_slice() {
        [] => of_magic.ok_or_else(|| diagnose::pyc(diagnose::unknown_magic(bytes).at(0), bytes, options)),
        &[only] => Ok(only),
        several => {
            let names: Vec<_> = several.iter().map(|release| release.name()).collect();
            let message = format!("no magic number tells the release. The code could be of {}", names.join(" or "));
            Err(Error::new(ErrorKind::UnknownMagic, message).with_remedy(
                "Name the one that wrote it with `ReadOptions::release`",
                "Name the one that wrote it with --python",
            ))
        }
    }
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
