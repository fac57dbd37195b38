//! Writes `{"$ref": "#/json/pointer"}` in the place of a value that stands earlier in the line.

use super::cursor::{Cursor, Passed, Step};
use super::writer::Sharing;
use super::{Budget, Root};
use crate::json::text::Text;
use crate::view::children::cells;
use crate::view::expansion::{VALUE_COST, cost};
use crate::view::plain::{self, FieldKey, Suffix};
use crate::view::table::Table;
use crate::view::{Name, View};
use crate::{Limits, Result};
use alloc::{format, string::String, vec::Vec};

/// With [`Targets::AllShared`], a string or a number of more bytes than this is referred to as well.
const LONGEST_REPEATED: usize = 128;
/// A pointer is as long as its target is deep, so the pointers of a deep value could take quadratic space. They may
/// take this many times what the value itself counts, and beyond that they count against the limit on output.
const POINTER_ALLOWANCE: u64 = 4;

/// What is referred to instead of being written again.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Targets {
    /// The containers around the place, which is all that a cycle needs.
    Ancestors,
    AllShared,
}

pub(super) struct Referring<'v> {
    view: &'v dyn View,
    targets: Targets,
    places: Places<'v>,
    /// Where the latest value stands.
    latest: Place,
    long_scalars: Table<bool>,
    /// For each cell of a linked list that was looked at, whether the list runs into a cycle.
    endless: Table<Option<bool>>,
    /// What the values that were written count, and what they would count if none were written twice.
    written: u64,
    present: u64,
    /// The bytes of all references.
    pointed: u64,
    /// What earlier values of the file have added.
    added_before: u64,
    limits: Limits,
}

impl<'v> Referring<'v> {
    /// `pointer` is that of the root, and `present` is what the root counts with each shared value written once.
    pub(super) fn new(root: Root<'v>, pointer: &'v str, targets: Targets, present: u64, budget: &Budget<'_>) -> Self {
        Self {
            view: root.view,
            targets,
            places: Places { root_pointer: pointer, ..Places::default() },
            latest: Place::default(),
            long_scalars: Table::default(),
            endless: Table::default(),
            written: 0,
            present,
            pointed: 0,
            added_before: budget.added,
            limits: *budget.limits,
        }
    }

    /// The bytes that count against the limit on output.
    pub(super) fn added(&self) -> u64 {
        let (repeated, allowance) = (self.written.saturating_sub(self.present), POINTER_ALLOWANCE * self.present);
        match self.targets {
            Targets::Ancestors => repeated + self.pointed.saturating_sub(allowance),
            // Nothing is left to give up, so what must still be repeated may use the allowance too: short strings,
            // keys, and the tails that lists share.
            Targets::AllShared => (repeated + self.pointed).saturating_sub(allowance),
        }
    }

    fn check_limit(&self) -> Result<()> {
        self.limits.check_output(self.added_before + self.added()).map_err(|error| {
            error.with_remedy(
                "References cannot shorten this value enough, but the exact form can",
                "References cannot shorten this value enough, but --exact can",
            )
        })
    }

    /// Counts a value that is written out, and gives its weight.
    fn count(&mut self, index: u32) -> Result<usize> {
        let weight = self.view.data(index).weight();
        self.written += cost(weight);
        self.check_limit().map(|()| weight)
    }

    fn write_reference(&mut self, target: u32, text: &mut Text<'_>) -> Result<()> {
        let start = text.position();
        text.put("{\"$ref\":\"");
        self.places.write_pointer(self.view, target, text)?;
        text.put("\"}");
        self.written += VALUE_COST;
        self.pointed += text.position() - start;
        self.check_limit()
    }
}

