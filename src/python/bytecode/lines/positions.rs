//! The tables that have columns: CPython's location table, and PyPy's own.

use super::{CODE_UNIT, Entry, Table};

/// Where in the source an instruction comes from, from [`Code::positions`](crate::python::Code::positions).
///
/// Lines count from 1. Columns count bytes of UTF-8 from 0. Any part can be missing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Position {
    line: Option<u32>,
    end_line: Option<u32>,
    column: Option<u32>,
    end_column: Option<u32>,
}

impl Position {
    /// A negative number is a missing part.
    fn new(line: i32, end_line: i32, column: i32, end_column: i32) -> Self {
        let [line, end_line, column, end_column] = [line, end_line, column, end_column].map(|n| n.try_into().ok());
        Self { line, end_line, column, end_column }
    }

    pub(super) fn of_line(line: i32) -> Self {
        Self::new(line, -1, -1, -1)
    }

    /// The first line.
    #[inline]
    pub fn line(self) -> Option<u32> {
        self.line
    }

    /// The last line.
    #[inline]
    pub fn end_line(self) -> Option<u32> {
        self.end_line
    }

    /// Where it starts in the first line.
    #[inline]
    pub fn column(self) -> Option<u32> {
        self.column
    }

    /// Where it ends in the last line, exclusive.
    #[inline]
    pub fn end_column(self) -> Option<u32> {
        self.end_column
    }
}

// The forms of an entry in the location table. Those below `SAME_LINE` are short, and hold bits of the column.
const SAME_LINE: u8 = 10;
const NO_COLUMNS: u8 = 13;
const LONG: u8 = 14;
const NO_LOCATION: u8 = 15;

impl Table<'_> {
    /// A number in groups of `bits`, lowest first. The next higher bit of a byte says that more follow.
    fn varint(&mut self, bits: usize) -> Option<i32> {
        let (more, mut number) = (1 << bits, 0);
        for shift in (0..i32::BITS).step_by(bits) {
            let byte = self.byte()?;
            number |= i64::from(byte & (more - 1)) << shift;
            if byte & more == 0 {
                return number.try_into().ok();
            }
        }
        None
    }

    /// Steps to another line, by a number whose lowest bit is its sign.
    fn stepped_line(&mut self) -> Option<i32> {
        let number = self.varint(6)?;
        self.advance_line(if number & 1 == 0 { number >> 1 } else { -(number >> 1) })
    }

    /// The first byte has a marker bit, four bits of form, and three of the count of code units less one.
    pub(super) fn location_entry(&mut self) -> Option<Entry> {
        let first = self.byte()?;
        let place = match first >> 3 & 0xf {
            NO_LOCATION => Position::default(),
            LONG => {
                let line = self.stepped_line()?;
                Position::new(line, line.checked_add(self.varint(6)?)?, self.varint(6)? - 1, self.varint(6)? - 1)
            }
            NO_COLUMNS => {
                let line = self.stepped_line()?;
                Position::new(line, line, -1, -1)
            }
            form @ SAME_LINE.. => {
                let line = self.advance_line((form - SAME_LINE).into())?;
                Position::new(line, line, self.byte()?.into(), self.byte()?.into())
            }
            form => {
                let second = self.byte()?;
                let column = i32::from(form << 3 | second >> 4);
                Position::new(self.line, self.line, column, column + i32::from(second & 0xf))
            }
        };
        Some(Entry { length: (usize::from(first & 7) + 1) * CODE_UNIT, place })
    }

    /// An entry for each instruction. Its line counts from the first line, and 0 stands for what is missing.
    pub(super) fn pypy_entry(&mut self) -> Option<Entry> {
        let place = match self.varint(7)? {
            0 => Position::default(),
            distance => {
                let line = self.line.checked_add(distance - 1)?;
                match i32::from(self.byte()?) {
                    0 => Position::of_line(line),
                    column => {
                        let end_column = i32::from(self.byte()?);
                        Position::new(line, line.checked_add(self.byte()?.into())?, column - 1, end_column - 1)
                    }
                }
            }
        };
        Some(Entry { length: CODE_UNIT, place })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::python::spec::LineTable;
    use alloc::vec::Vec;

    /// The position of each entry, with how many code units it covers.
    fn entries(form: LineTable, table: &[u8]) -> Vec<(usize, Position)> {
        Table { form, rest: table, line: 1 }.map(|entry| (entry.length / CODE_UNIT, entry.place)).collect()
    }

    // Each table is that of `x = 1`, 300 empty lines, and a call over two lines. The positions are `co_positions()`.

    #[test]
    fn cpython_has_short_one_line_and_long_entries() {
        let table = [240, 3, 1, 1, 1, 216, 4, 5, 128, 1, 241, 90, 9, 0, 1, 2, 128, 33, 216, 2, 3, 245, 3, 1, 1, 5];
        let expected = [
            (1, Position::new(0, 1, 0, 0)),
            (1, Position::new(1, 1, 4, 5)),
            (1, Position::new(1, 1, 0, 1)),
            (2, Position::new(302, 302, 0, 1)),
            (1, Position::new(302, 302, 2, 3)),
            (1, Position::new(303, 303, 2, 3)),
            (6, Position::new(302, 303, 0, 4)),
        ];
        assert_eq!(entries(LineTable::Locations, &table), expected);
        assert_eq!(entries(LineTable::Locations, &table[..table.len() - 1]), expected[..6], "cut short");
    }

    #[test]
    fn pypy_counts_every_line_from_the_first() {
        let expected = [(1, Position::new(1, 1, 4, 5)), (1, Position::new(302, 303, 0, 4))];
        assert_eq!(entries(LineTable::PypyPositions, &[1, 5, 6, 0, 174, 2, 1, 5, 1]), expected);
    }
}
