//! How the first release converted text and read floats, for the exact JSON that it wrote.
//!
//! It took the web's tables for Ruby's, and wrote `€` for the byte that is `¤` in Ruby's macRoman. Its JSON must still
//! give that byte, so a part says with the key `"revision"` that Ruby's own conversions apply.

use crate::ruby::primitive::encoding::{BINARY, Charset, US_ASCII, UTF_8};
use crate::ruby::primitive::float;
use crate::ruby::spec::{FIRST_RELEASE_LABELS, FIRST_RELEASE_SWAPS, Swaps};
use alloc::{borrow::Cow, string::String};

/// The key, and the number that stands for Ruby's own conversions.
pub(super) const REVISION: (&str, i64) = ("revision", 2);

/// Whether text in this encoding has the same bytes at every revision.
pub(super) fn converts_alike(name: &str) -> bool {
    let alike = [
        UTF_8,
        BINARY,
        US_ASCII,
        "ASCII",
        "ISO-8859-1",
        "UTF-16",
        "UTF-16BE",
        "UTF-16LE",
        "UTF-32",
        "UTF-32BE",
        "UTF-32LE",
    ];
    alike.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// The bytes that the first release gave this text, if it took the text.
pub(super) fn encode<'t>(text: &'t str, name: &str) -> Option<Cow<'t, [u8]>> {
    if converts_alike(name) {
        return Charset::named(name).encode(text);
    }
    let label = FIRST_RELEASE_LABELS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    let label = label.map_or(name, |(_, label)| label);
    let Some(encoding) = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()) else {
        return Charset::Ascii.encode(text);
    };
    let swaps = FIRST_RELEASE_SWAPS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, swaps)| swaps);
    let mut text = String::from(text);
    for &(lacking, written) in swaps.iter().flat_map(|swaps| swaps.fallbacks) {
        text = text.replace(lacking, &String::from(written));
    }
    let bytes = encoding.encode(&swapped(text.as_str().into(), swaps)).0.into_owned();
    // The encoders put a near character, or an HTML reference, for one that they lack.
    let is_exact = swapped(encoding.decode_without_bom_handling_and_without_replacement(&bytes)?, swaps) == text;
    is_exact.then_some(bytes.into())
}

/// The text with each character of a pair exchanged for the other.
fn swapped<'t>(text: Cow<'t, str>, swaps: Option<&Swaps>) -> Cow<'t, str> {
    let Some(swaps) = swaps.map(|swaps| swaps.characters) else { return text };
    let other = |c: char| swaps.iter().find_map(|&(a, b)| (c == a).then_some(b).or((c == b).then_some(a)));
    if text.chars().all(|c| c.is_ascii() || other(c).is_none()) {
        return text;
    }
    text.chars().map(|c| other(c).unwrap_or(c)).collect()
}

/// The number that the first release read this text of a float as, but for the sign of a zero. It stopped at a point or
/// a `p` that no digit follows, and did not skip a vertical tab.
pub(super) fn float_value(text: &[u8]) -> f64 {
    let number = text.split(|&byte| byte == 0).next().unwrap_or_default();
    let is_hex = number.iter().any(|byte| byte.eq_ignore_ascii_case(&b'x'));
    let stops_at = |&place: &usize| match number[place..] {
        [b'.', next, ..] => !(next.is_ascii_digit() || (is_hex && next.is_ascii_hexdigit())),
        [b'p' | b'P', b'+' | b'-', next, ..] | [b'p' | b'P', next, ..] => !next.is_ascii_digit(),
        [b'x' | b'X', b'.', ..] | [b'.' | b'p' | b'P' | b'\x0b', ..] => true,
        _ => false,
    };
    let read = (0..number.len()).find(stops_at).map_or(text, |end| &text[..end]);
    // It had no bound on the exponent either.
    let decimal = str::from_utf8(read).ok().filter(|read| read.ends_with(|c: char| c.is_ascii_digit()));
    decimal.and_then(|read| read.parse().ok()).unwrap_or_else(|| float::from_text(read))
}
