//! Equality by value.

use super::children::ordered_member_count;
use super::digest::Digests;
use super::table::Classes;
use super::{Data, Name, View};
use alloc::{vec, vec::Vec};

/// Whether two values are the same, whatever their spelling and sharing. Floats are compared by their bits. The order
/// of a set and of a mapping's entries does not count, nor that of named members unless the format says so.
///
/// Each pair is assumed equal while its children are compared (Hopcroft and Karp), so cycles end and shared values
/// are compared once. Members and keys are paired by digests, which do not see into a cycle. Two that differ only
/// there are paired in their order, so such values can be called different when they are not, but never the reverse.
pub(crate) fn equal(left: &dyn View, left_root: u32, right: &dyn View, right_root: u32) -> bool {
    let mut comparison =
        Comparison { left: Digests::new(left), right: Digests::new(right), pending: vec![(left_root, right_root)] };
    let mut classes = Classes::default();
    while let Some((a, b)) = comparison.pending.pop() {
        if classes.join(a, b) && !(comparison.have_same_data(a, b) && comparison.have_same_members(a, b)) {
            return false;
        }
    }
    true
}

struct Comparison<'v> {
    left: Digests<'v>,
    right: Digests<'v>,
    /// The pairs that must be equal too.
    pending: Vec<(u32, u32)>,
}

impl Comparison<'_> {
    /// Compares all but the items, which it pairs for later.
    fn have_same_data(&mut self, a: u32, b: u32) -> bool {
        let (left, right) = (self.left.view, self.right.view);
        let (data, other) = (left.data(a), right.data(b));
        let (items, others) = (data.items(), other.items());
        let alike = left.kind(a) == right.kind(b) && left.variant(a) == right.variant(b) && data.is_like(&other);
        if !alike || items.len() != others.len() {
            return false;
        }
        // Where the order does not count, both sides are sorted by the digests of their members or keys, and then
        // paired. `width` is how many values make one entry.
        let width = match data {
            Data::Set(_) if items.len() > 1 => 1,
            Data::Map(_) if items.len() > 2 => 2,
            _ => {
                self.pending.extend(items.iter().copied().zip(others.iter().copied()));
                return true;
            }
        };
        let sorted = |digests: &mut Digests<'_>, items: &[u32]| {
            let mut entries: Vec<_> = items.chunks_exact(width).collect();
            entries.sort_by_cached_key(|entry| digests.of(entry[0]));
            entries.concat()
        };
        self.pending.extend(sorted(&mut self.left, &items).into_iter().zip(sorted(&mut self.right, &others)));
        true
    }

    /// Pairs the classes and the members for later, and gives false if they cannot be paired.
    fn have_same_members(&mut self, a: u32, b: u32) -> bool {
        match (self.left.view.class(a), self.right.view.class(b)) {
            (Some(class), Some(other)) => self.pending.push((class, other)),
            (None, None) => {}
            _ => return false,
        }
        let (mut members, mut others) = (self.left.view.members(a), self.right.view.members(b));
        if members.len() != others.len() {
            return false;
        }
        let ordered = ordered_member_count(self.left.view, a, &members);
        members[ordered..].sort_by_cached_key(|member| self.left.of_name(member.name));
        others[ordered..].sort_by_cached_key(|member| self.right.of_name(member.name));
        members.iter().zip(&others).all(|(member, other)| {
            self.pending.push((member.value, other.value));
            match (member.name, other.name) {
                (Name::Fixed(name), Name::Fixed(other)) => name == other,
                (Name::Value(name), Name::Value(other)) => {
                    self.pending.push((name, other));
                    true
                }
                _ => false,
            }
        })
    }
}
