//! Bytes as text: base64, hex and the escapes of a URL.

use alloc::{format, vec::Vec};
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE};
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

/// Takes what Python's and Ruby's decoders take: any padding, and any bits after the last byte.
const LENIENT: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

static BASE64_DIGITS: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < table.len() {
        table[byte] = matches!(byte as u8, b'A'..=b'Z' | b'a'..=b'z' | b'0'..=b'9' | b'+' | b'/' | b'-' | b'_');
        byte += 1;
    }
    table
};

/// Whether the byte is a digit of either alphabet of base64.
#[inline]
pub(crate) fn is_base64_digit(byte: u8) -> bool {
    BASE64_DIGITS[usize::from(byte)]
}

pub(crate) fn is_url_safe(base64: &[u8]) -> bool {
    memchr::memchr2(b'-', b'_', base64).is_some()
}

/// Decodes either alphabet, and passes over white space.
pub(crate) fn from_base64(text: &[u8]) -> Option<Vec<u8>> {
    if !text.iter().all(|&byte| is_base64_digit(byte) || byte == b'=' || byte.is_ascii_whitespace()) {
        return None;
    }
    let standard = |&digit: &u8| match digit {
        b'-' => b'+',
        b'_' => b'/',
        digit => digit,
    };
    let mut digits: Vec<u8> = text.iter().filter(|byte| !byte.is_ascii_whitespace()).map(standard).collect();
    while digits.pop_if(|last| *last == b'=').is_some() {}
    LENIENT.decode(digits).ok()
}

/// Decodes the first digits of a text into `out`, whose length is a multiple of 3. All must be digits.
pub(crate) fn start_of_base64(text: &[u8], out: &mut [u8]) -> Option<()> {
    let digits = text.get(..out.len() / 3 * 4)?;
    let engine = if is_url_safe(digits) { &URL_SAFE } else { &STANDARD };
    engine.decode_slice(digits, out).ok().map(drop)
}

pub(super) fn to_base64(bytes: &[u8]) -> Vec<u8> {
    STANDARD.encode(bytes).into()
}

pub(super) fn to_base64_url(bytes: &[u8]) -> Vec<u8> {
    URL_SAFE.encode(bytes).into()
}

pub(crate) fn hex_byte(high: u8, low: u8) -> Option<u8> {
    Some((char::from(high).to_digit(16)? << 4 | char::from(low).to_digit(16)?) as u8)
}

/// Decodes either case, and passes over white space.
pub(crate) fn from_hex(text: &[u8]) -> Option<Vec<u8>> {
    let mut digits = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace());
    let mut bytes = Vec::new();
    while let Some(high) = digits.next() {
        bytes.push(hex_byte(high, digits.next()?)?);
    }
    Some(bytes)
}

pub(super) fn to_hex(bytes: &[u8]) -> Vec<u8> {
    let digit = |number: u8| b"0123456789abcdef"[usize::from(number & 0xf)];
    bytes.iter().flat_map(|&byte| [digit(byte >> 4), digit(byte)]).collect()
}

/// Decodes one line of text that has an escape. A `+` stays, as in a cookie it is a digit of base64.
pub(super) fn from_url(text: &[u8]) -> Option<Vec<u8>> {
    let text = text.trim_ascii();
    if !text.iter().all(|&byte| byte.is_ascii_graphic() || byte == b' ') || !text.contains(&b'%') {
        return None;
    }
    let (mut rest, mut bytes) = (text.iter().copied(), Vec::with_capacity(text.len()));
    while let Some(byte) = rest.next() {
        bytes.push(if byte == b'%' { hex_byte(rest.next()?, rest.next()?)? } else { byte });
    }
    Some(bytes)
}

pub(super) fn to_url(bytes: &[u8]) -> Vec<u8> {
    let mut text = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        if byte.is_ascii_alphanumeric() || b"-._".contains(&byte) {
            text.push(byte);
        } else {
            text.extend(format!("%{byte:02X}").bytes());
        }
    }
    text
}
