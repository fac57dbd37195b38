//! What a value holds, in order.

use super::ancestors::Bookmark;
use super::table::{Stack, Table};
use super::{Data, Member, Name, View};
use alloc::{borrow::Cow, vec, vec::Vec};

impl<'d> Data<'d> {
    /// As [`items`](Self::items), for as long as the document lives.
    pub(crate) fn into_items(self) -> Cow<'d, [u32]> {
        match self {
            Data::Sequence(items) | Data::Set(items) | Data::Map(items) => items,
            other => other.items().into_owned().into(),
        }
    }

    /// The items, or the keys and values in turn.
    pub(crate) fn items(&self) -> Cow<'_, [u32]> {
        match self {
            Data::Sequence(items) | Data::Set(items) | Data::Map(items) => Cow::Borrowed(items),
            Data::Cell { head, tail } => [*head].into_iter().chain(*tail).collect(),
            _ => Cow::Borrowed(&[]),
        }
    }

    /// Adds the [`items`](Self::items) to a list.
    #[inline]
    pub(crate) fn add_items(&self, list: &mut Vec<u32>) {
        match self {
            Data::Sequence(items) | Data::Set(items) | Data::Map(items) => list.extend_from_slice(items),
            Data::Cell { head, tail } => list.extend([*head].into_iter().chain(*tail)),
            _ => {}
        }
    }

    /// About how many bytes the value holds, without its children.
    #[inline(always)]
    pub(crate) fn weight(&self) -> usize {
        match self {
            Data::Text(bytes) | Data::Bytes(bytes) => bytes.len(),
            Data::BigInt(value) => value.bits() as usize / 3,
            Data::Floats(floats) => size_of_val(floats.as_slice()),
            Data::Ints(ints) => size_of_val(ints.as_slice()),
            _ => 0,
        }
    }

    /// Whether the two are the same but for their children.
    pub(crate) fn is_like(&self, other: &Data<'_>) -> bool {
        let same = |a: &f64, b: &f64| a.to_bits() == b.to_bits();
        match (self, other) {
            (Data::Bool(a), Data::Bool(b)) => a == b,
            (Data::Int(a), Data::Int(b)) => a == b,
            (Data::BigInt(a), Data::BigInt(b)) => a == b,
            (Data::Float(a), Data::Float(b)) => same(a, b),
            (Data::Complex(a, i), Data::Complex(b, j)) => same(a, b) && same(i, j),
            (Data::Text(a), Data::Text(b)) | (Data::Bytes(a), Data::Bytes(b)) => a == b,
            (Data::Ints(a), Data::Ints(b)) => a == b,
            (Data::Constant(a), Data::Constant(b)) => a == b,
            (Data::Floats(a), Data::Floats(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b)),
            _ => core::mem::discriminant(self) == core::mem::discriminant(other),
        }
    }
}

/// Adds every value that this one holds, the names of its class and its members included.
pub(crate) fn add_held(view: &dyn View, index: u32, held: &mut Vec<u32>) {
    view.data(index).add_items(held);
    add_class_and_members(view, index, held);
}

/// Adds the name of a value's class, and the name and the value of each member.
pub(crate) fn add_class_and_members(view: &dyn View, index: u32, held: &mut Vec<u32>) {
    let members = view.members(index);
    held.reserve(1 + 2 * members.len());
    held.extend(view.class(index));
    for Member { name, value } in members {
        if let Name::Value(name) = name {
            held.push(name);
        }
        held.push(value);
    }
}

/// See [`View::count_uses`]. The names of classes and members are not counted, as they are never labelled.
pub(super) fn count_uses<V: View + ?Sized>(view: &V, root: u32) -> Table<u8> {
    let (mut uses, mut unopened) = (Table::<u8>::default(), Stack::default());
    let mut count = |index: u32, unopened: &mut Stack<u32>| {
        if uses.set(index, uses.get(index).saturating_add(1)) == 0 {
            unopened.push(index);
        }
    };
    count(root, &mut unopened);
    while let Some(index) = unopened.pop() {
        match view.data(index) {
            Data::Sequence(items) | Data::Set(items) | Data::Map(items) => {
                items.iter().for_each(|&item| count(item, &mut unopened));
            }
            Data::Cell { head, tail } => [head].into_iter().chain(tail).for_each(|item| count(item, &mut unopened)),
            _ => {}
        }
        view.members(index).iter().for_each(|member| count(member.value, &mut unopened));
    }
    uses
}

