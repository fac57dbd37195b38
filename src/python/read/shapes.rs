//! Reads each shape of payload. An error without an offset gets that of the tag.

use super::reader::{Reader, Step, UNFINISHED, UNTIL_END};
use crate::python::primitive::number::{DIGIT_BITS, float_parser};
use crate::python::primitive::text;
use crate::python::spec::{Kind, Shape, Tag, mark};
use crate::wire::text::{BRIEF, escaped};
use crate::wire::{Input, Node, Trace};
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String};

#[cold]
fn malformed(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Malformed, message)
}

#[cold]
fn negative_size(size: i64) -> Error {
    malformed(format!("the size {size} is negative"))
}

#[cold]
fn bad_reference(slot: i64, count: usize) -> Error {
    let reason = match usize::try_from(slot) {
        Ok(slot) if slot < count => "whose value cannot be referred to from inside itself".into(),
        _ if count == 1 => "but only 1 slot exists".into(),
        _ => format!("but only {count} slots exist"),
    };
    Error::new(ErrorKind::BadReference, format!("reference to slot {slot}, {reason}"))
}

/// An integer of `N` bytes, signed unless it is one byte.
#[inline(always)]
pub(super) fn number<const N: usize>(bytes: [u8; N]) -> i64 {
    let mut wide = [0; size_of::<i64>()];
    wide[..N].copy_from_slice(&bytes);
    let unused = if N == 1 { 0 } else { 64 - 8 * N };
    i64::from_le_bytes(wide) << unused >> unused
}

