//! `explain`: a table of what every byte means.

use super::show::{RAW_BYTES, counted_bytes};
use crate::Result;
use crate::view::Codec;
use crate::view::paint::Paint;
use crate::view::tree::MAX_INDENT;
use crate::wire::Row;
use crate::wire::decimal::with_int;
use crate::wire::text::hex_digits;
use alloc::{format, vec::Vec};
use core::fmt::{self, Write};

/// How many bytes stand beside a row's meaning. The rest follow on lines of twice as many.
const BYTES_PER_ROW: usize = 8;
/// The width of two columns, of which the second is aligned to the right.
const TAG_AND_SLOT: usize = 28;
/// A byte takes two digits and a blank.
const HEX_WIDTH: usize = 3;
/// The longest run of blanks is the deepest indentation.
const MOST_BLANKS: usize = 2 + 2 * MAX_INDENT;
/// How many bytes are gathered before they are handed on.
const CHUNK: usize = 1 << 13;

/// Writes the table for `bytes`, which stand at the offset `start` of a longer input, such as a stream that arrives in
/// pieces. Their first `left_out` bytes are read but get no rows. An error's offset still counts within `bytes`.
pub(crate) fn explain(
    codec: &dyn Codec,
    bytes: &[u8],
    start: usize,
    left_out: usize,
    color: bool,
    out: &mut dyn Write,
) -> Result<()> {
    if start + left_out == 0 {
        let titles = format!("{:>8}  {:23}  {:22} {:>5}  place and meaning", "offset", "bytes", "tag", "slot");
        writeln!(out, "{}", Paint::Faint.on(titles, color))?;
    }
    let mut lines = Lines { out, color, start, text: Vec::new() };
    let (mut written, mut end, mut is_shown) = (Ok(()), 0, left_out == 0);
    let verdict = codec.explain(bytes, &mut |row| {
        // The rows of decompressed data go with the row of the compressed bytes before them.
        if !row.unpacked {
            end = row.offset + row.bytes.len();
            is_shown = row.offset >= left_out;
        }
        if is_shown {
            written = written.and_then(|()| lines.row(&row));
        }
    });
    written?;
    if let Some(rest) = bytes.get(end..).filter(|rest| verdict.is_err() && !rest.is_empty()) {
        let meaning = format!("the last {} of the file", counted_bytes(rest));
        let shown = rest.get(..RAW_BYTES).unwrap_or(rest);
        lines.row(&Row { offset: end, bytes: shown, place: "unread".into(), meaning, ..Row::default() })?;
    }
    lines.flush()?;
    verdict
}

/// Writes rows. A large file has millions, so they are put together from bytes, without the padding of `format!`.
struct Lines<'o> {
    out: &'o mut dyn Write,
    color: bool,
    /// The offset in the whole input from which the rows count.
    start: usize,
    /// The UTF-8 that is not handed on yet.
    text: Vec<u8>,
}

impl Lines<'_> {
    fn row(&mut self, row: &Row<'_>) -> fmt::Result {
        let (first, rest) = row.bytes.split_at(row.bytes.len().min(BYTES_PER_ROW));
        self.offset_and_bytes(row, 0, first);
        self.blanks(HEX_WIDTH * (BYTES_PER_ROW - first.len()) + 1);
        self.put(row.tag, Paint::Magenta);
        match row.slot {
            Some(slot) => with_int(slot, |digits| {
                self.blanks(TAG_AND_SLOT.saturating_sub(row.tag.len() + "#".len() + digits.len()).max(1));
                self.painted(Paint::Yellow, |text| {
                    text.push(b'#');
                    text.extend_from_slice(digits.as_bytes());
                });
            }),
            None => self.blanks(TAG_AND_SLOT.saturating_sub(row.tag.len()).max(1)),
        }
        self.blanks(2 + 2 * row.depth.min(MAX_INDENT));
        self.put(&row.place, Paint::Blue);
        if !row.place.is_empty() && !row.meaning.is_empty() {
            self.text.extend_from_slice(b": ");
        }
        self.text.extend_from_slice(row.meaning.as_bytes());
        self.end_line()?;

        let mut at = BYTES_PER_ROW;
        for bytes in rest.chunks(2 * BYTES_PER_ROW) {
            self.offset_and_bytes(row, at, bytes);
            self.end_line()?;
            at += bytes.len();
        }
        Ok(())
    }

    /// Starts a line with those of a row's bytes that stand at `at`. A blank follows each.
    fn offset_and_bytes(&mut self, row: &Row<'_>, at: usize, bytes: &[u8]) {
        let offset = (if row.unpacked { 0 } else { self.start } + row.offset + at) as u64;
        self.painted(Paint::Faint, |text| match u32::try_from(offset) {
            Ok(short) if !row.unpacked => text.extend_from_slice(short.to_be_bytes().map(hex_digits).as_flattened()),
            _ if row.unpacked => text.extend(format!("+{offset:07x}").bytes()),
            _ => text.extend(format!("{offset:x}").bytes()),
        });
        self.text.extend_from_slice(b"  ");
        let (mut hex, end) = ([[b' '; HEX_WIDTH]; 2 * BYTES_PER_ROW], self.text.len() + HEX_WIDTH * bytes.len());
        for ([high, low, _], &byte) in hex.iter_mut().zip(bytes) {
            [*high, *low] = hex_digits(byte);
        }
        self.text.extend_from_slice(hex.as_flattened());
        self.text.truncate(end);
    }

    #[inline]
    fn put(&mut self, words: &str, paint: Paint) {
        if !words.is_empty() {
            self.painted(paint, |text| text.extend_from_slice(words.as_bytes()));
        }
    }

    #[inline]
    fn painted(&mut self, paint: Paint, write: impl FnOnce(&mut Vec<u8>)) {
        let (before, after) = paint.codes(self.color);
        if self.color {
            self.text.extend_from_slice(before.as_bytes());
        }
        write(&mut self.text);
        if self.color {
            self.text.extend_from_slice(after.as_bytes());
        }
    }

    /// To write a fixed number and cut them is faster than to write a varying one.
    #[inline]
    fn blanks(&mut self, count: usize) {
        let end = self.text.len() + count;
        self.text.extend_from_slice(&[b' '; MOST_BLANKS]);
        self.text.truncate(end);
    }

    fn end_line(&mut self) -> fmt::Result {
        self.text.truncate(self.text.trim_ascii_end().len());
        self.text.push(b'\n');
        if self.text.len() > CHUNK { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> fmt::Result {
        let written = str::from_utf8(&self.text).map_err(|_| fmt::Error).and_then(|text| self.out.write_str(text));
        self.text.clear();
        written
    }
}
