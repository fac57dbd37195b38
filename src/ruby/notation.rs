//! Values as Ruby would write or inspect them.

use super::encoding::{BINARY, US_ASCII, UTF_8};
use super::facts::{Facts, opened};
use super::spec::{REGEXP_LETTERS, Shape};
use super::view::RubyView;
use super::{Kind, Value, integer};
use crate::view::{Data, Notation, View};
use crate::wire::text::{escaped, is_printable};
use alloc::{format, string::String, vec::Vec};
use core::fmt::Write;
use num_bigint::{BigInt, Sign};

pub(super) fn of<'d>(view: &RubyView<'d>, value: Value<'d>, limit: usize) -> Notation {
    let facts = view.facts(value);
    let class = facts.class.map(|class| escaped(bytes(&view.data(class.index)), limit)).unwrap_or_default();
    let around = |open: String, close, arrow| Notation { open, close, separator: ",", arrow, marks_single: false };
    let record =
        |head: String, has_members: bool| around(format!("#<{head}{}", if has_members { " " } else { "" }), ">", "=");
    let (has_fields, is_decorated) = (value.edges().len() > 1, !facts.decorations.is_empty());
    let kind = if matches!(value.kind(), Kind::Array | Kind::Hash) { "" } else { value.kind().name() };
    match value.tag().shape() {
        Shape::Items => around(format!("{kind}{class}["), "]", ""),
        Shape::Pairs | Shape::PairsDefault if facts.variant.is_empty() => {
            around(format!("{kind}{class}{{"), "}", " => ")
        }
        Shape::Pairs | Shape::PairsDefault => around(format!("{kind}{class}({}){{", facts.variant), "}", " => "),
        _ if value.kind() == Kind::Struct => record(format!("struct {class}"), has_fields || is_decorated),
        Shape::ClassFields | Shape::ClassValue => record(class, has_fields || is_decorated),
        _ if opened(value).is_some() => record(class, true),
        _ => {
            let scalar = scalar(value, &facts, limit);
            match (class.is_empty(), is_decorated) {
                (true, false) => Notation { open: scalar, ..Notation::default() },
                (false, false) => Notation { open: format!("#<{class} {scalar}>"), ..Notation::default() },
                (true, true) => record(scalar, true),
                (false, true) => record(format!("{class} {scalar}"), true),
            }
        }
    }
}

fn bytes<'d>(data: &'d Data<'_>) -> &'d [u8] {
    if let Data::Text(bytes) | Data::Bytes(bytes) = data { bytes } else { &[] }
}

fn scalar(value: Value<'_>, facts: &Facts<'_>, limit: usize) -> String {
    let (text, variant) = (bytes(&facts.data), &*facts.variant);
    let encoding = |plain: &[&str]| match (variant, &facts.data) {
        _ if plain.contains(&variant) => String::new(),
        // Ruby 1.8 has no other strings, and a mark on each would say nothing.
        (BINARY, _) if value.document.flag.is_none() => String::new(),
        (BINARY, _) => ".b".into(),
        (_, Data::Text(_)) => format!(".encode({})", quoted(variant.as_bytes(), '"', usize::MAX)),
        _ => format!(".force_encoding({})", quoted(variant.as_bytes(), '"', usize::MAX)),
    };
    match (value.kind(), &facts.data) {
        (_, Data::Int(small)) => format!("{small}"),
        (_, Data::BigInt(big)) => big_int(big, limit),
        (_, Data::Float(number)) => float(*number),
        _ if value.tag().shape() == Shape::Constant => value.tag().name().to_lowercase(),
        _ if facts.is_time => format!("{} {variant}", escaped(text, usize::MAX)).trim_end().into(),
        (Kind::String, _) => quoted(text, '"', limit) + &encoding(&[UTF_8]),
        (Kind::UserDefined, Data::Bytes(_)) if variant == BINARY => quoted(text, '"', limit),
        (Kind::UserDefined, _) => quoted(text, '"', limit) + &encoding(&[UTF_8, US_ASCII]),
        (Kind::Symbol, _) => symbol(text, limit) + &encoding(&[UTF_8, US_ASCII]),
        (Kind::Regexp, _) => regexp(text, value.core().marks, limit),
        _ => escaped(text, limit),
    }
}

/// A literal of at most `limit` characters of `bytes`, with Ruby's escapes.
pub(super) fn quoted(bytes: &[u8], quote: char, limit: usize) -> String {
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

pub(super) fn symbol(bytes: &[u8], limit: usize) -> String {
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

pub(super) fn regexp(source: &[u8], options: u8, limit: usize) -> String {
    let mut literal = quoted(source, '/', limit);
    literal.extend(REGEXP_LETTERS.iter().filter(|(_, bit)| options & bit != 0).map(|(letter, _)| letter));
    literal
}

pub(super) fn float(value: f64) -> String {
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

pub(super) fn magnitude(sign: u8, bytes: &[u8], limit: usize) -> String {
    big_int(&integer::big(sign, bytes), limit)
}

/// In hex where it is long, since decimal digits take more than linear time.
fn big_int(value: &BigInt, limit: usize) -> String {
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
