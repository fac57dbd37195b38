//! Makes equal immutable values one, and interns strings by content and position.

use crate::python::model::{Document, Value, Visit, Walk};
use crate::python::primitive::nodes::{self, Scalar};
use crate::python::spec::{FieldType, Hashable, Kind, Shape, Slot, Tag, mark, spec_of};
use crate::python::write::sets::Digests;
use alloc::vec::Vec;
use core::hash::BuildHasher;
use hashbrown::{DefaultHashBuilder, HashTable, hash_table::Entry};

/// What makes two values interchangeable.
#[derive(Hash, PartialEq, Eq)]
enum Content<'d> {
    Number(bool, i64),
    Digits(bool, &'d [u8]),
    Floats(u64, u64),
    String(&'d [u8]),
    Children(&'d [u32]),
    Constant(u8),
}

/// What a value is compared by. Gives nothing for one that must not be merged because a program could tell: a mutable
/// value, a code object, and NaN, which `in` finds only by identity.
#[inline]
fn content(value: Value<'_>) -> Option<(Kind, Content<'_>)> {
    let (node, kind) = (value.node(), value.kind());
    let floats = |a: f64, b: f64| (!a.is_nan() && !b.is_nan()).then_some(Content::Floats(a.to_bits(), b.to_bits()));
    let content = match value.scalar() {
        Some(Scalar::Text(bytes) | Scalar::Bytes(bytes)) => Content::String(bytes),
        Some(Scalar::Int(number)) => {
            let is_long = value.document.release.spec().own_types.contains(&Tag::of(node)) && !node.has(mark::NEW);
            Content::Number(is_long, number)
        }
        Some(Scalar::Big(big)) => Content::Digits(big.negative, big.digits.as_flattened()),
        Some(Scalar::Float(real)) => floats(real, 0.0)?,
        Some(Scalar::Complex(real, imaginary)) => floats(real, imaginary)?,
        Some(Scalar::None | Scalar::Bool(_) | Scalar::Constant(_)) => Content::Constant(node.tag),
        None if kind == Kind::Code || kind.spec().hashable == Hashable::Never => return None,
        None => Content::Children(value.edges()),
    };
    Some((kind, content))
}

/// Points every holder of a value at the first value equal to it, and settles interning.
pub(crate) fn merge(document: &mut Document<'_>) {
    let count = document.arena.nodes.len();
    let (mut walk, hasher) = (Walk::new(document), DefaultHashBuilder::default());
    let mut firsts = HashTable::<(u32, u32)>::with_capacity(count / 2);
    let mut first_of: Vec<u32> = (0..count as u32).collect();
    let (mut names, mut digests, mut cyclic) = (Vec::new(), Digests::new(document), hashbrown::HashSet::new());
    while let Some(visit) = walk.next(document) {
        let index = match visit {
            Visit::Again(index) => index,
            Visit::Cycle(index) => {
                cyclic.insert(index);
                continue;
            }
            Visit::Done(index) => {
                prepare(document, index, &mut names, &mut digests);
                // A value in a cycle is not merged, because its own children already point at it.
                if let Some(key) = content(document.value(index)).filter(|_| !cyclic.contains(&index)) {
                    let hash = hasher.hash_one(&key) as u32;
                    let is_equal = |&(other, other_hash): &(u32, u32)| {
                        other_hash == hash && content(document.value(other)).as_ref() == Some(&key)
                    };
                    match firsts.entry(spread(hash), is_equal, |&(_, hash)| spread(hash)) {
                        Entry::Occupied(first) => first_of[index as usize] = first.get().0,
                        Entry::Vacant(place) => drop(place.insert((index, hash))),
                    }
                }
                index
            }
        };
        if let Some((parent, position)) = walk.place() {
            let parent = document.arena.node(parent);
            document.arena.children_mut(parent)[position] = first_of[index as usize];
        }
    }
    names.sort_unstable();
    names.dedup();
    for holder in names {
        let node = document.arena.node(holder);
        for position in 0..document.arena.children(node).len() {
            let name = document.arena.children(node)[position];
            set_interned(document, name, true);
        }
        set_interned(document, holder, true);
    }
}

/// Widens a stored hash again. The table uses both the highest and the lowest bits, so both halves get it.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// Wipes the input's spelling off a value whose children are merged, and notes a code object's names.
#[inline]
fn prepare(document: &mut Document<'_>, index: u32, names: &mut Vec<u32>, digests: &mut Digests) {
    let mut node = document.arena.node(index);
    if spec_of(node).slot != Slot::Never {
        node.marks &= !(mark::FLAG | mark::SLOT);
        document.arena.set(index, node);
    }
    let value = document.value(index);
    if let Some(code) = value.as_code() {
        let named = code.fields().filter(|(field, _)| matches!(field.field_type(), FieldType::Name | FieldType::Names));
        names.extend(named.map(|(_, value)| value.index));
    } else if let Some(Scalar::Text(bytes) | Scalar::Bytes(bytes)) = value.scalar() {
        // CPython interns such constants when it makes a code object.
        let is_like_a_name = || bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
        let interned = value.kind() == document.release.spec().native_string() && is_like_a_name();
        set_interned(document, index, interned);
    } else if value.kind().spec().unordered && !digests.has_equal_members(document, index) {
        // Any fixed order makes equal sets look equal. The writer settles the final one.
        document.arena.children_mut(node).sort_unstable();
    } else if spec_of(node).shape == Shape::Pairs {
        document.arena.set(index, node.truncated(node.len() & !1));
    }
}

#[inline]
fn set_interned(document: &mut Document<'_>, index: u32, interned: bool) {
    let node = document.arena.node(index);
    if matches!(spec_of(node).kind, Kind::Str | Kind::Bytes) {
        document.arena.set(index, nodes::interned(node, interned));
    }
}
