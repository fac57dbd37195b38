//! Marshal's packed integer: one byte for a small number, else a signed count and that many bytes.

use crate::Result;
use crate::wire::{Input, output::Output};

/// The most bytes that follow the first.
const WIDTH: i8 = 4;
/// A first byte beyond `WIDTH` is a number, moved away from zero by this much.
const BIAS: i64 = WIDTH as i64 + 1;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed {
    pub(crate) value: i64,
    /// The first byte where it is not the one that MRI writes, else 0.
    pub(crate) lead: u8,
}

/// The first byte that MRI writes.
#[inline]
fn shortest(value: i64) -> i8 {
    let width = |bits: i64| (i64::BITS - bits.leading_zeros()).div_ceil(8).max(1) as i8;
    match value {
        0 => 0,
        1..=122 => (value + BIAS) as i8,
        -123..=-1 => (value - BIAS) as i8,
        123.. => width(value),
        _ => -width(!value),
    }
}

/// Whether a spelling that starts with `lead` can hold `value`.
fn holds(lead: i8, value: i64) -> bool {
    match i64::from(lead).abs() {
        0 | BIAS => value == 0,
        width @ 1..BIAS => value >> (8 * width) == i64::from(lead >> 7),
        _ => false,
    }
}

#[cfg(feature = "json")]
pub(crate) fn can_hold(value: i64) -> bool {
    holds(WIDTH, value) || holds(-WIDTH, value)
}

#[inline(always)]
pub(crate) fn read(input: &mut impl Input) -> Result<Packed> {
    let first = input.byte()? as i8;
    match i64::from(first) {
        small if small > BIAS => Ok(Packed { value: small - BIAS, lead: 0 }),
        0 => Ok(Packed { value: 0, lead: 0 }),
        _ => read_long(input, first),
    }
}

#[inline]
fn read_long(input: &mut impl Input, first: i8) -> Result<Packed> {
    let value = value_of(first, input.take(following(first))?);
    Ok(Packed { value, lead: if first == shortest(value) { 0 } else { first as u8 } })
}

/// The number that `bytes` start with, however it is spelled, and the bytes after it.
#[cfg(feature = "serde")]
#[inline(always)]
pub(crate) fn split(bytes: &[u8]) -> Option<(i64, &[u8])> {
    let (&first, rest) = bytes.split_first()?;
    let first = first as i8;
    if i64::from(first) >= BIAS {
        return Some((i64::from(first) - BIAS, rest));
    }
    let (digits, rest) = rest.split_at_checked(following(first))?;
    Some((value_of(first, digits), rest))
}

/// How many bytes follow the first.
#[inline(always)]
fn following(first: i8) -> usize {
    if (-WIDTH..=WIDTH).contains(&first) { first.unsigned_abs().into() } else { 0 }
}

#[inline(always)]
fn value_of(first: i8, following: &[u8]) -> i64 {
    match following {
        [] => i64::from(first) - BIAS * i64::from(first.signum()),
        _ => following.iter().rev().fold(i64::from(first >> 7), |value, &byte| value << 8 | i64::from(byte)),
    }
}

/// MRI's spelling of a number, with its first byte lowest, and how many bytes that is.
#[cfg(feature = "serde")]
#[inline(always)]
pub(crate) fn spelled(value: i64) -> (u64, usize) {
    match usize::try_from(value).ok().and_then(short) {
        Some(byte) => (byte.into(), 1),
        None => spelled_from(shortest(value), value),
    }
}

#[inline(always)]
fn spelled_from(first: i8, value: i64) -> (u64, usize) {
    ((value << 8 | i64::from(first as u8)) as u64, 1 + following(first))
}

/// Writes `value`, with `lead` if an edit has not made it outgrow that.
#[inline(always)]
pub(crate) fn write(out: &mut Output, value: i64, lead: u8) {
    match (value, lead) {
        (0..=122, 0) => out.put_byte(if value == 0 { 0 } else { (value + BIAS) as u8 }),
        _ => write_long(out, value, lead as i8),
    }
}

fn write_long(out: &mut Output, value: i64, lead: i8) {
    let first = if holds(lead, value) { lead } else { shortest(value) };
    let (bytes, width) = spelled_from(first, value);
    out.put_first(bytes.to_le_bytes(), width);
}

/// The one byte that a small size takes.
#[inline(always)]
pub(crate) fn short(size: usize) -> Option<u8> {
    match size {
        0 => Some(0),
        1..=122 => Some(size as u8 + BIAS as u8),
        _ => None,
    }
}

/// The negative number that `lead` is all by itself, if it is one.
#[inline]
pub(crate) fn negative(lead: u8) -> Option<i64> {
    Some(i64::from(lead as i8) + BIAS).filter(|&value| value < 0)
}

/// Whether a longer spelling than MRI's can start with `lead`.
#[cfg(feature = "json")]
pub(crate) fn is_width(lead: i8) -> bool {
    (-BIAS..=BIAS).contains(&lead.into())
}

/// The length that `bytes` start with and its own size, if it is below 65,536 and spelled as MRI does.
#[inline(always)]
pub(crate) fn peek_length(bytes: &[u8]) -> Option<(usize, usize)> {
    match *bytes {
        [first @ 6..=127, ..] => Some((usize::from(first) - BIAS as usize, 1)),
        [0, ..] => Some((0, 1)),
        [1, low @ 123..=255, ..] => Some((low.into(), 2)),
        [2, low, high @ 1..=255, ..] => Some((u16::from_le_bytes([low, high]).into(), 3)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Limits, wire::Cursor};

    fn both_ways(bytes: &[u8]) -> (i64, u8) {
        let Packed { value, lead } = read(&mut Cursor::new(bytes, &Limits::new())).unwrap();
        let mut out = Output::with_room(0);
        write(&mut out, value, lead);
        assert_eq!(out.into_vec(), bytes);
        (value, lead)
    }

    #[test]
    fn the_edges_are_spelled_as_ruby_does() {
        let cases: [(&[u8], i64); 7] = [
            (b"\0", 0),
            (b"\x7f", 122),
            (b"\x01\x7b", 123),
            (b"\x02\0\x01", 256),
            (b"\x80", -123),
            (b"\xff\x84", -124),
            (b"\xfe\xff\xfe", -257),
        ];
        for (bytes, value) in cases {
            assert_eq!(both_ways(bytes), (value, 0));
        }
    }

    #[test]
    fn a_longer_spelling_is_kept_until_the_number_outgrows_it() {
        assert_eq!([both_ways(b"\x05"), both_ways(b"\x02\x01\0")], [(0, 5), (1, 2)]);
        let mut out = Output::with_room(0);
        write(&mut out, 256, 1);
        assert_eq!(out.into_vec(), b"\x02\0\x01");
    }
}