/// How many of a value's `members`, counted from the first, have an order that is part of the value.
pub(crate) fn ordered_member_count(view: &dyn View, index: u32, members: &[Member]) -> usize {
    if members.len() > 1 { view.ordered_members(index).min(members.len()) } else { 0 }
}

/// The text of a member's name, which is not escaped.
pub(crate) fn name_bytes<V: View + ?Sized>(view: &V, name: Name) -> Cow<'_, [u8]> {
    match name {
        Name::Fixed(name) => name.as_bytes().into(),
        Name::Value(index) => match view.data(index) {
            Data::Text(bytes) | Data::Bytes(bytes) => bytes,
            _ => Cow::Borrowed(&[]),
        },
    }
}

/// The cells of a linked list with their heads, without end if it is cyclic.
pub(crate) fn cells(view: &dyn View, first: u32) -> impl Iterator<Item = (u32, u32)> {
    let mut next = Some(first);
    core::iter::from_fn(move || {
        let cell = next?;
        let Data::Cell { head, tail } = view.data(cell) else { return None };
        next = tail;
        Some((cell, head))
    })
}

/// A child, and what it is to its parent.
#[derive(Clone, Copy)]
pub(crate) enum Child {
    Item(u32),
    /// One of [`Data::Floats`], which is no value of its own. The same goes for `Int`.
    Float(f64),
    Int(i64),
    Key(u32),
    /// What belongs to the key before it.
    Value(u32),
    Member(Member),
    /// The cell at which the walk along a list was told to stop.
    Rest(u32),
}

/// A cursor over a value's data and then its members. It gives a linked list as a flat one.
pub(crate) struct Children<'d> {
    pub(crate) data: Data<'d>,
    members: vec::IntoIter<Member>,
    /// How many children were given.
    pub(crate) taken: usize,
}

impl<'d> Children<'d> {
    #[inline]
    pub(crate) fn of(view: &'d dyn View, index: u32) -> Self {
        Self { data: view.data(index), members: view.members(index).into_iter(), taken: 0 }
    }

    /// The cursor as it was when it was put away.
    pub(crate) fn resume(view: &'d dyn View, bookmark: Bookmark, stops: impl Fn(u32) -> bool) -> Self {
        let mut children = Self::of(view, bookmark.index);
        while children.taken < bookmark.taken && children.next(view, &stops).is_some() {}
        children
    }

    /// Whether the value has no children. To be asked before the first `next`.
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        let has_no_items = match &self.data {
            Data::Sequence(items) | Data::Set(items) | Data::Map(items) => items.is_empty(),
            Data::Floats(floats) => floats.is_empty(),
            Data::Ints(ints) => ints.is_empty(),
            Data::Cell { .. } => false,
            _ => true,
        };
        has_no_items && self.members.len() == 0
    }

    /// The next child. A list is followed up to the first cell for which `stops` holds.
    pub(crate) fn next(&mut self, view: &'d dyn View, mut stops: impl FnMut(u32) -> bool) -> Option<Child> {
        let at = self.taken;
        let child = match self.data {
            Data::Sequence(ref items) | Data::Set(ref items) => items.get(at).copied().map(Child::Item),
            Data::Map(ref items) => {
                items.get(at).map(|&item| if at.is_multiple_of(2) { Child::Key(item) } else { Child::Value(item) })
            }
            Data::Floats(ref floats) => floats.get(at).copied().map(Child::Float),
            Data::Ints(ref ints) => ints.get(at).copied().map(Child::Int),
            Data::Cell { head, .. } if at == 0 => Some(Child::Item(head)),
            Data::Cell { head, tail: Some(tail) } => match view.data(tail) {
                cell @ Data::Cell { head, .. } if !stops(tail) => {
                    self.data = cell;
                    Some(Child::Item(head))
                }
                _ => {
                    self.data = Data::Cell { head, tail: None };
                    Some(Child::Rest(tail))
                }
            },
            _ => None,
        };
        let child = child.or_else(|| self.members.next().map(Child::Member))?;
        self.taken += 1;
        Some(child)
    }
}
