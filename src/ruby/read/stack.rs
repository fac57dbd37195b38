//! The reader's stack of open containers.
//!
//! Two bytes of input can open a container, and its frame has twenty. So that deep nesting does not cost many times the
//! input, the outer frames of a deep value are packed: each is stored as its difference from the one before it.

use super::{Frame, Phase};
use crate::ruby::spec::Tag;
use crate::wire::Node;
use alloc::{boxed::Box, vec::Vec};

/// How many frames are packed together. Twice as many may be unpacked, which few real files reach.
const BLOCK: usize = 128;
const PHASES: [Phase; 7] =
    [Phase::Root, Phase::Values, Phase::Fields, Phase::Name, Phase::Wrapped, Phase::IvarCount, Phase::Numbering];

pub(super) struct Stack {
    /// The innermost frames. It is empty only if `packed` is.
    inner: Vec<Frame>,
    packed: Vec<Box<[u8]>>,
}

impl Stack {
    pub(super) fn new() -> Self {
        Self { inner: Vec::with_capacity(16), packed: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, frame: Frame) {
        if self.inner.len() == self.inner.capacity() {
            self.make_room();
        }
        self.inner.push(frame);
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Frame> {
        let frame = self.inner.pop();
        if self.inner.is_empty() {
            self.refill();
        }
        frame
    }

    #[inline(always)]
    pub(super) fn last(&self) -> Option<&Frame> {
        self.inner.last()
    }

    /// From the outermost in.
    pub(super) fn iter(&self) -> impl Iterator<Item = Frame> + Clone {
        self.packed.iter().flat_map(|block| unpack(block)).chain(self.inner.iter().copied())
    }

    #[cold]
    fn make_room(&mut self) {
        if self.inner.len() >= 2 * BLOCK {
            self.packed.push(pack(self.inner.drain(..BLOCK)));
        }
    }

    #[cold]
    fn refill(&mut self) {
        if let Some(block) = self.packed.pop() {
            self.inner.extend(unpack(&block));
        }
    }
}

fn fields(frame: Frame) -> [u32; 8] {
    let Frame { phase, tag, marks, lead, index, base, left, depth } = frame;
    [phase as u32, tag as u32, marks.into(), lead.into(), index, base, left, depth]
}

/// Each frame is a byte with a bit for each field that has changed, and then each change, seven bits to a byte. The
/// sign of a change is moved to its lowest bit, so that small ones are short in either direction.
fn pack(frames: impl Iterator<Item = Frame>) -> Box<[u8]> {
    let (mut bytes, mut previous) = (Vec::new(), [0u32; 8]);
    for current in frames.map(fields) {
        let changed = bytes.len();
        bytes.push(0);
        for field in (0..current.len()).filter(|&field| current[field] != previous[field]) {
            bytes[changed] |= 1 << field;
            let change = current[field].wrapping_sub(previous[field]) as i32;
            let mut rest = (change << 1 ^ change >> 31) as u32;
            while rest >= MORE.into() {
                bytes.push(rest as u8 | MORE);
                rest >>= 7;
            }
            bytes.push(rest as u8);
        }
        previous = current;
    }
    bytes.into()
}

/// The bit that says that another byte of a change follows.
const MORE: u8 = 1 << 7;

fn unpack(mut bytes: &[u8]) -> impl Iterator<Item = Frame> + Clone {
    let mut current = [0u32; 8];
    core::iter::from_fn(move || {
        let changed = *bytes.split_off_first()?;
        for (_, field) in current.iter_mut().enumerate().filter(|(field, _)| changed & 1 << field != 0) {
            let last = bytes.iter().position(|byte| byte & MORE == 0)?;
            let stored =
                bytes.split_off(..=last)?.iter().rfold(0, |stored, byte| stored << 7 | u32::from(byte & !MORE));
            *field = field.wrapping_add(stored >> 1 ^ (stored & 1).wrapping_neg());
        }
        let [phase, tag, marks, lead, index, base, left, depth] = current;
        let (phase, tag) = (*PHASES.get(phase as usize)?, Tag::of(Node::scalar(tag as u8, 0)));
        Some(Frame { phase, tag, marks: marks as u8, lead: lead as u8, index, base, left, depth })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_frames_come_back_unchanged() {
        let frame = |level: u32| {
            let (phase, noise) = (PHASES[level as usize % PHASES.len()], level.wrapping_mul(0x9e37_79b9));
            Frame {
                phase,
                tag: Tag::Hash,
                marks: noise as u8,
                lead: 0,
                index: level,
                base: noise,
                left: level % 2 * u32::MAX,
                depth: 1,
            }
        };
        let mut stack = Stack::new();
        (0..1000).for_each(|level| stack.push(frame(level)));
        assert!(!stack.packed.is_empty() && stack.iter().map(fields).eq((0..1000).map(frame).map(fields)));
        for level in (0..1000).rev() {
            assert_eq!(stack.last().copied().map(fields), Some(fields(frame(level))));
            assert_eq!(stack.pop().map(fields), Some(fields(frame(level))));
        }
        assert!(stack.pop().is_none());
    }
}
