//! From bytes to a document.

mod nesting;
mod options;
mod payload;

pub use options::ReadOptions;

use crate::ocaml::model::{Document, Misstated, Packaging};
use crate::ocaml::primitive::header::{Header, trace_bytes};
use crate::ocaml::primitive::zstd;
use crate::ocaml::spec::Field;
use crate::wire::{Cursor, Input, Silent, Trace, refuse_trailing};
use crate::{Error, ErrorKind, Result};
use alloc::{borrow::Cow, format, string::String, vec::Vec};

impl<'a> Document<'a> {
    /// Reads one value, as `Marshal.from_bytes` does. A compiler's file needs
    /// [`CompilerFile`](crate::ocaml::CompilerFile).
    ///
    /// ```
    /// // Marshal.to_string "a" []
    /// let bytes = b"\x84\x95\xa6\xbe\0\0\0\x02\0\0\0\x01\0\0\0\x02\0\0\0\x02\x21a";
    /// assert_eq!(marshalry::ocaml::Document::parse(bytes)?.root().as_str(), Some("a"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the bytes are cut short or are no marshalled value, if they hold a custom block that is not built in, or if
    /// they pass the default [`Limits`](crate::Limits). What OCaml would refuse beyond that is left to
    /// [`validate`](Self::validate).
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Self::parse_with(bytes, &ReadOptions::new())
    }

    /// Reads one value with the given limits and custom blocks. [`ReadOptions::custom`] has an example.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse), and if a registered reader refuses its custom block.
    pub fn parse_with(bytes: &'a [u8], options: &ReadOptions) -> Result<Self> {
        let mut input = Cursor::whole(bytes, &options.limits)?;
        let document = Document::read(&mut input, options, &mut Silent)?.attach(bytes.into());
        let trailing = bytes.get(input.position()..).unwrap_or_default();
        if options.deny_trailing {
            refuse_trailing(bytes, trailing)?;
        }
        Ok(Self { trailing: trailing.into(), ..document })
    }
}

impl Document<'static> {
    /// Reads a header and its value. The result has no bytes to point into until they are [attached](Self::attach).
    pub(crate) fn read(input: &mut impl Input, options: &ReadOptions, trace: &mut impl Trace) -> Result<Self> {
        let header = Header::read(input, trace)?;
        let start = input.position();
        let mut packaging = Packaging { reserved: header.reserved, ..Packaging::new(header.kind) };
        let parsed = if header.kind.is_compressed() {
            let payload = unpack(&header, input, options, trace)?;
            packaging.packed = input.since(0).to_vec();
            let parsed = payload::read(&payload, 0, &header, options, trace);
            let parsed = parsed.map_err(|error| within_length(error, &header).unpacked_from(start))?;
            payload::ParsedPayload { arena: parsed.arena.attach(payload.into()), ..parsed }
        } else {
            match input.take(usize::try_from(header.length).unwrap_or(usize::MAX)).map(drop) {
                Ok(()) => payload::read(input.since(0), start, &header, options, trace)
                    .map_err(|error| within_length(error, &header))?,
                // The input is cut short. Reading what there is of it lets the error say where in the value it ends.
                Err(error) if error.kind() == ErrorKind::Truncated => {
                    let inner = payload::read(input.bytes(), start, &header, options, trace).err();
                    return Err(inner.unwrap_or(error));
                }
                Err(error) => return Err(error),
            }
        };

        let (mut stated, mut actual) = (header.counts, parsed.counts);
        // With `No_sharing` OCaml counts no objects, which is right as long as nothing refers back.
        packaging.uncounted = stated.objects == 0 && actual.objects > 0 && !parsed.has_references;
        if packaging.uncounted {
            actual.objects = 0;
        }
        if !header.kind.has(Field::Size32) {
            stated.size_32 = actual.size_32;
        }
        packaging.misstated = (stated != actual).then_some(Misstated { stated, actual });
        packaging.colour = parsed.colour.unwrap_or(packaging.colour);
        packaging.padding = parsed.padding;
        Ok(Self { limits: options.limits, ..Self::assemble(parsed.arena, parsed.root, packaging) })
    }

    /// Gives the document the bytes that it was read from. A compressed one has its own payload already.
    pub(crate) fn attach(self, input: Cow<'_, [u8]>) -> Document<'_> {
        if self.is_compressed() {
            self
        } else {
            Document { limits: self.limits, ..Document::assemble(self.arena.attach(input), self.root, self.packaging) }
        }
    }
}

/// Takes the frames that follow a compressed header, and gives the payload.
pub(crate) fn unpack(
    header: &Header,
    input: &mut impl Input,
    options: &ReadOptions,
    trace: &mut impl Trace,
) -> Result<Vec<u8>> {
    let start = input.position();
    options.limits.check_decompressed(header.length).map_err(|error| error.at(start))?;
    let frames = input.take(usize::try_from(header.compressed_length).unwrap_or(usize::MAX))?;
    let payload = zstd::decompress(frames, header.length as usize).map_err(|error| error.at(start))?;
    trace_bytes(trace, input, start, "compressed", || format!("zstd, which unpacks to {} bytes", header.length));
    Ok(payload)
}

/// Rewords an early end for a payload that is all there: the file is not cut short, but its header's length is wrong.
#[cold]
fn within_length(error: Error, header: &Header) -> Error {
    if error.kind() != ErrorKind::Truncated {
        return error;
    }
    let message = format!("the value goes on past the {} bytes that its header states", header.length);
    let malformed = Error::new(ErrorKind::Malformed, message).at(error.offset().unwrap_or(0));
    error.path().map(String::from).into_iter().fold(malformed, Error::in_path)
}

crate::wire::streams! {
    /// ```
    /// use marshalry::ocaml::{Document, Stream};
    ///
    /// let channel = Document::new().to_bytes()?.repeat(3);
    /// assert_eq!(Stream::new(&channel).collect::<Result<Vec<_>, _>>()?.len(), 3);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
}
