//! What the reader says about where it is: paths for errors, and rows for `explain`.

use super::ReadOptions;
use super::reader::{Reader, Step, Tables, UNTIL_END};
use crate::python::model::code;
use crate::python::primitive::{notation, path};
use crate::python::spec::{Field, Release, ReleaseSpec, Shape, Tag, spec_of};
use crate::wire::decimal::with_int;
use crate::wire::text::{BRIEF, joined};
use crate::wire::{Input, Row, Trace};
use crate::{Error, ErrorKind};
use alloc::{format, string::String};

#[cold]
pub(super) fn unknown_tag(byte: u8, options: &ReadOptions) -> Error {
    let shown = match char::from(byte) {
        c if c.is_ascii_graphic() => format!("{byte:#04x} ('{c}')"),
        _ => format!("{byte:#04x}"),
    };
    let tag_in = |release: Release| release.spec().tags[usize::from(byte)];
    let message = match Release::those(|release| tag_in(release).is_some()) {
        Some((releases, newest)) => {
            let (name, own) = (tag_in(newest).map_or("", Tag::name), options.release.unwrap_or_default());
            format!("{} has no tag {shown}; it is {name} in {releases}", own.title())
        }
        None => format!("unknown tag {shown}"),
    };
    Error::new(ErrorKind::UnknownTag, message)
}

impl Tables {
    fn brief(&self, index: u32, input: &[u8], release: &ReleaseSpec) -> String {
        let node = self.arena.node(index);
        notation::brief(node, self.arena.bytes_in(node, input), release, BRIEF)
    }

    /// The children so far of the container that is open at `level`.
    fn children_at(&self, level: usize) -> &[u32] {
        let first = |level: usize| self.frames.get(level).map_or(self.pending.len(), |frame| frame.first as usize);
        self.pending.get(first(level)..first(level + 1)).unwrap_or_default()
    }

    /// The step from the container that is open at `level` to the child being read.
    fn step_at(&self, level: usize, input: &[u8], release: &ReleaseSpec) -> String {
        let Some(frame) = self.frames.get(level) else { return String::new() };
        let earlier = self.children_at(level);
        let key = || earlier.last().map(|&key| self.brief(key, input, release)).unwrap_or_default();
        path::step(self.arena.node(frame.index), release, earlier.len(), key)
    }

    #[cold]
    pub(super) fn path(&self, input: &[u8], release: &ReleaseSpec) -> String {
        let root = self.frames.first().map(|frame| self.arena.node(frame.index));
        crate::wire::path::join(path::root(root), self.frames.len(), |level| self.step_at(level, input, release))
    }
}

impl<I: Input, T: Trace> Reader<'_, I, T> {
    fn emit(&mut self, start: usize, depth: usize, tag: &'static str, slot: Option<usize>, meaning: String) {
        let mut place = depth
            .checked_sub(1)
            .filter(|_| tag != self.release.end.name())
            .map(|level| self.tables.step_at(level, self.input.bytes(), self.release))
            .unwrap_or_default();
        if place.starts_with('.') {
            place.remove(0);
        }
        let bytes = self.input.since(start);
        self.trace.row(Row { offset: start, bytes, depth, place, tag, slot, meaning, ..Row::default() });
    }

    pub(super) fn trace_step(&mut self, start: usize, tag: Tag, step: Step, slots_before: usize) {
        let brief = |index: usize| self.tables.brief(index as u32, self.input.bytes(), self.release);
        let meaning = match step {
            Step::Value(index) if tag.spec().shape == Shape::Marker => {
                let slot = self.input.since(start).last_chunk().map_or(0, |&slot| u32::from_le_bytes(slot));
                with_int(slot, |slot| joined(["slot ", slot, ": ", &brief(index)]))
            }
            Step::Value(index) => brief(index),
            Step::Opened(UNTIL_END | 0) => tag.spec().kind.name().into(),
            Step::Opened(count) => with_int(count, |count| joined([tag.spec().kind.name(), " of ", count])),
            Step::End => {
                let kind = self
                    .tables
                    .frames
                    .last()
                    .map_or("", |frame| spec_of(self.tables.arena.node(frame.index)).kind.name());
                let drops_key = self.tables.children_at(self.tables.frames.len().saturating_sub(1)).len() % 2 == 1;
                joined(["end of the ", kind, if drops_key { "; the last key is dropped" } else { "" }])
            }
        };
        let depth = self.tables.frames.len() - usize::from(matches!(step, Step::Opened(_)));
        self.emit(start, depth, tag.name(), (self.tables.slots.len() > slots_before).then_some(slots_before), meaning);
    }

    pub(super) fn trace_int_field(&mut self, start: usize, value: i64) {
        let position = self.tables.children_at(self.tables.frames.len().saturating_sub(1)).len();
        let flags = (self.release.layout.position(Field::Flags) == Some(position))
            .then(|| code::describe_flags(self.release, value))
            .flatten();
        let meaning = flags.map_or_else(|| format!("{value}"), |flags| format!("{value}: {flags}"));
        self.emit(start, self.tables.frames.len(), "", None, meaning);
    }
}
