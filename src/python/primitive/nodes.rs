//! From a node that has no children to its value, whichever tag spells it, and from a value to a new node.

use super::number::{Digits, digit_bytes, float_text, parse_c_float, split_text};
use crate::BigInt;
use crate::python::spec::{Kind, Shape, Slot, mark, spec_of};
use crate::wire::{Arena, Node};
use alloc::vec::Vec;
use num_bigint::Sign;

/// A value that has no children.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Scalar<'d> {
    None,
    Bool(bool),
    Constant(&'static str),
    Int(i64),
    /// Only for what does not fit `Int`.
    Big(Digits<'d>),
    Float(f64),
    Complex(f64, f64),
    Bytes(&'d [u8]),
    Text(&'d [u8]),
}

impl<'d> Scalar<'d> {
    /// Decodes a node, given the bytes that it points at. Gives nothing for a container.
    #[inline(always)]
    pub(crate) fn of(node: Node, bytes: &'d [u8]) -> Option<Self> {
        Some(match spec_of(node).shape {
            Shape::None => Self::None,
            Shape::Bool(value) => Self::Bool(value),
            Shape::Constant(name) => Self::Constant(name),
            Shape::Int => Self::Int(node.bits() as i64),
            Shape::Float => Self::Float(f64::from_bits(node.bits())),
            Shape::Bytes => Self::Bytes(bytes),
            Shape::Utf8 | Shape::Latin1 => Self::Text(bytes),
            Shape::Digits | Shape::Complex | Shape::TextFloat | Shape::TextComplex => Self::decoded(node, bytes)?,
            Shape::Marker | Shape::Items | Shape::Pairs | Shape::Fields(_) | Shape::Code => return None,
        })
    }

    /// The rarer shapes, which stand apart so that `of` stays small enough to inline.
    fn decoded(node: Node, bytes: &'d [u8]) -> Option<Self> {
        let (first, rest) = split_text(bytes);
        Some(match spec_of(node).shape {
            Shape::Digits => {
                let digits = Digits { negative: node.has(mark::NEGATIVE), digits: bytes.as_chunks().0 };
                digits.to_i64().map_or(Self::Big(digits), Self::Int)
            }
            Shape::TextFloat => Self::Float(parse_c_float(first)?),
            Shape::TextComplex => Self::Complex(parse_c_float(first)?, parse_c_float(split_text(rest).0)?),
            _ => Self::Complex(f64::from_le_bytes(*bytes.first_chunk()?), f64::from_le_bytes(*bytes.last_chunk()?)),
        })
    }
}

#[inline]
pub(crate) fn int(value: i64) -> Node {
    Node::scalar(Kind::Int.tag_where(|tag| tag.shape == Shape::Int), value as u64)
}

#[inline]
pub(crate) fn float(value: f64) -> Node {
    Node::scalar(Kind::Float.tag_where(|tag| tag.shape == Shape::Float), value.to_bits())
}

pub(crate) fn complex(arena: &mut Arena<'_>, real: f64, imaginary: f64) -> Node {
    let tag = Kind::Complex.tag_where(|tag| tag.shape == Shape::Complex);
    arena.with_bytes(tag, &float_payload(&[real, imaginary], Shape::Complex))
}

/// The same string, marked as interned or as not. It gets the widest such tag, so its final tag must still be chosen
/// before it is written.
#[inline]
pub(crate) fn interned(mut node: Node, interned: bool) -> Node {
    node.tag = spec_of(node).kind.tag_where(|tag| tag.interned == interned && tag.shape != Shape::Latin1);
    node
}

/// A node for an integer in digits, whatever its size.
pub(crate) fn digits(arena: &mut Arena<'_>, value: &BigInt) -> Node {
    let node = arena.with_bytes(Kind::Int.tag_where(|tag| tag.shape == Shape::Digits), &digit_bytes(value));
    node.marked(if value.sign() == Sign::Minus { mark::NEGATIVE } else { 0 })
}

/// The payload of a float or complex tag.
pub(crate) fn float_payload(parts: &[f64], shape: Shape) -> Vec<u8> {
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

/// Sets or clears the flag, and with it whether the value takes a slot.
#[inline]
pub(crate) fn set_flag(mut node: Node, flagged: bool) -> Node {
    node.marks &= !(mark::FLAG | mark::SLOT);
    let takes_slot = match spec_of(node).slot {
        Slot::Never => false,
        Slot::Always => true,
        Slot::AtOnce | Slot::BeforeContents | Slot::AfterContents => flagged,
    };
    node.marked(if flagged { mark::FLAG } else { 0 } | if takes_slot { mark::SLOT } else { 0 })
}
