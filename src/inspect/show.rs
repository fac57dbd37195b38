//! `show` for a whole file.

use crate::Result;
use crate::view::paint::Paint;
use crate::view::part::Names;
use crate::view::tree::{Style, tree};
use crate::view::{Part, Parts};
use crate::wire::path::ROOT;
use alloc::{format, string::String};
use core::fmt::Write;

/// How many raw bytes `show` prints unless all is asked for, and `explain` after a fault.
pub(super) const RAW_BYTES: usize = 24;

/// Writes each part on lines of its own. A bare value needs no name before it.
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
                write!(out, "{}: ", counted_bytes(bytes))?;
                for (position, byte) in shown.iter().enumerate() {
                    write!(out, "{}{byte:02x}", if position == 0 { "" } else { " " })?;
                }
                out.write_str(if shown.len() < bytes.len() { " …" } else { "" })?;
            }
        }
        out.write_char('\n')?;
    }
    Ok(())
}

pub(super) fn counted_bytes(bytes: &[u8]) -> String {
    format!("{} byte{}", bytes.len(), if bytes.len() == 1 { "" } else { "s" })
}
