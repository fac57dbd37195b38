//! The writer. It writes each node exactly as its tag and marks say, and checks nothing: an edited document must first
//! be prepared, so that each tag fits its value.
//!
//! The work is split in two. An inner loop writes the common values, and stops whenever it needs more room or meets a
//! rare or long value. The loop here deals with that, and starts it again.

use super::inner_loop::{Form, Frame, Payload, Run, Stop, flagged_if};
use crate::python::primitive::text;
use crate::python::spec::{ReleaseSpec, Tag, layout, mark};
use crate::wire::output::Output;
use crate::wire::{Arena, Node};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{vec, vec::Vec};

include!(concat!(env!("OUT_DIR"), "/python_write.rs"));

/// Writes values of one arena. Sorting a set writes each member alone, with slots that count from 0. To spare clearing
/// `slots` for each, the count runs on, and a slot below a value's first one counts as not taken.
pub(crate) struct Writer {
    release: &'static ReleaseSpec,
    max_depth: usize,
    /// For each node, one more than the slot that it took, or 0 if it has taken none.
    slots: Vec<u32>,
    pub(crate) slots_taken: u32,
    pub(crate) out: Output,
}

impl Writer {
    pub(crate) fn new(arena: &Arena<'_>, release: &'static ReleaseSpec, limits: &Limits, room: usize) -> Self {
        let (max_depth, slots) = (limits.depth_or(Limits::PYTHON_DEPTH), vec![0; arena.nodes.len()]);
        Self { release, max_depth, slots, slots_taken: 0, out: Output::with_room(room) }
    }

    /// Appends a value. `slots_before` is how many slots earlier values took. `flagged` tells which references, counted
    /// in the order written, get the flag bit.
    ///
    /// If it meets a node that is no value, it fails with the offset reached. Validation uses that to find where a
    /// value lay in the input.
    pub(crate) fn value(&mut self, arena: &Arena<'_>, root: u32, slots_before: u32, mut flagged: &[u32]) -> Result<()> {
        const FIRST_FRAMES: usize = 16;
        let root = [root];
        let mut run = Run {
            nodes: &arena.nodes,
            edges: &arena.edges,
            pools: arena.pools(),
            values: root.iter(),
            depth: 0,
            slots: &mut self.slots,
            slots_taken: &mut self.slots_taken,
            first_slot: slots_before + 1,
            reference_byte: self.release.reference.map_or(0, |tag| tag.spec().byte),
            end_byte: self.release.end.spec().byte,
            until_flagged: flagged.first().copied().unwrap_or(u32::MAX),
        };
        let mut shapes = Shapes { arena, release: self.release, out: &mut self.out };
        let mut stack = vec![Frame::default(); FIRST_FRAMES.min(self.max_depth)];
        loop {
            if run.depth >= stack.len() {
                if run.depth >= self.max_depth {
                    return Err(Limits::too_deep(self.max_depth));
                }
                stack.resize(self.max_depth.min(2 * run.depth), Frame::default());
            }
            let (stop, unused) = run.go(&mut stack, shapes.out.room());
            shapes.out.leave(unused);
            match stop {
                Stop::Done => return Ok(()),
                Stop::OutputFull => shapes.out.grow(),
                Stop::StackFull => {}
                Stop::Fields => {
                    let frame = &mut stack[run.depth - 1];
                    let (values, later) = shapes.code_fields(frame.later);
                    (run.values, frame.later) = (values.iter(), later);
                }
                Stop::Node(&node) => {
                    if let Some(fields) = shapes.node(node)? {
                        let (values, later) = shapes.code_fields(fields);
                        run.open(&mut stack, values, later, None);
                    }
                }
                Stop::FlaggedReference(slot) => {
                    shapes.out.put_head(flagged_if(true, run.reference_byte), slot.into(), size_of::<u32>());
                    run.until_flagged = if let [this, next, ..] = flagged { next - this - 1 } else { u32::MAX };
                    flagged = flagged.get(1..).unwrap_or_default();
                }
            }
        }
    }
}

/// Writes the shapes of payload that the inner loop leaves.
struct Shapes<'d, 'w> {
    arena: &'d Arena<'d>,
    release: &'static ReleaseSpec,
    out: &'w mut Output,
}

/// What is left to write of a node: the fields of a code object, or nothing for any other value.
type Rest<'d> = Option<&'d [u32]>;

impl<'d> Shapes<'d, '_> {
    #[cold]
    fn not_a_value(&self) -> Error {
        Error::new(ErrorKind::Invalid, "not a value").at(self.out.len())
    }

    #[inline(always)]
    fn with_bytes<const N: usize>(&mut self, byte: u8, node: Node, number: u64, bytes: &[u8]) -> Rest<'d> {
        self.out.put_head(flagged_if(node.has(mark::FLAG), byte), number, N);
        self.out.put_slice(bytes);
        None
    }

    fn digits(&mut self, byte: u8, node: Node) -> Rest<'d> {
        let count = node.len() as u64 / 2;
        let count = if node.has(mark::NEGATIVE) { count.wrapping_neg() } else { count };
        self.with_bytes::<4>(byte, node, count, self.arena.bytes(node))
    }

    fn floats(&mut self, byte: u8, node: Node) -> Rest<'d> {
        self.with_bytes::<0>(byte, node, 0, self.arena.bytes(node))
    }

    #[inline(always)]
    fn string<const N: usize>(&mut self, byte: u8, node: Node) -> Rest<'d> {
        self.with_bytes::<N>(byte, node, node.len() as u64, self.arena.bytes(node))
    }

    #[inline(always)]
    fn latin1<const N: usize>(&mut self, byte: u8, node: Node) -> Rest<'d> {
        if !node.has(mark::TRANSCODED) {
            return self.string::<N>(byte, node);
        }
        let text = text::to_latin1(self.arena.bytes(node));
        self.with_bytes::<N>(byte, node, text.len() as u64, &text)
    }

    #[inline(always)]
    fn code(&mut self, byte: u8, node: Node) -> Rest<'d> {
        self.out.put_head(flagged_if(node.has(mark::FLAG), byte), 0, 0);
        Some(self.arena.children(node))
    }

    /// Writes the integers that `fields` start with. Gives the values after them, and the fields after those.
    #[inline(always)]
    fn int_fields<const N: usize>(&mut self, fields: &'d [u32], ints: usize, values: usize) -> (&'d [u32], &'d [u32]) {
        let (ints, rest) = fields.split_at_checked(ints).unwrap_or_default();
        for &index in ints {
            self.out.put_slice(&self.arena.node(index).bits().to_le_bytes()[..N]);
        }
        rest.split_at_checked(values).unwrap_or_default()
    }
}
