//! Iterators over a container's children, and over all of a document.

use super::spec::Shape;
use super::{Document, Value};
use crate::wire::slice_iterator;
use alloc::{vec, vec::Vec};
use core::slice;

/// The items of an array.
#[derive(Clone)]
pub struct Items<'d> {
    pub(super) document: &'d Document<'d>,
    pub(super) rest: slice::Iter<'d, u32>,
}

/// The keys and values of a hash, or the names and values of an object or a struct.
#[derive(Clone)]
pub struct Entries<'d> {
    pub(super) document: &'d Document<'d>,
    pub(super) rest: slice::Iter<'d, [u32; 2]>,
}

slice_iterator!(Items -> Value<'d>, |document, &item| Value::new(document, item));
slice_iterator!(Entries -> (Value<'d>, Value<'d>), |document, &[key, value]| {
    (Value::new(document, key), Value::new(document, value))
});

/// Every value that the accessors lead to from the root, once.
#[derive(Clone)]
pub(super) struct Values<'d> {
    document: &'d Document<'d>,
    /// The next is the last.
    pending: Vec<u32>,
    seen: Vec<bool>,
}

impl<'d> Values<'d> {
    pub(super) fn new(document: &'d Document<'d>) -> Self {
        let mut pending = Vec::with_capacity(64);
        pending.push(document.root);
        Self { document, pending, seen: vec![false; document.arena.nodes.len()] }
    }

    fn line_up_children(&mut self, value: Value<'d>) {
        if !value.wrappers().is_empty() {
            self.pending.extend(value.added_ivars().rev().flat_map(|(name, value)| [value.index, name.index]));
        }
        let own = match value.tag().shape() {
            Shape::ClassBytes => &[],
            Shape::ClassFields | Shape::ClassValue => value.edges().get(1..).unwrap_or_default(),
            _ => value.edges(),
        };
        self.pending.extend(own.iter().rev());
    }
}

impl<'d> Iterator for Values<'d> {
    type Item = Value<'d>;

    #[inline]
    fn next(&mut self) -> Option<Value<'d>> {
        loop {
            let value = Value::new(self.document, self.pending.pop()?);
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
