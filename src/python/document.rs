//! A parsed or built value, with all that it holds.

use super::spec::{CONSTANTS, Shape, spec_of};
use super::write::Writer;
use super::{Builder, ReadOptions, Release, Value, WriteOptions, read, respell, validate};
use crate::wire::{Arena, Cursor, Input, Reachable, Silent, Trace};
use crate::{Id, Limits, Result};
use alloc::{borrow::Cow, vec::Vec};
use core::{fmt, ops::Range};

/// One marshalled value. It remembers how each part was spelled, and borrows its strings from the input.
///
/// Two documents are equal when their [values](Value) are.
///
/// ```
/// use marshalry::python::{Document, Kind};
///
/// // A list that holds itself.
/// let bytes = b"\xdb\x01\0\0\0r\0\0\0\0";
/// let document = Document::parse(bytes)?;
/// let list = document.root();
/// assert_eq!(list.kind(), Kind::List);
/// assert_eq!(list.at(0).unwrap().id(), list.id());
/// assert_eq!(document.to_bytes()?, bytes);
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone)]
pub struct Document<'a> {
    pub(super) arena: Arena<'a>,
    pub(super) root: u32,
    pub(super) release: Release,
    pub(super) limits: Limits,
    /// Where the value lay in the input.
    pub(super) span: Range<usize>,
    /// Which references, counted in the order written, had the flag bit.
    pub(super) flagged_references: Vec<u32>,
    /// Whether tags and flags may no longer fit the values.
    pub(super) edited: bool,
}

impl<'a> Document<'a> {
    /// A document for Python 3.14 whose root is `None`, to [build](Self::builder) values in.
    pub fn new() -> Self {
        Self::for_release(Release::default())
    }

    /// The same for another release.
    pub fn for_release(release: Release) -> Self {
        let mut arena = Arena::new();
        arena.nodes.extend_from_slice(CONSTANTS);
        let (limits, flagged_references) = (Limits::new(), Vec::new());
        let mut document = Self { arena, root: 0, release, limits, span: 0..0, flagged_references, edited: true };
        let none = document.builder().none();
        document.root = document.arena.index(none).unwrap_or(0);
        document
    }

    /// Parses a value as `marshal.loads` of Python 3.14 does. Bytes after it are [kept](Self::trailing).
    ///
    /// A value can be well formed and still not load, as a list in a set: [`validate`](Self::validate) tells.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Self::parse_with(bytes, &ReadOptions::new())
    }

    /// Parses a value with options.
    pub fn parse_with(bytes: &'a [u8], options: &ReadOptions) -> Result<Self> {
        Self::parse_at(bytes, 0, options, &mut Silent)
    }

    pub(super) fn parse_at(
        bytes: &'a [u8],
        start: usize,
        options: &ReadOptions,
        trace: &mut impl Trace,
    ) -> Result<Self> {
        let mut input = Cursor::whole(bytes, &options.limits)?;
        input.take(start)?;
        Ok(read::read(&mut input, options, trace, bytes.len())?.attach(bytes.into()))
    }

    pub(super) fn read(
        input: &mut impl Input,
        options: &ReadOptions,
        trace: &mut impl Trace,
    ) -> Result<Document<'static>> {
        read::read(input, options, trace, 0)
    }

    pub(super) fn attach(self, input: Cow<'_, [u8]>) -> Document<'_> {
        self.map_arena(|arena| arena.attach(input))
    }

    fn map_arena<'b>(self, map: impl FnOnce(Arena<'a>) -> Arena<'b>) -> Document<'b> {
        let Self { arena, root, release, limits, span, flagged_references, edited } = self;
        Document { arena: map(arena), root, release, limits, span, flagged_references, edited }
    }

    /// A copy to rework for writing, which borrows the input.
    pub(super) fn draft(&self) -> Document<'_> {
        let (span, flagged_references) = (self.span.clone(), self.flagged_references.clone());
        Document { arena: self.arena.draft(), span, flagged_references, ..*self }
    }

    /// Copies what is borrowed from the input. Ids stay valid.
    pub fn into_owned(self) -> Document<'static> {
        self.map_arena(Arena::into_owned)
    }

    /// The outermost value.
    #[inline]
    pub fn root(&self) -> Value<'_> {
        self.value(self.root)
    }

    /// The root and every value in it, in the order written. A shared value comes once, so this ends on cycles.
    ///
    /// ```
    /// let document = marshalry::python::Document::parse(b"[\x03\0\0\0\xfa\x01ar\0\0\0\0)\x01z\x01b")?;
    /// assert_eq!(document.values().filter_map(|value| value.as_str()).collect::<Vec<_>>(), ["a", "b"]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[inline]
    pub fn values(&self) -> impl Iterator<Item = Value<'_>> + Clone {
        let children = |node| match self.arena.children(node) {
            children if matches!(spec_of(node).shape, Shape::Pairs) => children.as_chunks::<2>().0.as_flattened(),
            children => children,
        };
        Reachable::new(&self.arena, &self.root, children).map(|index| self.value(index))
    }

    /// The value that an id names. Fails for an id of another document.
    #[inline]
    pub fn get(&self, id: Id) -> Result<Value<'_>> {
        self.arena.index(id).map(|index| self.value(index))
    }

    #[inline]
    pub(super) fn value(&self, index: u32) -> Value<'_> {
        Value { document: self, index }
    }

    /// The release that the document was read as, and is written for.
    pub fn release(&self) -> Release {
        self.release
    }

    /// The bytes that followed the value. Python ignores them, and [`to_bytes`](Self::to_bytes) writes them back.
    pub fn trailing(&self) -> &[u8] {
        self.arena.input().get(self.span.end..).unwrap_or_default()
    }

    /// Adds and edits values.
    pub fn builder(&mut self) -> Builder<'_, 'a> {
        self.edited = true;
        Builder { document: self }
    }

    /// Fails where Python would refuse to load the value: on an unhashable key or set member, and on code fields
    /// of the wrong type or length. Bytecode is not verified.
    pub fn validate(&self) -> Result<()> {
        validate::document(self)
    }

    /// Writes the value. What was parsed keeps its spelling, so an unedited document gives its input back.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.to_bytes_with(&WriteOptions::new())
    }

    /// Writes the value with options.
    pub fn to_bytes_with(&self, options: &WriteOptions) -> Result<Vec<u8>> {
        self.write_after(&[], options)
    }

    pub(super) fn write_after(&self, header: &[u8], options: &WriteOptions) -> Result<Vec<u8>> {
        if self.edited || options.respells() || !options.allow_code {
            return self.draft().finish_after(header, options);
        }
        self.write_as_spelled(header, options.limits.as_ref().unwrap_or(&self.limits))
    }

    /// Writes a document that is not needed afterwards, which spares the copy.
    pub(super) fn finish_after(mut self, header: &[u8], options: &WriteOptions) -> Result<Vec<u8>> {
        respell::document(&mut self, options)?;
        self.write_as_spelled(header, &self.limits)
    }

    pub(super) fn write_as_spelled(&self, header: &[u8], limits: &Limits) -> Result<Vec<u8>> {
        let mut writer = Writer::new(&self.arena, self.release.spec(), limits, self.arena.expected_output());
        writer.out.put_slice(header);
        writer.value(&self.arena, self.root, 0, &self.flagged_references)?;
        writer.out.put_slice(self.trailing());
        Ok(writer.out.into_vec())
    }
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

impl PartialEq<Document<'_>> for Document<'_> {
    fn eq(&self, other: &Document<'_>) -> bool {
        self.root() == other.root()
    }
}

impl Eq for Document<'_> {}