impl Sharing for Referring<'_> {
    fn refers_to(&mut self, index: u32, parent: Option<&Cursor<'_>>, text: &mut Text<'_>) -> Result<bool> {
        // To tell whether a mapping is an object, its keys were read. Were they not written and counted too, a long
        // one that many mappings share would take quadratic time.
        let is_key = || matches!(parent.map(Cursor::step), Some(Step::InPair(position)) if position % 2 == 0);
        if self.places.has(index) && !(self.long_scalars.get(index) && is_key()) {
            return self.write_reference(index, text).map(|()| true);
        }
        self.latest = self.places.of_latest_child(parent);
        if self.count(index)? > LONGEST_REPEATED && self.targets == Targets::AllShared && !self.places.has(index) {
            self.long_scalars.set(index, true);
            self.places.set(index, self.latest);
        }
        Ok(false)
    }

    fn enter(&mut self, container: u32) -> Result<()> {
        self.places.set(container, self.latest);
        Ok(())
    }

    fn leave(&mut self, container: u32) {
        if self.targets == Targets::Ancestors {
            self.places.forget(container);
        }
    }

    /// It was counted before it was written.
    fn wrote_long_scalar(&mut self, _: u32) -> Result<()> {
        Ok(())
    }

    fn passed(&mut self, passed: Passed) -> Result<()> {
        self.count(passed.index).map(drop)
    }

    fn is_endless(&mut self, first: u32) -> bool {
        // The new cells are marked as endless, which is what the walk finds if it comes round to one of them.
        let (mut new_cells, mut is_endless) = (0, false);
        for (cell, _) in cells(self.view, first) {
            if let Some(known) = self.endless.get(cell) {
                is_endless = known;
                break;
            }
            self.endless.set(cell, Some(true));
            new_cells += 1;
        }
        for (cell, _) in cells(self.view, first).take(new_cells) {
            self.endless.set(cell, Some(is_endless));
        }
        is_endless
    }
}

/// What the number of a [`Place`] stands for.
#[derive(Clone, Copy, Default, PartialEq)]
enum By {
    /// The value has no place that could be referred to.
    #[default]
    Nothing,
    Root,
    Index,
    /// A position among the keys and values of an array of pairs.
    InPair,
    /// The value that is the key.
    Key,
    /// The value that names the field.
    Name,
    /// A position in [`Places::own_keys`].
    OwnKey,
    /// An index in the array that stands under this one of [`Places::own_keys`].
    IndexUnder(u8),
}

/// Where a value stands in the JSON.
#[derive(Clone, Copy, Default)]
struct Place {
    parent: u32,
    by: By,
    number: u32,
    suffix: Suffix,
}

/// The places of the values that can be referred to. A level of OCaml can be one byte of its file, so they are kept
/// without padding, and a pointer is put together only when it is needed.
#[derive(Default)]
struct Places<'p> {
    root_pointer: &'p str,
    parents: Table<u32>,
    ways: Table<By>,
    numbers: Table<u32>,
    /// Only a few have one, so few of its pages are ever made.
    suffixes: Table<Suffix>,
    /// The keys that come from the format and not from the file. A format has a few dozen.
    own_keys: Vec<String>,
}

