//! The reader's loop. It keeps its own stack of open containers, so that no depth of input can overflow the call stack.

use super::{ReadOptions, report};
use crate::python::model::Document;
use crate::python::spec::{CONSTANTS, FLAG_BIT, ReleaseSpec, Shape, Slot, Tag, layout, mark};
use crate::wire::{Arena, Input, Node, Trace};
use crate::{Limits, Result};
use alloc::vec::Vec;

include!(concat!(env!("OUT_DIR"), "/python_read.rs"));

/// Stands for the count of a container that has an end tag instead. The limit on input is too low for so many values,
/// so counting down from it never reaches zero.
pub(super) const UNTIL_END: usize = u32::MAX as usize;
/// Stands in the slot of a container that cannot be referred to before it ends.
pub(super) const UNFINISHED: u32 = u32::MAX;

/// What reading one tag and its payload gave. The numbers are `usize` rather than `u32`, so that a `Result<Step>` is
/// returned in two registers without being packed.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// A whole value, by the index of its node.
    Value(usize),
    /// A container was opened, and this many values follow.
    Opened(usize),
    /// The open mapping ends.
    End,
}

/// An open container.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) tag: Tag,
    pub(super) marks: u8,
    pub(super) index: u32,
    /// Where its children start in [`Tables::pending`].
    pub(super) first: u32,
    /// How many values its parent lacked when it was opened.
    pub(super) parent_lacks: u32,
    /// The slot to fill when it ends, if it cannot be referred to before. Otherwise `u32::MAX`, which is no slot.
    pub(super) late_slot: u32,
}

/// All that grows while reading. It lies apart from the [`Reader`], whose fields can then stay in registers.
pub(super) struct Tables {
    pub(super) arena: Arena<'static>,
    /// The children of all open containers.
    pub(super) pending: Vec<u32>,
    pub(super) frames: Vec<Frame>,
    /// The node of each reference slot.
    pub(super) slots: Vec<u32>,
    /// How many references have been read.
    pub(super) references: u32,
    pub(super) flagged_references: Vec<u32>,
}

impl Tables {
    /// Makes room for the outermost container's items. A count is only a claim, so the bytes at hand bound it.
    #[cold]
    pub(super) fn expect_items(&mut self, count: usize, bytes_at_hand: usize) {
        self.pending.reserve_exact(count.min(bytes_at_hand));
        self.arena.nodes.reserve_exact(count.min(bytes_at_hand / 2) + 1);
    }
}

pub(super) struct Reader<'r, I, T> {
    pub(super) input: &'r mut I,
    pub(super) trace: &'r mut T,
    pub(super) tables: &'r mut Tables,
    pub(super) options: &'r ReadOptions,
    pub(super) release: &'static ReleaseSpec,
    pub(super) max_depth: usize,
    /// How many values the innermost container lacks.
    pub(super) lacking: usize,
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
    // The divisors are rough ratios of compiled code, which is most of what is read. A wrong guess only costs time.
    arena.nodes.reserve(CONSTANTS.len() + 16 + expected / 24);
    arena.edges.reserve(expected / 14);
    arena.nodes.extend_from_slice(CONSTANTS);
    let mut tables = Tables {
        arena,
        pending: Vec::with_capacity(32 + expected.min(4096) / 16),
        frames: Vec::new(),
        slots: Vec::with_capacity(expected / 64),
        references: 0,
        flagged_references: Vec::new(),
    };
    let root = value(input, trace, &mut tables, options);
    let root = root.map_err(|error| error.in_path(tables.path(input.bytes(), release.spec())))?;
    let Tables { mut arena, flagged_references, .. } = tables;
    arena.nodes.shrink_to_fit();
    arena.edges.shrink_to_fit();
    let span = start..input.position();
    Ok(Document { arena, root, release, magic: None, limits: options.limits, span, flagged_references, edited: false })
}

