//! What can be read and written, but would be refused by OCaml or corrupt its heap.

use super::custom::{Custom, cursor};
use super::document::{Envelope, Misstated};
use super::header::Header;
use super::node::{self, FLOAT_BYTES, TOO_WIDE};
use super::spec::{CLOSURE_TAG, Field, Framing, INFIX_TAG, INT_BITS, Kind, NO_SCAN_TAG, OBJECT_TAG, Shape, Tag};
use super::spec::{INT_BITS_32, MAX_FIELDS_32, MAX_FLOATS_32, MAX_STRING_32};
use super::view::DocumentView;
use super::{Document, write};
use crate::wire::{Arena, Node, Row, path};
use crate::{Error, ErrorKind, Limits, Result, view};
use alloc::{format, string::String, vec::Vec};
use core::cell::LazyCell;

pub(super) fn document(document: &Document<'_>) -> Result<()> {
    let Document { arena, root, envelope, .. } = document;
    header(envelope)?;
    let Some((index, message)) = first_fault(arena, *root, |node| fault(arena, node)) else { return Ok(()) };
    let error = placed(ErrorKind::Invalid, message, arena, *root, index);
    Err(write::position_of(document, index).into_iter().fold(error, Error::at))
}

fn header(envelope: &Envelope) -> Result<()> {
    let (field, message) = match envelope.misstated {
        Some(Misstated { stated, actual }) => {
            let (field, stated, actual, unit) = if stated.objects != actual.objects {
                (Field::Objects, stated.objects, actual.objects, "objects")
            } else if stated.size_32 != actual.size_32 {
                (Field::Size32, stated.size_32, actual.size_32, "words on 32 bits")
            } else {
                (Field::Size64, stated.size_64, actual.size_64, "words on 64 bits")
            };
            (field, format!("the header counts {stated} {unit}, but the value has {actual}"))
        }
        None if envelope.padding.len() > 0 => {
            (Field::Length, format!("the header's length counts {} bytes after the value", envelope.padding.len()))
        }
        None => return Ok(()),
    };
    let hint = "The file is damaged, or its writer is wrong; OCaml trusts the header and may crash";
    Err(Error::new(ErrorKind::Invalid, message).with_hint(hint).at(position_of(field, envelope)))
}

/// Where a field stands in the header.
fn position_of(field: Field, envelope: &Envelope) -> usize {
    let blank = Header::new(envelope.model).to_bytes().unwrap_or_default();
    let bytes = if envelope.packed.is_empty() { &blank } else { &envelope.packed };
    let mut position = 0;
    let mut note: &mut dyn FnMut(Row<'_>) = &mut |row| {
        if row.place == field.name() {
            position = row.offset;
        }
    };
    Header::read(&mut cursor(bytes), &mut note).map_or(0, |_| position)
}

/// The first node with a fault among those that the root leads to. Edits leave others behind.
fn first_fault(arena: &Arena<'_>, root: u32, fault: impl Fn(Node) -> Option<String>) -> Option<(u32, String)> {
    let uses = LazyCell::new(|| arena.uses(root));
    let mut faults = (0..).zip(&arena.nodes).filter_map(|(index, node)| Some((index, fault(*node)?)));
    faults.find(|(index, _)| uses.get(*index as usize).is_some_and(|count| *count > 0))
}

fn placed(kind: ErrorKind, message: String, arena: &Arena<'_>, root: u32, index: u32) -> Error {
    let path = view::path_to(&DocumentView::new(arena), path::ROOT, node::resolve(arena, root), index);
    Error::new(kind, message).in_path(path)
}

/// Whether blocks with this tag hold values in their fields.
pub(super) fn is_for_blocks(tag: u8) -> bool {
    tag < NO_SCAN_TAG && tag != INFIX_TAG
}

