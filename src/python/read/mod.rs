//! The reader: one loop, with its own stack of open containers.

mod report;
mod shapes;

use super::spec::{CONSTANTS, FLAG_BIT, ReleaseSpec, Shape, Slot, Tag, mark};
use super::{Document, ReadOptions};
use crate::wire::{Arena, Input, Node, Trace};
use crate::{Limits, Result};
use alloc::vec::Vec;

include!(concat!(env!("OUT_DIR"), "/python_read.rs"));

/// The count of a container that has an end tag instead. The input limit keeps it out of reach.
const UNTIL_END: u32 = u32::MAX;
/// Stands in the slot of a container that cannot be referred to before it ends.
const UNFINISHED: u32 = u32::MAX;

/// What a tag and its payload amount to.
#[derive(Clone, Copy)]
enum Step {
    Value(u32),
    /// A container was opened, and this many values follow.
    Opened(u32),
    /// The open mapping ends.
    End,
}

impl Step {
    #[inline(always)]
    fn constant(index: u32, marks: u8) -> Self {
        Self::Value(index + u32::from(marks & mark::FLAG))
    }
}

/// An open container.
#[derive(Clone, Copy)]
struct Frame {
    index: u32,
    /// Where its children start in [`Reader::pending`].
    first: u32,
    /// How many values its parent lacked when it was opened.
    parent_lacks: u32,
    /// The slot to fill when it ends, or one that does not exist.
    late_slot: u32,
}

struct Reader<'r, I, T> {
    input: &'r mut I,
    trace: &'r mut T,
    options: &'r ReadOptions,
    release: &'static ReleaseSpec,
    max_depth: usize,
    arena: Arena<'static>,
    /// The children of all open containers. A count is only a claim, so nothing is reserved for it.
    pending: Vec<u32>,
    frames: Vec<Frame>,
    slots: Vec<u32>,
    references: u32,
    flagged_references: Vec<u32>,
}

/// Reads one value. `expected` is about how many bytes it will take, if that is known.
pub(super) fn read(
    input: &mut impl Input,
    options: &ReadOptions,
    trace: &mut impl Trace,
    expected: usize,
) -> Result<Document<'static>> {
    let (start, release) = (input.position(), options.release.unwrap_or_default());
    let mut arena = Arena::new();
    // Guesses that suit compiled code, which is most of what is read.
    arena.nodes.reserve(CONSTANTS.len() + 16 + expected / 24);
    arena.edges.reserve(expected / 14);
    arena.nodes.extend_from_slice(CONSTANTS);
    let mut reader = Reader {
        input,
        trace,
        options,
        release: release.spec(),
        max_depth: options.limits.depth_or(Limits::PYTHON_DEPTH),
        arena,
        pending: Vec::with_capacity(32 + expected.min(4096) / 16),
        frames: Vec::new(),
        slots: Vec::with_capacity(expected / 64),
        references: 0,
        flagged_references: Vec::new(),
    };
    let root = reader.value().map_err(|error| error.in_path(reader.path()))?;
    reader.arena.nodes.shrink_to_fit();
    reader.arena.edges.shrink_to_fit();
    Ok(Document {
        arena: reader.arena,
        root,
        release,
        limits: options.limits,
        span: start..reader.input.position(),
        flagged_references: reader.flagged_references,
        edited: false,
    })
}

impl<I: Input, T: Trace> Reader<'_, I, T> {
    fn value(&mut self) -> Result<u32> {
        if self.max_depth == 0 {
            return Err(Limits::too_deep(0).at(self.input.position()));
        }
        let tags = self.release.tags;
        let mut lacking = 1;
        loop {
            let start = self.input.position();
            let byte = self.input.byte()?;
            let Some(tag) = tags[usize::from(byte)] else { return Err(self.unknown_tag(byte).at(start)) };
            let marks = if byte & FLAG_BIT == 0 { 0 } else { mark::FLAG | mark::SLOT };
            let slots_before = self.slots.len();
            let step = self.payload(tag, marks).map_err(|error| error.at(start))?;
            if T::ON {
                self.trace_step(start, tag, step, slots_before);
            }
            match step {
                Step::Value(index) => {
                    self.pending.push(index);
                    lacking -= 1;
                }
                Step::Opened(count) => {
                    if let Some(frame) = self.frames.last_mut() {
                        frame.parent_lacks = lacking;
                    }
                    lacking = count;
                }
                Step::End => lacking = 0,
            }
            while lacking == 0 {
                let Some(&frame) = self.frames.last() else { return Ok(self.pending.pop().unwrap_or(0)) };
                lacking = self.resume(frame)?;
            }
        }
    }

    #[inline(always)]
    fn open(&mut self, tag: Tag, marks: u8, count: u32) -> Result<Step> {
        if self.frames.len() + 1 >= self.max_depth {
            return Err(Limits::too_deep(self.max_depth));
        }
        let index = self.arena.push(Node::parent(tag as u8, 0, 0).marked(marks));
        let mut late_slot = u32::MAX;
        if marks & mark::SLOT != 0 {
            let is_late = tag.spec().slot == Slot::AfterContents;
            if is_late {
                late_slot = self.slots.len() as u32;
            }
            self.slots.push(if is_late { UNFINISHED } else { index });
        }
        self.frames.push(Frame { index, first: self.pending.len() as u32, parent_lacks: 0, late_slot });
        Ok(Step::Opened(count))
    }

    /// Goes on with a container that has all the values asked for so far. Tells how many the innermost one now lacks.
    #[inline(always)]
    fn resume(&mut self, frame: Frame) -> Result<u32> {
        let (node, first) = (self.arena.node(frame.index), frame.first as usize);
        if matches!(Tag::of(node).spec().shape, Shape::Code) {
            let lacking = self.code_fields(self.pending.len() - first)?;
            if lacking != 0 {
                return Ok(lacking);
            }
        }
        let closed = self.arena.adopt(node.tag, &mut self.pending, first).marked(node.marks);
        self.arena.set(frame.index, closed);
        if let Some(slot) = self.slots.get_mut(frame.late_slot as usize) {
            *slot = frame.index;
        }
        self.frames.pop();
        self.pending.push(frame.index);
        Ok(frame.parent_lacks - 1)
    }
}
