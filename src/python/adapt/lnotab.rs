//! Lines in the form that tools for older Pythons read.

use crate::python::model::Code;
use alloc::vec::Vec;

impl Code<'_> {
    /// What `co_lnotab` gives: the stored [`lnotab`](Self::lnotab), or from Python 3.10 on the [`lines`](Self::lines)
    /// in the encoding of 3.9.
    ///
    /// It is `None` if there are no lines, or if they leap so far that the table would be over 1 MiB larger than the
    /// bytecode, which takes a crafted file.
    ///
    /// ```
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let pyc = marshalry::python::Pyc::parse(bytes)?;
    /// // A module starts in line 0, which is one before its first line.
    /// assert!(pyc.code().to_lnotab().unwrap().starts_with(&[0, 255, 2, 1]));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn to_lnotab(self) -> Option<Vec<u8>> {
        const MOST_GROWTH: usize = 1 << 20;
        if let Some(stored) = self.lnotab() {
            return Some(stored.into());
        }
        let longest = self.code()?.len() + MOST_GROWTH;
        let (mut table, mut offset, mut line) = (Vec::new(), 0, i64::from(self.firstlineno()?));
        for range in self.lines()? {
            let Some(next_line) = range.line().map(i64::from).filter(|&next_line| next_line != line) else { continue };
            // Each pair of bytes goes as far as it can, first in the bytecode and then in the lines.
            while line != next_line {
                let (offset_step, line_step) = match u8::try_from(range.offsets().start - offset) {
                    Ok(step) => (step, (next_line - line).clamp(i8::MIN.into(), i8::MAX.into()) as i8),
                    Err(_) => (u8::MAX, 0),
                };
                table.extend([offset_step, line_step.cast_unsigned()]);
                offset += usize::from(offset_step);
                line += i64::from(line_step);
                if table.len() > longest {
                    return None;
                }
            }
        }
        Some(table)
    }
}
