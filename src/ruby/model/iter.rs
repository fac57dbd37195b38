//! Iterators over a container's children, and over all of a document.

use super::{Document, Value};
use crate::ruby::spec::{Shape, Tag};
use crate::wire::slice_iterator;
use alloc::{vec, vec::Vec};
use core::slice;
use hashbrown::HashSet;

/// The items of an array.
#[derive(Clone)]
pub struct Items<'d> {
    pub(crate) document: &'d Document<'d>,
    pub(crate) rest: slice::Iter<'d, u32>,
}

/// The keys and values of a hash, or the names and values of an object or a struct.
#[derive(Clone)]
pub struct Entries<'d> {
    pub(crate) document: &'d Document<'d>,
    pub(crate) rest: slice::Iter<'d, [u32; 2]>,
}

slice_iterator!(Items -> Value<'d>, |document, &item| Value::new(document, item));
slice_iterator!(Entries -> (Value<'d>, Value<'d>), |document, &[key, value]| {
    (Value::new(document, key), Value::new(document, value))
});

/// Every value that MRI makes when it loads the document, once.
#[derive(Clone)]
pub(crate) struct Values<'d> {
    document: &'d Document<'d>,
    /// The next is the last.
    pending: Vec<u32>,
    seen: Vec<bool>,
    /// The *carriers* met so far: links and names that have wrappers. They are no values, but a crafted file can put
    /// values into their wrappers, and MRI makes those too.
    carriers: Vec<u32>,
    seen_carriers: HashSet<u32>,
}

impl<'d> Values<'d> {
    pub(crate) fn new(document: &'d Document<'d>) -> Self {
        let mut pending = Vec::with_capacity(64);
        pending.push(document.root);
        let seen = vec![false; document.arena.nodes.len()];
        Self { document, pending, seen, carriers: Vec::new(), seen_carriers: HashSet::new() }
    }

    #[inline]
    fn note_carriers(&mut self, edges: &[u32]) {
        for &edge in edges {
            if self.document.arena.node(edge).is_parent() && self.seen_carriers.insert(edge) {
                self.carriers.push(edge);
            }
        }
    }

    fn line_up_wrappers(&mut self, value: Value<'d>) {
        let arena = &self.document.arena;
        for wrapper in value.wrappers().iter().map(|&wrapper| arena.node(wrapper)) {
            if Tag::of(wrapper) != Tag::Ivar {
                self.note_carriers(arena.children(wrapper));
                continue;
            }
            for field in arena.children(wrapper).as_chunks().0.iter().rev() {
                if value.is_spelling(field) {
                    self.note_carriers(field)
                } else {
                    self.pending.extend(field.iter().rev())
                }
            }
        }
    }

    /// Goes on with what the carriers hold.
    #[cold]
    fn next_carried(&mut self) -> Option<u32> {
        while self.pending.is_empty() {
            let carrier = Value { document: self.document, index: self.carriers.pop()? };
            self.line_up_wrappers(carrier);
            if carrier.tag().is_link() {
                self.note_carriers(carrier.edges());
            }
        }
        self.pending.pop()
    }

    fn line_up_children(&mut self, value: Value<'d>) {
        if !value.wrappers().is_empty() {
            self.line_up_wrappers(value);
        }
        let (class, own) = match value.tag().shape() {
            Shape::ClassBytes => (value.edges(), &[][..]),
            Shape::ClassFields | Shape::ClassValue => value.edges().split_at_checked(1).unwrap_or_default(),
            _ => (&[][..], value.edges()),
        };
        self.note_carriers(class);
        self.pending.extend(own.iter().rev());
    }
}

impl<'d> Iterator for Values<'d> {
    type Item = Value<'d>;

    #[inline]
    fn next(&mut self) -> Option<Value<'d>> {
        loop {
            let edge = self.pending.pop().or_else(|| self.next_carried())?;
            let value = Value::new(self.document, edge);
            if value.index != edge {
                self.note_carriers(&[edge]);
            }
            if core::mem::replace(self.seen.get_mut(value.index as usize)?, true) {
                continue;
            }
            if self.document.arena.node(value.index).is_parent() {
                self.line_up_children(value);
            }
            return Some(value);
        }
    }
}

impl Document<'_> {
    /// For each node, whether it is the core inside wrappers, and so only a part of a value.
    pub(crate) fn cores(&self) -> Vec<bool> {
        let mut cores = alloc::vec![false; self.arena.nodes.len()];
        for index in 0..self.arena.nodes.len() as u32 {
            let core = self.core_index(index);
            if let Some(is_core) = cores.get_mut(core as usize) {
                *is_core |= core != index;
            }
        }
        cores
    }

    /// Every value, whether the root reaches it or not.
    pub(crate) fn stored_values(&self) -> impl Iterator<Item = Value<'_>> {
        let wholes = (0..).zip(self.cores()).filter(|(_, is_core)| !is_core);
        wholes.map(|(index, _)| Value { document: self, index }).filter(|value| value.tag().kind().is_some())
    }
}
