//! The nodes that a root leads to.

use super::{Arena, Node};
use alloc::{vec, vec::Vec};
use core::slice;

/// Gives each node once, in the order written. `children` is the format's choice of what a node holds.
#[derive(Clone)]
pub(crate) struct Reachable<'d, F> {
    arena: &'d Arena<'d>,
    children: F,
    siblings: slice::Iter<'d, u32>,
    parents: Vec<slice::Iter<'d, u32>>,
    seen: Vec<bool>,
    /// The nodes before this one are leaves that stand for many values each, and come at each use.
    pub(crate) first_single: u32,
}

impl<'d, F: Fn(Node) -> &'d [u32]> Reachable<'d, F> {
    pub(crate) fn new(arena: &'d Arena<'d>, root: &'d u32, children: F) -> Self {
        let (siblings, seen) = (slice::from_ref(root).iter(), vec![false; arena.nodes.len()]);
        Self { arena, children, siblings, parents: Vec::new(), seen, first_single: 0 }
    }
}

impl<'d, F: Fn(Node) -> &'d [u32]> Iterator for Reachable<'d, F> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        loop {
            let Some(&index) = self.siblings.next() else {
                self.siblings = self.parents.pop()?;
                continue;
            };
            if core::mem::replace(self.seen.get_mut(index as usize)?, index >= self.first_single) {
                continue;
            }
            let node = self.arena.node(index);
            if node.is_parent() {
                let rest = core::mem::replace(&mut self.siblings, (self.children)(node).iter());
                // A list that nests through its last child needs no stack.
                if rest.len() > 0 {
                    self.parents.push(rest);
                }
            }
            return Some(index);
        }
    }
}
