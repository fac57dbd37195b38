//! One marshalled value with its header.

use super::header::{Counts, Header, trace_bytes};
use super::spec::{Field, Model, Tag, default_colour};
use super::{Builder, ReadOptions, Value, WriteOptions, node, read, validate, write, zstd};
use crate::wire::{Arena, Cursor, Input, Node, Reachable, Trace};
use crate::{Error, ErrorKind, Id, Result};
use alloc::{borrow::Cow, format, string::String, vec::Vec};
use core::fmt;

/// One marshalled value, with all that it holds. Strings borrow from the input.
///
/// ```
/// use marshalry::ocaml::Document;
///
/// // Marshal.to_string (1, 2) []
/// let bytes = b"\x84\x95\xa6\xbe\0\0\0\x03\0\0\0\x01\0\0\0\x03\0\0\0\x03\xa0\x41\x42";
/// let document = Document::parse(bytes)?;
/// assert_eq!(format!("{:?}", document.root()), "(1, 2)");
/// assert_eq!(document.to_bytes()?, bytes);
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone)]
pub struct Document<'a> {
    /// Its input is the decompressed payload, for a value that was compressed.
    pub(super) arena: Arena<'a>,
    pub(super) root: u32,
    pub(super) envelope: Envelope,
    trailing: Cow<'a, [u8]>,
}

/// How the value as a whole is written.
#[derive(Clone)]
pub(super) struct Envelope {
    pub(super) model: Model,
    pub(super) reserved: u64,
    pub(super) colour: u8,
    /// Whether the header counts no objects, as it does with `No_sharing`.
    pub(super) uncounted: bool,
    pub(super) misstated: Option<Misstated>,
    /// Bytes after the value that the header's length includes.
    pub(super) padding: Node,
    /// The header and the frames of a compressed value. No two compressors agree, so these are written again as long
    /// as they unpack to what the values give.
    pub(super) packed: Vec<u8>,
}

/// Wrong counts in a header. They are written back as long as the right ones stay the same.
#[derive(Clone, Copy)]
pub(super) struct Misstated {
    pub(super) stated: Counts,
    pub(super) actual: Counts,
}

impl Envelope {
    pub(super) fn new(model: Model) -> Self {
        let (padding, packed) = (Node::EMPTY, Vec::new());
        Self { model, reserved: 0, colour: default_colour(), uncounted: false, misstated: None, padding, packed }
    }

    /// Forgets what was wrong with the header.
    pub(super) fn correct(&mut self) {
        (self.misstated, self.padding) = (None, Node::EMPTY);
    }
}

impl<'a> Document<'a> {
    /// A document whose root is the integer 0, which is also `()`, `[]` and `None`.
    pub fn new() -> Self {
        let mut arena = Arena::new();
        let root = arena.push(node::int(0));
        Self::assemble(arena, root, Envelope::new(Model::Small))
    }

    pub(super) fn assemble(arena: Arena<'a>, root: u32, envelope: Envelope) -> Self {
        Self { arena, root, envelope, trailing: Cow::Borrowed(&[]) }
    }

