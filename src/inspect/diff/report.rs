//! Counts differences and prints the first of them.

use super::Difference;
use crate::view::Spelling;
use crate::view::paint::Paint;
use crate::view::tree::Style;
use alloc::{collections::BTreeMap, format, string::String, vec::Vec};
use core::fmt::{self, Write};

/// How many lines are printed unless all are asked for: of differences in value, and for each aspect of spelling.
const VALUE_LINES: usize = 100;
const SPELLING_LINES: usize = 5;
/// Lines on spelling are held back until the end, but no more bytes of them than this, to bound the memory.
const HELD_BYTES: usize = 1 << 18;
/// Shifts are held back too, and no more than this many are printed even if all is asked for.
const HELD_SHIFTS: usize = 1_000;

/// The aspect of a header's fields, whose paths name it already.
pub(super) const HEADER: &str = "header";

#[derive(Clone, Copy)]
pub(super) enum Change {
    Changed,
    Removed,
    Added,
}

pub(super) struct Report<'o> {
    out: &'o mut dyn Write,
    style: Style,
    /// The first failure of `out`. The comparison goes on after it, and ends in that failure.
    written: fmt::Result,
    /// How many differences in value were found.
    values: usize,
    /// How many differences in spelling were found, for each aspect.
    aspects: BTreeMap<&'static str, usize>,
    /// Held back, so that they do not bury the differences in value.
    spelling_lines: String,
    /// How many shifts were found, for each aspect.
    shifts: BTreeMap<&'static str, usize>,
    /// The first shifts, which are printed only if no other value differs.
    shift_lines: Vec<String>,
}

impl<'o> Report<'o> {
    pub(super) fn new(style: Style, out: &'o mut dyn Write) -> Self {
        Self {
            out,
            style,
            written: Ok(()),
            values: 0,
            aspects: BTreeMap::new(),
            spelling_lines: String::new(),
            shifts: BTreeMap::new(),
            shift_lines: Vec::new(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.values == 0 && self.aspects.is_empty() && self.shifts.is_empty()
    }

    /// Counts a difference in value. `line` is called only if the line is printed, which most are not.
    pub(super) fn value(&mut self, change: Change, line: impl FnOnce() -> String) {
        self.values += 1;
        if self.written.is_ok() && (self.style.full || self.values <= VALUE_LINES) {
            let (sign, paint) = match change {
                Change::Changed => ('!', Paint::Yellow),
                Change::Removed => ('-', Paint::Red),
                Change::Added => ('+', Paint::Green),
            };
            self.written = writeln!(self.out, "{}", paint.on(format!("{sign} {}", line()), self.style.color));
        }
    }

    /// Counts a difference in value that mostly follows from another, such as the line numbers after an inserted line.
    pub(super) fn shift(&mut self, aspect: &'static str, line: impl FnOnce() -> String) {
        *self.shifts.entry(aspect).or_default() += 1;
        if self.values == 0 && self.shift_lines.len() < if self.style.full { HELD_SHIFTS } else { VALUE_LINES } {
            self.shift_lines.push(line());
        }
    }

    /// Counts a difference in spelling. `place_and_detail` gives the path, and what differs there.
    pub(super) fn spelling(&mut self, aspect: &'static str, place_and_detail: impl FnOnce() -> (String, String)) {
        let count = self.aspects.entry(aspect).or_default();
        *count += 1;
        if self.written.is_ok() && (self.style.full || *count <= SPELLING_LINES) {
            let (place, detail) = place_and_detail();
            let line = if aspect == HEADER {
                format!("~ {place}: {detail}")
            } else {
                format!("~ {place}: {aspect}: {detail}")
            };
            let _ = writeln!(self.spelling_lines, "{}", Paint::Faint.on(line, self.style.color));
            if self.spelling_lines.len() > HELD_BYTES {
                self.written = self.written.and_then(|()| self.out.write_str(&self.spelling_lines));
                self.spelling_lines.clear();
            }
        }
    }

    /// Reports each aspect in which two spellings differ.
    pub(super) fn spellings(&mut self, left: &[Spelling], right: &[Spelling], place: impl Fn() -> String) {
        fn find<'s>(spellings: &'s [Spelling], aspect: &str) -> Option<&'s str> {
            spellings.iter().find(|(name, _)| *name == aspect).map(|(_, text)| &**text)
        }
        let only_right = right.iter().filter(|(aspect, _)| find(left, aspect).is_none());
        for &(aspect, _) in left.iter().chain(only_right) {
            let (old, new) = (find(left, aspect), find(right, aspect));
            if old != new {
                self.spelling(aspect, || (place(), format!("{} -> {}", old.unwrap_or("none"), new.unwrap_or("none"))));
            }
        }
    }

    /// Prints the lines on spelling and the summary.
    pub(super) fn finish(mut self) -> Result<Difference, fmt::Error> {
        let are_only_shifts = self.values == 0;
        if are_only_shifts {
            for line in core::mem::take(&mut self.shift_lines) {
                self.value(Change::Changed, || line);
            }
            self.values = self.shifts.values().sum();
        }
        self.written?;
        self.out.write_str(&self.spelling_lines)?;
        match self.values {
            0 => write!(self.out, "same values, different spelling: {}", counted(&self.aspects))?,
            count => write!(self.out, "{count} difference{} in value", if count == 1 { "" } else { "s" })?,
        }
        if !self.shifts.is_empty() {
            let how = if are_only_shifts { ", only in" } else { "; also shifted:" };
            write!(self.out, "{how} {}", counted(&self.shifts))?;
        }
        if self.values > 0 && !self.aspects.is_empty() {
            write!(self.out, "; also written differently: {}", counted(&self.aspects))?;
        }
        let cut = self.values > VALUE_LINES || self.aspects.values().any(|&count| count > SPELLING_LINES);
        self.out.write_str(if cut && !self.style.full { ". --full lists all\n" } else { "\n" })?;
        Ok(if self.values == 0 { Difference::Spelling } else { Difference::Value })
    }
}

/// `flag (2), tag (1)`.
fn counted(aspects: &BTreeMap<&'static str, usize>) -> String {
    aspects.iter().map(|(aspect, count)| format!("{aspect} ({count})")).collect::<Vec<_>>().join(", ")
}
