//! Values as Python's `repr` prints them.

use super::nodes::Scalar;
use super::number::{DIGIT_BITS, Digits, shortest_float_text, small_magnitude};
use super::text;
use crate::python::spec::{Kind, ReleaseSpec, Shape, Tag, mark, spec_of};
use crate::view::Notation;
use crate::wire::Node;
use crate::wire::decimal::{with_float, with_int};
use crate::wire::text::{is_printable, is_printable_ascii, joined};
use alloc::{format, string::String};
use core::fmt::Write;

/// Integers with more digits of base 2^15 than this are printed in hexadecimal. Python itself prints no more than 4,300
/// decimal digits, because the conversion takes quadratic time.
const MOST_DIGITS_IN_DECIMAL: usize = 950;
/// Integers of up to this many digits are printed whole even where room is short, as cutting them would save little.
const DIGITS_NEVER_CUT: usize = 20;

/// How a value is shown: a scalar as its text, and a container as what stands around and between its children.
pub(crate) fn of(node: Node, bytes: &[u8], release: &ReleaseSpec, limit: usize) -> Notation {
    let (tag, kind) = (spec_of(node), spec_of(node).kind.spec());
    if !node.is_parent() {
        return Notation { open: brief(node, bytes, release, limit), ..Notation::default() };
    }
    if node.len() == 0 {
        return Notation { open: kind.empty.into(), ..Notation::default() };
    }
    let arrow = if tag.shape == Shape::Pairs { ": " } else { "=" };
    Notation { open: kind.open.into(), close: kind.close, separator: ",", arrow, marks_single: kind.marks_single }
}

/// A scalar, cut to about `limit` characters, or a container without its children.
pub(crate) fn brief(node: Node, bytes: &[u8], release: &ReleaseSpec, limit: usize) -> String {
    let kind = spec_of(node).kind;
    // While a container is being read, its node has the mark and no children yet.
    let is_open = node.has(mark::OPEN);
    let suffix = if release.own_types.contains(&Tag::of(node)) { "L" } else { "" };
    let prefix = |letter| if kind == release.native_string() { "" } else { letter };
    match Scalar::of(node, bytes) {
        None if node.len() == 0 && !is_open => kind.spec().empty.into(),
        None => format!("{}…{}", kind.spec().open, kind.spec().close),
        Some(Scalar::None) => "None".into(),
        Some(Scalar::Bool(value)) => if value { "True" } else { "False" }.into(),
        Some(Scalar::Constant(name)) => name.into(),
        Some(Scalar::Int(value)) => with_int(value, |digits| joined([digits, suffix])),
        Some(Scalar::Big(digits)) => big(digits, limit) + suffix,
        Some(Scalar::Float(value)) => float(value),
        Some(Scalar::Complex(real, imaginary)) => complex(real, imaginary),
        Some(Scalar::Bytes(bytes)) => quoted(prefix("b"), kind, bytes.iter().map(|&byte| byte.into()), bytes, limit),
        Some(Scalar::Text(text)) => quoted(prefix("u"), kind, text::code_points(text), text, limit),
    }
}

/// A few bytes out of a string of this kind, as a literal. The ends of a text's excerpt may cut a character.
pub(crate) fn excerpt(kind: Kind, bytes: &[u8], release: &ReleaseSpec) -> String {
    let prefix = |letter| if kind == release.native_string() { "" } else { letter };
    if kind != Kind::Str {
        return quoted(prefix("b"), kind, bytes.iter().map(|&byte| byte.into()), bytes, usize::MAX);
    }
    let whole = text::whole_characters(bytes);
    quoted(prefix("u"), kind, text::code_points(whole), whole, usize::MAX)
}

