//! The tables that are pairs of bytes: a step in the bytecode, and a step in the line.

use super::{Entry, Position, Table};

/// The step in the line that stands for no line, in Python 3.10.
const NO_LINE: i8 = i8::MIN;

impl Table<'_> {
    /// Up to Python 3.9, a pair ends the current line and steps to the next. The last line has the rest of the code.
    pub(super) fn lnotab_entry(&mut self, delta: fn(u8) -> i32) -> Option<Entry> {
        let place = Position::of_line(self.line);
        let Some((&[length, step], rest)) = self.rest.split_first_chunk() else {
            return Some(Entry { length: usize::MAX, place });
        };
        self.rest = rest;
        self.advance_line(delta(step))?;
        Some(Entry { length: length.into(), place })
    }

    /// In Python 3.10, a pair steps to a line and tells how much code it has.
    pub(super) fn linetable_entry(&mut self) -> Option<Entry> {
        let (length, step) = (self.byte()?.into(), self.byte()?.cast_signed());
        let place = match step {
            NO_LINE => Position::default(),
            _ => Position::of_line(self.advance_line(step.into())?),
        };
        Some(Entry { length, place })
    }
}
