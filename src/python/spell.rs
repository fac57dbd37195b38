//! Choosing the tag of one value, and giving the value that tag.

use super::number::{digit_bytes, float_text};
use super::scalar::Scalar;
use super::spec::{Kind, ReleaseSpec, Shape, Slot, Tag, mark, spec_of};
use super::{Release, text};
use crate::wire::{Arena, Node};
use crate::{BigInt, Error, ErrorKind, Result};
use alloc::{format, vec::Vec};
use num_bigint::Sign;

/// Whether an integer fits a signed field of `width` bytes.
pub(super) fn fits_signed(value: i64, width: u8) -> bool {
    matches!(value >> (8 * u32::from(width) - 1), 0 | -1)
}

/// Whether a tag of the node's kind can hold it. Latin-1 tags take text up to the code point `highest`.
#[inline]
pub(super) fn fits(arena: &Arena<'_>, node: Node, tag: Tag, highest: u32) -> bool {
    let fits_size = |size: usize| size <= if tag.spec().width == 1 { u8::MAX.into() } else { i32::MAX as usize };
    match tag.spec().shape {
        Shape::Int => {
            matches!(Scalar::of(node, arena.bytes(node)), Some(Scalar::Int(value)) if fits_signed(value, tag.spec().width))
        }
        Shape::Latin1 if text::is_ascii_prefix(arena.window(node), node.len()) => fits_size(node.len()),
        Shape::Latin1 => {
            let mut points = text::code_points(arena.bytes(node));
            points.clone().all(|point| point <= highest) && fits_size(points.by_ref().count())
        }
        Shape::Bytes | Shape::Utf8 | Shape::Items => fits_size(node.len()),
        Shape::None | Shape::Bool(_) | Shape::Constant(_) => tag == Tag::of(node),
        _ => true,
    }
}

/// The tag that the release's own writer would give the value.
#[inline]
pub(super) fn choose(arena: &Arena<'_>, node: Node, release: &ReleaseSpec, version: u8) -> Option<Tag> {
    let (current, highest_ascii) = (spec_of(node), 0x7f);
    if release.own_types.contains(&Tag::of(node)) && !node.has(mark::NEW) {
        return Some(Tag::of(node));
    }
    current.kind.spec().tags.iter().copied().find(|&tag| {
        release.writes(tag, version)
            && (current.interned || !tag.spec().interned)
            && fits(arena, node, tag, highest_ascii)
    })
}

/// The value under the tag that the release's own writer would give it.
#[inline]
pub(super) fn afresh(arena: &mut Arena<'_>, node: Node, release: Release, version: u8) -> Result<Node> {
    match choose(arena, node, release.spec(), version) {
        Some(tag) => Ok(with_tag(arena, node, tag)),
        None => Err(no_tag(spec_of(node).kind, release, version)),
    }
}

/// Why [`choose`] found nothing.
#[cold]
pub(super) fn no_tag(kind: Kind, release: Release, version: u8) -> Error {
    let has = |release: Release, version| kind.spec().tags.iter().any(|&tag| release.spec().writes(tag, version));
    let message = match ((version..=release.marshal_version()).find(|&later| has(release, later)), version) {
        (Some(needed), _) if needed == version => format!("the {kind} is too long for marshal"),
        (Some(needed), _) => format!("marshal version {version} has no {kind}; it needs version {needed}"),
        (None, _) => {
            let releases = Release::those(|other| has(other, other.marshal_version())).unwrap_or_default().0;
            format!("{} has no {kind}; it is in {releases}", release.title())
        }
    };
    Error::new(ErrorKind::Inexpressible, message)
}

#[inline]
pub(super) fn int(value: i64) -> Node {
    Node::scalar(Kind::Int.tag_where(|tag| tag.shape == Shape::Int), value as u64)
}

#[inline]
pub(super) fn float(value: f64) -> Node {
    Node::scalar(Kind::Float.tag_where(|tag| tag.shape == Shape::Float), value.to_bits())
}

pub(super) fn complex(arena: &mut Arena<'_>, real: f64, imaginary: f64) -> Node {
    let tag = Kind::Complex.tag_where(|tag| tag.shape == Shape::Complex);
    arena.with_bytes(tag, &float_payload(&[real, imaginary], Shape::Complex))
}

/// A string under its kind's widest tag that is interned, or that is not. It must be respelled before it is written.
#[inline]
pub(super) fn interned(mut node: Node, interned: bool) -> Node {
    node.tag = spec_of(node).kind.tag_where(|tag| tag.interned == interned && tag.shape != Shape::Latin1);
    node
}

/// A node for an integer in digits, whatever its size.
pub(super) fn digits(arena: &mut Arena<'_>, value: &BigInt) -> Node {
    let node = arena.with_bytes(Kind::Int.tag_where(|tag| tag.shape == Shape::Digits), &digit_bytes(value));
    node.marked(if value.sign() == Sign::Minus { mark::NEGATIVE } else { 0 })
}

/// The payload of a float or complex tag.
pub(super) fn float_payload(parts: &[f64], shape: Shape) -> Vec<u8> {
    let mut payload = Vec::new();
    for &part in parts {
        if shape == Shape::Complex {
            payload.extend(part.to_le_bytes());
        } else {
            let text = float_text(part);
            payload.push(text.len() as u8);
            payload.extend(text.bytes());
        }
    }
    payload
}

/// The same value under a tag that [`fits`] it. It keeps its flag.
#[inline]
pub(super) fn with_tag(arena: &mut Arena<'_>, node: Node, tag: Tag) -> Node {
    let (byte, shape) = (tag as u8, tag.spec().shape);
    let mut spelled = node;
    spelled.marks &= mark::NEGATIVE | mark::FLAGGED_END;
    spelled = match (shape, Scalar::of(node, arena.bytes(node))) {
        (Shape::Int, Some(Scalar::Int(value))) => Node::scalar(byte, value as u64),
        (Shape::Digits, Some(Scalar::Int(value))) => digits(arena, &value.into()),
        (Shape::Float, Some(Scalar::Float(value))) => Node::scalar(byte, value.to_bits()),
        (Shape::TextFloat, Some(Scalar::Float(value))) => arena.with_bytes(byte, &float_payload(&[value], shape)),
        (_, Some(Scalar::Complex(real, imaginary))) => {
            arena.with_bytes(byte, &float_payload(&[real, imaginary], shape))
        }
        (Shape::Latin1, _) if !text::is_ascii_prefix(arena.window(node), node.len()) => {
            spelled.marked(mark::TRANSCODED)
        }
        _ => spelled,
    };
    spelled.tag = byte;
    set_flag(spelled, node.has(mark::FLAG))
}

/// Sets or clears the flag, and with it whether the value takes a slot.
#[inline]
pub(super) fn set_flag(mut node: Node, flagged: bool) -> Node {
    node.marks &= !(mark::FLAG | mark::SLOT);
    let takes_slot = match spec_of(node).slot {
        Slot::Never => false,
        Slot::Always => true,
        Slot::AtOnce | Slot::BeforeContents | Slot::AfterContents => flagged,
    };
    node.marked(if flagged { mark::FLAG } else { 0 } | if takes_slot { mark::SLOT } else { 0 })
}
