//! Constants as the `repr` of their own release prints them, and names, at a cost that the file's size bounds.

use super::opcodes::{Escapes, OpcodeTable, Operand};
use crate::python::model::{Code, Document, Value};
use crate::python::primitive::nodes::Scalar;
use crate::python::primitive::{notation, number, text};
use crate::python::spec::{Field, Kind, Shape, Tag, spec_of};
use crate::wire::text::{is_printable, is_printable_ascii};
use alloc::{format, string::String, vec::Vec};
use core::fmt::Write;

/// A text of up to this many bytes is always whole.
const SHORT: usize = 80;
/// What longer texts may add up to, besides [`ALLOWED_PER_BYTE`]. Real files stay far below.
const ALLOWED_ANYWAY: usize = 1 << 20;
const ALLOWED_PER_BYTE: usize = 8;
/// Of the limit on output, at most this part is allowed anyway. That limit is low for the many members of an archive.
const PART_OF_LIMIT: usize = 16;
/// One text is held in memory, so it has a tighter bound. The widest escape takes four bytes for one.
const LONGEST_PER_BYTE: usize = 5;
const LONGEST_ANYWAY: usize = 1 << 16;
/// Decimal digits take quadratic time, so an integer of more than 16 KiB in the file is printed in hexadecimal.
const MOST_DIGITS: usize = 1 << 13;
const CUT: char = '…';

/// How many bytes of long texts may still be printed. Without it, a large constant that is loaded again and again
/// would make the output quadratic.
#[derive(Clone, Copy, Debug)]
pub(super) struct Allowance {
    pub(super) left: usize,
    longest: usize,
}

impl Allowance {
    /// Every long text is cut.
    pub(super) const NONE: Self = Self { left: 0, longest: 0 };

    /// The allowance of a document, given what the earlier values of its file have left. The first gets `extra` too.
    pub(super) fn new(document: &Document<'_>, left_over: Option<usize>, extra: usize) -> Self {
        let size = if document.edited { document.arena.expected_output() } else { document.span.len() };
        let left_over =
            left_over.unwrap_or(ALLOWED_ANYWAY.min(document.limits.output / PART_OF_LIMIT).saturating_add(extra));
        Self {
            left: left_over.saturating_add(size.saturating_mul(ALLOWED_PER_BYTE)),
            longest: size.saturating_mul(LONGEST_PER_BYTE).saturating_add(LONGEST_ANYWAY),
        }
    }

    /// Lets `write` add a text, which it should end at about the length that it is told.
    #[inline]
    pub(super) fn spend(&mut self, out: &mut String, write: impl FnOnce(&mut String, usize)) {
        let start = out.len();
        write(out, start + self.left.min(self.longest).max(SHORT));
        self.left = self.left.saturating_sub((out.len() - start).saturating_sub(SHORT));
    }
}

