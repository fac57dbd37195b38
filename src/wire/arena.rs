//! The flat store behind every document.

use super::{Error, ErrorKind, Result};
use alloc::{borrow::Cow, format, vec, vec::Vec};
use core::ops::Range;
use core::sync::atomic::{AtomicUsize, Ordering};

/// Names one value of one document. Two ids are equal when they name the very same value.
///
/// An id stays valid through edits and `into_owned`. Every other document, a clone included, refuses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id {
    document: usize,
    index: u32,
}

impl Id {
    /// A number that no other value of the document has. The numbers are small and close together, so that a `Vec`
    /// can hold something for each value.
    ///
    /// ```
    /// let document = marshalry::python::Document::parse(b")\x03\xfa\x01ar\0\0\0\0z\x01a")?;
    /// let indices: Vec<_> = document.root().children().map(|item| item.id().index()).collect();
    /// assert!(indices[0] == indices[1] && indices[0] != indices[2]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

/// What a node's two words mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
enum Store {
    /// The halves of a 64-bit scalar.
    Bits,
    /// An offset and a length in the input.
    Input,
    /// An offset and a length in the bytes that the document added.
    Added,
    /// An offset and a count in the edges.
    Edges,
    /// The same, with room up to the next power of two, which keeps repeated insertion linear.
    RoomyEdges,
}

/// One value. `tag`, `marks` and `extra` are the format's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Node {
    pub(crate) tag: u8,
    pub(crate) marks: u8,
    pub(crate) extra: u8,
    store: Store,
    start: u32,
    length: u32,
}

impl Node {
    /// Holds the place of a node that is not read or built yet.
    pub(crate) const EMPTY: Self = Self::scalar(0, 0);

    #[inline(always)]
    pub(crate) const fn scalar(tag: u8, bits: u64) -> Self {
        Self::new(tag, Store::Bits, bits as u32, (bits >> 32) as u32)
    }

    /// A node whose bytes lie in the input. The input limit keeps both numbers within 32 bits.
    #[inline(always)]
    pub(crate) const fn in_input(tag: u8, offset: usize, length: usize) -> Self {
        Self::new(tag, Store::Input, offset as u32, length as u32)
    }

    /// A node whose children are a run of [`Arena::edges`].
    #[inline(always)]
    pub(crate) const fn parent(tag: u8, first_edge: usize, count: usize) -> Self {
        Self::new(tag, Store::Edges, first_edge as u32, count as u32)
    }

    #[inline(always)]
    const fn new(tag: u8, store: Store, start: u32, length: u32) -> Self {
        Self { tag, marks: 0, extra: 0, store, start, length }
    }

    #[inline(always)]
    pub(crate) const fn marked(self, marks: u8) -> Self {
        Self { marks: self.marks | marks, ..self }
    }

    #[inline(always)]
    pub(crate) const fn tagged(self, tag: u8) -> Self {
        Self { tag, ..self }
    }

    /// The same bytes or children, but no more than `length`.
    pub(crate) fn truncated(self, length: usize) -> Self {
        Self { length: self.len().min(length) as u32, ..self }
    }

    #[inline(always)]
    pub(crate) const fn has(self, mark: u8) -> bool {
        self.marks & mark != 0
    }

    #[inline(always)]
    pub(crate) const fn bits(self) -> u64 {
        (self.length as u64) << 32 | self.start as u64
    }

    /// How many bytes or children the node has. Meaningless for a scalar.
    #[inline(always)]
    pub(crate) const fn len(self) -> usize {
        self.length as usize
    }

    /// Where a parent's children start in [`Arena::edges`].
    #[cfg(feature = "ocaml")]
    pub(crate) const fn first_edge(self) -> u32 {
        self.start
    }

    #[inline(always)]
    pub(crate) const fn is_scalar(self) -> bool {
        matches!(self.store, Store::Bits)
    }

    #[inline(always)]
    pub(crate) const fn is_parent(self) -> bool {
        matches!(self.store, Store::Edges | Store::RoomyEdges)
    }

