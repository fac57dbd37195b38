//! Parses JSON into a flat tree that remembers where each value stood.

use crate::wire::text::escaped;
use crate::{Error, ErrorKind, Result};
use alloc::{borrow::Cow, format, string::String, vec::Vec};
use core::fmt::Display;
use json_event_parser::{JsonEvent, LowLevelJsonParser};

/// The text of a file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    fn units<const N: usize, T>(bytes: &[u8], unit: fn([u8; N]) -> T) -> impl Iterator<Item = T> {
        bytes.as_chunks().0.iter().copied().map(unit)
    }
    let utf16 = |unit| to_utf8(char::decode_utf16(units(bytes, unit)).map(Result::ok), bytes.len() % 2, "UTF-16");
    let utf32 = |unit| to_utf8(units(bytes, unit).map(char::from_u32), bytes.len() % 4, "UTF-32");
    // JSON starts with an ASCII character, so the zeros around it tell the encoding.
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, _, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            let valid = || bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            str::from_utf8(bytes).map(Cow::Borrowed).map_err(|_| not_encoded(valid(), "UTF-8"))
        }
    }
}

/// `None` stands for a unit that is no character, and `left_over` counts the bytes after the last whole unit.
fn to_utf8(chars: impl Iterator<Item = Option<char>>, left_over: usize, encoding: &str) -> Result<Cow<'static, str>> {
    let mut text = String::new();
    for c in chars.skip_while(|&c| c == Some('\u{feff}')) {
        text.push(c.ok_or_else(|| not_encoded(&text, encoding))?);
    }
    if left_over == 0 { Ok(text.into()) } else { Err(not_encoded(&text, encoding)) }
}

fn not_encoded(valid: &str, encoding: &str) -> Error {
    error_at(valid, valid.len(), format!("the text is not {encoding}; save it as UTF-8"))
}

/// An error that gives the line and the column of an offset. LF, CR and CRLF each end a line.
#[cold]
pub(super) fn error_at(text: &str, offset: usize, message: impl Display) -> Error {
    let before = String::from_utf8_lossy(text.as_bytes().get(..offset).unwrap_or(text.as_bytes()));
    let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    let column = 1 + before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
    Error::new(ErrorKind::Json, format!("line {line}, column {column}: {message}"))
}

/// The parser's complaint at `at` about the token at `start`, in better words where the cause is a common one.
#[cold]
fn syntax_error(text: &str, start: usize, at: usize, complaint: &str) -> Error {
    let rest = |offset: usize| text.as_bytes().get(offset..).unwrap_or_default();
    let (at, message) = match rest(start) {
        token if has_lone_surrogate(token) => {
            (start, "a string cannot have a lone surrogate. Write its bytes as {\"base64\": …}".into())
        }
        token if ["NaN", "Infinity", "-Infinity"].iter().any(|word| token.starts_with(word.as_bytes())) => {
            (start, "NaN and Infinity are no numbers. The exact form has {\"float\": \"nan\"} and \"inf\"".into())
        }
        [b'/' | b'#', ..] => (start, "comments are not allowed".into()),
        _ if rest(at).trim_ascii().is_empty() => (at, "the text ends inside a value".into()),
        _ => (at, escaped(complaint.as_bytes(), 200)),
    };
    error_at(text, at, format!("not valid JSON: {message}"))
}

/// Whether the text starts with a string that has half of an escaped pair, as Python's `json` may write it.
fn has_lone_surrogate(text: &[u8]) -> bool {
    let Some(mut rest) = text.strip_prefix(b"\"") else { return false };
    // Only a `\u` escape can be a surrogate, so anything else counts as the unit 0.
    let units = core::iter::from_fn(|| {
        let (unit, length) = match rest {
            [] | [b'"', ..] => return None,
            [b'\\', b'u', digits @ ..] => (u16::from_str_radix(str::from_utf8(digits.get(..4)?).ok()?, 16).ok()?, 6),
            [b'\\', _, ..] => (0, 2),
            _ => (0, 1),
        };
        rest = &rest[length..];
        Some(unit)
    });
    char::decode_utf16(units).any(|c| c.is_err())
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token {
    Null,
    Bool(bool),
    Number,
    Text,
    Array,
    Object,
}

/// A value or an object's key. The tree holds them in the order of the text.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) token: Token,
    /// Where it starts in the text, for errors.
    pub(super) offset: u32,
    /// A number or a string: where it starts in `strings`. A container: how many children it has, keys included.
    pub(super) start_or_count: u32,
    /// A number or a string: where it ends in `strings`. A container: the first entry after its contents.
    pub(super) end: u32,
}

/// One JSON value.
pub(crate) struct Tree<'t> {
    pub(super) text: &'t str,
    pub(super) entries: Vec<Entry>,
    /// The text of all numbers and strings, one after another and without escapes.
    pub(super) strings: String,
}

impl<'t> Tree<'t> {
    /// Parses the value at `*offset` and moves past it. Gives `None` if only blanks are left.
    pub(crate) fn parse_next(text: &'t str, offset: &mut usize) -> Result<Option<Self>> {
        if u32::try_from(text.len()).is_err() {
            return Err(crate::Limits::too_large(u32::MAX as usize));
        }
        let rest = |offset: usize| text.as_bytes().get(offset..).unwrap_or_default();
        if rest(*offset).iter().all(u8::is_ascii_whitespace) {
            return Ok(None);
        }
        let mut tree = Self { text, entries: Vec::new(), strings: String::new() };
        let mut parser = LowLevelJsonParser::new().with_max_stack_size(usize::MAX);
        let (first, mut open) = (*offset, Vec::new());
        while tree.entries.is_empty() || !open.is_empty() {
            let parsed = parser.parse_next(rest(*offset), true);
            // The parser does not tell where a token starts, only where it ends.
            let gap = rest(*offset).iter().take_while(|byte| b" \t\r\n,:".contains(byte)).count();
            let start = *offset + gap;
            *offset += parsed.consumed_bytes;
            match parsed.event {
                Some(Ok(event)) => tree.add(&event, start, &mut open),
                Some(Err(error)) => {
                    let at = first + error.location().start.offset as usize;
                    return Err(syntax_error(text, start, at, error.message()));
                }
                None => {}
            }
        }
        Ok(Some(tree))
    }

    /// `open` has the positions in `entries` of the containers that have not ended.
    fn add(&mut self, event: &JsonEvent<'_>, offset: usize, open: &mut Vec<u32>) {
        let (token, content) = match event {
            JsonEvent::Null => (Token::Null, None),
            JsonEvent::Boolean(value) => (Token::Bool(*value), None),
            JsonEvent::Number(number) => (Token::Number, Some(number)),
            JsonEvent::String(text) | JsonEvent::ObjectKey(text) => (Token::Text, Some(text)),
            JsonEvent::StartArray => (Token::Array, None),
            JsonEvent::StartObject => (Token::Object, None),
            JsonEvent::EndArray | JsonEvent::EndObject | JsonEvent::Eof => {
                if let Some(container) = open.pop() {
                    self.entries[container as usize].end = self.entries.len() as u32;
                }
                return;
            }
        };
        if let Some(&parent) = open.last() {
            self.entries[parent as usize].start_or_count += 1;
        }
        let mut entry = Entry { token, offset: offset as u32, start_or_count: 0, end: 0 };
        if let Some(content) = content {
            entry.start_or_count = self.strings.len() as u32;
            self.strings.push_str(content);
            entry.end = self.strings.len() as u32;
        } else if matches!(token, Token::Array | Token::Object) {
            open.push(self.entries.len() as u32);
        }
        self.entries.push(entry);
    }
}
