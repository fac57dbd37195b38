//! Strings and floats as OCaml's source writes them.

use crate::wire::text;
use alloc::{format, string::String};
use core::fmt::Write;

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut out, byte| {
        let _ = write!(out, "{byte:02x}");
        out
    })
}

/// A float as the toplevel prints it, with the fewest digits that give it back.
pub(crate) fn float(value: f64) -> String {
    match value {
        f64::INFINITY => "infinity".into(),
        f64::NEG_INFINITY => "neg_infinity".into(),
        _ if value.is_nan() => "nan".into(),
        _ => {
            let mut digits = format!("{value:?}");
            digits.truncate(digits.len() - usize::from(digits.ends_with(".0")));
            digits
        }
    }
}

/// A string literal, cut to `limit` characters in time that depends on `limit` alone.
pub(crate) fn string(bytes: &[u8], limit: usize) -> String {
    // A character takes 4 bytes at most, and one more character tells whether the string is cut.
    let head = bytes.get(..limit.saturating_add(1).saturating_mul(4)).unwrap_or(bytes);
    let units =
        head.utf8_chunks().flat_map(|chunk| chunk.valid().chars().map(Ok).chain(chunk.invalid().iter().map(Err)));
    // Binary data such as a digest can hold valid UTF-8 by chance, so characters outside ASCII are shown only if the
    // string is UTF-8 throughout. A character that the end of `head` cuts in two does not count against that.
    let is_text =
        str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none() && head.len() < bytes.len());
    let mut out = String::from('"');
    for (count, unit) in units.enumerate() {
        if count == limit {
            return format!("{out}\"… ({} bytes)", bytes.len());
        }
        let _ = match unit {
            Ok(c @ ('"' | '\\' | '\n' | '\r' | '\t')) => write!(out, "{}", c.escape_default()),
            Ok(c) if text::is_printable(c) && (is_text || c.is_ascii()) => out.write_char(c),
            Ok(c) => c.encode_utf8(&mut [0; 4]).bytes().try_for_each(|byte| write!(out, "\\{byte:03}")),
            Err(byte) => write!(out, "\\{byte:03}"),
        };
    }
    out + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_those_of_the_toplevel() {
        let floats = [1.0, -0.0, 0.25, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
        assert_eq!(floats.map(float), ["1.", "-0.", "0.25", "infinity", "neg_infinity", "nan"]);
    }

    #[test]
    fn escapes_are_decimal() {
        assert_eq!(string(b"\x05\x1b\"\\\n\xff'", 40), r#""\005\027\"\\\n\255'""#);
    }

    #[test]
    fn text_is_shown_unless_the_string_is_binary() {
        assert_eq!(string("é".as_bytes(), 40), "\"é\"");
        assert_eq!(string(b"\xc3\xa9\xff", 40), r#""\195\169\255""#);
        assert_eq!(string("€".repeat(9).as_bytes(), 1), "\"€\"… (27 bytes)");
    }
}
