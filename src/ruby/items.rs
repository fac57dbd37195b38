//! Iterators over a container's children.

use super::{Document, Value};
use crate::wire::slice_iterator;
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