#[inline]
fn fault(arena: &Arena<'_>, node: Node) -> Option<String> {
    match Tag::of(node).kind()? {
        Kind::Int if node.has(TOO_WIDE) => Some(wider_than(node, INT_BITS)),
        Kind::Block if node.len() > 0 && !is_for_blocks(node.extra) => {
            Some(format!("the tag {} is not for blocks with fields", node.extra))
        }
        Kind::Block if node.extra == OBJECT_TAG && node.len() == 1 => {
            Some("an object has one field, and needs two: its methods and its id".into())
        }
        Kind::FloatArray if node.len() == 0 => {
            Some("a float array is empty, and must then be a block without fields".into())
        }
        Kind::Infix => infix_fault(arena, node),
        Kind::Custom => custom_fault(Custom::of(arena, node), Tag::of(node)),
        _ => None,
    }
}

fn infix_fault(arena: &Arena<'_>, node: Node) -> Option<String> {
    let (closure, offset) = node::pointer_parts(arena, node);
    let closure = arena.node(node::resolve(arena, closure));
    if node::kind(closure) != Kind::Block || closure.extra != CLOSURE_TAG {
        return Some("an infix pointer points into what is no closure".into());
    }
    // The writer's words may have had 32 or 64 bits.
    let is_inside = offset.is_multiple_of(4) && (offset as usize) / 8 < closure.len();
    (!is_inside).then(|| format!("the infix offset {offset} is no field of a closure of {}", closure.len()))
}

fn custom_fault(custom: Custom<'_>, tag: Tag) -> Option<String> {
    let builtin = custom.builtin()?;
    let (name, own) = (builtin.row().name, builtin.measure(custom.payload)?.bytes);
    if tag.shape() == Shape::Custom(Framing::Fixed) && builtin.row().fixed.is_none() {
        return Some(format!("a {name} has no fixed size, but is written with {}", tag.name()));
    }
    (own != custom.sizes)
        .then(|| format!("a custom block states the sizes {:?}, but this {name} has {own:?}", custom.sizes))
}

fn wider_than(node: Node, bits: u32) -> String {
    format!("the integer {} does not fit {bits} bits", node::int_value(node))
}

#[cold]
pub(super) fn too_wide(arena: &Arena<'_>, root: u32, index: u32) -> Error {
    placed(ErrorKind::Inexpressible, wider_than(arena.node(index), INT_BITS), arena, root, index)
        .with_hint("Use int64 or big_int")
}

/// Fails unless the value can be written without references.
pub(super) fn expansion(arena: &Arena<'_>, root: u32, limits: &Limits) -> Result<()> {
    let added = view::added_by_expansion(&DocumentView::new(arena), path::ROOT, node::resolve(arena, root));
    limits.check_output(added.map_err(|error| error.with_hint("A cycle cannot be written without sharing"))?)
}

/// A copy without the codes that a 32-bit OCaml lacks. Fails on a value that such an OCaml cannot hold.
pub(super) fn for_32_bits<'d>(arena: &'d Arena<'_>, root: u32) -> Result<Arena<'d>> {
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
            Err(placed(ErrorKind::Inexpressible, what, &draft, root, index)
                .with_hint("A 32-bit OCaml could not read it"))
        }
        None => Ok(draft),
    }
}

fn first_unfit(arena: &Arena<'_>, root: u32) -> Option<(u32, String)> {
    // The parts of custom blocks and pointers are nodes too, but no values, so this goes by fields.
    let parents = arena.nodes.iter().zip(arena.uses(root)).filter(|(_, uses)| *uses > 0);
    let fields = parents.flat_map(|(node, _)| node::fields(arena, *node)).copied();
    let mut values = [root].into_iter().chain(fields).map(|edge| node::resolve(arena, edge));
    values.find_map(|index| Some((index, unfit_for_32_bits(arena.node(index))?)))
}

fn unfit_for_32_bits(node: Node) -> Option<String> {
    let (length, most, unit) = match Tag::of(node).kind()? {
        Kind::Int => return (!node::fits(node::int_value(node), INT_BITS_32)).then(|| wider_than(node, INT_BITS_32)),
        Kind::Block => (node.len(), MAX_FIELDS_32, "fields"),
        Kind::String => (node.len(), MAX_STRING_32, "bytes"),
        Kind::FloatArray => (node.len() / FLOAT_BYTES, MAX_FLOATS_32, "floats"),
        _ => return None,
    };
    (length > most).then(|| format!("a value of {length} {unit} has more than {most}"))
}