    /// Reads one value, as `Marshal.from_bytes` does. For a compiler's file, see [`CompilerFile`](super::CompilerFile).
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Self::parse_with(bytes, &ReadOptions::new())
    }

    /// Reads one value with the given limits and custom blocks.
    pub fn parse_with(bytes: &'a [u8], options: &ReadOptions) -> Result<Self> {
        let mut input = Cursor::whole(bytes, &options.limits)?;
        let document = Document::read(&mut input, options, &mut crate::wire::Silent)?.attach(bytes.into());
        Ok(Self { trailing: bytes.get(input.position()..).unwrap_or_default().into(), ..document })
    }

    /// The outermost value.
    #[inline]
    pub fn root(&self) -> Value<'_> {
        Value::new(&self.arena, self.root)
    }

    /// The root and every value in it, in the order written. A shared value comes once, so this ends on cycles.
    ///
    /// ```
    /// // let a = "a" in Marshal.to_string (a, 1, a, 1) []
    /// let bytes = b"\x84\x95\xa6\xbe\0\0\0\x07\0\0\0\x02\0\0\0\x07\0\0\0\x07\xc0\x21a\x41\x04\x01\x41";
    /// let document = marshalry::ocaml::Document::parse(bytes)?;
    /// assert_eq!(document.values().filter_map(|value| value.as_str()).collect::<Vec<_>>(), ["a"]);
    /// assert_eq!(document.values().filter_map(|value| value.as_i64()).collect::<Vec<_>>(), [1, 1]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[inline]
    pub fn values(&self) -> impl Iterator<Item = Value<'_>> + Clone {
        let arena = &self.arena;
        let is_value = |node| Tag::of(node).kind().is_some();
        let children = move |node| if is_value(node) { node::fields(arena, node) } else { arena.children(node) };
        let mut reachable = Reachable::new(arena, &self.root, children);
        reachable.first_single = read::small_ints(arena);
        reachable.filter(move |index| is_value(arena.node(*index))).map(|index| Value::new(arena, index))
    }

    /// The value that an id names. Fails for an id of another document.
    #[inline]
    pub fn get(&self, id: Id) -> Result<Value<'_>> {
        Ok(Value::new(&self.arena, self.arena.index(id)?))
    }

    /// Adds and edits values.
    pub fn builder(&mut self) -> Builder<'_, 'a> {
        Builder::new(self)
    }

    /// Whether the value was read from compressed data, and so is written compressed.
    pub fn is_compressed(&self) -> bool {
        self.envelope.model.is_compressed()
    }

    /// The bytes after the value. They are written back after it.
    pub fn trailing(&self) -> &[u8] {
        &self.trailing
    }

    /// Writes the value. A document that was not edited gives the bytes that it was read from.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.to_bytes_with(&WriteOptions::new())
    }

    /// Writes the value with the given options.
    pub fn to_bytes_with(&self, options: &WriteOptions) -> Result<Vec<u8>> {
        let mut bytes = write::document(self, options)?;
        bytes.extend_from_slice(&self.trailing);
        Ok(bytes)
    }

    /// Fails on what can be read, but would corrupt OCaml's heap or be refused by it: wrong counts in the header, a
    /// block with a tag that is not for blocks, a custom block of the wrong size.
    pub fn validate(&self) -> Result<()> {
        validate::document(self)
    }

    /// Detaches the document from its input.
    pub fn into_owned(self) -> Document<'static> {
        let trailing = self.trailing.into_owned().into();
        Document { arena: self.arena.into_owned(), root: self.root, envelope: self.envelope, trailing }
    }
}

impl Document<'static> {
    pub(super) fn read(input: &mut impl Input, options: &ReadOptions, trace: &mut impl Trace) -> Result<Self> {
        let header = Header::read(input, trace)?;
        let start = input.position();
        let mut envelope = Envelope { reserved: header.reserved, ..Envelope::new(header.model) };
        let parsed = if header.model.is_compressed() {
            let payload = unpack(&header, input, options, trace)?;
            envelope.packed = input.since(0).to_vec();
            let parsed = read::payload(&payload, 0, &header, options, trace);
            let parsed = parsed.map_err(|error| within_length(error, &header).unpacked_from(start))?;
            read::Parsed { arena: parsed.arena.attach(payload.into()), ..parsed }
        } else {
            match input.take(usize::try_from(header.length).unwrap_or(usize::MAX)).map(drop) {
                Ok(()) => read::payload(input.since(0), start, &header, options, trace)
                    .map_err(|error| within_length(error, &header))?,
                // What is there still shows where in the value the data ends.
                Err(error) if error.kind() == ErrorKind::Truncated => {
                    let inner = read::payload(input.bytes(), start, &header, options, trace).err();
                    return Err(inner.unwrap_or(error));
                }
                Err(error) => return Err(error),
            }
        };

        let (mut stated, mut actual) = (header.counts, parsed.counts);
        envelope.uncounted = stated.objects == 0 && actual.objects > 0 && !parsed.has_references;
        if envelope.uncounted {
            actual.objects = 0;
        }
        if !header.model.has(Field::Size32) {
            stated.size_32 = actual.size_32;
        }
        envelope.misstated = (stated != actual).then_some(Misstated { stated, actual });
        envelope.colour = parsed.colour.unwrap_or(envelope.colour);
        envelope.padding = parsed.padding;
        Ok(Self::assemble(parsed.arena, parsed.root, envelope))
    }

    pub(super) fn attach(self, input: Cow<'_, [u8]>) -> Document<'_> {
        if self.is_compressed() { self } else { Document::assemble(self.arena.attach(input), self.root, self.envelope) }
    }
}

/// Takes the frames that follow a compressed header, and gives the payload.
pub(super) fn unpack(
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

/// A payload that is all there and still ends too soon is not cut: its length is wrong.
#[cold]
fn within_length(error: Error, header: &Header) -> Error {
    if error.kind() != ErrorKind::Truncated {
        return error;
    }
    let message = format!("the value goes on past the {} bytes that its header states", header.length);
    let malformed = Error::new(ErrorKind::Malformed, message).at(error.offset().unwrap_or(0));
    error.path().map(String::from).into_iter().fold(malformed, Error::in_path)
}

impl Default for Document<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Document<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Document").field(&self.root()).finish()
    }
}

/// Compares the values, whatever their spelling and sharing.
impl PartialEq<Document<'_>> for Document<'_> {
    fn eq(&self, other: &Document<'_>) -> bool {
        self.root() == other.root()
    }
}

impl Eq for Document<'_> {}
