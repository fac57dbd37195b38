//! The value of a node that has no children, whichever tag spells it.

use super::number::{Digits, parse_c_float, split_text};
use super::spec::{Shape, mark, spec_of};
use crate::wire::Node;

#[derive(Clone, Copy, Debug)]
pub(super) enum Scalar<'d> {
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
    /// `bytes` are the node's. Gives nothing for a container.
    #[inline(always)]
    pub(super) fn of(node: Node, bytes: &'d [u8]) -> Option<Self> {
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