/// This is a function of its own because the compiler knows that `&mut` arguments do not overlap. It can then keep
/// the position in the input in a register while the tables grow.
#[inline(never)]
fn value(input: &mut impl Input, trace: &mut impl Trace, tables: &mut Tables, options: &ReadOptions) -> Result<u32> {
    let (release, max_depth) =
        (options.release.unwrap_or_default().spec(), options.limits.depth_or(Limits::PYTHON_DEPTH));
    input.lend(
        #[inline(always)]
        |input| Reader { input, trace, tables, options, release, max_depth, lacking: 1 }.value(),
    )
}

impl<I: Input, T: Trace> Reader<'_, I, T> {
    #[inline(always)]
    fn value(&mut self) -> Result<u32> {
        if self.max_depth == 0 {
            return Err(Limits::too_deep(0).at(self.input.position()));
        }
        let tags = self.release.tags;
        let reference = self.release.reference.map_or(u16::MAX, |tag| tag.spec().byte.into());
        loop {
            let start = self.input.position();
            let byte = self.input.byte()?;
            let (tag, slots_before) = (tags[usize::from(byte)], self.tables.slots.len());
            // In compiled code half of all values are references. Testing for them first is faster than the `match`.
            let step = if u16::from(byte) == reference { self.reference(0) } else { self.payload(tag, byte) };
            let step = step.map_err(|error| error.at(start))?;
            if let Some(tag) = tag.filter(|_| T::ON) {
                self.trace_step(start, tag, step, slots_before);
            }
            match step {
                Step::Value(index) => {
                    self.tables.pending.push(index as u32);
                    self.lacking -= 1;
                }
                Step::Opened(count) => self.lacking = count,
                Step::End => self.lacking = 0,
            }
            while self.lacking == 0 {
                let Some(&frame) = self.tables.frames.last() else { return Ok(self.tables.pending.pop().unwrap_or(0)) };
                self.lacking = self.resume(frame)?;
            }
        }
    }

    #[inline(always)]
    pub(super) fn open(&mut self, tag: Tag, marks: u8, count: usize) -> Result<Step> {
        let Tables { arena, pending, frames, slots, .. } = self.tables;
        if frames.len() + 1 >= self.max_depth {
            return Err(Limits::too_deep(self.max_depth));
        }
        let index = arena.push(Node::parent(tag as u8, 0, 0).marked(mark::OPEN));
        let mut late_slot = u32::MAX;
        if marks & mark::SLOT != 0 {
            let is_late = tag.spec().slot == Slot::AfterContents;
            if is_late {
                late_slot = slots.len() as u32;
            }
            slots.push(if is_late { UNFINISHED } else { index });
        }
        let (first, parent_lacks) = (pending.len() as u32, self.lacking as u32);
        frames.push(Frame { tag, marks, index, first, parent_lacks, late_slot });
        Ok(Step::Opened(count))
    }

    /// Goes on with a container that has all the values asked for so far. A code object may have more fields, and any
    /// other container is closed. Tells how many values the innermost open container now lacks.
    #[inline(always)]
    fn resume(&mut self, frame: Frame) -> Result<usize> {
        if matches!(frame.tag.spec().shape, Shape::Code) {
            let lacking = self.code_fields(self.tables.pending.len() - frame.first as usize)?;
            if lacking != 0 {
                return Ok(lacking);
            }
        }
        let Tables { arena, pending, frames, slots, .. } = self.tables;
        let closed = arena.adopt(frame.tag as u8, pending, frame.first as usize).marked(frame.marks);
        arena.set(frame.index, closed);
        if let Some(slot) = slots.get_mut(frame.late_slot as usize) {
            *slot = frame.index;
        }
        frames.pop();
        pending.push(frame.index);
        Ok(frame.parent_lacks as usize - 1)
    }
}

#[inline(always)]
pub(super) fn marks_of(byte: u8) -> u8 {
    if byte & FLAG_BIT == 0 { 0 } else { mark::FLAG | mark::SLOT }
}
