//! The writer's inner loop, which writes the common values: numbers, short strings, references and containers.
//!
//! It calls no function, because a call would force its state out of the registers and into memory. Where it would need
//! one, as to grow the output or copy a long string, it returns a [`Stop`] and lets its caller do that.

use crate::python::spec::{FLAG_BIT, Tag, mark};
use crate::wire::Node;
use crate::wire::output::{CHUNK, fill_head};
use core::slice::Iter;

/// What follows a tag, as far as this loop cares.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Payload {
    /// Up to eight bytes that the node holds itself. Constants, integers and floats share this case, so that a list
    /// that mixes them has no branch to mispredict.
    Bits,
    String,
    Items,
    Pairs,
    /// The loop leaves the value to its caller.
    Other,
}

/// A row of the generated table of tags.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub(super) struct Form {
    pub(super) payload: Payload,
    pub(super) byte: u8,
    /// How many bytes the number after the tag has, be it the value, a length or a count.
    pub(super) width: u8,
}

impl Form {
    /// Spreads the rows over a table with an entry for every `u8`, so that looking a tag up needs no bounds check.
    pub(super) const fn table(mut rows: &[(Tag, Payload, u8)]) -> [Self; 256] {
        let mut table = [Self { payload: Payload::Other, byte: 0, width: 0 }; 256];
        while let &[(tag, payload, width), ref rest @ ..] = rows {
            table[tag as usize] = Self { payload, byte: tag.spec().byte, width };
            rows = rest;
        }
        table
    }
}

/// An open container.
#[derive(Clone, Default)]
pub(super) struct Frame<'d> {
    /// The values that come after it in its parent.
    pub(super) siblings: Iter<'d, u32>,
    /// The fields of a code object that come after the values at hand.
    pub(super) later: &'d [u32],
    /// The byte that ends a mapping.
    pub(super) end: Option<u8>,
}

/// Why the loop returned.
pub(super) enum Stop<'d> {
    Done,
    OutputFull,
    StackFull,
    /// The innermost code object goes on with integer fields.
    Fields,
    /// The node has taken its slot, and is yet to be written.
    Node(&'d Node),
    FlaggedReference(u32),
}

/// The loop's state, which lasts from one start of it to the next.
pub(super) struct Run<'d, 'w> {
    pub(super) nodes: &'d [Node],
    pub(super) edges: &'d [u32],
    pub(super) pools: [&'d [u8]; 2],
    /// What is left of the innermost container.
    pub(super) values: Iter<'d, u32>,
    /// How many containers are open.
    pub(super) depth: usize,
    pub(super) slots: &'w mut [u32],
    pub(super) slots_taken: &'w mut u32,
    pub(super) first_slot: u32,
    pub(super) reference_byte: u8,
    pub(super) end_byte: u8,
    /// How many references come before the next one that has the flag bit.
    pub(super) until_flagged: u32,
}

#[inline(always)]
pub(super) fn flagged_if(flagged: bool, byte: u8) -> u8 {
    if flagged { byte | FLAG_BIT } else { byte }
}

impl<'d> Run<'d, '_> {
    /// Writes to `room` until it must stop, and tells how much is left. The stack must have a free frame.
    #[inline(always)]
    pub(super) fn go(&mut self, stack: &mut [Frame<'d>], mut room: &mut [u8]) -> (Stop<'d>, usize) {
        let stop = loop {
            let Some(space) = room.first_chunk_mut() else { break Stop::OutputFull };
            let Some(&index) = self.values.next() else {
                let Some(frame) = stack.get(self.depth.wrapping_sub(1)) else { break Stop::Done };
                if !frame.later.is_empty() {
                    break Stop::Fields;
                }
                (self.values, self.depth) = (frame.siblings.clone(), self.depth - 1);
                fill_head(space, frame.end.unwrap_or(0), 0, 0);
                room = &mut room[usize::from(frame.end.is_some())..];
                continue;
            };
            let Some(node) = self.nodes.get(index as usize) else { continue };
            if let Some(slot) = self.slot_taken_earlier(index, node) {
                let Some(left) = self.until_flagged.checked_sub(1) else { break Stop::FlaggedReference(slot) };
                self.until_flagged = left;
                let used = fill_head(space, self.reference_byte, slot.into(), size_of::<u32>());
                room = &mut room[used..];
                continue;
            }
            let Form { payload, byte, width } = super::writer::FORMS[usize::from(node.tag)];
            // No width is above 8. The mask proves to the compiler that the head fits, which removes a bounds check.
            let (byte, width) = (flagged_if(node.has(mark::FLAG), byte), usize::from(width & 0xf));
            if payload == Payload::Bits {
                let used = fill_head(space, byte, node.bits(), width);
                room = &mut room[used..];
                continue;
            }
            let head = fill_head(space, byte, node.len() as u64, width);
            if payload == Payload::String {
                // A copy of a fixed size needs no call. What it writes past the string is overwritten next.
                let is_plain = node.len() <= CHUNK && !node.has(mark::TRANSCODED);
                let Some(chunk) = node.window_in(&self.pools).first_chunk::<CHUNK>().filter(|_| is_plain) else {
                    break Stop::Node(node);
                };
                space[head..][..CHUNK].copy_from_slice(chunk);
                room = &mut room[head + node.len()..];
                continue;
            }
            if payload == Payload::Other {
                break Stop::Node(node);
            }
            room = &mut room[head..];
            let end = (payload == Payload::Pairs).then(|| flagged_if(node.has(mark::FLAGGED_END), self.end_byte));
            if (node.len() > 0 || end.is_some()) && !self.open(stack, node.children_in(self.edges), &[], end) {
                break Stop::StackFull;
            }
        };
        (stop, room.len())
    }

    /// The slot of a value that has been written before, which must now be a reference. A value that is met for the
    /// first time takes the next slot, if it needs one.
    #[inline(always)]
    fn slot_taken_earlier(&mut self, index: u32, node: &Node) -> Option<u32> {
        if !node.has(mark::SLOT) {
            return None;
        }
        let slot = self.slots.get_mut(index as usize)?;
        let earlier = slot.checked_sub(self.first_slot);
        if earlier.is_none() {
            *self.slots_taken += 1;
            *slot = *self.slots_taken;
        }
        earlier
    }

    /// Goes into a container, and tells whether the stack still has a free frame.
    #[inline(always)]
    pub(super) fn open(
        &mut self,
        stack: &mut [Frame<'d>],
        values: &'d [u32],
        later: &'d [u32],
        end: Option<u8>,
    ) -> bool {
        let siblings = core::mem::replace(&mut self.values, values.iter());
        if let Some(frame) = stack.get_mut(self.depth) {
            *frame = Frame { siblings, later, end };
        }
        self.depth += 1;
        self.depth < stack.len()
    }
}
