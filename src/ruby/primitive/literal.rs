//! Strings, symbols, regexps and numbers as Ruby's source spells them, for `show`, `explain` and messages.

use super::integer;
use crate::ruby::spec::REGEXP_LETTERS;
use crate::wire::text::{escaped, is_printable};
use alloc::{format, string::String, vec::Vec};
use core::fmt::Write;
use num_bigint::{BigInt, Sign};

/// A literal of at most `limit` characters of `bytes`, with Ruby's escapes.
pub(crate) fn quoted(bytes: &[u8], quote: char, limit: usize) -> String {
    let head = bytes.get(..limit.saturating_add(1).saturating_mul(4)).unwrap_or(bytes);
    let units =
        head.utf8_chunks().flat_map(|chunk| chunk.valid().chars().map(Ok).chain(chunk.invalid().iter().map(Err)));
    let mut units = units.peekable();
    let (mut out, mut after_backslash) = (String::from(quote), false);
    for _ in 0..limit {
        let Some(unit) = units.next() else { break };
        let interpolates = quote != '/' && matches!(units.peek(), Some(Ok('{' | '$' | '@')));
        // The escape of a character takes the place of the backslash that a regexp has before it.
        if quote == '/' && after_backslash && !unit.is_ok_and(is_printable) {
            out.pop();
        }
        let _ = match unit {
            // A regexp's source has its own backslashes.
            Ok(c @ ('\\' | '/')) if quote == '/' && (c == '\\' || after_backslash) => out.write_char(c),
            Ok(c) if c == quote || c == '\\' || (c == '#' && interpolates) => write!(out, "\\{c}"),
            Ok(c) if is_printable(c) => out.write_char(c),
            Ok('\x1b') => out.write_str("\\e"),
            Ok(c @ ('\n' | '\r' | '\t')) => write!(out, "{}", c.escape_default()),
            Ok(c) if c.is_ascii() => write!(out, "\\x{:02X}", u32::from(c)),
            Ok(c) => write!(out, "\\u{{{:X}}}", u32::from(c)),
            Err(byte) => write!(out, "\\x{byte:02X}"),
        };
        after_backslash = unit == Ok('\\') && !after_backslash;
    }
    out.push(quote);
    if units.next().is_some() {
        let _ = write!(out, "… ({} bytes)", bytes.len());
    }
    out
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
