//! How values lie in the arena.
//!
//! | Shape | Node |
//! |---|---|
//! | int, float | the bits |
//! | string, floats | the bytes |
//! | block | the fields; `extra` is the block's tag |
//! | shared | the target. Only a reference with a wider tag than it needs has a node. |
//! | infix | the closure, the offset |
//! | code pointer | the digest, the offset |
//! | custom | the identifier, the payload, the two sizes |

use super::spec::{INT_BITS, Kind, Order, Shape, Tag};
use crate::wire::{Arena, Node};
use alloc::vec::Vec;

/// A block's colour is not its document's, and stands in the marks below this one.
pub(super) const OWN_COLOUR: u8 = 4;
/// A built integer has more bits than OCaml's. A parsed one with such bits loses them, as it does in OCaml.
pub(super) const TOO_WIDE: u8 = 8;

pub(super) const FLOAT_BYTES: usize = size_of::<f64>();

pub(super) const fn fits(value: i64, bits: u32) -> bool {
    value << (64 - bits) >> (64 - bits) == value
}

pub(super) const fn int(value: i64) -> Node {
    Node::scalar(Tag::for_int(value) as u8, value as u64)
}

#[inline]
pub(super) const fn int_value(node: Node) -> i64 {
    let bits = node.bits() as i64;
    if node.has(TOO_WIDE) { bits } else { bits << (64 - INT_BITS) >> (64 - INT_BITS) }
}

pub(super) fn string(arena: &mut Arena<'_>, bytes: &[u8]) -> Node {
    arena.with_bytes(Tag::for_string(bytes.len()) as u8, bytes)
}

pub(super) fn block(arena: &mut Arena<'_>, block_tag: u8, fields: &[u32]) -> Node {
    let mut node = arena.with_children(Tag::for_block(block_tag, fields.len()) as u8, fields);
    node.extra = block_tag;
    node
}

/// The first cell of a list, not pushed yet. `tail` itself if there are no items.
pub(super) fn list(arena: &mut Arena<'_>, items: &[u32], tail: u32) -> Node {
    let Some((&head, rest)) = items.split_first() else { return arena.node(tail) };
    let tail = rest.iter().rfold(tail, |tail, &item| {
        let cell = block(arena, 0, &[item, tail]);
        arena.push(cell)
    });
    block(arena, 0, &[head, tail])
}

pub(super) fn float_array(arena: &mut Arena<'_>, tag: Tag, floats: &[f64]) -> Node {
    let is_big = tag.shape() == Shape::Floats(Order::Big);
    let encode = |float: &f64| if is_big { float.to_be_bytes() } else { float.to_le_bytes() };
    arena.with_bytes(tag as u8, &floats.iter().flat_map(encode).collect::<Vec<u8>>())
}

/// OCaml has one empty array for all types, the atom.
pub(super) fn usual_floats(arena: &mut Arena<'_>, floats: &[f64]) -> Node {
    match floats.len() {
        0 => block(arena, 0, &[]),
        count => float_array(arena, Tag::for_floats(count), floats),
    }
}

pub(super) fn floats<'d>(
    arena: &'d Arena<'_>,
    node: Node,
) -> impl ExactSizeIterator<Item = f64> + DoubleEndedIterator + Clone + use<'d> {
    let is_big = Tag::of(node).shape() == Shape::Floats(Order::Big);
    let decode =
        move |bytes: &[u8; FLOAT_BYTES]| if is_big { f64::from_be_bytes(*bytes) } else { f64::from_le_bytes(*bytes) };
    arena.bytes(node).as_chunks().0.iter().map(decode)
}

/// An infix or a code pointer: what it points into, and the offset.
pub(super) fn pointer(arena: &mut Arena<'_>, tag: Tag, base: u32, offset: u32) -> Node {
    let offset = arena.push(int(offset.into()));
    arena.with_children(tag as u8, &[base, offset])
}

pub(super) fn pointer_parts(arena: &Arena<'_>, node: Node) -> (u32, u32) {
    match *arena.children(node) {
        [base, offset] => (base, arena.node(offset).bits() as u32),
        _ => (0, 0),
    }
}

/// The value that an edge stands for.
#[inline]
pub(super) fn resolve(arena: &Arena<'_>, index: u32) -> u32 {
    let node = arena.node(index);
    if Tag::of(node).kind().is_some() { index } else { arena.children(node).first().copied().unwrap_or(index) }
}

/// The kind of a resolved node.
#[inline]
pub(super) fn kind(node: Node) -> Kind {
    Tag::of(node).kind().unwrap_or(Kind::Int)
}

/// The edges to other values, not resolved.
#[inline]
pub(super) fn fields<'d>(arena: &'d Arena<'_>, node: Node) -> &'d [u32] {
    match kind(node) {
        Kind::Block => arena.children(node),
        Kind::Infix => arena.children(node).get(..1).unwrap_or_default(),
        _ => &[],
    }
}

/// Whether a value takes an object number, so that it can be shared.
pub(super) fn is_object(node: Node) -> bool {
    match kind(node) {
        Kind::Int | Kind::CodePointer | Kind::Infix => false,
        Kind::Block => node.len() > 0,
        Kind::String | Kind::Float | Kind::FloatArray | Kind::Custom => true,
    }
}

#[inline]
pub(super) fn is_nil(node: Node) -> bool {
    Tag::of(node).kind() == Some(Kind::Int) && int_value(node) == 0
}

#[inline]
pub(super) fn is_pair(node: Node) -> bool {
    kind(node) == Kind::Block && node.extra == 0 && node.len() == 2
}

/// The resolved head and tail of what may be a list's cell.
#[inline]
pub(super) fn pair(arena: &Arena<'_>, index: u32) -> Option<(u32, u32)> {
    let node = arena.node(index);
    match *arena.children(node) {
        [head, tail] if is_pair(node) => Some((resolve(arena, head), resolve(arena, tail))),
        _ => None,
    }
}

/// The tag that OCaml would write the value with.
pub(super) fn usual_tag(node: Node) -> Tag {
    match kind(node) {
        Kind::Int => Tag::for_int(node.bits() as i64),
        Kind::Block => Tag::for_block(node.extra, node.len()),
        Kind::String => Tag::for_string(node.len()),
        Kind::Float => Tag::FOR_FLOAT,
        Kind::FloatArray => Tag::for_floats(node.len() / FLOAT_BYTES),
        Kind::Custom | Kind::CodePointer | Kind::Infix => Tag::of(node),
    }
}

pub(super) fn own_colour(node: Node) -> Option<u8> {
    node.has(OWN_COLOUR).then_some(node.marks % OWN_COLOUR)
}

/// Makes room for `more` items in a vector that will hold `bound` at most.
///
/// One byte of input can be a value, so plain doubling could take three times what the densest input needs. This
/// takes one and a half, the moment of moving included.
#[inline(always)]
pub(super) fn reserve<T>(items: &mut Vec<T>, more: usize, bound: usize) {
    #[cold]
    fn grow<T>(items: &mut Vec<T>, more: usize, bound: usize) {
        let wanted = (items.len() + more).max(items.capacity() * 2).max(4);
        let capacity = if wanted > bound / 2 && items.len() + more <= bound { bound } else { wanted };
        items.reserve_exact(capacity - items.len());
    }
    if items.capacity() - items.len() < more {
        grow(items, more, bound);
    }
}
