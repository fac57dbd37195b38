//! A walk over a document in the order of writing, which knows its path.

use super::Document;
use crate::python::primitive::{notation, path};
use crate::python::spec::{Shape, spec_of};
use crate::wire::text::BRIEF;
use alloc::{string::String, vec, vec::Vec};

#[derive(Clone, Copy)]
pub(crate) enum Visit {
    /// A value is met for the first time. A container comes after all its children.
    Done(u32),
    /// A value that is done is met again.
    Again(u32),
    /// A container is met inside itself.
    Cycle(u32),
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unseen,
    Open,
    Done,
}

/// The state of a walk. It does not borrow the document, so that the caller can change nodes between steps. The integer
/// fields of code objects are passed over, because they have no tag and cannot be shared.
pub(crate) struct Walk {
    root: Option<u32>,
    /// Each open container, and how many of its children have been taken.
    open: Vec<(u32, u32)>,
    states: Vec<State>,
}

impl Walk {
    pub(crate) fn new(document: &Document<'_>) -> Self {
        Self { root: Some(document.root), open: Vec::new(), states: vec![State::Unseen; document.arena.nodes.len()] }
    }

    /// Goes on from another value. What has been seen stays seen.
    pub(crate) fn restart(&mut self, root: u32) {
        self.root = Some(root);
    }

    #[inline(always)]
    pub(crate) fn next(&mut self, document: &Document<'_>) -> Option<Visit> {
        let (arena, fields) = (&document.arena, document.release.code_fields());
        loop {
            let index = match self.open.last_mut() {
                None => self.root.take()?,
                Some((parent, taken)) => {
                    let (parent, position) = (*parent, *taken as usize);
                    let node = arena.node(parent);
                    let Some(&child) = arena.children(node).get(position) else {
                        self.open.pop();
                        *self.states.get_mut(parent as usize)? = State::Done;
                        return Some(Visit::Done(parent));
                    };
                    *taken += 1;
                    if matches!(spec_of(node).shape, Shape::Code) && fields.get(position)?.is_int() {
                        continue;
                    }
                    child
                }
            };
            let state = self.states.get_mut(index as usize)?;
            match *state {
                State::Done => return Some(Visit::Again(index)),
                State::Open => return Some(Visit::Cycle(index)),
                State::Unseen if arena.node(index).is_parent() => {
                    *state = State::Open;
                    self.open.push((index, 0));
                }
                State::Unseen => {
                    *state = State::Done;
                    return Some(Visit::Done(index));
                }
            }
        }
    }

    /// Passes over the children without children of their own that come next. This is quicker for a caller that cares
    /// only about containers.
    #[inline(always)]
    pub(crate) fn skip_leaves(&mut self, document: &Document<'_>) {
        let (arena, Some((parent, taken))) = (&document.arena, self.open.last_mut()) else { return };
        let rest = arena.children(arena.node(*parent)).get(*taken as usize..).unwrap_or_default();
        *taken += rest.iter().take_while(|&&child| !arena.node(child).is_parent()).count() as u32;
    }

    /// The container and the position in it of the value just visited.
    #[inline]
    pub(crate) fn place(&self) -> Option<(u32, usize)> {
        self.open.last().map(|&(parent, taken)| (parent, taken as usize - 1))
    }

    /// Moves the path on to a child of the value just visited, to report a fault there.
    pub(crate) fn point_at(&mut self, parent: u32, position: usize) {
        self.open.push((parent, position as u32 + 1));
    }

    /// The path of the value just visited.
    #[cold]
    pub(crate) fn path(&self, document: &Document<'_>) -> String {
        let (arena, release) = (&document.arena, document.release.spec());
        crate::wire::path::join(path::root(Some(arena.node(document.root))), self.open.len(), |level| {
            let (parent, position) = (arena.node(self.open[level].0), self.open[level].1 as usize - 1);
            path::step(parent, release, position, || {
                let key = arena.node(arena.children(parent).get(position - 1).copied().unwrap_or(0));
                notation::brief(key, arena.bytes(key), release, BRIEF)
            })
        })
    }
}
