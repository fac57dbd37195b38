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
//! | custom | the identifier, the payload, the two sizes, the padding of an integer |

use crate::ocaml::primitive::number::wrapped;
use crate::ocaml::spec::{INT_BITS, Kind, Order, Shape, Tag};
use crate::wire::{Arena, Node};
use alloc::vec::Vec;

/// The mark of a block whose colour differs from the rest of its document. The two bits below it hold that colour.
pub(crate) const OWN_COLOUR: u8 = 4;
/// The mark of a built integer that does not fit OCaml's 63 bits, and so cannot be written. A parsed integer never
/// has it: OCaml drops the top bit when it reads one, and so do the accessors.
pub(crate) const TOO_WIDE: u8 = 8;

pub(crate) const FLOAT_BYTES: usize = size_of::<f64>();

/// Integers of one byte are the commonest values, so they do not get a node each. A parsed document starts with one
/// node for each of them, which all its uses share. A payload of fewer bytes gets only as many as it has bytes.
pub(crate) const SMALL_INT: Tag = Tag::for_int(0);
pub(crate) const SMALL_INTS: usize = SMALL_INT.capacity().1 as usize + 1;

/// How many of the first nodes are integers of one byte.
pub(crate) fn small_ints(arena: &Arena<'_>) -> u32 {
    arena.nodes.iter().take(SMALL_INTS).take_while(|node| Tag::of(**node) == SMALL_INT).count() as u32
}

pub(crate) const fn int(value: i64) -> Node {
    Node::scalar(Tag::for_int(value) as u8, value as u64)
}

#[inline]
pub(crate) const fn int_value(node: Node) -> i64 {
    let bits = node.bits() as i64;
    if node.has(TOO_WIDE) { bits } else { wrapped(bits, INT_BITS) }
}

pub(crate) fn string(arena: &mut Arena<'_>, bytes: &[u8]) -> Node {
    arena.with_bytes(Tag::for_string(bytes.len()) as u8, bytes)
}

pub(crate) fn block(arena: &mut Arena<'_>, block_tag: u8, fields: &[u32]) -> Node {
    let mut node = arena.with_children(Tag::for_block(block_tag, fields.len()) as u8, fields);
    node.extra = block_tag;
    node
}

/// The first cell of a list, not pushed yet. `tail` itself if there are no items.
pub(crate) fn list(arena: &mut Arena<'_>, items: &[u32], tail: u32) -> Node {
    let Some((&head, rest)) = items.split_first() else { return arena.node(tail) };
    let tail = rest.iter().rfold(tail, |tail, &item| {
        let cell = block(arena, 0, &[item, tail]);
        arena.push(cell)
    });
    block(arena, 0, &[head, tail])
}

pub(crate) fn float_array(arena: &mut Arena<'_>, tag: Tag, floats: &[f64]) -> Node {
    let is_big = tag.shape() == Shape::Floats(Order::Big);
    let encode = |float: &f64| if is_big { float.to_be_bytes() } else { float.to_le_bytes() };
    arena.with_bytes(tag as u8, &floats.iter().flat_map(encode).collect::<Vec<u8>>())
}

/// A float array as OCaml writes it. All types share one empty array, which is a block without fields.
pub(crate) fn usual_floats(arena: &mut Arena<'_>, floats: &[f64]) -> Node {
    match floats.len() {
        0 => block(arena, 0, &[]),
        count => float_array(arena, Tag::for_floats(count), floats),
    }
}

pub(crate) fn floats<'d>(
    arena: &'d Arena<'_>,
    node: Node,
) -> impl ExactSizeIterator<Item = f64> + DoubleEndedIterator + Clone + use<'d> {
    let is_big = Tag::of(node).shape() == Shape::Floats(Order::Big);
    let decode =
        move |bytes: &[u8; FLOAT_BYTES]| if is_big { f64::from_be_bytes(*bytes) } else { f64::from_le_bytes(*bytes) };
    arena.bytes(node).as_chunks().0.iter().map(decode)
}

/// An infix or a code pointer: what it points into, and the offset.
pub(crate) fn pointer(arena: &mut Arena<'_>, tag: Tag, base: u32, offset: u32) -> Node {
    let offset = arena.push(int(offset.into()));
    arena.with_children(tag as u8, &[base, offset])
}

pub(crate) fn pointer_parts(arena: &Arena<'_>, node: Node) -> (u32, u32) {
    match *arena.children(node) {
        [base, offset] => (base, arena.node(offset).bits() as u32),
        _ => (0, 0),
    }
}

/// The value that an edge stands for: the node itself, or the target if the node is a wide reference.
#[inline]
pub(crate) fn resolve(arena: &Arena<'_>, index: u32) -> u32 {
    let node = arena.node(index);
    if Tag::of(node).kind().is_some() { index } else { arena.children(node).first().copied().unwrap_or(index) }
}

/// The kind of a resolved node.
#[inline]
pub(crate) fn kind(node: Node) -> Kind {
    Tag::of(node).kind().unwrap_or(Kind::Int)
}

/// The edges to other values, not resolved.
#[inline]
pub(crate) fn fields<'d>(arena: &'d Arena<'_>, node: Node) -> &'d [u32] {
    match kind(node) {
        Kind::Block => arena.children(node),
        Kind::Infix => arena.children(node).get(..1).unwrap_or_default(),
        _ => &[],
    }
}

/// Whether a value takes an object number, so that it can be shared.
pub(crate) fn is_object(node: Node) -> bool {
    match kind(node) {
        Kind::Int | Kind::CodePointer | Kind::Infix => false,
        Kind::Block => node.len() > 0,
        Kind::String | Kind::Float | Kind::FloatArray | Kind::Custom => true,
    }
}

/// Whether a value is `[]`, which is the integer 0.
#[inline]
pub(crate) fn is_nil(node: Node) -> bool {
    Tag::of(node).kind() == Some(Kind::Int) && int_value(node) == 0
}

/// Whether a value has the shape of a list's cell, which is also that of a tuple of two.
#[inline]
pub(crate) fn is_pair(node: Node) -> bool {
    kind(node) == Kind::Block && node.extra == 0 && node.len() == 2
}

/// The resolved head and tail of what may be a list's cell.
#[inline]
pub(crate) fn pair(arena: &Arena<'_>, index: u32) -> Option<(u32, u32)> {
    let node = arena.node(index);
    match *arena.children(node) {
        [head, tail] if is_pair(node) => Some((resolve(arena, head), resolve(arena, tail))),
        _ => None,
    }
}

/// The tag that OCaml would write the value with.
pub(crate) fn usual_tag(node: Node) -> Tag {
    match kind(node) {
        Kind::Int => Tag::for_int(node.bits() as i64),
        Kind::Block => Tag::for_block(node.extra, node.len()),
        Kind::String => Tag::for_string(node.len()),
        Kind::Float => Tag::FOR_FLOAT,
        Kind::FloatArray => Tag::for_floats(node.len() / FLOAT_BYTES),
        Kind::Custom | Kind::CodePointer | Kind::Infix => Tag::of(node),
    }
}

pub(crate) fn own_colour(node: Node) -> Option<u8> {
    node.has(OWN_COLOUR).then_some(node.marks % OWN_COLOUR)
}
