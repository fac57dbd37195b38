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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::python::spec::LineTable;
    use alloc::vec::Vec;

    /// The length and the line of each entry that covers some bytecode.
    fn stretches(form: LineTable, table: &[u8]) -> Vec<(usize, Option<u32>)> {
        let entries = Table { form, rest: table, line: 1 }.filter(|entry| entry.length != 0);
        entries.take(4).map(|entry| (entry.length, entry.place.line())).collect()
    }

    // Each table is that of `x = 1`, 300 empty lines, and a call over two lines. The lines are those of `dis`.

    #[test]
    fn python_2_steps_forward_by_up_to_255_lines() {
        let found = stretches(LineTable::Lnotab, &[6, 255, 0, 46, 6, 1]);
        assert_eq!(found[..3], [(6, Some(1)), (6, Some(302)), (usize::MAX, Some(303))]);
    }

    #[test]
    fn python_3_9_also_steps_back() {
        let found = stretches(LineTable::SignedLnotab, &[4, 127, 0, 127, 0, 47, 4, 1, 2, 255]);
        assert_eq!(found, [(4, Some(1)), (4, Some(302)), (2, Some(303)), (usize::MAX, Some(302))]);
    }

    #[test]
    fn python_3_10_gives_the_last_stretch_its_length() {
        let found = stretches(LineTable::Linetable, &[4, 0, 0, 127, 0, 127, 4, 47, 2, 1, 8, 255]);
        assert_eq!(found, [(4, Some(1)), (4, Some(302)), (2, Some(303)), (8, Some(302))]);
    }
}
