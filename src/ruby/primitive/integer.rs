//! Integers and their two spellings.

use crate::ruby::spec::{FIXNUM_BITS, IMMEDIATE_BITS, MINUS, PLUS, Tag};
use crate::wire::{Arena, Node};
use alloc::vec::Vec;
use num_bigint::{BigInt, Sign};

#[inline]
fn fits(value: i64, bits: u32) -> bool {
    value >> (bits - 1) == value >> (i64::BITS - 1)
}

/// Whether MRI writes the number as a `FIXNUM`. Its range is that of a 32-bit machine, so that every Ruby can read it.
#[inline]
pub(crate) fn is_fixnum(value: i64) -> bool {
    fits(value, FIXNUM_BITS)
}

pub(crate) fn big(sign: u8, magnitude: &[u8]) -> BigInt {
    BigInt::from_bytes_le(if sign == MINUS { Sign::Minus } else { Sign::Plus }, magnitude)
}

/// The number, if it fits. The search for a high byte starts at the end, where a long number ends it at once.
pub(crate) fn small(sign: u8, magnitude: &[u8]) -> Option<i64> {
    let (low, high) = magnitude.split_at(magnitude.len().min(size_of::<u64>()));
    high.iter().rev().all(|&byte| byte == 0).then(|| i64::try_from(of_64_bits(sign, low)?).ok())?
}

/// The number, if its magnitude is spelled in at most 64 bits.
pub(crate) fn of_64_bits(sign: u8, magnitude: &[u8]) -> Option<i128> {
    let bytes = Some(magnitude).filter(|bytes| bytes.len() <= size_of::<u64>())?;
    let value = bytes.iter().rfold(0, |value, &byte| value << 8 | i128::from(byte));
    Some(if sign == MINUS { -value } else { value })
}

/// The sign and the magnitude that MRI writes.
pub(crate) fn spelled(value: &BigInt) -> (u8, Vec<u8>) {
    let (sign, mut magnitude) = value.to_bytes_le();
    magnitude.resize(magnitude.len().next_multiple_of(size_of::<u16>()), 0);
    (if sign == Sign::Minus { MINUS } else { PLUS }, magnitude)
}

/// The node of a new integer that MRI holds without an object.
#[inline]
pub(crate) fn immediate(value: i64) -> Option<Node> {
    let tag = if is_fixnum(value) { Tag::Fixnum } else { Tag::Bignum };
    fits(value, IMMEDIATE_BITS).then_some(Node::scalar(tag as u8, value as u64))
}

/// The node of a new integer that is an object.
pub(crate) fn object(arena: &mut Arena<'_>, value: &BigInt) -> Node {
    let (sign, magnitude) = spelled(value);
    arena.with_bytes(Tag::Bignum as u8, &magnitude).marked(sign)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fixnum_has_31_bits() {
        assert_eq!([(1 << 30) - 1, 1 << 30, -(1 << 30), -(1 << 30) - 1].map(is_fixnum), [true, false, true, false]);
    }

    #[test]
    fn a_magnitude_is_whole_words() {
        assert_eq!(spelled(&BigInt::from(-(1i64 << 32))), (b'-', alloc::vec![0, 0, 0, 0, 1, 0]));
        let least = [0, 0, 0, 0, 0, 0, 0, 0x80, 0, 0];
        assert_eq!((small(b'-', &least), small(b'+', &least)), (Some(i64::MIN), None));
    }
}
