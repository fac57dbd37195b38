//! The parts of a find that are searched in their turn: its strings, or the code objects of a list.

use super::release::Origin;
use super::{Layer, scan};
use crate::Result;
use crate::envelope::Item;
use crate::python::{Document, ReadOptions, WriteOptions};
use alloc::{format, vec, vec::Vec};
use core::ops::Range;

/// Those strings of a find in which something may start.
pub(super) struct Strings<'a> {
    /// The number of each among all the strings, and where it lies.
    ranges: vec::IntoIter<(usize, Range<usize>)>,
    /// Copies of them, if they do not lie in the find as they are. Otherwise the ranges count in the find's own bytes.
    copies: Option<Item<'a>>,
    /// What a place calls them.
    noun: &'static str,
}

impl<'a> Strings<'a> {
    /// Strings that are slices of `bytes`. Any other is passed over: a reader copies only text that it converts.
    pub(super) fn within<'s>(bytes: &[u8], strings: impl Iterator<Item = &'s [u8]>) -> Self {
        let range = |(number, string): (usize, &[u8])| {
            let start = string.as_ptr().addr().checked_sub(bytes.as_ptr().addr())?;
            (start + string.len() <= bytes.len()).then(|| (number, start..start + string.len()))
        };
        let ranges: Vec<_> = Self::worthwhile(strings).filter_map(range).collect();
        Self { ranges: ranges.into_iter(), copies: None, noun: "string" }
    }

    /// Strings that were unpacked from `source`.
    pub(super) fn copied<'s>(source: &Item<'a>, strings: impl Iterator<Item = &'s [u8]>) -> Self {
        let (mut copies, mut ranges) = (Vec::new(), Vec::new());
        for (number, string) in Self::worthwhile(strings) {
            ranges.push((number, copies.len()..copies.len() + string.len()));
            copies.extend(string);
        }
        Self { ranges: ranges.into_iter(), copies: Some(source.derived(copies, source.budget.clone())), noun: "string" }
    }

    /// The items of a list of code objects, as py2exe stores its scripts. They may share strings, so each is written
    /// anew to stand alone. If that is too much for the budget, the list stays one find.
    pub(super) fn of_code_list(source: &Item<'a>, bytes: &[u8], list: &Document<'_>) -> Option<Self> {
        list.root().items().filter(|items| items.len() > 0 && items.clone().all(|item| item.as_code().is_some()))?;
        let (mut budget, mut copies, mut ranges) = (source.budget.clone(), Vec::new(), Vec::new());
        // A later release of the same layout would write tags that the real one lacks.
        let release = *Origin::Loads(list.release()).candidates(bytes, &budget.limits).first()?;
        let list = Document::parse_with(bytes, &ReadOptions::new().limits(budget.limits).release(release)).ok()?;
        let items = list.root().items()?;
        for (number, code) in items.enumerate() {
            let alone = Document::build_for(list.release(), |builder| builder.import(code)).ok()?;
            let bytes =
                alone.to_bytes_with(&WriteOptions::new().limits(budget.limits.max_output(budget.room()))).ok()?;
            budget.pay(bytes.len() as u64, "the code objects").ok()?;
            ranges.push((number, copies.len()..copies.len() + bytes.len()));
            copies.extend(bytes);
        }
        Some(Self { ranges: ranges.into_iter(), copies: Some(source.derived(copies, budget)), noun: "code" })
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
        let place = format!("{},{}{number}", find.place, self.noun);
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