fn big(value: Digits<'_>, limit: usize) -> String {
    let count = value.digits.len();
    if count <= (limit / 5).clamp(DIGITS_NEVER_CUT, MOST_DIGITS_IN_DECIMAL) {
        return format!("{}", value.to_bigint());
    }
    // Four digits are 60 bits, which are 15 hexadecimal places.
    let mut groups = value.digits.chunks(4).rev().map(small_magnitude);
    let mut out = format!("{}{:#x}", if value.negative { "-" } else { "" }, groups.next().unwrap_or(0));
    for group in groups {
        if out.len() >= limit {
            let _ = write!(out, "… (about {} bits)", count as u64 * u64::from(DIGIT_BITS));
            break;
        }
        let _ = write!(out, "{group:015x}");
    }
    out
}

fn float(value: f64) -> String {
    // Without an exponent, Python writes a float as Rust does.
    if (1e-4..1e16).contains(&value.abs()) {
        return with_float(value, |text| text.into());
    }
    let text = shortest_float_text(value);
    if text.contains(['.', 'e', 'n']) { text } else { text + ".0" }
}

fn complex(real: f64, imaginary: f64) -> String {
    let imaginary = shortest_float_text(imaginary);
    if real.to_bits() == 0 {
        return imaginary + "j";
    }
    format!("({}{}{imaginary}j)", shortest_float_text(real), if imaginary.starts_with('-') { "" } else { "+" })
}

fn quoted(prefix: &str, kind: Kind, points: impl Iterator<Item = u32> + Clone, bytes: &[u8], limit: usize) -> String {
    // Most strings are short and need no escape, and `show` and `explain` print millions of them.
    let is_plain =
        bytes.len() <= limit && is_printable_ascii(bytes) && !bytes.iter().any(|&c| c == b'\'' || c == b'\\');
    if is_plain && let Ok(text) = str::from_utf8(bytes) {
        return joined([prefix, "'", text, "'"]);
    }
    let has = |c: char| points.clone().take(limit).any(|point| point == u32::from(c));
    let quote = if has('\'') && !has('"') { '"' } else { '\'' };
    let mut out = format!("{prefix}{quote}");
    let end = out.len().saturating_add(limit);
    let mut points = points.peekable();
    while out.len() < end
        && let Some(point) = points.next()
    {
        let _ = match char::from_u32(point) {
            Some(c) if c == quote || c == '\\' => write!(out, "\\{c}"),
            Some(c @ ('\n' | '\r' | '\t')) => write!(out, "{}", c.escape_default()),
            Some(c) if is_printable(c) && (c.is_ascii() || kind == Kind::Str) => out.write_char(c),
            _ if point <= 0xff => write!(out, "\\x{point:02x}"),
            _ if point <= 0xffff => write!(out, "\\u{point:04x}"),
            _ => write!(out, "\\U{point:08x}"),
        };
    }
    out.push(quote);
    if points.peek().is_some() {
        let _ = write!(out, "… ({} bytes)", bytes.len());
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::python::spec::Release;

    // The expected texts are Python's `repr`.

    #[test]
    fn numbers() {
        assert_eq!([1.0, 1e22, f64::NAN].map(float), ["1.0", "1e+22", "nan"]);
        assert_eq!([1e-4, 9e-5, -1e15, 1e16].map(float), ["0.0001", "9e-05", "-1000000000000000.0", "1e+16"]);
        assert_eq!([complex(0.0, 1.0), complex(-0.0, 0.5), complex(1.5, -2.0)], ["1j", "(-0+0.5j)", "(1.5-2j)"]);
    }

    #[test]
    fn strings_have_the_prefix_of_their_release() {
        let (python2, python3) = ("2.7".parse::<Release>().unwrap().spec(), Release::default().spec());
        assert_eq!(excerpt(Kind::Bytes, b"\x05\n\xff'", python3), r#"b"\x05\n\xff'""#);
        assert_eq!(excerpt(Kind::Bytes, b"'\"", python2), r#"'\'"'"#);
        assert_eq!(excerpt(Kind::Str, b"\xc3\xa9\xed\xa0\x80", python3), r"'é\ud800'");
        assert_eq!(excerpt(Kind::Str, b"a", python2), "u'a'");
    }
}
