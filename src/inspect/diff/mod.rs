//! `diff`: pairs the parts of two files, and reports how they differ in value and in spelling.
//!
//! Spelling is all that is written in a file and is no part of its values: a header, the choice of a tag, which values
//! are shared, the order of a set. `values` walks two values, `align` decides which of their items belong together,
//! `plan` holds what the walk has still to do, `quote` puts values into words, and `report` counts and prints.
//! `routines` compares bytecode, for which `script` finds the instructions that both sides have.

mod align;
mod plan;
mod quote;
mod report;
mod routines;
mod script;
mod values;

use crate::Result;
use crate::view::part::Names;
use crate::view::tree::{Style, preview};
use crate::view::{Form, Part, Parts};
use alloc::{format, string::String};
use core::fmt::Write;
use report::{Change, HEADER, Report};

/// The name of the bytes after a value that no reader looks at.
const TRAILING: &str = "trailing";

/// How two files differ, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Difference {
    /// They are the same bytes.
    None,
    /// They hold the same values, and differ in a header, tags, flags, interning, sharing or order.
    Spelling,
    /// They hold different values.
    Value,
}

/// Each file comes as its bytes and its parts.
pub(crate) fn diff(
    left: (&[u8], Parts<'_>),
    right: (&[u8], Parts<'_>),
    style: Style,
    out: &mut dyn Write,
) -> Result<Difference> {
    let ((bytes, mut parts), (other_bytes, mut others)) = (left, right);
    let (mut report, mut names, mut other_names) = (Report::new(style, out), Names::default(), Names::default());
    let (mut part, mut other) = (parts.next().transpose()?, others.next().transpose()?);
    while part.is_some() || other.is_some() {
        // Parts of one sort are compared. Otherwise the part of the lower rank is reported alone, and the other waits
        // for the next round, so that a header on one side does not keep the values from meeting.
        let order = rank(part.as_ref()).cmp(&rank(other.as_ref()));
        let (old, new) = (part.take_if(|_| order.is_le()), other.take_if(|_| order.is_ge()));
        let new_name = new.as_ref().map(|new| other_names.next(new));
        let name = old.as_ref().map(|old| names.next(old)).or(new_name).unwrap_or_default();
        compare(&name, old, new, &mut report);
        if order.is_le() {
            part = parts.next().transpose()?;
        }
        if order.is_ge() {
            other = others.next().transpose()?;
        }
    }
    if report.is_empty() {
        if bytes == other_bytes {
            return Ok(Difference::None);
        }
        // The files differ in a way that no format has a name for.
        report.spelling("bytes", || ("file".into(), describe_bytes(bytes, other_bytes)));
    }
    Ok(report.finish()?)
}

/// The order in which parts without a partner are given up. A file that has ended comes last.
fn rank(part: Option<&Part<'_>>) -> u8 {
    match part {
        Some(Part::Header { .. }) => 0,
        Some(Part::Raw { .. }) => 1,
        Some(Part::Value { .. }) => 2,
        None => 3,
    }
}

/// Compares two parts of one sort, or reports one that has no partner.
fn compare(name: &str, old: Option<Part<'_>>, new: Option<Part<'_>>, report: &mut Report<'_>) {
    let change = if old.is_some() { Change::Removed } else { Change::Added };
    match (old, new) {
        (Some(Part::Value { contents: old, .. }), Some(Part::Value { contents: new, .. })) => {
            report.spellings(&old.spelling(), &new.spelling(), || name.into());
            values::compare(name, (&*old.view(), old.root()), (&*new.view(), new.root()), report);
        }
        (Some(Part::Value { contents, .. }), _) | (_, Some(Part::Value { contents, .. })) => {
            report.value(change, || format!("{name}: {}", preview(&*contents.view(), contents.root())));
        }
        (Some(Part::Header { fields: old, .. }), Some(Part::Header { fields: new, .. })) => {
            let find = |fields: &[(&str, Form<'_>)], key| {
                fields.iter().find(|field| field.0 == key).map(|field| field.1.brief())
            };
            for &(key, _) in old.iter().chain(new.iter().filter(|field| find(&old, field.0).is_none())) {
                let [old, new] = [&old, &new].map(|fields| find(fields, key).unwrap_or("none".into()));
                if old != new {
                    report.spelling(HEADER, || (format!("{name}.{key}"), format!("{old} -> {new}")));
                }
            }
        }
        (Some(Part::Header { .. }), _) => report.spelling(HEADER, || (name.into(), "only in the first file".into())),
        (_, Some(Part::Header { .. })) => report.spelling(HEADER, || (name.into(), "only in the second file".into())),
        (old, new) => {
            let [old, new] = [&old, &new].map(|raw| raw.as_ref().map_or(&[][..], Part::bytes));
            if old != new && name == TRAILING {
                report.spelling("bytes", || (name.into(), describe_bytes(old, new)));
            } else if old != new {
                report.value(Change::Changed, || format!("{name}: {}", describe_bytes(old, new)));
            }
        }
    }
}

fn common_prefix(left: &[u8], right: &[u8]) -> usize {
    left.iter().zip(right).take_while(|(a, b)| a == b).count()
}

fn describe_bytes(old: &[u8], new: &[u8]) -> String {
    format!("{} -> {} bytes, which differ from byte {:#x}", old.len(), new.len(), common_prefix(old, new))
}
