//! One marshalled value with its header.

use super::{Value, node};
use crate::ocaml::primitive::header::Counts;
use crate::ocaml::spec::{HeaderKind, Tag, default_colour};
use crate::wire::{Arena, Node, Reachable};
use crate::{Id, Limits, Result};
use alloc::{borrow::Cow, vec::Vec};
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
    /// For a value that was compressed, the arena's input is the decompressed payload.
    pub(crate) arena: Arena<'a>,
    pub(crate) root: u32,
    pub(crate) packaging: Packaging,
    pub(crate) trailing: Cow<'a, [u8]>,
    /// What it was parsed with. They bound what `Serialize` makes of its values.
    pub(crate) limits: Limits,
}

/// How the value as a whole is written: all that it takes, besides the values, to give the same bytes back.
#[derive(Clone)]
pub(crate) struct Packaging {
    pub(crate) header_kind: HeaderKind,
    /// The number in the big header that OCaml writes as 0 and does not read.
    pub(crate) reserved: u64,
    /// The colour of large blocks, which tells OCaml 4 from 5.
    pub(crate) colour: u8,
    /// Whether the header counts no objects, as it does with `No_sharing`.
    pub(crate) uncounted: bool,
    pub(crate) misstated: Option<Misstated>,
    /// Bytes after the value that the header's length includes.
    pub(crate) padding: Node,
    /// The header and the frames of a compressed value. No two compressors agree, so these are written again as long
    /// as they unpack to what the values give.
    pub(crate) packed: Vec<u8>,
}

/// Wrong counts in a header. They are written back as long as the right ones stay the same.
#[derive(Clone, Copy)]
pub(crate) struct Misstated {
    pub(crate) stated: Counts,
    pub(crate) actual: Counts,
}

impl Packaging {
    pub(crate) fn new(header_kind: HeaderKind) -> Self {
        let (padding, packed) = (Node::EMPTY, Vec::new());
        Self { header_kind, reserved: 0, colour: default_colour(), uncounted: false, misstated: None, padding, packed }
    }

    /// Forgets what was wrong with the header.
    pub(crate) fn correct(&mut self) {
        (self.misstated, self.padding) = (None, Node::EMPTY);
    }
}

impl<'a> Document<'a> {
    /// A document whose root is the integer 0, which is also `()`, `[]` and `None`.
    pub fn new() -> Self {
        let mut arena = Arena::new();
        let root = arena.push(node::int(0));
        Self::assemble(arena, root, Packaging::new(HeaderKind::Small))
    }

    pub(crate) fn assemble(arena: Arena<'a>, root: u32, packaging: Packaging) -> Self {
        Self { arena, root, packaging, trailing: Cow::Borrowed(&[]), limits: Limits::new() }
    }

    /// The outermost value.
    #[inline]
    pub fn root(&self) -> Value<'_> {
        Value::new(self, self.root)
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
        reachable.first_single = node::small_ints(arena);
        reachable.filter(move |index| is_value(arena.node(*index))).map(|index| Value::new(self, index))
    }

    /// The value that an id names.
    ///
    /// # Errors
    ///
    /// [`ForeignId`](crate::ErrorKind::ForeignId) for an id of another document.
    #[inline]
    pub fn get(&self, id: Id) -> Result<Value<'_>> {
        Ok(Value::new(self, self.arena.index(id)?))
    }

    /// Whether the value was read from compressed data, and so is written compressed.
    pub fn is_compressed(&self) -> bool {
        self.packaging.header_kind.is_compressed()
    }

    /// The bytes after the value. They are written back after it.
    pub fn trailing(&self) -> &[u8] {
        &self.trailing
    }

    /// Detaches the document from its input.
    pub fn into_owned(self) -> Document<'static> {
        let trailing = self.trailing.into_owned().into();
        Document {
            arena: self.arena.into_owned(),
            root: self.root,
            packaging: self.packaging,
            trailing,
            limits: self.limits,
        }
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

/// Compares the values, whatever their spelling and sharing.
impl PartialEq<Document<'_>> for Document<'_> {
    fn eq(&self, other: &Document<'_>) -> bool {
        self.root() == other.root()
    }
}

impl Eq for Document<'_> {}
