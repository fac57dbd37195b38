//! String literals with escapes, as Python, Ruby, OCaml and C write bytes.

use crate::envelope::spec::OCAML_MAGICS;
use crate::envelope::wrapper::text::hex_byte;
use alloc::vec::Vec;
use core::ops::Range;

/// How far into a literal its first escape may be. That of bzip2 data comes latest.
pub(super) const FIRST_ESCAPE: usize = 24;

pub(super) fn is_quote(byte: u8) -> bool {
    matches!(byte, b'\'' | b'"')
}

/// Whether this byte after a backslash starts the escape of a byte by its number.
pub(super) fn starts_number(byte: u8) -> bool {
    matches!(byte, b'x' | b'u' | b'0'..=b'3')
}

/// The opening quote of the literal that has an escape at the end of this range.
pub(super) fn opening_before(text: &[u8], free: Range<usize>) -> Option<usize> {
    let near = free.start.max(free.end.saturating_sub(FIRST_ESCAPE))..free.end;
    let before = |position: usize| position.checked_sub(1).map(|before| text[before]);
    let mut quotes = near.clone().rev().filter(|&at| is_quote(text[at]) && before(at) != Some(b'\\'));
    let nearest = quotes.next()?;
    // The data itself may have the other kind of quote, so one of that kind that opens bytes is preferred.
    let other = quotes.find(|&at| text[at] != text[nearest]).filter(|&at| before(at) == Some(b'b'));
    let quote = other.filter(|_| before(nearest) != Some(b'b')).unwrap_or(nearest);
    let is_last_of_three = quote >= near.start + 2 && text[quote - 2..quote] == [text[quote]; 2];
    Some(if is_last_of_three { quote - 2 } else { quote })
}

/// How far it is to the opening quote of a literal that continues the one before: `'a' 'b'` or `'a' + b'b'`.
pub(super) fn gap_to_next_piece(text: &[u8]) -> Option<usize> {
    const WIDEST: usize = 128;
    let gap = text.iter().take(WIDEST).take_while(|byte| byte.is_ascii_whitespace() || b"+\\".contains(byte)).count();
    let gap = gap + usize::from(text.get(gap) == Some(&b'b'));
    text.get(gap).is_some_and(|&byte| is_quote(byte)).then_some(gap)
}

/// The bytes of the literal that the text starts with, and of those joined to it, and the length of them all.
/// If the first is not closed, the error tells how far it was read.
pub(super) fn decode(text: &[u8]) -> Result<(Vec<u8>, usize), usize> {
    let base = if has_ocaml_magic(text) { 10 } else { 8 };
    let mut bytes = Vec::new();
    let mut end = decode_piece(text, base, &mut bytes)?;
    while let Some(gap) = gap_to_next_piece(&text[end..]) {
        let whole = bytes.len();
        match decode_piece(&text[end + gap..], base, &mut bytes) {
            Ok(length) => end += gap + length,
            Err(_) => {
                bytes.truncate(whole);
                break;
            }
        }
    }
    Ok((bytes, end))
}

/// OCaml's escapes look like the others' octal ones, but are decimal.
fn has_ocaml_magic(text: &[u8]) -> bool {
    let numbers = text.get(1..17).unwrap_or_default().chunks(4);
    let numbers = numbers.map(|escape| number(escape.strip_prefix(b"\\")?, 10).map(|(byte, _)| byte));
    OCAML_MAGICS.iter().any(|magic| numbers.clone().eq(magic.iter().copied().map(Some)))
}

fn decode_piece(text: &[u8], base: u32, bytes: &mut Vec<u8>) -> Result<usize, usize> {
    let is_triple = matches!(text, [a, b, c, ..] if a == b && b == c);
    let quotes = &text[..if is_triple { 3 } else { 1 }];
    let mut position = quotes.len();
    loop {
        let (byte, length) = match &text[position..] {
            rest @ [first, ..] if *first == quotes[0] && rest.starts_with(quotes) => return Ok(position + quotes.len()),
            [b'\\', b'\n', ..] => (None, 2),
            [b'\\', b'\r', b'\n', ..] => (None, 3),
            [b'\\', rest @ ..] => {
                escape(rest, base).map_or((Some(b'\\'), 1), |(byte, length)| (Some(byte), 1 + length))
            }
            &[byte @ (b'\n' | b'\r'), ..] if is_triple => (Some(byte), 1),
            // Binary data that only looks like a literal ends here.
            &[byte, ..] if byte == b'\t' || !byte.is_ascii_control() => (Some(byte), 1),
            _ => return Err(position),
        };
        bytes.extend(byte);
        position += length;
    }
}

/// The byte of the escape that follows a backslash, and the escape's length.
fn escape(text: &[u8], base: u32) -> Option<(u8, usize)> {
    let byte = match *text {
        [b'x', high, low, ..] => return Some((hex_byte(high, low)?, 3)),
        [b'u', b'0', b'0', high, low, ..] => return Some((hex_byte(high, low)?, 5)),
        [b'0'..=b'9', ..] => return number(text, base),
        [b'a', ..] => b'\x07',
        [b'b', ..] => b'\x08',
        [b'e', ..] => b'\x1b',
        [b'f', ..] => b'\x0c',
        [b'n', ..] => b'\n',
        [b'r', ..] => b'\r',
        [b't', ..] => b'\t',
        [b'v', ..] => b'\x0b',
        [itself @ (b'\\' | b'\'' | b'"' | b'#' | b'?'), ..] => itself,
        _ => return None,
    };
    Some((byte, 1))
}

fn number(text: &[u8], base: u32) -> Option<(u8, usize)> {
    let digits = text.iter().take(3).map_while(|&digit| char::from(digit).to_digit(base));
    let (number, length) = digits.fold((0, 0), |(number, length), digit| (number * base + digit, length + 1));
    Some((u8::try_from(number).ok()?, length)).filter(|_| length > 0)
}
