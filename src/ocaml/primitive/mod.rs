//! Conversions that know no document: numbers, literals, headers, magics, compression and custom blocks' payloads.

pub(crate) mod bigarray;
pub(crate) mod custom;
pub(crate) mod header;
pub(crate) mod literal;
pub(crate) mod magic;
pub(crate) mod number;
pub(crate) mod zstd;

use crate::wire::{Cursor, Input};
use crate::{Limits, Result};
use alloc::vec::Vec;

/// A cursor without a limit on input, for bytes that have passed that limit already.
pub(crate) fn cursor(bytes: &[u8]) -> Cursor<'_> {
    Cursor::new(bytes, &Limits::new().max_input(usize::MAX))
}

/// Takes `count` bytes from a cursor over `bytes`. Unlike [`Input::take`], the result does not borrow the cursor.
pub(crate) fn take<'d>(bytes: &'d [u8], input: &mut Cursor<'d>, count: u64) -> Result<&'d [u8]> {
    let start = input.position();
    input.take(usize::try_from(count).unwrap_or(usize::MAX))?;
    Ok(bytes.get(start..input.position()).unwrap_or_default())
}

/// Makes room for `more` items in a vector that will hold `bound` at most.
///
/// A vector that doubles holds its old and its new buffer at once while it moves, which is up to three times what it
/// needs. One byte of input can be a value, so that would break the bound on memory. Going straight to `bound` once
/// half of it is passed keeps the peak at one and a half times `bound`.
#[inline(always)]
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize, bound: usize) {
    #[cold]
    fn grow<T>(items: &mut Vec<T>, more: usize, bound: usize) {
        let wanted = (items.len() + more).max(items.capacity() * 2).max(4);
        let capacity = if wanted > bound / 2 && items.len() + more <= bound { bound } else { wanted };
        items.reserve_exact(capacity - items.len());
    }
    if items.capacity() - items.len() < more {
        grow(items, more, bound);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_never_moves_from_over_half_of_its_bound() {
        let (mut items, bound) = (Vec::new(), 1100);
        for item in 0..bound {
            reserve(&mut items, 1, bound);
            assert!(items.capacity() <= bound / 2 || items.capacity() == bound);
            items.push(item);
        }
    }
}
