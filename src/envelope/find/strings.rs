//! The strings of a find, each of which is searched in its turn.

use super::{Layer, scan};
use crate::Result;
use crate::envelope::Item;
use alloc::{format, vec, vec::Vec};
use core::ops::Range;

/// Those strings of a find in which something may start.
pub(super) struct Strings<'a> {
    /// The number of each among all the strings, and where it lies.
    ranges: vec::IntoIter<(usize, Range<usize>)>,
    /// Copies of them, if the find is compressed. Otherwise the ranges count in the find's own bytes.
    copies: Option<Item<'a>>,
}

impl<'a> Strings<'a> {
    /// Strings that are slices of `bytes`. Any other is passed over: a reader copies only text that it converts.
    pub(super) fn within<'s>(bytes: &[u8], strings: impl Iterator<Item = &'s [u8]>) -> Self {
        let range = |(number, string): (usize, &[u8])| {
            let start = string.as_ptr().addr().checked_sub(bytes.as_ptr().addr())?;
            (start + string.len() <= bytes.len()).then(|| (number, start..start + string.len()))
        };
        let ranges: Vec<_> = Self::worthwhile(strings).filter_map(range).collect();
        Self { ranges: ranges.into_iter(), copies: None }
    }

    /// Strings that were unpacked from `source`.
    pub(super) fn copied<'s>(source: &Item<'a>, strings: impl Iterator<Item = &'s [u8]>) -> Self {
        let (mut copies, mut ranges) = (Vec::new(), Vec::new());
        for (number, string) in Self::worthwhile(strings) {
            ranges.push((number, copies.len()..copies.len() + string.len()));
            copies.extend(string);
        }
        Self { ranges: ranges.into_iter(), copies: Some(source.derived(copies, source.budget.clone())) }
    }

    fn worthwhile<'s>(strings: impl Iterator<Item = &'s [u8]>) -> impl Iterator<Item = (usize, &'s [u8])> {
        strings.enumerate().filter(|(_, string)| scan::is_worth_a_layer(string))
    }

    pub(super) fn next(&mut self, find: &Layer<'a>) -> Option<Result<Layer<'a>>> {
        let (number, range) = self.ranges.next()?;
        // The bytes are searched once more for each level of strings, which is work for nothing new.
        let budget = find.item.budget.deeper().and_then(|budget| match budget.afford(range.len() as u64) {
            true => Ok(budget),
            false => Err(budget.over_total("strings inside strings")),
        });
        let budget = match budget {
            Ok(budget) => budget,
            Err(error) => {
                self.ranges = vec::IntoIter::default();
                return Some(Err(error.at(find.stretch.start)));
            }
        };
        let place = format!("{},string{number}", find.place);
        Some(Ok(match &self.copies {
            Some(copies) => {
                Layer { item: copies.part(range, budget), place, stretch: find.stretch.clone(), is_decoded: true }
            }
            None => {
                let (stretch, is_decoded) = (find.stretch_of(range.clone()), find.is_decoded);
                Layer { item: find.item.part(range, budget), place, stretch, is_decoded }
            }
        }))
    }
}
