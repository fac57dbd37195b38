//! Cuts a compiler's file or a channel into magics, values and other bytes.

use super::spec::{FileKind, FilePart, VERSION_DIGITS};
use super::{Document, ReadOptions, Stream};
use crate::wire::{Cursor, Row, Trace, path, text};
use crate::{Error, ErrorKind, Result};
use alloc::{borrow::Cow, format, string::String, vec::Vec};

const OFFSET_BYTES: usize = size_of::<u32>();

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Magic {
    pub(super) kind: FileKind,
    prefix: &'static str,
    pub(super) version: u32,
}

impl Magic {
    /// The known magics, without their versions.
    pub(super) fn prefixes() -> impl Iterator<Item = (FileKind, &'static str)> {
        FileKind::ALL.iter().flat_map(|kind| kind.row().magics.iter().map(|prefix| (*kind, *prefix)))
    }

    /// Whether `bytes` start with a known magic up to the letter of its kind.
    pub(super) fn resembles(bytes: &[u8]) -> bool {
        Self::prefixes()
            .any(|(_, prefix)| prefix.as_bytes().split_last().is_some_and(|(_, stem)| bytes.starts_with(stem)))
    }

    /// Whether `bytes` end inside what could be a magic of this kind.
    fn is_cut(bytes: &[u8], kind: FileKind) -> bool {
        let is_start_of = |prefix: &str| bytes.iter().zip(prefix.as_bytes()).all(|(a, b)| a == b);
        kind.row().magics.iter().any(|prefix| bytes.len() < prefix.len() + VERSION_DIGITS && is_start_of(prefix))
    }

    #[cold]
    pub(super) fn unknown(bytes: &[u8]) -> Error {
        if FileKind::ALL.iter().any(|kind| Self::is_cut(bytes, *kind)) {
            return Error::new(ErrorKind::Truncated, "the data ends inside the magic of a compiler's file").at(0);
        }
        let length = Self::prefixes().map(|(_, prefix)| prefix.len() + VERSION_DIGITS).max().unwrap_or(0);
        let start = text::escaped(bytes.get(..length).unwrap_or(bytes), length);
        let kinds: Vec<_> = FileKind::ALL.iter().map(|kind| kind.name()).collect();
        let message = format!("\"{start}\" is the magic of none of the known compiler's files: {}", kinds.join(", "));
        Error::new(ErrorKind::UnknownMagic, message).at(0)
    }

    /// The magic at the start of `bytes`.
    pub(super) fn of(bytes: &[u8]) -> Option<Self> {
        let (kind, prefix) = Self::prefixes().find(|(_, prefix)| bytes.starts_with(prefix.as_bytes()))?;
        let digits = bytes.get(prefix.len()..prefix.len() + VERSION_DIGITS)?;
        let version =
            digits.iter().try_fold(0, |number, digit| Some(number * 10 + char::from(*digit).to_digit(10)?))?;
        Some(Self { kind, prefix, version })
    }

    pub(super) fn text(self) -> String {
        format!("{}{:02$}", self.prefix, self.version, VERSION_DIGITS)
    }

    fn has_offset(self) -> bool {
        matches!(self.kind.row().parts.first(), Some(FilePart::Skipped(_)))
    }

    /// Appends the magic and, if the kind has one, the offset of what comes after `skipped` more bytes.
    pub(super) fn put(self, skipped: usize, out: &mut Vec<u8>) -> Result<()> {
        out.extend(self.text().bytes());
        if self.has_offset() {
            let offset = u32::try_from(out.len() + OFFSET_BYTES + skipped);
            out.extend(
                offset.map_err(|_| Error::new(ErrorKind::Inexpressible, "the code is over 4 GiB"))?.to_be_bytes(),
            );
        }
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "most segments are values")]
pub(super) enum Segment<'a> {
    /// With the length of the bytes that its offset skips.
    Magic(Magic, usize),
    Value(&'static str, Document<'a>),
    Bytes(&'static str, Cow<'a, [u8]>),
}

/// Reads a compiler's file or a channel of values, a segment at a time.
pub(super) struct Segments<'a> {
    bytes: &'a [u8],
    offset: usize,
    options: ReadOptions,
    /// The last magic read, and the parts of its file that are still to come.
    file: Option<(FileKind, &'static [FilePart])>,
    skipped: usize,
    has_failed: bool,
}

/// Counts a value's rows from the start of the file.
struct Shifted<'t, T>(&'t mut T, usize);

