//! Keeps text from a file from acting on a terminal.

use alloc::string::String;

/// How many characters of a name or a string go into a path, a message or a line of `explain`.
pub(crate) const BRIEF: usize = 40;

/// Whether a character may be printed as it is. Controls, invisible characters and those that reorder text may not.
#[inline]
pub(crate) fn is_printable(c: char) -> bool {
    !c.is_control()
        && !matches!(c, '\u{ad}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        && !matches!(c, '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{e0000}'..='\u{e007f}')
}

/// A name from a file, escaped and cut to `limit` characters, in time that depends on `limit` alone.
pub(crate) fn escaped(bytes: &[u8], limit: usize) -> String {
    let (start, rest) = bytes.split_at_checked(limit).unwrap_or((bytes, &[]));
    if is_printable_ascii(start)
        && let Ok(text) = str::from_utf8(start)
    {
        return joined([text, if rest.is_empty() { "" } else { "…" }]);
    }
    let head = bytes.get(..limit.saturating_add(1).saturating_mul(4)).unwrap_or(bytes);
    let units =
        head.utf8_chunks().flat_map(|chunk| chunk.valid().chars().map(Ok).chain(chunk.invalid().iter().map(Err)));
    let mut out = String::with_capacity(head.len());
    for (count, unit) in units.enumerate() {
        if count == limit {
            out.push('…');
            break;
        }
        match unit {
            Ok(c) if is_printable(c) => out.push(c),
            Ok(c) => out.extend(c.escape_default()),
            Err(&byte) => {
                out.push_str("\\x");
                out.extend(hex_digits(byte).map(char::from));
            }
        }
    }
    out
}

#[inline]
pub(crate) fn is_printable_ascii(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| (b' '..=b'~').contains(byte))
}

/// The pieces as one string. Unlike `concat`, it is inlined, so that a literal piece costs no call to copy it.
#[inline(always)]
pub(crate) fn joined<const N: usize>(pieces: [&str; N]) -> String {
    let mut text = String::with_capacity(pieces.iter().map(|piece| piece.len()).sum());
    for piece in pieces {
        if !piece.is_empty() {
            text.push_str(piece);
        }
    }
    text
}

/// A byte as two lower-case digits. Where many are written, this is several times as fast as `format!`.
#[inline]
pub(crate) fn hex_digits(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 0xf].map(|digit| b"0123456789abcdef"[usize::from(digit)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_act_on_a_terminal() {
        assert_eq!(escaped(b"a\x1b[2J\n\xff\xc3\xa9\xe2\x80\xae", BRIEF), r"a\u{1b}[2J\n\xffé\u{202e}");
    }

    #[test]
    fn a_name_is_cut_after_whole_characters() {
        assert_eq!(
            [escaped(b"abc", 3), escaped(b"abcd", 3), escaped("😀😀😀".as_bytes(), 2)],
            ["abc", "abc…", "😀😀…"]
        );
    }
}
