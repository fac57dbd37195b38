//! Choosing the tag of one value, and giving the value that tag.
//!
//! Most kinds have several tags: a `str` has six. Which of them a value was written with, and with which flag, is its
//! spelling.

use super::nodes::{Scalar, digits, float_payload, set_flag};
use super::text;
use crate::python::spec::{Kind, Release, ReleaseSpec, Shape, Tag, mark, spec_of};
use crate::wire::{Arena, Node};
use crate::{Error, ErrorKind, Result};
use alloc::format;

/// Whether an integer fits a signed field of `width` bytes.
pub(crate) fn fits_signed(value: i64, width: u8) -> bool {
    matches!(value >> (8 * u32::from(width) - 1), 0 | -1)
}

/// Whether a length or a count fits a field of `width` bytes, which is signed unless it is one byte.
#[inline]
pub(crate) fn fits_size(size: usize, width: u8) -> bool {
    size <= if width == 1 { u8::MAX.into() } else { i32::MAX as usize }
}

/// Whether a tag of the node's kind can hold it. A Latin-1 tag takes text up to the code point `highest`, because
/// Python writes only ASCII under such a tag but reads any byte.
#[inline]
pub(crate) fn fits(arena: &Arena<'_>, node: Node, tag: Tag, highest: u32) -> bool {
    let fits_size = |size: usize| fits_size(size, tag.spec().width);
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
pub(crate) fn choose(arena: &Arena<'_>, node: Node, release: &ReleaseSpec, version: u8) -> Option<Tag> {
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

/// The same value under the tag that the release's own writer would give it.
#[inline]
pub(crate) fn afresh(arena: &mut Arena<'_>, node: Node, release: Release, version: u8) -> Result<Node> {
    match choose(arena, node, release.spec(), version) {
        Some(tag) => Ok(with_tag(arena, node, tag)),
        None => Err(no_tag(spec_of(node).kind, release, version)),
    }
}

/// Why [`choose`] found nothing.
#[cold]
pub(crate) fn no_tag(kind: Kind, release: Release, version: u8) -> Error {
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

/// The same value under a tag that [`fits`] it. It keeps its flag.
#[inline]
pub(crate) fn with_tag(arena: &mut Arena<'_>, node: Node, tag: Tag) -> Node {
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
