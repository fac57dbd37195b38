//! Keeps text from a file from acting on a terminal.

use alloc::string::String;
use core::fmt::Write;

/// How many characters of a name or a string go into a path, a message or a line of `explain`.
pub(crate) const BRIEF: usize = 40;

/// Whether a character may be printed as it is. Controls, invisible characters and those that reorder text may not.
pub(crate) fn is_printable(c: char) -> bool {
    !c.is_control()
        && !matches!(c, '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        && !matches!(c, '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{e0000}'..='\u{e007f}')
}

/// A name from a file, escaped and cut to `limit` characters, in time that depends on `limit` alone.
pub(crate) fn escaped(bytes: &[u8], limit: usize) -> String {
    let head = bytes.get(..limit.saturating_add(1).saturating_mul(4)).unwrap_or(bytes);
    let units =
        head.utf8_chunks().flat_map(|chunk| chunk.valid().chars().map(Ok).chain(chunk.invalid().iter().map(Err)));
    let mut out = String::new();
    for (count, unit) in units.enumerate() {
        if count == limit {
            out.push('…');
            break;
        }
        match unit {
            Ok(c) if is_printable(c) => out.push(c),
            Ok(c) => out.extend(c.escape_default()),
            Err(byte) => drop(write!(out, "\\x{byte:02x}")),
        }
    }
    out
}