impl Places<'_> {
    fn has(&self, index: u32) -> bool {
        self.ways.get(index) != By::Nothing
    }

    fn set(&mut self, index: u32, place: Place) {
        self.parents.set(index, place.parent);
        self.ways.set(index, place.by);
        self.numbers.set(index, place.number);
        if self.suffixes.get(index) != place.suffix {
            self.suffixes.set(index, place.suffix);
        }
    }

    fn forget(&mut self, index: u32) {
        self.ways.set(index, By::Nothing);
    }

    fn of_latest_child(&mut self, parent: Option<&Cursor<'_>>) -> Place {
        let Some(parent) = parent else { return Place { by: By::Root, ..Place::default() } };
        let step = parent.step();
        let (by, number) = match step {
            Step::Index(position) => (By::Index, position as u32),
            Step::InPair(position) => (By::InPair, position as u32),
            Step::Key(key) => (By::Key, key),
            Step::Field(FieldKey { name: Name::Value(name), .. }) => (By::Name, name),
            Step::Field(FieldKey { name: Name::Fixed(key), .. }) => (By::OwnKey, self.own_key(key).into()),
            Step::Own(key, None) => (By::OwnKey, self.own_key(key).into()),
            Step::Own(key, Some(position)) => (By::IndexUnder(self.own_key(key)), position as u32),
        };
        let suffix = if let Step::Field(key) = step { key.suffix } else { Suffix::default() };
        Place { parent: parent.index, by, number, suffix }
    }

    fn own_key(&mut self, key: &str) -> u8 {
        let position = self.own_keys.iter().position(|known| known == key).unwrap_or(self.own_keys.len());
        if position == self.own_keys.len() {
            self.own_keys.push(key.into());
        }
        position as u8
    }

    /// The links lead from the target up to the root, and the pointer is written from the root down. To need no
    /// memory for that, the way up turns each link round, and the way down turns it back.
    fn write_pointer(&mut self, view: &dyn View, target: u32, text: &mut Text<'_>) -> Result<()> {
        let (mut upper, mut lower, mut depth) = (target, target, 0);
        while self.ways.get(upper) != By::Root {
            (upper, lower) = (self.parents.set(upper, lower), upper);
            depth += 1;
        }
        text.put(self.root_pointer);
        for _ in 0..depth {
            self.write_step(view, lower, text);
            text.flush_if_full()?;
            (upper, lower) = (lower, self.parents.set(lower, upper));
        }
        Ok(())
    }

    /// Writes the step from a value's parent to the value.
    fn write_step(&self, view: &dyn View, index: u32, text: &mut Text<'_>) {
        let number = self.numbers.get(index);
        let put_index = |text: &mut Text<'_>, position: u32| {
            text.put("/");
            text.int(position.into());
        };
        let put_key = |text: &mut Text<'_>, key: &str| escape_step(key, |piece| text.put(piece));
        match self.ways.get(index) {
            By::Nothing | By::Root => {}
            By::Index => put_index(text, number),
            By::InPair => [number / 2, number % 2].into_iter().for_each(|position| put_index(text, position)),
            By::Key => put_key(text, &plain::key(view, number).unwrap_or_default()),
            By::Name => {
                let key = FieldKey { name: Name::Value(number), suffix: self.suffixes.get(index) };
                put_key(text, &key.text(view));
            }
            By::OwnKey => {
                put_key(text, &self.suffixes.get(index).after(self.own_keys[number as usize].as_str().into()))
            }
            By::IndexUnder(key) => {
                put_key(text, &self.own_keys[usize::from(key)]);
                put_index(text, number);
            }
        }
    }
}

/// Gives `put` the pieces of a pointer's step to a key: a slash, and the key with the escapes of RFC 6901 and then
/// those of a URI's fragment. What is left needs no escape in a JSON string.
fn escape_step(key: &str, mut put: impl FnMut(&str)) {
    let stands_for_itself = |c: char| c.is_ascii_alphanumeric() || "-._!$&'()*+,;=:@?".contains(c);
    put("/");
    let mut unwritten = 0;
    for (at, c) in key.char_indices().filter(|&(_, c)| !stands_for_itself(c)) {
        put(&key[unwritten..at]);
        unwritten = at + c.len_utf8();
        match c {
            '~' => put("~0"),
            '/' => put("~1"),
            _ => key[at..unwritten].bytes().for_each(|byte| put(&format!("%{byte:02X}"))),
        }
    }
    put(&key[unwritten..]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_escaped_as_in_section_6_of_rfc_6901() {
        let keys = ["foo", "", "a/b", "c%d", "e^f", "g|h", "i\\j", "k\"l", " ", "m~n"];
        let mut pointer = String::new();
        keys.iter().for_each(|key| escape_step(key, |piece| pointer.push_str(piece)));
        assert_eq!(pointer, "/foo//a~1b/c%25d/e%5Ef/g%7Ch/i%5Cj/k%22l/%20/m~0n");
    }
}
