//! Plain JSON, which keeps the data and drops kinds, sharing and spelling.
//!
//! `writer` walks a value with a `cursor` for each open container. What happens when it meets a value for the second
//! time is up to `repeat`, or with [`JsonOptions::refs`] up to `refs`.

mod cursor;
mod read;
mod refs;
mod repeat;
mod writer;

use super::JsonOptions;
use super::text::Text;
use crate::view::expansion::Expansion;
use crate::view::{Form, Part, Parts, View, plain};
use crate::{Limits, Result};
use alloc::{format, string::String};
use core::fmt::{self, Write};
pub(crate) use read::read_plain;
use refs::{Referring, Targets};
use repeat::Repeating;
use writer::write_value;

/// Writes a line for each value. With `with_header`, the line is an object of the header and the value.
pub(crate) fn write_plain(
    parts: Parts<'_>,
    with_header: bool,
    options: &JsonOptions,
    limits: &Limits,
    out: &mut dyn Write,
) -> Result<()> {
    let (mut text, mut header) = (Text::compact(out), None);
    let mut budget = Budget { limits, added: 0, is_tight: false };
    let mut values = 0;
    for part in parts {
        match part? {
            Part::Header { fields, .. } if with_header => header = Some(Form::object(fields)),
            Part::Value { name, contents, .. } => {
                let view = if options.blocks { contents.view_without_lists() } else { contents.view() };
                let (root, header) = (Root { view: &*view, index: contents.root(), name }, header.take());
                let pointer =
                    options.path.as_ref().map_or(String::new(), |path| begin_in_line(path, values, &mut text));
                values += 1;
                if let Some(header) = &header {
                    text.put("{\"header\":");
                    text.form(header);
                    text.comma();
                    text.key(name);
                }
                if options.refs {
                    let own_key = if header.is_some() { format!("/{name}") } else { String::new() };
                    write_with_refs(root, &format!("#{pointer}{own_key}"), &mut budget, &mut text)?;
                } else {
                    write_value(root, &mut Repeating::unmeasured(root, &mut budget), &mut text)?;
                }
                text.put(if header.is_some() { "}" } else { "" });
                text.put(if options.path.is_some() { "" } else { "\n" });
                text.flush()?;
            }
            _ => {}
        }
    }
    if options.path.is_some() && values > 0 {
        text.put(if values > 1 { "]}\n" } else { "}\n" });
        text.flush()?;
    }
    Ok(())
}

/// Writes what stands before a value in the one line of its file, and gives the pointer to that value.
fn begin_in_line(path: &str, earlier_values: usize, text: &mut Text<'_>) -> String {
    if earlier_values == 0 {
        text.put("{\"path\": ");
        text.string(path);
        text.put(", \"value\": ");
        return "/value".into();
    }
    text.put(if earlier_values == 1 { ", \"more\": [" } else { ", " });
    format!("/more/{}", earlier_values - 1)
}

/// The value of one line.
#[derive(Clone, Copy)]
struct Root<'v> {
    view: &'v dyn View,
    index: u32,
    /// What the path in an error starts with.
    name: &'static str,
}

impl Root<'_> {
    fn expansion(self) -> Expansion {
        Expansion::measure_with(self.view, self.index, plain::add_shown)
    }
}

/// The limit on output, which all values of a file share.
struct Budget<'l> {
    limits: &'l Limits,
    /// The bytes that repeating shared values has added so far.
    added: u64,
    /// Whether a value was too large to be written with references for its cycles alone. The later ones do not try
    /// that, as each attempt can take the time that the whole limit allows.
    is_tight: bool,
}

impl Budget<'_> {
    fn left(&self) -> u64 {
        (self.limits.output as u64).saturating_sub(self.added)
    }
}

/// Writes a value with as few references as the limit allows. `pointer` is the value's own.
fn write_with_refs(root: Root<'_>, pointer: &str, budget: &mut Budget<'_>, text: &mut Text<'_>) -> Result<()> {
    let expansion = root.expansion();
    let (is_cyclic, present, least_added) =
        (expansion.leads_to_cycle(root.index), expansion.present, expansion.least_added);
    drop(expansion);
    let may_fit = least_added <= budget.left();
    if may_fit && !is_cyclic {
        budget.added += least_added;
        return write_value(root, &mut Repeating::measured(root, budget), text);
    }

    // How large a cyclic value comes out depends on where each of its cycles is entered, and only writing it tells.
    // So it is first written to nowhere, which stops at the limit.
    let write = |targets, budget: &Budget<'_>, text: &mut Text<'_>| {
        let mut referring = Referring::new(root, pointer, targets, present, budget);
        write_value(root, &mut referring, text).map(|()| referring.added())
    };
    let rehearse = |targets, budget: &Budget<'_>| write(targets, budget, &mut Text::compact(&mut Nowhere));
    let mut targets = Targets::Ancestors;
    if !may_fit || budget.is_tight || rehearse(targets, budget).is_err() {
        (targets, budget.is_tight) = (Targets::AllShared, true);
        rehearse(targets, budget)?;
    }
    budget.added += write(targets, budget, text)?;
    Ok(())
}

struct Nowhere;

impl Write for Nowhere {
    fn write_str(&mut self, _: &str) -> fmt::Result {
        Ok(())
    }
}