impl<T: Trace> Trace for Shifted<'_, T> {
    const ON: bool = T::ON;

    fn row(&mut self, row: Row<'_>) {
        self.0.row(Row { offset: row.offset + if row.unpacked { 0 } else { self.1 }, ..row });
    }
}

impl<'a> Segments<'a> {
    pub(super) fn new(bytes: &'a [u8], options: &ReadOptions) -> Self {
        Self { bytes, offset: 0, options: options.clone(), file: None, skipped: 0, has_failed: false }
    }

    fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.offset..).unwrap_or_default()
    }

    /// The next segment and its bytes. Nothing follows an error.
    pub(super) fn next(&mut self, trace: &mut impl Trace) -> Option<Result<(Segment<'a>, &'a [u8])>> {
        if self.has_failed {
            return None;
        }
        let start = self.offset;
        let magic = Magic::of(self.rest());
        let segment = match self.file {
            Some((kind, [part, later @ ..])) => {
                self.file = Some((kind, later));
                match *part {
                    FilePart::Value(name) => self.value(name, trace).map_err(|error| error.rooted(name)),
                    FilePart::Skipped(name) => self.raw(name, self.skipped, trace),
                    FilePart::Bytes(name, length) => self.raw(name, length, trace),
                }
            }
            _ if start > 0 && self.rest().is_empty() => return None,
            Some((kind, [])) => match magic.filter(|magic| Some(magic.kind) == kind.row().followed_by) {
                Some(magic) => self.magic(magic, trace),
                None if kind.row().followed_by.is_some_and(|next| Magic::is_cut(self.rest(), next)) => {
                    Err(Magic::unknown(self.rest()).shifted(start))
                }
                None => self.raw("trailing", self.rest().len(), trace),
            },
            None => match magic.filter(|_| start == 0) {
                Some(magic) => self.magic(magic, trace),
                None if start == 0 && Magic::resembles(self.bytes) => Err(Magic::unknown(self.bytes)),
                None => self.value(path::ROOT, trace),
            },
        };
        self.has_failed = segment.is_err();
        Some(segment.map(|segment| (segment, self.bytes.get(start..self.offset).unwrap_or_default())))
    }

    fn take<T: Trace>(&mut self, name: &str, length: usize, meaning: &str, trace: &mut T) -> Result<&'a [u8]> {
        let (offset, present) = (self.offset, self.rest().len());
        let message =
            || format!("the data ends too soon: the {name} takes {length} bytes, and only {present} are left");
        let bytes = self.rest().get(..length).ok_or_else(|| Error::new(ErrorKind::Truncated, message()).at(offset))?;
        if T::ON && length > 0 {
            trace.row(Row { offset, bytes, place: name.into(), meaning: meaning.into(), ..Row::default() });
        }
        self.offset += length;
        Ok(bytes)
    }

    fn raw(&mut self, name: &'static str, length: usize, trace: &mut impl Trace) -> Result<Segment<'a>> {
        let bytes = self.take(name, length, &format!("{length} bytes, kept as they are"), trace)?;
        Ok(Segment::Bytes(name, bytes.into()))
    }

    fn magic(&mut self, magic: Magic, trace: &mut impl Trace) -> Result<Segment<'a>> {
        Cursor::whole(self.bytes, &self.options.limits)?;
        let meaning = format!("{}: a .{} of version {}", magic.text(), magic.kind, magic.version);
        self.take("magic", magic.prefix.len() + VERSION_DIGITS, &meaning, trace)?;
        self.file = Some((magic.kind, magic.kind.row().parts));
        if magic.has_offset() {
            let start = self.offset;
            let target = self.rest().first_chunk().map_or(0, |bytes| u32::from_be_bytes(*bytes) as usize);
            self.take("offset", OFFSET_BYTES, &format!("the table of contents is at {target:#x}"), trace)?;
            let message = || format!("the offset {target:#x} of the table of contents points into the header");
            let skipped = target.checked_sub(self.offset);
            self.skipped = skipped.ok_or_else(|| Error::new(ErrorKind::Malformed, message()).at(start))?;
        }
        Ok(Segment::Magic(magic, self.skipped))
    }

    fn value(&mut self, name: &'static str, trace: &mut impl Trace) -> Result<Segment<'a>> {
        let mut stream = Stream::with_options(self.rest(), &self.options);
        let missing = || Err(Error::new(ErrorKind::Truncated, "the data ends where a value should start").at(0));
        let document = stream.next_traced(&mut Shifted(trace, self.offset)).unwrap_or_else(missing);
        let document = document.map_err(|error| error.shifted(self.offset))?;
        self.offset += stream.offset();
        Ok(Segment::Value(name, document))
    }
}
