//! A view for quoting values in a report.

use crate::view::{Data, Member, Notation, Spelling, View};
use alloc::{collections::BTreeMap, string::String, vec::Vec};
use core::cell::RefCell;

/// More bytes or numbers than a line shows of a value.
const KEPT: usize = 512;

/// Remembers the start of each long value, which a format may have to convert as a whole. Without that, a report
/// that quotes one on every line would take quadratic time.
pub(super) struct Excerpts<'v> {
    view: &'v dyn View,
    starts: RefCell<BTreeMap<u32, Data<'static>>>,
}

impl<'v> Excerpts<'v> {
    pub(super) fn new(view: &'v dyn View) -> Self {
        Self { view, starts: RefCell::default() }
    }
}

impl View for Excerpts<'_> {
    fn data(&self, index: u32) -> Data<'_> {
        if let Some(start) = self.starts.borrow().get(&index) {
            return start.clone();
        }
        let data = self.view.data(index);
        let start = match &data {
            _ if data.weight() <= KEPT * size_of::<f64>() => return data,
            Data::Text(bytes) | Data::Bytes(bytes) => Data::Bytes(bytes[..KEPT].to_vec().into()),
            Data::Floats(floats) => Data::Floats(floats[..KEPT].to_vec()),
            Data::Ints(ints) => Data::Ints(ints[..KEPT].to_vec()),
            // The notation is all that is printed of an integer.
            _ => Data::Null,
        };
        self.starts.borrow_mut().insert(index, start.clone());
        start
    }

    fn size(&self) -> usize {
        self.view.size()
    }

    fn kind(&self, index: u32) -> &'static str {
        self.view.kind(index)
    }

    fn members(&self, index: u32) -> Vec<Member> {
        self.view.members(index)
    }

    fn has_identity(&self, index: u32) -> bool {
        self.view.has_identity(index)
    }

    fn notation(&self, index: u32, limit: usize) -> Notation {
        self.view.notation(index, limit)
    }

    fn float_notation(&self, value: f64) -> String {
        self.view.float_notation(value)
    }

    fn spelling(&self, index: u32) -> Vec<Spelling> {
        self.view.spelling(index)
    }
}