    /// [`Arena::window`] of a node that has bytes, from the arena's [`pools`](Arena::pools).
    #[inline(always)]
    pub(crate) fn window_in<'p>(self, pools: &[&'p [u8]; 2]) -> &'p [u8] {
        pools[usize::from(self.store == Store::Added)].get(self.start as usize..).unwrap_or_default()
    }

    /// [`Arena::children`] of a parent, from the arena's edges.
    #[inline(always)]
    pub(crate) fn children_in(self, edges: &[u32]) -> &[u32] {
        edges.get(self.range()).unwrap_or_default()
    }

    #[inline(always)]
    const fn range(self) -> Range<usize> {
        self.start as usize..(self.start as usize).wrapping_add(self.length as usize)
    }
}

/// Nodes, the edges between them, and the bytes that they point at. A node is named by its index.
#[derive(Debug)]
pub(crate) struct Arena<'a> {
    input: Cow<'a, [u8]>,
    added: Vec<u8>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<u32>,
    serial: usize,
}

fn next_serial() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl<'a> Arena<'a> {
    pub(crate) fn new() -> Self {
        Self {
            input: Cow::Borrowed(&[]),
            added: Vec::new(),
            nodes: Vec::new(),
            edges: Vec::new(),
            serial: next_serial(),
        }
    }

    /// Gives the nodes the input that their offsets count in.
    #[inline]
    pub(crate) fn attach(self, input: Cow<'_, [u8]>) -> Arena<'_> {
        Arena { input, added: self.added, nodes: self.nodes, edges: self.edges, serial: self.serial }
    }

    pub(crate) fn into_owned(mut self) -> Arena<'static> {
        let input = core::mem::take(&mut self.input).into_owned();
        self.attach(Cow::Owned(input))
    }

    /// A copy to rework for writing, which borrows the input.
    pub(crate) fn draft(&self) -> Arena<'_> {
        let (added, nodes, edges) = (self.added.clone(), self.nodes.clone(), self.edges.clone());
        Arena { input: Cow::Borrowed(&self.input), added, nodes, edges, serial: self.serial }
    }

    #[inline(always)]
    pub(crate) fn input(&self) -> &[u8] {
        &self.input
    }

    #[inline(always)]
    pub(crate) fn node(&self, index: u32) -> Node {
        self.nodes.get(index as usize).copied().unwrap_or(Node::EMPTY)
    }

    /// A node's bytes; none for a scalar or a parent.
    #[inline(always)]
    pub(crate) fn bytes(&self, node: Node) -> &[u8] {
        self.window(node).get(..node.len()).unwrap_or_default()
    }

    /// The same while reading, when the input is not attached yet.
    pub(crate) fn bytes_in<'s>(&'s self, node: Node, input: &'s [u8]) -> &'s [u8] {
        if node.store == Store::Input { input.get(node.range()).unwrap_or_default() } else { self.bytes(node) }
    }

    /// Everything that the nodes' bytes can lie in.
    #[inline]
    pub(crate) fn pools(&self) -> [&[u8]; 2] {
        [&self.input, &self.added]
    }

    /// A node's bytes and whatever follows them, for [`put_window`](super::output::Output::put_window).
    #[inline(always)]
    pub(crate) fn window(&self, node: Node) -> &[u8] {
        let pool: &[u8] = match node.store {
            Store::Input => &self.input,
            Store::Added => &self.added,
            _ => &[],
        };
        pool.get(node.start as usize..).unwrap_or_default()
    }

    /// A node's children; none unless it is a parent.
    #[inline(always)]
    pub(crate) fn children(&self, node: Node) -> &[u32] {
        if node.is_parent() { node.children_in(&self.edges) } else { &[] }
    }

    pub(crate) fn children_mut(&mut self, node: Node) -> &mut [u32] {
        if node.is_parent() { self.edges.get_mut(node.range()).unwrap_or_default() } else { &mut [] }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, node: Node) -> u32 {
        let index = self.nodes.len() as u32;
        self.nodes.push(node);
        index
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, index: u32, node: Node) {
        if let Some(place) = self.nodes.get_mut(index as usize) {
            *place = node;
        }
    }

    /// Stores bytes, and gives a node for them that is not pushed yet.
    #[inline]
    pub(crate) fn with_bytes(&mut self, tag: u8, bytes: &[u8]) -> Node {
        let start = self.added.len();
        self.added.extend_from_slice(bytes);
        Node::new(tag, Store::Added, start as u32, bytes.len() as u32)
    }

    /// Stores children, and gives a node for them that is not pushed yet.
    #[inline(always)]
    pub(crate) fn with_children(&mut self, tag: u8, children: &[u32]) -> Node {
        let start = self.edges.len();
        self.edges.extend_from_slice(children);
        Node::parent(tag, start, children.len())
    }

    /// The same for the end of a reader's stack of children, from `first` on, which is taken off it.
    #[inline(always)]
    pub(crate) fn adopt(&mut self, tag: u8, pending: &mut Vec<u32>, first: usize) -> Node {
        if first == 0 && self.edges.is_empty() {
            // One flat container may be the whole input, and need not be copied.
            core::mem::swap(&mut self.edges, pending);
            return Node::parent(tag, 0, self.edges.len());
        }
        let node = self.with_children(tag, pending.get(first..).unwrap_or_default());
        pending.truncate(first);
        node
    }

    /// Replaces a range of a parent's children. Every edit of a container comes down to this.
    pub(crate) fn splice(&mut self, parent: u32, range: Range<usize>, new: &[u32]) -> Result<()> {
        let mut node = self.node(parent);
        let count = self.children(node).len();
        if !node.is_parent() || range.start > range.end || range.end > count {
            return Err(Error::new(ErrorKind::BadEdit, "the index is out of range"));
        }
        let new_count = count - range.len() + new.len();
        let room = if node.store == Store::RoomyEdges { count.next_power_of_two() } else { count };
        if new_count > room {
            let start = self.edges.len();
            self.edges.extend_from_within(node.range());
            self.edges.resize(start + new_count.next_power_of_two(), 0);
            node = Node { store: Store::RoomyEdges, start: start as u32, ..node };
        }
        self.check_size()?;
        let run = self.children_mut(Node { length: count.max(new_count) as u32, ..node });
        run.copy_within(range.end..count, range.start + new.len());
        run[range.start..][..new.len()].copy_from_slice(new);
        self.set(parent, Node { length: new_count as u32, ..node });
        Ok(())
    }

    /// The memory in use, which is more than the values take when each is written once.
    pub(crate) fn size_in_bytes(&self) -> usize {
        self.input.len() + self.added.len() + size_of_val(&self.nodes[..]) + size_of_val(&self.edges[..])
    }

    /// A guess at the size of the written document: that of the input, and some bytes for each value that was built.
    pub(crate) fn expected_output(&self) -> usize {
        if self.input.is_empty() {
            self.added.len() + 6 * self.edges.len()
        } else {
            self.input.len() + self.added.len()
        }
    }

    /// Fails if building has outgrown 32-bit offsets. Writers ask first, so that adding a value need not.
    pub(crate) fn check_size(&self) -> Result<()> {
        match u32::try_from(self.added.len().max(self.nodes.len()).max(self.edges.len())) {
            Ok(_) => Ok(()),
            Err(_) => Err(Error::new(ErrorKind::LimitExceeded, "the document has grown past 4 GiB")),
        }
    }

    /// For each node, how many places hold it (saturating), counting from `root`: 0 is unreachable, 2 is shared.
    pub(crate) fn uses(&self, root: u32) -> Vec<u8> {
        let mut uses = vec![0u8; self.nodes.len()];
        let mut pending = vec![core::slice::from_ref(&root)];
        while let Some(run) = pending.pop() {
            for &index in run {
                let Some(count) = uses.get_mut(index as usize) else { continue };
                *count = count.saturating_add(1);
                if *count == 1 && self.node(index).is_parent() {
                    pending.push(self.children(self.node(index)));
                }
            }
        }
        uses
    }

    #[inline]
    pub(crate) fn id(&self, index: u32) -> Id {
        Id { document: self.serial, index }
    }

    /// The index behind an id, if the id is this document's.
    #[inline]
    pub(crate) fn index(&self, id: Id) -> Result<u32> {
        if id.document == self.serial { Ok(id.index) } else { Err(foreign(id)) }
    }

    pub(crate) fn indices(&self, ids: impl IntoIterator<Item = Id>) -> Result<Vec<u32>> {
        ids.into_iter().map(|id| self.index(id)).collect()
    }
}

#[cold]
fn foreign(id: Id) -> Error {
    Error::new(ErrorKind::ForeignId, format!("value {} belongs to another document", id.index))
}

impl Clone for Arena<'_> {
    // The copies grow apart, so an id of one must not pass for an id of the other.
    fn clone(&self) -> Self {
        let mut copy = self.draft().attach(self.input.clone());
        copy.serial = next_serial();
        copy
    }
}