/// Writes a name. For a `terminal`, what could act on one is escaped. What is not Unicode always is.
pub(super) fn name(value: Value<'_>, terminal: bool, out: &mut String, end: usize) {
    let Some(bytes) = value.as_str_bytes().or(value.as_bytes()) else {
        // A lambda of Python 1.0 has None for its name. Any other kind is damage.
        let _ = if value.kind() == Kind::None { out.write_str("None") } else { write!(out, "<{}>", value.kind()) };
        return;
    };
    let head = &bytes[..bytes.len().min(end.saturating_sub(out.len()))];
    for chunk in head.utf8_chunks() {
        if !terminal || is_printable_ascii(chunk.valid().as_bytes()) {
            out.push_str(chunk.valid());
        } else {
            chunk
                .valid()
                .chars()
                .for_each(|c| if is_printable(c) { out.push(c) } else { out.extend(c.escape_default()) });
        }
        out.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    if head.len() < bytes.len() {
        out.push(CUT);
    }
}

/// Writes a value, and cuts it once `out` is `end` bytes long. That also ends a value that holds itself.
pub(super) fn constant(root: Value<'_>, table: &OpcodeTable, out: &mut String, end: usize) {
    // Each open container, with the number of its children that were written.
    let mut open: Vec<(u32, u32)> = Vec::new();
    let mut next = Some(root);
    loop {
        if let Some(value) = next.take()
            && opens(value, table, out, end)
        {
            open.push((value.index, 0));
        }
        let Some((index, written)) = open.last_mut() else { return };
        let parent = root.document.value(*index);
        let (kind, is_mapping) = (parent.kind().spec(), spec_of(parent.node()).shape == Shape::Pairs);
        match parent.edges().get(*written as usize) {
            Some(&child) => {
                if *written > 0 {
                    out.push_str(if is_mapping && *written % 2 == 1 { ": " } else { ", " });
                }
                *written += 1;
                if out.len() >= end || open.len() > root.document.limits.depth_or(crate::Limits::PYTHON_DEPTH) {
                    return out.push(CUT);
                }
                next = Some(root.document.value(child));
            }
            None => {
                out.push_str(if *written == 1 && kind.marks_single { "," } else { "" });
                out.push_str(kind.close);
                open.pop();
            }
        }
    }
}

/// Writes a value whole, or only the opening of a container, in which case it is true.
fn opens(value: Value<'_>, table: &OpcodeTable, out: &mut String, end: usize) -> bool {
    let (node, release, kind) = (value.node(), value.document.release.spec(), value.kind());
    let prefix = |letter| if kind == release.native_string() { "" } else { letter };
    match value.scalar() {
        Some(Scalar::Bytes(bytes)) => {
            out.push_str(prefix("b"));
            quoted(bytes, bytes.iter().map(|&byte| byte.into()), kind, table, out, end);
        }
        Some(Scalar::Text(bytes)) => {
            out.push_str(prefix("u"));
            quoted(bytes, text::code_points(bytes), kind, table, out, end);
        }
        Some(Scalar::Float(value)) if table.float_digits > 0 => {
            let text = rounded(value, table.float_digits);
            out.extend([text.as_str(), if text.contains(['.', 'e', 'n']) { "" } else { ".0" }]);
        }
        Some(Scalar::Complex(real, imaginary)) if table.complex_digits > 0 => {
            let imaginary = rounded(imaginary, table.complex_digits);
            let sign = if imaginary.starts_with('-') { "" } else { "+" };
            out.push_str(&if real == 0.0 {
                imaginary + "j"
            } else {
                format!("({}{sign}{imaginary}j)", rounded(real, table.complex_digits))
            });
        }
        // A digit of the file makes fewer than five decimal ones.
        Some(Scalar::Big(big)) if big.digits.len() <= (end.saturating_sub(out.len()) / 5).min(MOST_DIGITS) => {
            let suffix = if release.own_types.contains(&Tag::of(node)) { "L" } else { "" };
            let _ = write!(out, "{}{suffix}", big.to_bigint());
        }
        Some(_) => {
            let bytes = value.document.arena.bytes(node);
            out.push_str(&notation::brief(node, bytes, release, end.saturating_sub(out.len())));
        }
        None => match value.as_code() {
            Some(code) => code_object(code, out, end),
            None if value.edges().is_empty() => out.push_str(kind.spec().empty),
            None => {
                out.push_str(kind.spec().open);
                return true;
            }
        },
    }
    false
}

/// C's `%g` with so many significant digits.
fn rounded(value: f64, digits: u8) -> String {
    let decimals = usize::from(digits) - 1;
    number::general(value, &format!("{:.decimals$e}", value.abs()), digits.into())
}

/// As Python prints it, but for the address.
pub(super) fn code_object(code: Code<'_>, out: &mut String, end: usize) {
    for (before, field) in [("<code object ", Field::Name), (", file \"", Field::Filename)] {
        out.push_str(before);
        if let Some(text) = code.get(field) {
            name(text, true, out, end);
        }
    }
    out.push('"');
    // Before code objects had a first line, it was taken from their first instruction.
    let set_first = || code.instructions().next().filter(|first| first.decoded.operand() == Operand::Line)?.arg();
    let line = code.firstlineno().map(i64::from).or_else(|| set_first().map(i64::from));
    let _ = write!(out, ", line {}>", line.unwrap_or(-1));
}

fn quoted(
    bytes: &[u8],
    points: impl Iterator<Item = u32>,
    kind: Kind,
    table: &OpcodeTable,
    out: &mut String,
    end: usize,
) {
    let head = &bytes[..bytes.len().min(end.saturating_sub(out.len()))];
    let quote = if head.contains(&b'\'') && !head.contains(&b'"') { '"' } else { '\'' };
    out.push(quote);
    for point in points {
        if out.len() >= end {
            let _ = write!(out, "{quote}{CUT} ({} bytes)", bytes.len());
            return;
        }
        let _ = match char::from_u32(point) {
            Some(c) if c == quote || c == '\\' => out.write_char('\\').and_then(|()| out.write_char(c)),
            Some(c @ ' '..='~') => out.write_char(c),
            Some(c) if kind == Kind::Str && table.prints(point) => out.write_char(c),
            _ if point <= 0xff && table.escapes == Escapes::Octal => write!(out, "\\{point:03o}"),
            Some(c @ ('\n' | '\r' | '\t')) => write!(out, "{}", c.escape_default()),
            _ if point <= 0xff => write!(out, "\\x{point:02x}"),
            _ if table.escapes == Escapes::Octal => write!(out, "\\u{point:04X}"),
            _ if point <= 0xffff => write!(out, "\\u{point:04x}"),
            _ => write!(out, "\\U{point:08x}"),
        };
    }
    out.push(quote);
}
