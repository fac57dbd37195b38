//! Copying values from one arena into another, with their sharing and their cycles, and without recursion.

use super::{Arena, Node};
use alloc::{boxed::Box, vec::Vec};
use core::num::NonZeroU32;
use hashbrown::HashMap;

/// How many nodes share a page of [`Import::copies`].
const PAGE: u32 = 64;

/// A copy in progress. A parent is copied with holes for its children, and the format then asks for each hole with
/// [`next_child`](Self::next_child), copies that child as it sees fit, and gives the copy to [`fill`](Self::fill).
pub(crate) struct Import<'s> {
    source: &'s Arena<'s>,
    /// For each node of the source, one more than the index of its copy. Only pages in use exist, so that copying a
    /// corner of a large document costs as much as that corner.
    copies: HashMap<u32, Box<[Option<NonZeroU32>; PAGE as usize]>>,
    /// Each original, with its copy, whose holes are not begun.
    unfinished: Vec<(u32, u32)>,
    /// The children of the original in hand, its copy, and how many holes of that are filled.
    children: &'s [u32],
    parent: Node,
    filled: usize,
}

impl<'s> Import<'s> {
    pub(crate) fn new(source: &'s Arena<'s>) -> Self {
        Self { source, copies: HashMap::new(), unfinished: Vec::new(), children: &[], parent: Node::EMPTY, filled: 0 }
    }

    /// The copy of a node, if it has one yet.
    pub(crate) fn copy_of(&self, original: u32) -> Option<u32> {
        self.copies.get(&(original / PAGE))?[(original % PAGE) as usize].map(|stored| stored.get() - 1)
    }

    /// Notes that a node of the target stands for `original` from now on, and gives it back.
    pub(crate) fn note(&mut self, original: u32, copy: u32) -> u32 {
        let page = self.copies.entry(original / PAGE).or_insert_with(|| Box::new([None; PAGE as usize]));
        page[(original % PAGE) as usize] = NonZeroU32::new(copy.wrapping_add(1));
        copy
    }

    /// Copies `node`, which is that of `original` with whatever the format has changed in it.
    pub(crate) fn add(&mut self, target: &mut Arena<'_>, original: u32, node: Node) -> u32 {
        let mut copy = node;
        if node.is_parent() {
            copy = Node::parent(node.tag, target.edges.len(), node.len());
            target.edges.resize(target.edges.len() + node.len(), 0);
        } else if !node.is_scalar() {
            copy = target.with_bytes(node.tag, self.source.bytes(node));
        }
        (copy.marks, copy.extra) = (node.marks, node.extra);
        let copy = target.push(copy);
        if node.is_parent() {
            self.unfinished.push((original, copy));
        }
        self.note(original, copy)
    }

    /// The node of the source whose copy belongs in the next hole.
    pub(crate) fn next_child(&mut self, target: &Arena<'_>) -> Option<u32> {
        while self.filled == self.parent.len() {
            let (original, copy) = self.unfinished.pop()?;
            self.children = self.source.children(self.source.node(original));
            (self.parent, self.filled) = (target.node(copy), 0);
        }
        self.children.get(self.filled).copied()
    }

    /// Fills the hole that `next_child` named last.
    pub(crate) fn fill(&mut self, target: &mut Arena<'_>, copy: u32) {
        if let Some(hole) = target.children_mut(self.parent).get_mut(self.filled) {
            *hole = copy;
        }
        self.filled += 1;
    }
}
