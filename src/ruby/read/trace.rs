//! What the reader says about where it is and what it has read: the paths of errors, and the rows of `explain`.

use super::{Frame, Phase, Reader};
use crate::ruby::model::{DEFAULT, DUMP};
use crate::ruby::primitive::time::Time;
use crate::ruby::primitive::{float, literal};
use crate::ruby::spec::{Shape, TIME_CLASS, Tag};
use crate::wire::text::{BRIEF, escaped};
use crate::wire::{Input, Node, Row, Trace, path};
use alloc::{format, string::String};

pub(super) fn counted(count: i64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl<I: Input, T: Trace> Reader<'_, '_, I, T> {
    pub(super) fn payload(&self, node: Node) -> &[u8] {
        self.document.arena.bytes_in(node, self.input.bytes())
    }

    /// Reports the bytes since the tag. `numbered` says whether the value is about to take an index.
    #[inline(always)]
    pub(super) fn row(&mut self, tag: Tag, numbered: bool, meaning: impl FnOnce(&Self) -> String) {
        if T::ON {
            let (parent, end) = match (self.top.phase, self.frames.last()) {
                (Phase::Wrapped, Some(parent)) => (parent, self.top.base as usize - 1),
                _ => (&self.top, self.pending.len()),
            };
            let (place, meaning) = (self.place(parent, end), meaning(self));
            self.emit(place, tag.name(), numbered, meaning);
        }
    }

    /// Reports bytes that have no tag of their own.
    #[inline(always)]
    pub(super) fn note(&mut self, meaning: impl FnOnce(&Self) -> String) {
        if T::ON {
            let meaning = meaning(self);
            self.emit(String::new(), "", false, meaning);
        }
    }

    #[inline(always)]
    pub(super) fn late_row(&mut self) {
        if T::ON {
            self.start = self.input.position();
            self.emit(String::new(), "", true, "the object takes its index here".into());
        }
    }

    fn emit(&mut self, place: String, tag: &'static str, numbered: bool, meaning: String) {
        let (offset, depth) = (self.start, self.top.depth as usize - 1);
        let (bytes, slot) = (self.input.since(offset), numbered.then_some(self.objects.len()));
        self.trace.row(Row { offset, bytes, depth, place, tag, slot, meaning, ..Row::default() });
    }

    /// The node under a value's wrappers and links, as far as it has been read.
    fn core(&self, index: u32) -> Node {
        self.document.core(self.document.resolve(index))
    }

    fn name(&self, index: u32) -> String {
        let node = self.core(index);
        if Tag::of(node) == Tag::Symbol { escaped(self.payload(node), BRIEF) } else { "?".into() }
    }

    pub(super) fn describe(&self, node: Node) -> String {
        let bytes = self.payload(node);
        match Tag::of(node) {
            Tag::Fixnum => format!("{}", node.bits() as i64),
            Tag::Bignum => literal::magnitude(node.marks, bytes, BRIEF),
            Tag::Float => literal::float(float::from_text(bytes)),
            Tag::String => literal::quoted(bytes, '"', BRIEF),
            Tag::Symbol => literal::symbol(bytes, BRIEF),
            Tag::Regexp => literal::regexp(bytes, node.marks, BRIEF),
            _ => escaped(bytes, BRIEF),
        }
    }

    pub(super) fn describe_dump(&self, node: Node) -> String {
        let is_time = self.pending.last().is_some_and(|&class| self.name(class) == TIME_CLASS);
        match Time::from_dump(self.payload(node)).filter(|_| is_time) {
            Some(time) => format!("{time}"),
            None => counted(node.len() as i64, "byte"),
        }
    }

    pub(super) fn describe_count(&self, count: i64) -> String {
        counted(count, if self.top.tag == Tag::Struct { "member" } else { "instance variable" })
    }

    pub(super) fn describe_link(&self, tag: Tag, slot: i64, target: u32) -> String {
        let node = self.core(target);
        match Tag::of(node) {
            Tag::Symbol => format!("{}, symbol {slot}", self.describe(node)),
            Tag::String => format!("object {slot}, {}", self.describe(node)),
            _ if tag == Tag::Symlink => format!("symbol {slot}"),
            other => other.kind().map_or(format!("object {slot}"), |kind| format!("object {slot} ({kind})")),
        }
    }

    /// The place in `frame` of the child that is, or will be, at `end` of the pending children.
    fn place(&self, frame: &Frame, end: usize) -> String {
        let position = end.saturating_sub(frame.base as usize);
        let previous = self.pending.get(end.wrapping_sub(1)).copied().unwrap_or_default();
        match (frame.phase, frame.tag.shape()) {
            (Phase::Name, _) if frame.tag == Tag::Extended => "module".into(),
            (Phase::Name, _) => "class".into(),
            (Phase::Fields, _) if frame.wants_name() => "name".into(),
            (Phase::Fields, _) => self.name(previous),
            (Phase::Values, Shape::Items) => format!("[{position}]"),
            (Phase::Values, Shape::ClassValue) => DUMP.into(),
            (Phase::Values, Shape::PairsDefault) if frame.left == 0 => DEFAULT.into(),
            (Phase::Values, _) if position.is_multiple_of(2) => "key".into(),
            (Phase::Values, _) => match self.core(previous) {
                key if matches!(Tag::of(key), Tag::Fixnum | Tag::String | Tag::Symbol) => {
                    format!("[{}]", self.describe(key))
                }
                _ => "value".into(),
            },
            _ => String::new(),
        }
    }

    /// The path of the value that is being read.
    #[cold]
    pub(super) fn path(&self) -> String {
        let frames = self.frames.iter().chain([self.top]);
        let ends = frames.clone().skip(1).map(|inner| (inner.base as usize).saturating_sub(1));
        let is_step = |frame: &Frame| matches!(frame.phase, Phase::Values | Phase::Fields) && !frame.wants_name();
        // A path names only a few steps, which are asked for in order. A list of all could be many times the input.
        let mut steps = frames.zip(ends.chain([self.pending.len()])).filter(|(frame, _)| is_step(frame));
        let mut passed = 0;
        path::join(path::ROOT, steps.clone().count(), |step| {
            let skipped = step - core::mem::replace(&mut passed, step + 1);
            let place = steps.nth(skipped).map(|(frame, end)| self.place(&frame, end)).unwrap_or_default();
            if place.starts_with('[') { place } else { format!(".{place}") }
        })
    }
}
