//! Cuts a compiler's file or a channel into magics, values and other bytes.

use crate::ocaml::model::Document;
use crate::ocaml::primitive::magic::{Magic, OFFSET_BYTES};
use crate::ocaml::read::{ReadOptions, Stream};
use crate::ocaml::spec::{FileKind, FilePart, HeaderKind};
use crate::wire::{Cursor, Row, Trace, path};
use crate::{Error, ErrorKind, Result};
use alloc::{borrow::Cow, format};

/// The name of the bytes after a file's last part.
const TRAILING: &str = "trailing";

#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "most segments are values")]
pub(crate) enum Segment<'a> {
    /// With the length of the bytes that its offset skips.
    Magic(Magic, usize),
    Value(&'static str, Document<'a>),
    Bytes(&'static str, Cow<'a, [u8]>),
}

/// Reads a compiler's file or a channel of values, a segment at a time.
pub(crate) struct Segments<'a> {
    bytes: &'a [u8],
    offset: usize,
    options: ReadOptions,
    /// The last magic read, and the parts of its file that are still to come.
    file: Option<(FileKind, &'static [FilePart])>,
    /// How many bytes lie between the last magic's offset and the place that it points at.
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
    pub(crate) fn new(bytes: &'a [u8], options: &ReadOptions) -> Self {
        Self { bytes, offset: 0, options: options.clone(), file: None, skipped: 0, has_failed: false }
    }

    fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.offset..).unwrap_or_default()
    }

    /// The next segment and its bytes. Nothing follows an error.
    pub(crate) fn next(&mut self, trace: &mut impl Trace) -> Option<Result<(Segment<'a>, &'a [u8])>> {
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
            // The file's own parts are read, but a `.cmi` may be the start of a `.cmt`.
            Some((kind, [])) => match magic.filter(|magic| Some(magic.kind) == kind.row().followed_by) {
                Some(magic) => self.magic(magic, trace),
                None if kind.row().followed_by.is_some_and(|next| Magic::is_cut(self.rest(), next)) => {
                    Err(Magic::unknown(self.rest()).shifted(start))
                }
                None => self.raw(TRAILING, self.rest().len(), trace),
            },
            // No magic has been read: this is the start of the input, or the middle of a channel.
            None => match magic.filter(|_| start == 0) {
                Some(magic) => self.magic(magic, trace),
                None if start == 0 && Magic::resembles(self.bytes) => Err(Magic::unknown(self.bytes)),
                // OCaml ignores what follows the values that it is asked for.
                None if start > 0 && !HeaderKind::could_start(self.rest()) => {
                    self.raw(TRAILING, self.rest().len(), trace)
                }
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
        // The limit on input is for each value of a channel, but for the whole of a compiler's file.
        Cursor::whole(self.bytes, &self.options.limits)?;
        let meaning = format!("{}: a .{} of version {}", magic.text(), magic.kind, magic.version);
        self.take("magic", magic.len(), &meaning, trace)?;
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
