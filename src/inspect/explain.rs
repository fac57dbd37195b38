//! `explain`: a table of what every byte means.

use super::show::{RAW_BYTES, counted_bytes, hex};
use crate::Result;
use crate::view::Codec;
use crate::view::paint::Paint;
use crate::view::tree::MAX_INDENT;
use crate::wire::Row;
use alloc::{format, string::String};
use core::fmt::{self, Write};

/// How many bytes stand beside a row's meaning. The rest follow on lines of twice as many.
const BYTES_PER_ROW: usize = 8;
/// The width of two columns, of which the second is aligned to the right.
const TAG_AND_SLOT: usize = 28;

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
    let mut lines = Lines { out, color, start, line: String::new() };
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
    verdict
}

/// Writes rows. A large file has millions, so they are put together without the padding of `format!`.
struct Lines<'o> {
    out: &'o mut dyn Write,
    color: bool,
    /// The offset in the whole input from which the rows count.
    start: usize,
    line: String,
}

impl Lines<'_> {
    fn row(&mut self, row: &Row<'_>) -> fmt::Result {
        let (first, rest) = row.bytes.split_at(row.bytes.len().min(BYTES_PER_ROW));
        self.bytes(row, 0, first)?;
        self.blanks(3 * BYTES_PER_ROW + 1 - (3 * first.len()).saturating_sub(1));
        self.put(row.tag, Paint::Magenta)?;
        let slot = row.slot.map(|slot| format!("#{slot}")).unwrap_or_default();
        self.blanks(TAG_AND_SLOT.saturating_sub(row.tag.len() + slot.len()).max(1));
        self.put(&slot, Paint::Yellow)?;
        self.blanks(2 + 2 * row.depth.min(MAX_INDENT));
        self.put(&row.place, Paint::Blue)?;
        self.line.extend([if row.place.is_empty() || row.meaning.is_empty() { "" } else { ": " }, &row.meaning]);
        self.end_line()?;
        for (at, bytes) in (BYTES_PER_ROW..).step_by(2 * BYTES_PER_ROW).zip(rest.chunks(2 * BYTES_PER_ROW)) {
            self.bytes(row, at, bytes)?;
            self.end_line()?;
        }
        Ok(())
    }

    /// Starts a line with those of a row's bytes that stand at `at`.
    fn bytes(&mut self, row: &Row<'_>, at: usize, bytes: &[u8]) -> fmt::Result {
        let (sign, width, start) = if row.unpacked { ("+", 7, 0) } else { ("", 8, self.start) };
        let offset = start + row.offset + at;
        write!(self.line, "{}  ", Paint::Faint.on(format_args!("{sign}{offset:0width$x}"), self.color))?;
        self.line.extend(hex(bytes));
        Ok(())
    }

    fn put(&mut self, text: &str, paint: Paint) -> fmt::Result {
        if self.color && !text.is_empty() {
            return write!(self.line, "{}", paint.on(text, true));
        }
        self.line.write_str(text)
    }

    fn blanks(&mut self, count: usize) {
        const BLANKS: &str = "                                                ";
        self.line.push_str(BLANKS.get(..count).unwrap_or(BLANKS));
    }

    fn end_line(&mut self) -> fmt::Result {
        self.line.truncate(self.line.trim_ascii_end().len());
        self.line.push('\n');
        self.out.write_str(self.line.drain(..).as_str())
    }
}
