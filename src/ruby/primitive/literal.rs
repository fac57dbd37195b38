//! Strings, symbols, regexps and numbers as Ruby's source spells them, for `show`, `explain` and messages.

use super::integer;
use crate::ruby::spec::REGEXP_LETTERS;
use crate::wire::text::{escaped, is_printable};
use alloc::{format, string::String, vec::Vec};
use core::fmt::Write;
use num_bigint::{BigInt, Sign};

/// A literal of at most `limit` characters of `bytes`, with Ruby's escapes.
pub(crate) fn quoted(bytes: &[u8], quote: char, limit: usize) -> String {
    // One character beyond the limit tells whether the text is cut, and none has more than four bytes.
    let head = bytes.get(..limit.saturating_add(1).saturating_mul(4)).unwrap_or(bytes);
    let units =
        head.utf8_chunks().flat_map(|chunk| chunk.valid().chars().map(Ok).chain(chunk.invalid().iter().map(Err)));
    let mut units = units.peekable();
    let (mut out, mut after_backslash) = (String::with_capacity(head.len() + 2), false);
    out.push(quote);
    for _ in 0..limit {
        let Some(unit) = units.next() else { break };
        let interpolates = quote != '/' && matches!(units.peek(), Some(Ok('{' | '$' | '@')));
        // The escape of a character takes the place of the backslash that a regexp has before it.
        if quote == '/' && after_backslash && !unit.is_ok_and(is_printable) {
            out.pop();
        }
        match unit {
            // A regexp's source has its own backslashes.
            Ok(c @ ('\\' | '/')) if quote == '/' && (c == '\\' || after_backslash) => out.push(c),
            Ok(c) if c == quote || c == '\\' || (c == '#' && interpolates) => out.extend(['\\', c]),
            Ok(c) if is_printable(c) => out.push(c),
            Ok('\x1b') => out.push_str("\\e"),
            Ok(c @ ('\n' | '\r' | '\t')) => out.extend(c.escape_default()),
            Ok(c) if c.is_ascii() => push_hex(&mut out, "\\x", c.into(), ""),
            Ok(c) => push_hex(&mut out, "\\u{", c.into(), "}"),
            Err(&byte) => push_hex(&mut out, "\\x", byte.into(), ""),
        }
        after_backslash = unit == Ok('\\') && !after_backslash;
    }
    out.push(quote);
    if units.next().is_some() {
        let _ = write!(out, "… ({} bytes)", bytes.len());
    }
    out
}

/// Appends two hex digits or more. `write!` is many times slower, and a file can ask for millions of escapes.
#[inline]
fn push_hex(out: &mut String, before: &str, number: u32, after: &str) {
    const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
    out.push_str(before);
    for place in (0..(u32::BITS - number.leading_zeros()).div_ceil(4).max(2)).rev() {
        out.push(DIGITS[(number >> (4 * place)) as usize % DIGITS.len()].into());
    }
    out.push_str(after);
}

pub(crate) fn symbol(bytes: &[u8], limit: usize) -> String {
    let is_word = |name: &&str| {
        let word = name.strip_prefix("@@").or(name.strip_prefix(['@', '$'])).or(name.strip_suffix(['?', '!', '=']));
        let word = word.unwrap_or(name);
        word.starts_with(|c: char| !c.is_numeric()) && word.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    match (bytes.len() <= limit).then(|| str::from_utf8(bytes).ok()).flatten().filter(is_word) {
        Some(name) => format!(":{name}"),
        None => format!(":{}", quoted(bytes, '"', limit)),
    }
}

pub(crate) fn regexp(source: &[u8], options: u8, limit: usize) -> String {
    let mut literal = quoted(source, '/', limit);
    literal.extend(REGEXP_LETTERS.iter().filter(|(_, bit)| options & bit != 0).map(|(letter, _)| letter));
    literal
}

pub(crate) fn float(value: f64) -> String {
    let text = format!("{value:?}");
    match text.split_once('e') {
        _ if value.is_infinite() => text.replace("inf", "Infinity"),
        Some((digits, exponent)) => {
            let exponent: i32 = exponent.parse().unwrap_or(0);
            format!("{digits}{}e{exponent:+03}", if digits.contains('.') { "" } else { ".0" })
        }
        None => text,
    }
}

pub(crate) fn magnitude(sign: u8, bytes: &[u8], limit: usize) -> String {
    big_int(&integer::big(sign, bytes), limit)
}

/// In hex where it is long, since decimal digits take more than linear time.
pub(crate) fn big_int(value: &BigInt, limit: usize) -> String {
    const DECIMAL_BITS: u64 = 4096;
    if value.bits() <= DECIMAL_BITS {
        return escaped(format!("{value}").as_bytes(), limit.max(40));
    }
    let words: Vec<u64> = value.iter_u64_digits().rev().take((limit / 16).max(2)).collect();
    let mut out = String::from(if value.sign() == Sign::Minus { "-0x" } else { "0x" });
    for (place, word) in words.iter().enumerate() {
        let _ = write!(out, "{word:0width$x}", width = if place == 0 { 0 } else { 16 });
    }
    if words.len() < value.iter_u64_digits().len() {
        let _ = write!(out, "… ({} bits)", value.bits());
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_are_those_of_inspect() {
        assert_eq!(quoted(b"\x1b\n\"#{#a\xff", '"', usize::MAX), r##""\e\n\"\#{#a\xFF""##);
        assert_eq!([symbol(b"a?", 9), symbol(b"a b", 9), regexp(b"a/b", 1, 9)], [":a?", ":\"a b\"", "/a\\/b/i"]);
        assert_eq!([1e16, 1.5e-7, 100.0, f64::NEG_INFINITY].map(float), ["1.0e+16", "1.5e-07", "100.0", "-Infinity"]);
    }

    #[test]
    fn a_long_string_is_cut_between_characters() {
        assert_eq!(quoted("éèê".as_bytes(), '"', 2), "\"éè\"… (6 bytes)");
    }
}
