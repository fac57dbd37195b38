//! A parsed or built value, with all that it holds.

use super::Value;
use super::iter::Values;
use crate::ruby::primitive::packed;
use crate::ruby::spec::{CONSTANTS, MAJOR, MINOR, Tag};
use crate::wire::{Arena, Node};
use crate::{Id, Limits, Result};
use alloc::{borrow::Cow, boxed::Box, collections::BTreeMap, string::String, vec::Vec};
use hashbrown::HashMap;

/// One Marshal value and all that it refers to. Its strings borrow from the input.
///
/// ```
/// use marshalry::ruby::Document;
///
/// // a = []; [a, a]
/// let document = Document::parse(b"\x04\x08[\x07[\x00@\x06")?;
/// let ids: Vec<_> = document.root().items().into_iter().flatten().map(|item| item.id()).collect();
/// assert_eq!(ids[0], ids[1]);
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone)]
pub struct Document<'a> {
    pub(crate) arena: Arena<'a>,
    pub(crate) root: u32,
    pub(crate) minor: u8,
    /// Where the value ends in the input.
    pub(crate) end: usize,
    /// What it was parsed with.
    pub(crate) limits: Limits,
    /// The symbol `:E`. Most strings have no wrapper but `E` set to true or false, for UTF-8 or US-ASCII. Such a string
    /// is one node that holds this flag, and the writer needs the symbol to spell it.
    pub(crate) flag: Option<u32>,
    /// Whether any edge goes to a link's node, and so has to be resolved.
    pub(crate) has_links: bool,
    /// MRI takes a negative count of instance variables for 0. One that needs more than the node's one byte is kept
    /// here, to be written back.
    pub(crate) negative_counts: BTreeMap<u32, i64>,
    pub(crate) interned: Option<Box<Interned>>,
}

/// The nodes of the values that MRI writes once and links to afterwards. They are collected at the first edit.
#[derive(Clone, Default)]
pub(crate) struct Interned {
    /// By encoding, then by bytes.
    pub(crate) symbols: HashMap<String, HashMap<Vec<u8>, u32>>,
    pub(crate) encodings: HashMap<String, u32>,
    /// By their bits. A flonum is a float that a 64-bit MRI holds without an object.
    pub(crate) flonums: HashMap<u64, u32>,
    /// The name of the zone of all new times in UTC.
    pub(crate) utc: Option<u32>,
}

impl<'a> Document<'a> {
    /// A document whose root is `nil`.
    pub fn new() -> Self {
        Self::with_capacity(0)
    }

    pub(crate) fn with_capacity(nodes: usize) -> Self {
        let mut arena = Arena::new();
        arena.nodes.reserve(nodes + CONSTANTS.len());
        arena.edges.reserve(2 * nodes);
        arena.nodes.extend(CONSTANTS.iter().map(|&tag| Node::scalar(tag as u8, 0)));
        let (root, negative_counts) = (Tag::Nil.constant(), BTreeMap::new());
        Self {
            arena,
            root,
            minor: MINOR,
            end: 0,
            limits: Limits::new(),
            flag: None,
            has_links: false,
            negative_counts,
            interned: None,
        }
    }

    #[inline]
    pub(crate) fn attach(self, input: Cow<'_, [u8]>) -> Document<'_> {
        self.map_arena(|arena| arena.attach(input))
    }

    #[inline]
    fn map_arena<'b>(self, change: impl FnOnce(Arena<'a>) -> Arena<'b>) -> Document<'b> {
        let Self { arena, root, minor, end, limits, flag, has_links, negative_counts, interned } = self;
        Document { arena: change(arena), root, minor, end, limits, flag, has_links, negative_counts, interned }
    }

    /// Detaches the document from its input, by copying that.
    pub fn into_owned(self) -> Document<'static> {
        self.map_arena(Arena::into_owned)
    }

    /// The outermost value.
    #[inline]
    pub fn root(&self) -> Value<'_> {
        Value::new(self, self.root)
    }

    /// The root and every value in it, in the order written. A shared value comes once, so this ends on cycles.
    ///
    /// Keys, and the symbols that name members and instance variables, are values. The name of an object's class or
    /// of a string's encoding is not. Values that no accessor leads to come too, since MRI makes them: the instance
    /// variables of a symbol, and, after all others, those of a link or of such a name.
    ///
    /// ```
    /// // s = "a"; [s, s, {b: 1}]
    /// let document = marshalry::ruby::Document::parse(b"\x04\x08[\x08I\"\x06a\x06:\x06ET@\x06{\x06:\x06bi\x06")?;
    /// assert_eq!(document.values().filter_map(|value| value.as_str()).collect::<Vec<_>>(), ["a", "b"]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[inline]
    pub fn values(&self) -> impl Iterator<Item = Value<'_>> + Clone {
        Values::new(self)
    }

    /// The value that `id` names.
    ///
    /// # Errors
    ///
    /// If the id belongs to another document.
    pub fn get(&self, id: Id) -> Result<Value<'_>> {
        Ok(Value::new(self, self.arena.index(id)?))
    }

    /// The format's major and minor version: `(4, 8)` for every Ruby since 1.8.
    pub fn version(&self) -> (u8, u8) {
        (MAJOR, self.minor)
    }

    /// The bytes after the value. They are written back too. To read them as values, use a [`Stream`](crate::ruby::Stream).
    pub fn trailing(&self) -> &[u8] {
        self.arena.input().get(self.end..).unwrap_or_default()
    }

    /// A node, not yet pushed, for a link whose spelling must be kept.
    pub(crate) fn link(&mut self, tag: Tag, target: u32, lead: u8) -> Node {
        self.has_links = true;
        let mut node = self.arena.with_children(tag as u8, &[target]);
        node.extra = lead;
        node
    }

    /// The count, which MRI takes for 0, that an object or an `IVAR` without fields was spelled with.
    #[inline]
    pub(crate) fn negative_count(&self, index: u32) -> Option<i64> {
        self.negative_counts.get(&index).copied().or_else(|| packed::negative(self.arena.node(index).extra))
    }

    /// The value that an edge stands for.
    #[inline(always)]
    pub(crate) fn resolve(&self, index: u32) -> u32 {
        if !self.has_links {
            return index;
        }
        let core = self.core(index);
        self.arena.children(core).first().filter(|_| Tag::of(core).is_link()).map_or(index, |&target| target)
    }

    /// The node inside all wrappers.
    #[inline(always)]
    pub(crate) fn core(&self, index: u32) -> Node {
        self.core_of(self.arena.node(index))
    }

    #[inline(always)]
    pub(crate) fn core_of(&self, node: Node) -> Node {
        if node.tag != Tag::Wrapped as u8 {
            return node;
        }
        self.arena.children(node).last().map_or(node, |&core| self.arena.node(core))
    }

    #[inline(always)]
    pub(crate) fn core_index(&self, index: u32) -> u32 {
        let node = self.arena.node(index);
        if node.tag == Tag::Wrapped as u8 {
            self.arena.children(node).last().map_or(index, |&core| core)
        } else {
            index
        }
    }
}

impl Default for Document<'_> {
    fn default() -> Self {
        Self::new()
    }
}
