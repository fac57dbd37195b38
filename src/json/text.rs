//! JSON text on its way out: scalars, escapes and buffering.

use crate::view::Form;
use crate::wire::decimal::{with_float, with_int};
use crate::wire::text::is_printable;
use alloc::{format, vec::Vec};
use base64::prelude::{BASE64_STANDARD, Engine};
use core::fmt;

/// How many bytes are gathered before they are handed on.
const CHUNK: usize = 1 << 14;

/// Whether a byte stands for itself in a string.
const NEEDS_NO_ESCAPE: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b' ');
    while byte <= b'~' {
        table[byte as usize] = byte != b'"' && byte != b'\\';
        byte += 1;
    }
    table
};

/// The text is gathered as bytes, and checked to be UTF-8 once for each chunk. That is much faster than checking
/// each short string of a document to make a `&str` of it.
pub(super) struct Text<'o> {
    out: &'o mut dyn fmt::Write,
    buffer: Vec<u8>,
    /// How many bytes were handed on.
    flushed: u64,
    /// Whether a blank follows each comma and colon.
    is_spaced: bool,
}

impl<'o> Text<'o> {
    pub(super) fn compact(out: &'o mut dyn fmt::Write) -> Self {
        Self { out, buffer: Vec::new(), flushed: 0, is_spaced: false }
    }

    pub(super) fn spaced(out: &'o mut dyn fmt::Write) -> Self {
        Self { is_spaced: true, ..Self::compact(out) }
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.buffer.len() > CHUNK
    }

    pub(super) fn flush(&mut self) -> fmt::Result {
        self.out.write_str(str::from_utf8(&self.buffer).map_err(|_| fmt::Error)?)?;
        self.flushed += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    #[inline]
    pub(super) fn flush_if_full(&mut self) -> fmt::Result {
        if self.is_full() { self.flush() } else { Ok(()) }
    }

    /// How many bytes were written in all.
    #[inline]
    pub(super) fn position(&self) -> u64 {
        self.flushed + self.buffer.len() as u64
    }

    /// What was written from a position on. Nothing may have been flushed since.
    #[inline]
    pub(super) fn since(&self, position: u64) -> &[u8] {
        &self.buffer[(position - self.flushed) as usize..]
    }

    /// Takes back what was written from a position on. Nothing may have been flushed since.
    pub(super) fn take_back(&mut self, position: u64) {
        self.buffer.truncate((position - self.flushed) as usize);
    }

    /// Writes text that is JSON already.
    #[inline]
    pub(super) fn put(&mut self, json: &str) {
        self.buffer.extend_from_slice(json.as_bytes());
    }

    /// Writes the first `length` bytes of JSON. To copy a fixed number and cut it is faster than to copy a varying one.
    #[inline]
    pub(super) fn put_first<const N: usize>(&mut self, json: &[u8; N], length: usize) {
        let end = self.buffer.len() + length;
        self.buffer.extend_from_slice(json);
        self.buffer.truncate(end);
    }

    #[inline]
    pub(super) fn bool(&mut self, value: bool) {
        // Booleans come in no order that a branch predictor could learn.
        self.put_first([b"false", b"true "][usize::from(value)], "false".len() - usize::from(value));
    }

    #[inline]
    pub(super) fn int(&mut self, value: i64) {
        with_int(value, |digits| self.put(digits));
    }

    /// The float must be finite.
    #[inline]
    pub(super) fn float(&mut self, value: f64) {
        with_float(value, |digits| self.put(digits));
    }

    /// Writes a string where the bytes are UTF-8, and else `{"base64": "…"}`.
    #[inline]
    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        if bytes.iter().all(|&byte| NEEDS_NO_ESCAPE[usize::from(byte)]) {
            self.put("\"");
            self.buffer.extend_from_slice(bytes);
            self.put("\"");
        } else if let Ok(text) = str::from_utf8(bytes) {
            self.escaped_string(text);
        } else {
            self.base64(bytes);
        }
    }

    #[inline]
    pub(super) fn string(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    /// Escapes more than JSON requires, so that the output is safe on a terminal.
    fn escaped_string(&mut self, text: &str) {
        self.put("\"");
        let mut unwritten = 0;
        let is_escaped = |&(_, c): &(usize, char)| matches!(c, '"' | '\\') || !is_printable(c);
        for (at, c) in text.char_indices().filter(is_escaped) {
            self.put(&text[unwritten..at]);
            unwritten = at + c.len_utf8();
            match c {
                '"' | '\\' | '\n' | '\r' | '\t' => self.buffer.extend(c.escape_default().map(|ascii| ascii as u8)),
                _ => c.encode_utf16(&mut [0; 2]).iter().for_each(|unit| self.put(&format!("\\u{unit:04x}"))),
            }
        }
        self.put(&text[unwritten..]);
        self.put("\"");
    }

    fn base64(&mut self, bytes: &[u8]) {
        self.put("{");
        self.key("base64");
        self.put("\"");
        self.put(&BASE64_STANDARD.encode(bytes));
        self.put("\"}");
    }

    /// Writes an object's key with its colon.
    #[inline]
    pub(super) fn key(&mut self, key: &str) {
        self.string(key);
        self.put_first(b": ", 1 + usize::from(self.is_spaced));
    }

    #[inline]
    pub(super) fn comma(&mut self) {
        self.put_first(b", ", 1 + usize::from(self.is_spaced));
    }

    /// Writes a form on one line. It must have no holes, unless they are an empty array of them.
    pub(super) fn form(&mut self, form: &Form<'_>) {
        match form {
            Form::Null | Form::Child(_) => self.put("null"),
            Form::Bool(value) => self.bool(*value),
            Form::Int(value) => self.int(*value),
            Form::Float(value) => self.float(*value),
            Form::Number(digits) => self.put(digits),
            Form::Text(text) => self.string(text),
            Form::Bytes(bytes) => self.bytes(bytes),
            Form::Base64(bytes) => self.base64(bytes),
            Form::Children(_) | Form::Pairs(_) => self.put("[]"),
            Form::Array(items) => {
                self.put("[");
                for (position, item) in items.iter().enumerate() {
                    if position > 0 {
                        self.comma();
                    }
                    self.form(item);
                }
                self.put("]");
            }
            Form::Object(entries) => {
                self.put("{");
                for (position, (key, value)) in entries.iter().enumerate() {
                    if position > 0 {
                        self.comma();
                    }
                    self.key(key);
                    self.form(value);
                }
                self.put("}");
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::{string::String, vec};

    fn written(form: &Form<'_>) -> String {
        let mut out = String::new();
        let mut text = Text::compact(&mut out);
        text.form(form);
        text.flush().unwrap();
        out
    }

    #[test]
    fn what_could_act_on_a_terminal_is_escaped_too() {
        let json = written(&Form::Text("\"\\/\n\u{8}\u{7f}é\u{202e}😀\u{e0001}.".into()));
        assert_eq!(json, r#""\"\\/\n\u0008\u007fé\u202e😀\udb40\udc01.""#);
    }

    #[test]
    fn bytes_are_base64_only_where_they_are_no_text() {
        let items = vec![Form::Bytes("é".as_bytes().into()), Form::Bytes(b"\xff".into()), Form::Base64(b"a".into())];
        assert_eq!(written(&Form::Array(items)), r#"["é",{"base64":"/w=="},{"base64":"YQ=="}]"#);
    }
}
