//! `show` and `explain` for a whole file.

use super::paint::Paint;
use super::part::Names;
use super::tree::{MAX_INDENT, Style, tree};
use super::{Codec, Part, Parts};
use crate::Result;
use crate::wire::Row;
use crate::wire::path::ROOT;
use alloc::{format, string::String};
use core::fmt::{self, Write};

/// How many bytes stand beside a row's meaning. The rest follow on lines of twice as many.
const BYTES_PER_ROW: usize = 8;
/// How many raw bytes `show` prints unless all is asked for, and `explain` after a fault.
const RAW_BYTES: usize = 24;

pub(crate) fn show(parts: Parts<'_>, style: Style, out: &mut dyn Write) -> Result<()> {
    let mut names = Names::default();
    for part in parts {
        let part = part?;
        let name = names.next(&part);
        if !matches!(part, Part::Value { name: ROOT, .. }) {
            write!(out, "{}: ", Paint::Blue.on(name, style.color))?;
        }
        match part {
            Part::Header { fields, .. } => {
                for (position, (name, form)) in fields.iter().enumerate() {
                    write!(out, "{}{name} {}", if position == 0 { "" } else { ", " }, form.brief())?;
                }
            }
            Part::Value { contents, .. } => tree(&*contents.view(), contents.root(), style, out)?,
            Part::Raw { bytes, .. } => {
                let shown = bytes.get(..RAW_BYTES).filter(|_| !style.full).unwrap_or(bytes);
                write!(out, "{}: {}{}", counted_bytes(bytes), hex(shown), if shown == bytes { "" } else { " …" })?;
            }
        }
        out.write_char('\n')?;
    }
    Ok(())
}

pub(crate) fn explain(codec: &dyn Codec, bytes: &[u8], color: bool, out: &mut dyn Write) -> Result<()> {
    let titles = format!("{:>8}  {:23}  {:22} {:>5}  place and meaning", "offset", "bytes", "tag", "slot");
    let mut written = writeln!(out, "{}", Paint::Faint.on(titles, color));
    let mut end = 0;
    let verdict = codec.explain(bytes, &mut |row| {
        end = if row.unpacked { end } else { row.offset + row.bytes.len() };
        written = written.and_then(|()| write_row(&row, color, out));
    });
    written?;
    if let Some(rest) = bytes.get(end..).filter(|rest| verdict.is_err() && !rest.is_empty()) {
        let meaning = format!("the last {} of the file", counted_bytes(rest));
        let shown = rest.get(..RAW_BYTES).unwrap_or(rest);
        write_row(&Row { offset: end, bytes: shown, place: "unread".into(), meaning, ..Row::default() }, color, out)?;
    }
    verdict
}

fn counted_bytes(bytes: &[u8]) -> String {
    format!("{} byte{}", bytes.len(), if bytes.len() == 1 { "" } else { "s" })
}

fn write_row(row: &Row<'_>, color: bool, out: &mut dyn Write) -> fmt::Result {
    let offset = |at: usize| {
        let offset = row.offset + at;
        Paint::Faint.on(if row.unpacked { format!("+{offset:07x}") } else { format!("{offset:08x}") }, color)
    };
    let (first, rest) = row.bytes.split_at(row.bytes.len().min(BYTES_PER_ROW));
    let line = format!(
        "{}  {:23}  {:22} {:>5}  {:indent$}{}{}{}",
        offset(0),
        hex(first),
        Paint::Magenta.on(row.tag, color),
        Paint::Yellow.on(row.slot.map(|slot| format!("#{slot}")).unwrap_or_default(), color),
        "",
        Paint::Blue.on(&row.place, color),
        if row.place.is_empty() || row.meaning.is_empty() { "" } else { ": " },
        row.meaning,
        indent = 2 * row.depth.min(MAX_INDENT),
    );
    writeln!(out, "{}", line.trim_end())?;
    let mut lines = (BYTES_PER_ROW..).step_by(2 * BYTES_PER_ROW).zip(rest.chunks(2 * BYTES_PER_ROW));
    lines.try_for_each(|(at, bytes)| writeln!(out, "{}  {}", offset(at), hex(bytes)))
}

/// Pairs of digits with blanks between.
pub(super) fn hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
    bytes.iter().flat_map(|byte| [' ', digit(byte >> 4), digit(byte & 15)]).skip(1).collect()
}
