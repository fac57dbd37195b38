//! Runs of base64 or hex in text, which may go on over several lines.

use super::literal::{gap_to_next_piece, is_quote};
use crate::envelope::Wrapper;
use crate::envelope::wrapper::marked;
use crate::envelope::wrapper::text::{from_hex, hex_byte, is_base64_digit, start_of_base64};
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// The fewest digits in a row that are looked at.
pub(super) const SHORTEST: usize = 24;
/// The narrowest lines that a run is broken into.
const NARROWEST: usize = 40;

/// Where the next run starts. Most bytes are never looked at: one that is no digit rules out all starts before it.
pub(super) fn next_run(text: &[u8], mut from: usize) -> Option<usize> {
    loop {
        match text.get(from..from + SHORTEST)?.iter().rposition(|&byte| !is_base64_digit(byte)) {
            Some(other) => from += other + 1,
            None => return Some(from),
        }
    }
}

fn is_hex(digits: &[u8]) -> bool {
    digits.iter().all(u8::is_ascii_hexdigit)
}

/// What the first digits of a run stand for.
pub(super) fn decoded_start(run: &[u8]) -> Option<Vec<u8>> {
    let (digits, mut decoded) = (run.get(..SHORTEST)?, vec![0; SHORTEST / 4 * 3]);
    if is_hex(digits) { from_hex(digits) } else { start_of_base64(digits, &mut decoded).map(|()| decoded) }
}

/// The wrapper that the digits of a run are. A last digit that makes no byte belongs to what follows, and is dropped.
pub(super) fn outermost_wrapper(digits: &mut Vec<u8>) -> Wrapper {
    let (wrapper, group) = match marked(digits) {
        _ if digits.contains(&b'%') => return Wrapper::Url,
        Some(Wrapper::Signature) => return Wrapper::Signature,
        _ if is_hex(digits) => (Wrapper::Hex, 2),
        _ => (Wrapper::Base64, 4),
    };
    if digits.len() % group == 1 {
        digits.pop();
    }
    wrapper
}

/// Digits, their padding, and the escapes that a cookie has among them.
fn line(text: &[u8]) -> &[u8] {
    let mut length = 0;
    loop {
        length += text[length..].iter().take_while(|&&byte| is_base64_digit(byte)).count();
        match text[length..] {
            [b'%', high, low, ..] if hex_byte(high, low).is_some_and(|byte| b"+/=\n".contains(&byte)) => length += 3,
            _ => return &text[..length + text[length..].iter().take(2).take_while(|&&byte| byte == b'=').count()],
        }
    }
}

/// The length of the line break that the text starts with: a real one, an escaped one, or one between two literals.
fn line_break(text: &[u8]) -> usize {
    let ends: [&[u8]; 6] = [b"\n", b"\r\n", b"\\n", b"\\r\\n", b"\\\n", b""];
    let end = ends.iter().find(|end| text.starts_with(end)).map_or(0, |end| end.len());
    match text[end..].split_first() {
        Some((&quote, rest)) if is_quote(quote) => gap_to_next_piece(rest).map_or(0, |gap| end + gap + 2),
        _ if end > 0 => end + text[end..].iter().take(NARROWEST).take_while(|byte| b" \t".contains(byte)).count(),
        _ => 0,
    }
}

/// The lines of a run. All but the last have one width.
#[derive(Clone)]
pub(super) struct Lines<'t> {
    text: &'t [u8],
    next: Option<usize>,
    width: Option<usize>,
}

impl<'t> Lines<'t> {
    pub(super) fn new(text: &'t [u8], start: usize) -> Self {
        Self { text, next: Some(start), width: None }
    }

    pub(super) fn joined(self) -> Vec<u8> {
        let text = self.text;
        self.flat_map(|line| &text[line]).copied().collect()
    }
}

impl Iterator for Lines<'_> {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        let start = self.next.take()?;
        let digits = line(&self.text[start..]);
        let (end, width) = (start + digits.len(), *self.width.get_or_insert(digits.len()));
        if digits.is_empty() || digits.len() > width {
            return None;
        }
        if digits.len() == width && width >= NARROWEST && !digits.ends_with(b"=") {
            self.next = Some(end + line_break(&self.text[end..])).filter(|&next| next > end);
        }
        Some(start..end)
    }
}
