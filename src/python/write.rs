//! The writer. It spells each node as its tag and marks say; `respell` has seen to it that they fit.

use super::spec::{FLAG_BIT, ReleaseSpec, Tag, mark};
use super::text;
use crate::wire::output::put_prefix;
use crate::wire::{Arena, Node};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{vec, vec::Vec};

include!(concat!(env!("OUT_DIR"), "/python_write.rs"));

/// What remains to be written of a container.
#[derive(Clone, Copy)]
struct Frame<'d> {
    values: &'d [u32],
    then: Then<'d>,
}

#[derive(Clone, Copy)]
enum Then<'d> {
    Nothing,
    /// The byte that ends a mapping.
    End(u8),
    /// The later fields of a code object.
    Fields(&'d [u32]),
}

impl<'d> Frame<'d> {
    #[inline(always)]
    fn of(values: &'d [u32]) -> Self {
        Self { values, then: Then::Nothing }
    }
}

enum Next<'d> {
    Sibling,
    Children(Frame<'d>),
    /// The node is a marker, not a value.
    Stop,
}

/// The reference slots given out. They are counted on through all the values written, so that one table serves many.
pub(super) struct Slots {
    /// For each node, the count once it had taken its slot.
    counts: Vec<u32>,
    pub(super) taken: u32,
}

impl Slots {
    pub(super) fn new(arena: &Arena<'_>) -> Self {
        Self { counts: vec![0; arena.nodes.len()], taken: 0 }
    }
}

pub(super) struct Writer<'d> {
    arena: &'d Arena<'d>,
    release: &'static ReleaseSpec,
    max_depth: usize,
    /// The ordinals of the references to come that have the flag bit, which means nothing there.
    pub(super) flagged_references: &'d [u32],
    references: u32,
    pub(super) slots: Slots,
    pub(super) out: Vec<u8>,
}

impl<'d> Writer<'d> {
    pub(super) fn new(
        arena: &'d Arena<'d>,
        release: &'static ReleaseSpec,
        limits: &Limits,
        slots: Slots,
        out: Vec<u8>,
    ) -> Self {
        let max_depth = limits.depth_or(Limits::PYTHON_DEPTH);
        Self { arena, release, max_depth, flagged_references: &[], references: 0, slots, out }
    }

    /// Appends a value whose slot 0 is the one after `slots_before`. On meeting a marker, it fails with the offset
    /// reached.
    pub(super) fn value(&mut self, root: &'d u32, slots_before: u32) -> Result<()> {
        let first_slot = slots_before + 1;
        let reference = self.release.reference.map_or(0, |tag| tag.spec().byte);
        let (mut frame, mut parents) = (Frame::of(core::slice::from_ref(root)), Vec::new());
        loop {
            while let Some((&index, rest)) = frame.values.split_first() {
                frame.values = rest;
                let node = self.arena.node(index);
                if node.has(mark::SLOT)
                    && let Some(slot) = self.slots.counts.get_mut(index as usize)
                {
                    if let Some(earlier) = slot.checked_sub(first_slot) {
                        self.reference(reference, earlier);
                        continue;
                    }
                    self.slots.taken += 1;
                    *slot = self.slots.taken;
                }
                match self.node(node) {
                    Next::Sibling => {}
                    Next::Children(_) if parents.len() + 1 >= self.max_depth => {
                        return Err(Limits::too_deep(self.max_depth));
                    }
                    Next::Children(children) => parents.push(core::mem::replace(&mut frame, children)),
                    Next::Stop => return Err(Error::new(ErrorKind::Invalid, "not a value").at(self.out.len())),
                }
            }
            match frame.then {
                Then::Nothing => {}
                Then::End(byte) => self.out.push(byte),
                Then::Fields(fields) => {
                    frame = self.code_fields(fields);
                    continue;
                }
            }
            let Some(parent) = parents.pop() else { return Ok(()) };
            frame = parent;
        }
    }

