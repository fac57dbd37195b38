//! A parsed or built value, with all that it holds.

use super::Value;
use crate::python::spec::{CONSTANTS, Release, Shape, spec_of};
use crate::wire::{Arena, Reachable};
use crate::{Id, Limits, Result};
use alloc::{borrow::Cow, vec::Vec};
use core::ops::Range;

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
    pub(crate) arena: Arena<'a>,
    pub(crate) root: u32,
    pub(crate) release: Release,
    /// The magic number of the `.pyc` that it was read from, which tells a pre-release from its release.
    pub(crate) magic: Option<u16>,
    pub(crate) limits: Limits,
    /// Where the value lay in the input.
    pub(crate) span: Range<usize>,
    /// Which references, counted in the order written, had the flag bit. The bit means nothing there, and a reference
    /// has no node to keep it in, but it must be written back.
    pub(crate) flagged_references: Vec<u32>,
    /// Whether tags and flags may no longer fit the values.
    pub(crate) edited: bool,
}

impl<'a> Document<'a> {
    /// A document for Python 3.14 whose root is `None`, to [build](Self::builder) values in.
    pub fn new() -> Self {
        Self::for_release(Release::default())
    }

    /// The same for another release.
    ///
    /// ```
    /// let document = marshalry::python::Document::for_release("2.7".parse()?);
    /// assert_eq!(document.to_bytes()?, b"N");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn for_release(release: Release) -> Self {
        let mut arena = Arena::new();
        arena.nodes.extend_from_slice(CONSTANTS);
        let root = CONSTANTS.iter().position(|&node| spec_of(node).shape == Shape::None).unwrap_or(0) as u32;
        Self {
            arena,
            root,
            release,
            magic: None,
            limits: Limits::new(),
            span: 0..0,
            flagged_references: Vec::new(),
            edited: true,
        }
    }

    /// Gives the document the input that its nodes point into.
    pub(crate) fn attach(self, input: Cow<'_, [u8]>) -> Document<'_> {
        self.map_arena(|arena| arena.attach(input))
    }

    fn map_arena<'b>(self, map: impl FnOnce(Arena<'a>) -> Arena<'b>) -> Document<'b> {
        let Self { arena, root, release, magic, limits, span, flagged_references, edited } = self;
        Document { arena: map(arena), root, release, magic, limits, span, flagged_references, edited }
    }

    /// A copy that can be changed on the way to writing it, while this document stays as it is.
    pub(crate) fn draft(&self) -> Document<'_> {
        let (span, flagged_references) = (self.span.clone(), self.flagged_references.clone());
        Document { arena: self.arena.draft(), span, flagged_references, ..*self }
    }

    /// Copies what is borrowed from the input. Ids stay valid.
    ///
    /// ```
    /// let bytes = b"z\x02hi".to_vec();
    /// let document = marshalry::python::Document::parse(&bytes)?.into_owned();
    /// drop(bytes);
    /// assert_eq!(document.root().as_str(), Some("hi"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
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

    /// The value that an id names.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::ForeignId`](crate::ErrorKind::ForeignId) for an id of another document.
    #[inline]
    pub fn get(&self, id: Id) -> Result<Value<'_>> {
        self.arena.index(id).map(|index| self.value(index))
    }

    #[inline]
    pub(crate) fn value(&self, index: u32) -> Value<'_> {
        Value { document: self, index }
    }

    /// The release that the document was read as, and is written for.
    pub fn release(&self) -> Release {
        self.release
    }

    /// The bytes that followed the value. Python ignores them, and [`to_bytes`](Self::to_bytes) writes them back.
    ///
    /// ```
    /// let document = marshalry::python::Document::parse(b"Nxyz")?;
    /// assert_eq!(document.trailing(), b"xyz");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn trailing(&self) -> &[u8] {
        self.arena.input().get(self.span.end..).unwrap_or_default()
    }
}

impl Default for Document<'_> {
    fn default() -> Self {
        Self::new()
    }
}
