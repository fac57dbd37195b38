//! The exception table of Python 3.11 and later.

use super::CODE_UNIT;
use core::ops::Range;

/// Where exceptions from a stretch of bytecode go, from [`Code::handlers`](crate::python::Code::handlers).
///
/// Offsets are in bytes. They are the table's claims, and in a damaged file can lie outside the bytecode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handler {
    start: usize,
    end: usize,
    target: usize,
    depth_and_lasti: usize,
}

impl Handler {
    /// The stretch that is covered.
    #[inline]
    pub fn offsets(self) -> Range<usize> {
        self.start..self.end
    }

    /// The offset of the handler's first instruction.
    #[inline]
    pub fn target(self) -> usize {
        self.target
    }

    /// How many values are left on the stack for the handler.
    #[inline]
    pub fn depth(self) -> usize {
        self.depth_and_lasti >> 1
    }

    /// Whether the handler also gets the offset of the instruction that raised.
    #[inline]
    pub fn lasti(self) -> bool {
        self.depth_and_lasti & 1 != 0
    }
}

/// A number of up to 32 bits in groups of six, highest first. The next higher bit of a byte says that more follow.
fn varint(rest: &mut &[u8]) -> Option<usize> {
    const MORE: u8 = 1 << 6;
    let mut number = 0u32;
    loop {
        let byte = *rest.split_off_first()?;
        number = number.checked_mul(MORE.into())? | u32::from(byte & (MORE - 1));
        if byte & MORE == 0 {
            return number.try_into().ok();
        }
    }
}

/// Takes one entry: a start, a length and a target in code units, then the depth with `lasti` as its lowest bit.
pub(super) fn take(rest: &mut &[u8]) -> Option<Handler> {
    let mut bytes = || varint(rest)?.checked_mul(CODE_UNIT);
    let (start, length, target) = (bytes()?, bytes()?, bytes()?);
    Some(Handler { start, end: start.checked_add(length)?, target, depth_and_lasti: varint(rest)? })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_has_its_highest_group_first() {
        assert_eq!(varint(&mut &[0x41, 0x02][..]), Some(66));
        assert_eq!(varint(&mut &[0x41][..]), None, "cut short");
        assert_eq!(varint(&mut &[0x7f, 0x7f, 0x7f, 0x7f, 0x7f, 0x3f][..]), None, "more than 32 bits");
    }

    #[test]
    fn entries_are_those_that_dis_lists() {
        // A `try` with one `except`, compiled by CPython 3.12.
        let mut table = &[132, 9, 14, 0, 142, 5, 22, 3, 149, 1, 22, 3][..];
        let mut next = || take(&mut table).map(|entry| (entry.offsets(), entry.target(), entry.depth(), entry.lasti()));
        assert_eq!(next(), Some((8..26, 28, 0, false)));
        assert_eq!(next(), Some((28..38, 44, 1, true)));
        assert_eq!(next(), Some((42..44, 44, 1, true)));
        assert_eq!(next(), None);
    }
}