    /// Writes a byte and the low `N` bytes of a number, in one copy.
    #[inline(always)]
    fn head<const N: usize>(&mut self, byte: u8, number: u64) {
        let mut head = [byte; 9];
        head[1..].copy_from_slice(&number.to_le_bytes());
        self.out.extend_from_slice(&head[..=N]);
    }

    #[inline(always)]
    fn tagged<const N: usize>(&mut self, byte: u8, node: Node, number: u64) {
        self.head::<N>(if node.has(mark::FLAG) { byte | FLAG_BIT } else { byte }, number);
    }

    #[inline(always)]
    fn reference(&mut self, mut byte: u8, slot: u32) {
        if let Some((&next, later)) = self.flagged_references.split_first() {
            if next == self.references {
                byte |= FLAG_BIT;
                self.flagged_references = later;
            }
            self.references += 1;
        }
        self.head::<4>(byte, slot.into());
    }

    #[inline(always)]
    fn constant(&mut self, byte: u8, node: Node) -> Next<'d> {
        self.bits::<0>(byte, node)
    }

    #[inline(always)]
    fn bits<const N: usize>(&mut self, byte: u8, node: Node) -> Next<'d> {
        self.tagged::<N>(byte, node, node.bits());
        Next::Sibling
    }

    #[inline(always)]
    fn with_bytes<const N: usize>(&mut self, byte: u8, node: Node, number: u64) -> Next<'d> {
        self.tagged::<N>(byte, node, number);
        put_prefix(&mut self.out, self.arena.window(node), node.len());
        Next::Sibling
    }

    #[inline(always)]
    fn digits(&mut self, byte: u8, node: Node) -> Next<'d> {
        let count = node.len() as u64 / 2;
        self.with_bytes::<4>(byte, node, if node.has(mark::NEGATIVE) { count.wrapping_neg() } else { count })
    }

    #[inline(always)]
    fn floats(&mut self, byte: u8, node: Node) -> Next<'d> {
        self.with_bytes::<0>(byte, node, 0)
    }

    #[inline(always)]
    fn string<const N: usize>(&mut self, byte: u8, node: Node) -> Next<'d> {
        self.with_bytes::<N>(byte, node, node.len() as u64)
    }

    #[inline(always)]
    fn latin1<const N: usize>(&mut self, byte: u8, node: Node) -> Next<'d> {
        if !node.has(mark::TRANSCODED) {
            return self.string::<N>(byte, node);
        }
        let points = text::code_points(self.arena.bytes(node));
        self.tagged::<N>(byte, node, points.clone().count() as u64);
        self.out.extend(points.map(|point| point as u8));
        Next::Sibling
    }

    #[inline(always)]
    fn items<const N: usize>(&mut self, byte: u8, node: Node) -> Next<'d> {
        self.tagged::<N>(byte, node, node.len() as u64);
        if node.len() == 0 { Next::Sibling } else { Next::Children(Frame::of(self.arena.children(node))) }
    }

    #[inline(always)]
    fn pairs(&mut self, byte: u8, node: Node) -> Next<'d> {
        self.tagged::<0>(byte, node, 0);
        let end = self.release.end.spec().byte | if node.has(mark::FLAGGED_END) { FLAG_BIT } else { 0 };
        Next::Children(Frame { values: self.arena.children(node), then: Then::End(end) })
    }

    #[inline(always)]
    fn code(&mut self, byte: u8, node: Node) -> Next<'d> {
        self.tagged::<0>(byte, node, 0);
        Next::Children(Frame { values: &[], then: Then::Fields(self.arena.children(node)) })
    }

    #[inline(always)]
    fn int_fields<const N: usize>(&mut self, fields: &'d [u32], ints: usize, values: usize) -> Frame<'d> {
        let (ints, rest) = fields.split_at_checked(ints).unwrap_or_default();
        for &index in ints {
            self.out.extend_from_slice(&self.arena.node(index).bits().to_le_bytes()[..N]);
        }
        let (values, later) = rest.split_at_checked(values).unwrap_or_default();
        Frame { values, then: if later.is_empty() { Then::Nothing } else { Then::Fields(later) } }
    }
}
