//! A code object as one line of JSON. `docs/bytecode.md` lists the keys, which are kept for good.

use super::super::iterator::Instructions;
use super::super::meaning::Meanings;
use super::super::repr;
use super::Page;
use crate::python::model::Code;
use crate::wire::text::is_printable;
use alloc::string::String;
use core::fmt::{self, Write};

pub(super) fn write<'d>(
    code: Code<'d>,
    meanings: &Meanings<'d>,
    path: &str,
    place: &str,
    page: &mut Page<'_>,
) -> fmt::Result {
    page.meaning.clear();
    if let Some(name) = code.name() {
        page.allowance.spend(&mut page.meaning, |out, end| repr::name(name, false, out, end));
    }
    for (before, text) in [("{\"path\":", path), (",\"place\":", place), (",\"name\":", &page.meaning)] {
        page.text.push_str(before);
        string(text, &mut page.text)?;
    }
    page.text.push_str(",\"instructions\":[");
    for instruction in Instructions::new(code, meanings.operands) {
        let opening = if instruction.offset() == 0 { "{\"offset\":" } else { ",{\"offset\":" };
        number(opening, Some(instruction.offset()), page);
        page.text.extend([",\"opname\":\"", instruction.opname()]);
        number("\",\"arg\":", instruction.arg().map(|arg| arg as usize), page);
        page.meaning.clear();
        meanings.write(&instruction, &mut page.allowance, &mut page.meaning);
        page.text.push_str(",\"argrepr\":");
        string(&page.meaning, &mut page.text)?;
        number(",\"line\":", instruction.line().map(|line| line as usize), page);
        number(",\"target\":", instruction.target(), page);
        if let Some(fault) = meanings.fault(&instruction) {
            page.text.extend([",\"fault\":\"", fault.text(), "\""]);
        }
        page.text.push('}');
        page.hand_on()?;
    }
    page.text.push(']');
    write_handlers(code, page)?;
    page.text.push_str("}\n");
    page.hand_on()
}

fn write_handlers(code: Code<'_>, page: &mut Page<'_>) -> fmt::Result {
    let Some(handlers) = code.handlers() else { return Ok(()) };
    page.text.push_str(",\"handlers\":[");
    for (position, handler) in handlers.enumerate() {
        number(if position == 0 { "{\"start\":" } else { ",{\"start\":" }, Some(handler.offsets().start), page);
        number(",\"end\":", Some(handler.offsets().end), page);
        number(",\"target\":", Some(handler.target()), page);
        number(",\"depth\":", Some(handler.depth()), page);
        write!(page.text, ",\"lasti\":{}}}", handler.lasti())?;
        page.hand_on()?;
    }
    page.text.write_char(']')
}

#[inline]
fn number(before: &str, number: Option<usize>, page: &mut Page<'_>) {
    page.text.push_str(before);
    match number {
        Some(number) => page.number(number, 0),
        None => page.text.push_str("null"),
    }
}

/// Beyond what JSON asks for, it escapes all that could act on a terminal.
fn string(mut text: &str, out: &mut String) -> fmt::Result {
    out.push('"');
    let needs_escape = |c: char| if c.is_ascii() { matches!(c, ..' ' | '"' | '\\' | '\x7f') } else { !is_printable(c) };
    while let Some((at, c)) = text.char_indices().find(|&(_, c)| needs_escape(c)) {
        out.push_str(&text[..at]);
        if matches!(c, '"' | '\\') {
            out.extend(['\\', c]);
        } else {
            c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
        }
        text = &text[at + c.len_utf8()..];
    }
    out.push_str(text);
    out.write_char('"')
}