impl<I: Input, T: Trace> Reader<'_, I, T> {
    #[inline(always)]
    fn number<const N: usize>(&mut self) -> Result<i64> {
        self.input.array().map(number::<N>)
    }

    #[inline(always)]
    fn size<const N: usize>(&mut self) -> Result<usize> {
        let size = self.number::<N>()?;
        usize::try_from(size).map_err(|_| negative_size(size))
    }

    #[inline(always)]
    fn leaf(&mut self, node: Node, marks: u8) -> Step {
        let index = self.tables.arena.push(node.marked(marks));
        if marks & mark::SLOT != 0 {
            self.tables.slots.push(index);
        }
        Step::Value(index as usize)
    }

    /// Takes `length` bytes. Gives a node that points at them, and the offset at which they start.
    #[inline(always)]
    fn run(&mut self, tag: Tag, length: usize) -> Result<(Node, usize)> {
        let start = self.input.position();
        self.input.take(length)?;
        Ok((Node::in_input(tag as u8, start, length), start))
    }

    #[inline(always)]
    fn is_ascii(&self, start: usize, length: usize) -> bool {
        text::is_ascii_prefix(self.input.bytes().get(start..).unwrap_or_default(), length)
    }

    #[inline(always)]
    pub(super) fn end(&mut self, marks: u8) -> Result<Step> {
        let open = self.tables.frames.last_mut();
        let Some(frame) = open.filter(|frame| matches!(frame.tag.spec().shape, Shape::Pairs)) else {
            return Err(malformed("NULL stands where a value is needed"));
        };
        // From 3.4 on, NULL in place of a value ends the dict. Older releases drop the key and read on, which a
        // document cannot express. No Python writes it, so it is refused rather than misread.
        if !self.release.has_flag && (self.tables.pending.len() - frame.first as usize) % 2 == 1 {
            return Err(malformed("NULL stands where a key's value is needed"));
        }
        if marks != 0 {
            frame.marks |= mark::FLAGGED_END;
        }
        Ok(Step::End)
    }

    #[inline(always)]
    pub(super) fn reference(&mut self, marks: u8) -> Result<Step> {
        let slot = self.number::<4>()?;
        let index = self.tables.slots.get(slot as usize).copied().unwrap_or(UNFINISHED);
        if index == UNFINISHED {
            return Err(bad_reference(slot, self.tables.slots.len()));
        }
        if marks != 0 {
            self.tables.flagged_references.push(self.tables.references);
        }
        self.tables.references += 1;
        Ok(Step::Value(index as usize))
    }

    /// Every document has a plain node for each constant, and a flagged one after it.
    #[inline(always)]
    pub(super) fn constant(&mut self, tag: Tag, marks: u8) -> Result<Step> {
        Ok(Step::Value(tag.constant_index() as usize + usize::from(marks & mark::FLAG)))
    }

    #[inline(always)]
    pub(super) fn int<const N: usize>(&mut self, tag: Tag, marks: u8) -> Result<Step> {
        let value = self.number::<N>()?;
        Ok(self.leaf(Node::scalar(tag as u8, value as u64), marks))
    }

    #[inline(always)]
    pub(super) fn float(&mut self, tag: Tag, marks: u8) -> Result<Step> {
        self.int::<8>(tag, marks)
    }

    #[inline(always)]
    pub(super) fn complex(&mut self, tag: Tag, marks: u8) -> Result<Step> {
        let (node, _) = self.run(tag, 2 * size_of::<f64>())?;
        Ok(self.leaf(node, marks))
    }

    #[inline(always)]
    pub(super) fn digits(&mut self, tag: Tag, marks: u8) -> Result<Step> {
        let count = self.number::<4>()?;
        let (node, start) = self.run(tag, (count.unsigned_abs() as usize).saturating_mul(2))?;
        let digits = self.input.since(start).as_chunks().0;
        if let Some(position) = digits.iter().position(|&digit| u16::from_le_bytes(digit) >> DIGIT_BITS != 0) {
            return Err(malformed("a digit of the integer is 2^15 or more").at(start + 2 * position));
        }
        if digits.last() == Some(&[0, 0]) {
            return Err(malformed("the integer's top digit is zero").at(self.input.position() - 2));
        }
        Ok(self.leaf(node, marks | if count < 0 { mark::NEGATIVE } else { 0 }))
    }

    #[inline(always)]
    pub(super) fn text_floats(&mut self, tag: Tag, marks: u8, count: u8) -> Result<Step> {
        let start = self.input.position();
        let parse = float_parser(self.release);
        for _ in 0..count {
            let length = self.size::<1>()?;
            let text = self.input.take(length)?;
            if parse(text).is_none() {
                return Err(malformed(format!("`{}` is not a float", escaped(text, BRIEF))));
            }
        }
        Ok(self.leaf(Node::in_input(tag as u8, start, self.input.position() - start), marks))
    }

    #[inline(always)]
    pub(super) fn bytes<const N: usize>(&mut self, tag: Tag, marks: u8) -> Result<Step> {
        let length = self.size::<N>()?;
        let (node, _) = self.run(tag, length)?;
        Ok(self.leaf(node, marks))
    }

    #[inline(always)]
    pub(super) fn utf8<const N: usize>(&mut self, tag: Tag, marks: u8) -> Result<Step> {
        let length = self.size::<N>()?;
        let (node, start) = self.run(tag, length)?;
        if !self.is_ascii(start, length)
            && let Some(fault) = text::first_fault(self.input.since(start))
        {
            return Err(malformed("the text is not UTF-8").at(start + fault));
        }
        Ok(self.leaf(node, marks))
    }

    #[inline(always)]
    pub(super) fn latin1<const N: usize>(&mut self, tag: Tag, marks: u8) -> Result<Step> {
        let length = self.size::<N>()?;
        let (mut node, start) = self.run(tag, length)?;
        if !self.is_ascii(start, length) {
            let text: String = self.input.since(start).iter().copied().map(char::from).collect();
            node = self.tables.arena.with_bytes(tag as u8, text.as_bytes()).marked(mark::TRANSCODED);
        }
        Ok(self.leaf(node, marks))
    }

    #[inline(always)]
    pub(super) fn items<const N: usize>(&mut self, tag: Tag, marks: u8) -> Result<Step> {
        match self.size::<N>()? {
            0 => Ok(self.leaf(Node::parent(tag as u8, 0, 0), marks)),
            count => {
                if N > 1 && self.tables.frames.is_empty() {
                    self.tables.expect_items(count, self.input.bytes().len() - self.input.position());
                }
                self.open(tag, marks, count)
            }
        }
    }

    #[inline(always)]
    pub(super) fn pairs(&mut self, tag: Tag, marks: u8) -> Result<Step> {
        self.open(tag, marks, UNTIL_END)
    }

    #[inline(always)]
    pub(super) fn fields(&mut self, tag: Tag, marks: u8, count: usize) -> Result<Step> {
        self.open(tag, marks, count)
    }

    #[inline(always)]
    pub(super) fn code(&mut self, tag: Tag, marks: u8) -> Result<Step> {
        if !self.options.allow_code {
            return Err(Error::new(ErrorKind::CodeNotAllowed, "code objects are not allowed"));
        }
        self.open(tag, marks, 0)
    }

    #[inline(always)]
    pub(super) fn int_fields<const N: usize>(&mut self, count: usize) -> Result<()> {
        let tag = Kind::Int.tag_where(|tag| tag.width == 4);
        for _ in 0..count {
            let start = self.input.position();
            let node = Node::scalar(tag, self.number::<N>()? as u64);
            if T::ON {
                self.trace_int_field(start, node.bits() as i64);
            }
            self.tables.pending.push(self.tables.arena.push(node));
        }
        Ok(())
    }
}
