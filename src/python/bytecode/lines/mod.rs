//! The tables of a code object that tie its bytecode to source lines and to exception handlers.
//!
//! No table is checked on loading, by Python or here. Each iterator ends at the first entry that is cut short or
//! whose numbers overflow, and takes time in proportion to the table's length.

mod deltas;
mod handlers;
mod positions;

pub use handlers::Handler;
pub use positions::Position;

use crate::python::model::Code;
use crate::python::spec::LineTable;
use core::{iter, ops::Range};

/// The bytes of a code unit, in which the newer tables count.
const CODE_UNIT: usize = 2;

/// A stretch of bytecode and its line, from [`Code::lines`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LineRange {
    start: usize,
    end: usize,
    line: Option<u32>,
}

impl LineRange {
    /// The stretch, in bytes. It is not empty, and lies within [`Code::code`].
    #[inline]
    pub fn offsets(self) -> Range<usize> {
        self.start..self.end
    }

    /// The line, or `None` for instructions that the compiler made up.
    #[inline]
    pub fn line(self) -> Option<u32> {
        self.line
    }
}

/// What one entry of any line table says: the next `length` bytes of bytecode come from this place.
#[derive(Clone, Copy, Default)]
struct Entry {
    length: usize,
    place: Position,
}

/// The part of a line table that is still to be decoded.
#[derive(Clone)]
struct Table<'d> {
    form: LineTable,
    rest: &'d [u8],
    /// What the next entry's line is relative to.
    line: i32,
}

impl Iterator for Table<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        let entry = match self.form {
            LineTable::Lnotab => self.lnotab_entry(i32::from),
            LineTable::SignedLnotab => self.lnotab_entry(|byte| byte.cast_signed().into()),
            LineTable::Linetable => self.linetable_entry(),
            LineTable::Locations => self.location_entry(),
            LineTable::PypyPositions => self.pypy_entry(),
        };
        if entry.is_none() {
            self.rest = &[];
        }
        entry
    }
}

impl Table<'_> {
    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn advance_line(&mut self, delta: i32) -> Option<i32> {
        self.line = self.line.checked_add(delta)?;
        Some(self.line)
    }
}

/// Finds the lines of offsets that come in rising order.
#[derive(Clone)]
pub(super) struct LineCursor<'d> {
    table: Table<'d>,
    /// Where the latest entry's stretch ends, and its line.
    end: usize,
    line: Option<u32>,
}

impl LineCursor<'_> {
    #[inline]
    pub(super) fn line_at(&mut self, offset: usize) -> Option<u32> {
        while self.end <= offset {
            let entry = self.table.next().unwrap_or(Entry { length: usize::MAX, place: Position::default() });
            (self.end, self.line) = (self.end.saturating_add(entry.length), entry.place.line());
        }
        self.line
    }
}

impl<'d> Code<'d> {
    pub(super) fn line_cursor(self) -> Option<LineCursor<'d>> {
        Some(LineCursor { table: self.line_table()?, end: 0, line: None })
    }

    /// Whether the table of lines could be what the release's compiler wrote for bytecode of this length.
    ///
    /// The older tables leave out the length of the last line, and the newer ones do not. That tells them apart for a
    /// module, whose last line always has bytecode. Tools strip tables, so an empty one is otherwise no evidence.
    pub(super) fn has_likely_lines(self, is_module: bool) -> bool {
        let (Some(table), Some(bytecode)) = (self.line_table(), self.code()) else { return true };
        match table.form {
            LineTable::Lnotab | LineTable::SignedLnotab => {
                let lengths = table.rest.iter().step_by(2).map(|&length| usize::from(length));
                !is_module || lengths.sum::<usize>() != bytecode.len()
            }
            LineTable::Linetable if table.rest.is_empty() => !is_module,
            _ => table.rest.is_empty() || table.map(|entry| entry.length).sum::<usize>() == bytecode.len(),
        }
    }

    fn line_table(self) -> Option<Table<'d>> {
        let rest = self.linetable().or(self.lnotab())?;
        Some(Table { form: self.release().spec().lines?, rest, line: self.firstlineno()? })
    }

    /// The line of each stretch of bytecode, as `co_lines()` of Python 3.12 gives it, but for any release from 1.5
    /// on: the stretches follow each other from offset 0, and neighbours differ in their line.
    ///
    /// A damaged table gives what precedes the damage.
    ///
    /// ```
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let pyc = marshalry::python::Pyc::parse(bytes)?;
    /// let line_at = |offset| pyc.code().lines()?.find(|range| range.offsets().contains(&offset))?.line();
    /// assert_eq!(line_at(2), Some(1));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn lines(self) -> Option<impl Iterator<Item = LineRange> + Clone + use<'d>> {
        let code_length = self.code()?.len();
        let mut entries = self.line_table()?.filter(|entry| entry.length != 0).peekable();
        let mut end = 0;
        Some(iter::from_fn(move || {
            let (start, line) = (end, entries.peek()?.place.line());
            while end < code_length
                && let Some(entry) = entries.next_if(|entry| entry.place.line() == line)
            {
                end += entry.length.min(code_length - end);
            }
            (start < end).then_some(LineRange { start, end, line })
        }))
    }

    /// The lines and columns of each two bytes of bytecode, as `co_positions()` gives them. CPython has them from
    /// 3.11 on, and PyPy from 3.10 on.
    ///
    /// A damaged table gives what precedes the damage.
    pub fn positions(self) -> Option<impl Iterator<Item = Position> + Clone + use<'d>> {
        let has_columns = |table: &Table<'_>| matches!(table.form, LineTable::Locations | LineTable::PypyPositions);
        let table = self.line_table().filter(has_columns)?;
        Some(table.flat_map(|entry| iter::repeat_n(entry.place, entry.length / CODE_UNIT)))
    }

    /// The entries of the [`exceptiontable`](Self::exceptiontable), as `dis` lists them.
    ///
    /// A damaged table gives what precedes the damage.
    pub fn handlers(self) -> Option<impl Iterator<Item = Handler> + Clone + use<'d>> {
        let mut rest = self.exceptiontable()?;
        Some(iter::from_fn(move || handlers::take(&mut rest)).fuse())
    }
}
