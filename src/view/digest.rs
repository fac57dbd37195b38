//! A hash of a value that ignores spelling, by which the members of sets and mappings are matched.

use super::children::{add_held, ordered_member_count};
use super::table::{Fold, Folding, Table};
use super::{Data, Name, View};
use alloc::vec::Vec;
use core::hash::{Hash, Hasher};
use siphasher::sip::SipHasher13;

/// Set in the digest of a value from which no cycle can be reached.
const FINITE: u64 = 1;

pub(crate) fn hash(value: impl Hash) -> u64 {
    let mut hasher = SipHasher13::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The digests of one document, computed on demand. Equal values have equal digests. A digest leaves out the
/// children that lead to a cycle, so that it does not depend on where the cycle was entered.
pub(crate) struct Digests<'v> {
    pub(crate) view: &'v dyn View,
    fold: Fold<u64>,
}

impl<'v> Digests<'v> {
    pub(crate) fn new(view: &'v dyn View) -> Self {
        Self { view, fold: Fold::default() }
    }

    pub(crate) fn of(&mut self, index: u32) -> u64 {
        self.fold.run(index, &mut Digesting { view: self.view, on_child: |_| {} })
    }

    pub(crate) fn of_name(&mut self, name: Name) -> u64 {
        of_name(name, |index| self.of(index))
    }
}

/// The digests of all that a root leads to, and which of those values are held more than once.
pub(crate) struct Survey {
    digests: Table<u64>,
    shared: Table<bool>,
}

impl Survey {
    pub(crate) fn new(view: &dyn View, root: u32) -> Self {
        let (mut fold, mut seen, mut shared) = (Fold::default(), Table::default(), Table::default());
        seen.set(root, true);
        let on_child = |child| {
            if seen.set(child, true) {
                shared.set(child, true);
            }
        };
        fold.run(root, &mut Digesting { view, on_child });
        Self { digests: fold.results, shared }
    }

    pub(crate) fn digest(&self, index: u32) -> u64 {
        self.digests.get(index)
    }

    pub(crate) fn name_digest(&self, name: Name) -> u64 {
        of_name(name, |index| self.digest(index))
    }

    pub(crate) fn is_shared(&self, index: u32) -> bool {
        self.shared.get(index)
    }
}

struct Digesting<'v, F> {
    view: &'v dyn View,
    /// Is told of each place that holds a value.
    on_child: F,
}

impl<F: FnMut(u32)> Folding<u64> for Digesting<'_, F> {
    fn enter(&mut self, index: u32, children: &mut Vec<u32>) -> Option<u64> {
        add_held(self.view, index, children);
        children.iter().copied().for_each(&mut self.on_child);
        None
    }

    fn leave(&mut self, index: u32, results: &Table<u64>, _: &mut Vec<u32>) -> u64 {
        combine(self.view, index, results)
    }
}

fn of_name(name: Name, of_value: impl FnOnce(u32) -> u64) -> u64 {
    match name {
        Name::Fixed(name) => hash(name),
        Name::Value(index) => of_value(index),
    }
}

/// A value's digest from those of its children. Where their order does not count, they are added up.
fn combine(view: &dyn View, index: u32, known: &Table<u64>) -> u64 {
    // A child that closes a cycle has no digest yet, so its bit is not set, and that spreads to all that lead to it.
    let mut finite = FINITE;
    let mut child = |index: u32| {
        let digest = known.get(index);
        finite &= digest;
        if digest & FINITE == 0 { 0 } else { digest }
    };
    let ordered = |so_far: u64, next: u64| hash((so_far, next));
    let data = match view.data(index) {
        Data::Null | Data::Record => 0,
        Data::Bool(value) => value.into(),
        Data::Int(value) => value as u64,
        Data::BigInt(value) => hash(value),
        Data::Float(value) => value.to_bits(),
        Data::Complex(real, imaginary) => ordered(real.to_bits(), imaginary.to_bits()),
        Data::Text(bytes) | Data::Bytes(bytes) => hash(bytes),
        Data::Constant(name) => hash(name),
        Data::Floats(floats) => floats.into_iter().map(f64::to_bits).fold(0, ordered),
        Data::Ints(ints) => hash(ints),
        Data::Set(members) => members.iter().map(|&member| hash(child(member))).fold(0, u64::wrapping_add),
        Data::Map(entries) => {
            entries.chunks_exact(2).map(|entry| ordered(child(entry[0]), child(entry[1]))).fold(0, u64::wrapping_add)
        }
        data @ (Data::Sequence(_) | Data::Cell { .. }) => data.items().iter().map(|&item| child(item)).fold(0, ordered),
    };
    let class = view.class(index).map(&mut child);
    let members = view.members(index);
    let ordered_count = ordered_member_count(view, index, &members);
    let mut members = members.into_iter().map(|member| match member.name {
        Name::Fixed(name) => hash((name, child(member.value))),
        Name::Value(name) => ordered(child(name), child(member.value)),
    });
    let in_order = members.by_ref().take(ordered_count).fold(0, ordered);
    let members = members.fold(in_order, u64::wrapping_add);
    hash((view.kind(index), view.variant(index), class, data, members)) & !FINITE | finite
}
