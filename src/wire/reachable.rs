//! The nodes that a root leads to.

use super::{Arena, Node};
use alloc::{vec, vec::Vec};
use core::slice;

/// Gives each node once, in the order written. `children` is the format's choice of what a node holds.
#[derive(Clone)]
pub(crate) struct Reachable<'d, F> {
    arena: &'d Arena<'d>,
    children: F,
    /// The node whose children are being given, and those of them that are left.
    parent: u32,
    siblings: slice::Iter<'d, u32>,
    /// The same for the levels above, as a node and a count. An iterator would take twice the memory, and a level can
    /// be as little as two bytes of input.
    unfinished: Vec<(u32, u32)>,
    seen: Vec<bool>,
    /// Each node before this one stands for all equal values, such as every `1`, and so is given at each use.
    pub(crate) first_single: u32,
}

impl<'d, F: Fn(Node) -> &'d [u32]> Reachable<'d, F> {
    pub(crate) fn new(arena: &'d Arena<'d>, root: &'d u32, children: F) -> Self {
        let (siblings, seen) = (slice::from_ref(root).iter(), vec![false; arena.nodes.len()]);
        Self { arena, children, parent: 0, siblings, unfinished: Vec::new(), seen, first_single: 0 }
    }
}

impl<'d, F: Fn(Node) -> &'d [u32]> Iterator for Reachable<'d, F> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        loop {
            let Some(&index) = self.siblings.next() else {
                let (parent, left) = self.unfinished.pop()?;
                let children = (self.children)(self.arena.node(parent));
                self.siblings = children.get(children.len() - left as usize..)?.iter();
                self.parent = parent;
                continue;
            };
            if core::mem::replace(self.seen.get_mut(index as usize)?, index >= self.first_single) {
                continue;
            }
            let node = self.arena.node(index);
            if node.is_parent() {
                let rest = core::mem::replace(&mut self.siblings, (self.children)(node).iter());
                // Nothing is left to come back to after a last child, so a linked list needs no stack.
                if rest.len() > 0 {
                    self.unfinished.push((self.parent, rest.len() as u32));
                }
                self.parent = index;
            }
            return Some(index);
        }
    }
}
