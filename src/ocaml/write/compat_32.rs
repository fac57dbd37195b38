//! Writing for a 32-bit OCaml, as `Marshal.Compat_32` does.

use super::{inexpressible, wider_than};
use crate::Result;
use crate::ocaml::model::node::{self, FLOAT_BYTES};
use crate::ocaml::primitive::number::fits;
use crate::ocaml::spec::{INT_BITS_32, Kind, MAX_FIELDS_32, MAX_FLOATS_32, MAX_STRING_32, Tag};
use crate::wire::{Arena, Node};
use alloc::{format, string::String, vec::Vec};

/// A copy without the codes that a 32-bit OCaml lacks. Fails on a value that such an OCaml cannot hold.
pub(crate) fn narrowed<'d>(arena: &'d Arena<'_>, root: u32) -> Result<Arena<'d>> {
    let mut draft = arena.draft();
    for (index, mut node) in (0..).zip(arena.nodes.iter().copied()).filter(|(_, node)| Tag::of(*node).is_64_bit()) {
        match Tag::of(node).kind() {
            None => node.tag = Tag::for_shared(0) as u8,
            Some(Kind::Int) => node = node::int(node::int_value(node)).marked(node.marks),
            // The usual tag may have the other byte order.
            Some(Kind::FloatArray) => {
                node = node::float_array(&mut draft, node::usual_tag(node), &Vec::from_iter(node::floats(arena, node)));
            }
            Some(_) => node.tag = node::usual_tag(node) as u8,
        }
        draft.set(index, node);
    }
    match first_unfit(&draft, root) {
        Some((index, what)) => {
            Err(inexpressible(what, &draft, root, index).with_hint("A 32-bit OCaml could not read it"))
        }
        None => Ok(draft),
    }
}

fn first_unfit(arena: &Arena<'_>, root: u32) -> Option<(u32, String)> {
    // The sizes of custom blocks and the offsets of pointers are nodes of integers too, but are not written as values.
    // Looking at the fields of blocks, instead of at all nodes, leaves them out.
    let parents = arena.nodes.iter().zip(arena.uses(root)).filter(|(_, uses)| *uses > 0);
    let fields = parents.flat_map(|(node, _)| node::fields(arena, *node)).copied();
    let mut values = [root].into_iter().chain(fields).map(|edge| node::resolve(arena, edge));
    values.find_map(|index| Some((index, unfit_for_32_bits(arena.node(index))?)))
}

fn unfit_for_32_bits(node: Node) -> Option<String> {
    let (length, most, unit) = match Tag::of(node).kind()? {
        Kind::Int => return (!fits(node::int_value(node), INT_BITS_32)).then(|| wider_than(node, INT_BITS_32)),
        Kind::Block => (node.len(), MAX_FIELDS_32, "fields"),
        Kind::String => (node.len(), MAX_STRING_32, "bytes"),
        Kind::FloatArray => (node.len() / FLOAT_BYTES, MAX_FLOATS_32, "floats"),
        _ => return None,
    };
    (length > most).then(|| format!("a value of {length} {unit} has more than {most}"))
}
