//! What can be read and written, but would be refused by OCaml or corrupt its heap.

use crate::ocaml::model::custom::Custom;
use crate::ocaml::model::node::{self, TOO_WIDE};
use crate::ocaml::model::view::path_to;
use crate::ocaml::model::{Document, Misstated, Packaging};
use crate::ocaml::primitive::cursor;
use crate::ocaml::primitive::custom::Decoded;
use crate::ocaml::primitive::header::Header;
use crate::ocaml::primitive::number::fits;
use crate::ocaml::spec::{Builtin, Field, Framing, Kind, Shape, Tag, holds_values, is_header};
use crate::ocaml::spec::{CLOSURE_TAG, CONTINUATION_TAG, FORWARD_TAG, INFIX_TAG, INT_BITS, LAZY_TAG, OBJECT_TAG};
use crate::ocaml::write::{self, wider_than};
use crate::wire::{Arena, Node, Row};
use crate::{Error, ErrorKind, Result};
use alloc::{collections::BTreeSet, format, string::String, vec::Vec};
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
        Kind::Block if node.extra >= CONTINUATION_TAG => special_block_fault(arena, node),
        Kind::FloatArray if node.len() == 0 => {
            Some("a float array is empty, and must then be a block without fields".into())
        }
        Kind::Infix => infix_fault(arena, node),
        Kind::Custom => custom_fault(Custom::of(arena, node), Tag::of(node)),
        _ => None,
    }
}

/// The highest tags have a meaning for the runtime, which then relies on the block's layout.
fn special_block_fault(arena: &Arena<'_>, node: Node) -> Option<String> {
    let starts_with_code = || field(arena, node, 0).is_some_and(|first| node::kind(first) == Kind::CodePointer);
    match node.extra {
        CONTINUATION_TAG => Some(format!("the tag {CONTINUATION_TAG} is for continuations, which OCaml 5 refuses")),
        CLOSURE_TAG if !starts_with_code() => Some("a closure does not start with a code pointer".into()),
        OBJECT_TAG if node.len() < 2 => Some("an object needs two fields: its methods and its id".into()),
        LAZY_TAG | FORWARD_TAG if node.len() == 0 => Some("a lazy value has no field".into()),
        tag if !holds_values(tag) => Some(format!("the tag {tag} is not for blocks of values")),
        _ => None,
    }
}

fn field(arena: &Arena<'_>, block: Node, index: usize) -> Option<Node> {
    arena.children(block).get(index).map(|edge| arena.node(node::resolve(arena, *edge)))
}

/// Mutually recursive functions share one closure. Each but the first stands behind a header of its own inside it, with
/// the infix tag and its distance from the closure's start, by which the garbage collector finds that start.
fn infix_fault(arena: &Arena<'_>, node: Node) -> Option<String> {
    let (closure, offset) = node::pointer_parts(arena, node);
    let closure = arena.node(node::resolve(arena, closure));
    if node::kind(closure) != Kind::Block || closure.extra != CLOSURE_TAG {
        return Some("an infix pointer points into what is no closure".into());
    }
    let is_function = |word_bytes: usize| {
        let index = offset as usize / word_bytes;
        let before = index.checked_sub(1).and_then(|before| field(arena, closure, before));
        let before = before.filter(|before| node::kind(*before) == Kind::Int).map(node::int_value);
        (offset as usize).is_multiple_of(word_bytes)
            && before.is_some_and(|int| is_header(int, index as u32, INFIX_TAG))
            && field(arena, closure, index).is_some_and(|code| node::kind(code) == Kind::CodePointer)
    };
    // The offset is in bytes, and nothing says whether the writer's words had 32 or 64 bits.
    let is_sound = is_function(size_of::<u32>()) || is_function(size_of::<u64>());
    (!is_sound).then(|| format!("no function starts at the infix offset {offset} of its closure"))
}

fn custom_fault(custom: Custom<'_>, tag: Tag) -> Option<String> {
    let builtin = custom.builtin()?;
    let (name, own) = (builtin.row().name, builtin.measure(custom.payload)?.bytes);
    if tag.shape() == Shape::Custom(Framing::Fixed) && builtin.row().fixed.is_none() {
        return Some(format!("a {name} has no fixed size, but is written with {}", tag.name()));
    }
    if tag.shape() == Shape::Custom(Framing::Sized) && builtin.row().fixed.is_some() {
        return Some(format!("the type {name} has a fixed size, but is written with {}", tag.name()));
    }
    // An array without elements may claim any size along its other dimensions, but OCaml hands those out as ints.
    if let Some(Decoded::Bigarray(array)) = custom.content()
        && let Some(size) = array.dimensions().iter().find(|size| **size >> (INT_BITS - 1) != 0)
    {
        return Some(format!("a bigarray has the dimension {size}, which does not fit an int"));
    }
    (own != custom.sizes)
        .then(|| format!("a custom block states the sizes {:?}, but this {name} has {own:?}", custom.sizes))
}

/// What some OCaml wrote and loads, but OCaml 5 on 64 bits refuses. Such a file is not faulty, so these only warn.
pub(crate) fn portability_warnings(arena: &Arena<'_>) -> Vec<String> {
    let customs = arena.nodes.iter().filter(|node| Tag::of(**node).kind() == Some(Kind::Custom));
    let warnings: BTreeSet<_> = customs.filter_map(|node| portability(Custom::of(arena, *node), *node)).collect();
    warnings.into_iter().map(String::from).collect()
}

fn portability(custom: Custom<'_>, node: Node) -> Option<&'static str> {
    let builtin = custom.builtin()?;
    if Tag::of(node).shape() == Shape::Custom(Framing::Legacy) || builtin == Builtin::OldBigarray {
        return Some("a custom block is in the form of an older OCaml, which OCaml 5 does not load");
    }
    let is_for_32_bits = match builtin {
        // Zarith compares small numbers as plain ints, so it refuses a box around one.
        Builtin::Zarith => custom.content()?.to_i64().is_some_and(|small| fits(small, INT_BITS)),
        // Num rounds the size up to whole words when it reads, and then finds that it is not the stated one.
        Builtin::Nat => !custom.sizes.1.is_multiple_of(size_of::<u64>() as u64),
        _ => false,
    };
    is_for_32_bits.then_some("a big integer is in the form of a 32-bit machine, which a 64-bit OCaml does not load")
}
