//! Where in a value the reader is, for paths, the depth limit and `explain`.

use crate::ocaml::model::node::is_pair;
use crate::ocaml::primitive::reserve;
use crate::wire::{Arena, Node, path};
use alloc::{format, string::String, vec, vec::Vec};

/// The blocks that the reader has started and not finished.
pub(crate) struct Nesting {
    /// The edge being filled at each level, from the root's on.
    edges: Vec<u32>,
    /// The most levels that the payload has bytes for.
    bound: usize,
    /// How many of the open blocks are links: pairs in the second field of a pair. `explain` does not indent those,
    /// so that a list stays flat.
    links: usize,
}

impl Nesting {
    pub(crate) fn new(length: usize) -> Self {
        Self { edges: vec![0], bound: length + 1, links: 0 }
    }

    /// How many blocks are open.
    pub(crate) fn depth(&self) -> usize {
        self.edges.len() - 1
    }

    /// The block that is open at a level above 0, and the field of it being read.
    fn field(&self, arena: &Arena<'_>, level: usize) -> Option<(Node, u32)> {
        let parent = arena.node(*arena.edges.get(*self.edges.get(level.checked_sub(1)?)? as usize)?);
        Some((parent, self.edges.get(level)?.checked_sub(parent.first_edge())?))
    }

    /// Whether the value at a level is the second field of a pair.
    fn is_tail(&self, arena: &Arena<'_>, level: usize) -> bool {
        self.field(arena, level).is_some_and(|(parent, field)| is_pair(parent) && field == 1)
    }

    /// Whether the innermost open block is a pair that is the second field of a pair.
    fn is_link(&self, arena: &Arena<'_>) -> bool {
        let level = self.depth();
        self.field(arena, level).is_some_and(|(block, _)| is_pair(block)) && self.is_tail(arena, level - 1)
    }

    /// Moves on to the edge that the reader fills next.
    pub(crate) fn advance(&mut self, arena: &Arena<'_>, edge: u32) {
        let filled = self.edges.last().and_then(|last| arena.edges.get(*last as usize));
        let node = filled.map_or(Node::EMPTY, |index| arena.node(*index));
        if node.is_parent() && node.len() > 0 && node.first_edge() == edge {
            reserve(&mut self.edges, 1, self.bound);
            self.edges.push(edge);
            self.links += usize::from(self.is_link(arena));
            return;
        }
        // A block's edges lie after those of all its ancestors, so the levels at or past `edge` are finished.
        while self.depth() > 0 && self.edges.last().is_some_and(|last| *last >= edge) {
            self.links -= usize::from(self.is_link(arena));
            self.edges.pop();
        }
        if let Some(last) = self.edges.last_mut() {
            *last = edge;
        }
    }

    fn step(&self, arena: &Arena<'_>, level: usize) -> String {
        self.field(arena, level).map(|(_, field)| format!("[{field}]")).unwrap_or_default()
    }

    /// The path, field by field. It cannot index a list flat, as only the end of a chain of pairs shows it to be one.
    pub(crate) fn path(&self, arena: &Arena<'_>) -> String {
        path::join(path::ROOT, self.depth(), |level| self.step(arena, level + 1))
    }

    /// The indentation and the place of the value just read.
    pub(crate) fn place(&self, arena: &Arena<'_>, index: u32) -> (usize, String) {
        let is_link = is_pair(arena.node(index)) && self.is_tail(arena, self.depth());
        (self.depth() - self.links - usize::from(is_link), self.step(arena, self.depth()))
    }
}
