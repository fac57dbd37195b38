//! Keeps file names and messages from acting on a terminal.

use crate::input::is_standard;
use std::path::Path;

fn is_printable(c: char) -> bool {
    // After a letter, `escape_debug` leaves combining accents alone.
    matches!(c, ' '..='~') || (!c.is_control() && String::from_iter(['a', c]).escape_debug().count() == 2)
}

fn escaped(bytes: &[u8], escape: impl Fn(char) -> Option<String>) -> String {
    let mut out = String::new();
    for chunk in bytes.utf8_chunks() {
        chunk.valid().chars().for_each(|c| out.push_str(&escape(c).unwrap_or_else(|| c.into())));
        out.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    out
}

pub fn text(bytes: &[u8]) -> String {
    escaped(bytes, |c| (!is_printable(c)).then(|| c.escape_default().to_string()))
}

pub fn name(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { text(path.as_os_str().as_encoded_bytes()) }
}

/// A JSON string. A byte that is not UTF-8 becomes the four characters `\xff`.
pub fn json(bytes: &[u8]) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => Some(format!("\\{c}")),
        _ if is_printable(c) => None,
        _ => Some(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect()),
    };
    format!("\"{}\"", escaped(escaped(bytes, |_| None).as_bytes(), escape))
}

/// A path as text for the library's JSON. A byte that is not UTF-8 becomes the four characters `\xff`.
pub fn lossless(path: &Path) -> String {
    escaped(path.as_os_str().as_encoded_bytes(), |_| None)
}

pub fn json_path(path: &Path) -> String {
    json(path.as_os_str().as_encoded_bytes())
}

/// A JSON array of strings.
pub fn json_list(texts: &[&str]) -> String {
    format!("[{}]", texts.iter().map(|text| json(text.as_bytes())).collect::<Vec<_>>().join(", "))
}
