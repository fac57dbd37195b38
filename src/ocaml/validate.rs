//! What can be read and written, but would be refused by OCaml or corrupt its heap.

use crate::ocaml::model::custom::Custom;
use crate::ocaml::model::node::{self, TOO_WIDE};
use crate::ocaml::model::view::path_to;
use crate::ocaml::model::{Document, Misstated, Packaging};
use crate::ocaml::primitive::cursor;
use crate::ocaml::primitive::header::Header;
use crate::ocaml::spec::{CLOSURE_TAG, Field, Framing, INT_BITS, Kind, OBJECT_TAG, Shape, Tag, holds_values};
use crate::ocaml::write::{self, wider_than};
use crate::wire::{Arena, Node, Row};
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String};
use core::cell::LazyCell;

impl Document<'_> {
    /// Checks that OCaml would load the value, and that loading it would not corrupt OCaml's heap.
    ///
    /// ```
    /// use marshalry::{ErrorKind, ocaml::Document};
    ///
    /// // The integer 1, behind a header that counts 7 objects.
    /// let document = Document::parse(b"\x84\x95\xa6\xbe\0\0\0\x01\0\0\0\x07\0\0\0\0\0\0\0\0\x41")?;
    /// assert_eq!(document.validate().unwrap_err().kind(), ErrorKind::Invalid);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](ErrorKind::Invalid) for the first fault, such as wrong counts in the header, a block with a tag that
    /// the runtime reserves, or a custom block of the wrong size. The [guide](crate::ocaml::guide#what-is-checked)
    /// lists them all.
    pub fn validate(&self) -> Result<()> {
        header(&self.packaging)?;
        let Some((index, message)) = first_fault(&self.arena, self.root) else { return Ok(()) };
        let error = Error::new(ErrorKind::Invalid, message).in_path(path_to(&self.arena, self.root, index));
        Err(match write::position_of(self, index) {
            Some(offset) => error.at(offset),
            None => error,
        })
    }
}

fn header(packaging: &Packaging) -> Result<()> {
    let (field, message) = match packaging.misstated {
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
        None if packaging.padding.len() > 0 => {
            (Field::Length, format!("the header's length counts {} bytes after the value", packaging.padding.len()))
        }
        None => return Ok(()),
    };
    let hint = "The file is damaged, or its writer is wrong; OCaml trusts the header and may crash";
    Err(Error::new(ErrorKind::Invalid, message).with_hint(hint).at(position_of(field, packaging)))
}

/// Where a field stands in the header. The fields of a compressed header vary in width, so this reads one to see.
fn position_of(field: Field, packaging: &Packaging) -> usize {
    let blank = Header::new(packaging.header_kind).to_bytes().unwrap_or_default();
    let bytes = if packaging.packed.is_empty() { &blank } else { &packaging.packed };
    let mut position = 0;
    let mut note: &mut dyn FnMut(Row<'_>) = &mut |row| {
        if row.place == field.name() {
            position = row.offset;
        }
    };
    Header::read(&mut cursor(bytes), &mut note).map_or(0, |_| position)
}

/// The first node with a fault among those that the root leads to. Edits leave nodes behind that are never written.
fn first_fault(arena: &Arena<'_>, root: u32) -> Option<(u32, String)> {
    let uses = LazyCell::new(|| arena.uses(root));
    let mut faults = (0..).zip(&arena.nodes).filter_map(|(index, node)| Some((index, fault(arena, *node)?)));
    faults.find(|(index, _)| uses.get(*index as usize).is_some_and(|count| *count > 0))
}

#[inline]
fn fault(arena: &Arena<'_>, node: Node) -> Option<String> {
    match Tag::of(node).kind()? {
        Kind::Int if node.has(TOO_WIDE) => Some(wider_than(node, INT_BITS)),
        Kind::Block if node.len() > 0 && !holds_values(node.extra) => {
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
