//! Writes a payload, the bytes after the header, and counts what the header must state.

use crate::ocaml::model::custom::Custom;
use crate::ocaml::model::node::{self, FLOAT_BYTES, TOO_WIDE};
use crate::ocaml::primitive::header::Counts;
use crate::ocaml::primitive::reserve;
use crate::ocaml::spec::{Framing, Order, Shape, Tag};
use crate::wire::output::Output;
use crate::wire::{Arena, Node};
use alloc::{vec, vec::Vec};

include!(concat!(env!("OUT_DIR"), "/ocaml_write.rs"));

pub(super) struct Writer<'w> {
    arena: &'w Arena<'w>,
    pub(super) out: Output,
    /// The values still to write, the next one last.
    pending: Vec<u32>,
    /// For each node that is written and can be referred to, its object number plus one.
    numbers: Vec<u32>,
    pub(super) counts: Counts,
    /// Whether a value that comes again is written as a reference.
    pub(super) shares: bool,
    /// Whether a reference gives an object's number, as in compressed data, instead of a distance back.
    pub(super) is_absolute: bool,
    pub(super) colour: u8,
    pub(super) has_references: bool,
    /// The first integer that OCaml cannot hold. Noting it, instead of failing there, keeps `Result` out of the loop.
    pub(super) too_wide: Option<u32>,
}

impl<'w> Writer<'w> {
    /// A writer whose output starts with `header`.
    pub(super) fn new(arena: &'w Arena<'w>, header: &[u8]) -> Self {
        let mut out = Output::with_room(header.len() + arena.input().len().max(arena.nodes.len()));
        out.put_slice(header);
        Self {
            arena,
            out,
            pending: Vec::new(),
            numbers: vec![0; arena.nodes.len()],
            counts: Counts::default(),
            shares: true,
            is_absolute: false,
            colour: 0,
            has_references: false,
            too_wide: None,
        }
    }

    /// Writes up to the first value for which `stops` holds.
    #[inline(always)]
    pub(super) fn run(&mut self, root: u32, stops: impl Fn(u32) -> bool) {
        self.pending.push(root);
        while let Some(index) = self.pending.pop().filter(|index| !stops(*index)) {
            match self.offset_of(index) {
                Some(offset) => self.reference(Tag::for_shared(offset), offset),
                None => self.value(index, self.arena.node(index)),
            }
        }
    }

    /// The operand of a reference to a value, if it is written already.
    #[inline(always)]
    fn offset_of(&self, index: u32) -> Option<usize> {
        let number = self.numbers.get(index as usize)?.checked_sub(1)? as usize;
        Some(if self.is_absolute { number } else { self.counts.objects as usize - number })
    }

    #[inline(always)]
    fn reference(&mut self, tag: Tag, offset: usize) {
        self.has_references = true;
        tag.put(offset as u64, &mut self.out);
    }

    /// Gives the object that was just counted its number.
    #[inline(always)]
    fn number(&mut self, index: u32) {
        if let Some(number) = self.numbers.get_mut(index as usize).filter(|_| self.shares) {
            *number = self.counts.objects as u32;
        }
    }

    #[inline(always)]
    fn int(&mut self, tag: Tag, index: u32, node: Node) {
        if tag.is_64_bit() && node.has(TOO_WIDE) {
            self.too_wide.get_or_insert(index);
        }
        tag.put(node.bits(), &mut self.out);
    }

    /// A reference that was wider than it had to be. An edit may have moved its target, even to after it.
    #[cold]
    fn shared(&mut self, tag: Tag, index: u32, _: Node) {
        let target = node::resolve(self.arena, index);
        match self.offset_of(target) {
            Some(offset) => self.reference(if tag.holds(offset) { tag } else { Tag::for_shared(offset) }, offset),
            None => self.pending.push(target),
        }
    }

    #[inline(always)]
    fn block(&mut self, tag: Tag, index: u32, node: Node) {
        let Shape::Block { tag_bits, colour_bits } = tag.shape() else { return };
        let fields = self.arena.children(node);
        let colour = u64::from(node::own_colour(node).unwrap_or(self.colour)) % (1 << colour_bits);
        tag.put(((fields.len() as u64) << colour_bits | colour) << tag_bits | u64::from(node.extra), &mut self.out);
        if !fields.is_empty() {
            self.counts.add_blocks(1, fields.len());
            self.number(index);
            reserve(&mut self.pending, fields.len(), self.arena.edges.len());
            self.pending.extend(fields.iter().rev());
        }
    }

    #[inline(always)]
    fn string(&mut self, tag: Tag, index: u32, node: Node) {
        tag.put(node.len() as u64, &mut self.out);
        self.out.put_window(self.arena.window(node), node.len());
        self.counts.add_string(node.len());
        self.number(index);
    }

    #[inline(always)]
    fn float(&mut self, tag: Tag, index: u32, node: Node) {
        let is_big = tag.shape() == Shape::Float(Order::Big);
        tag.put(0, &mut self.out);
        self.out.put_array(if is_big { node.bits().to_be_bytes() } else { node.bits().to_le_bytes() });
        self.counts.add_floats(1);
        self.number(index);
    }

    fn floats(&mut self, tag: Tag, index: u32, node: Node) {
        let count = node.len() / FLOAT_BYTES;
        tag.put(count as u64, &mut self.out);
        self.out.put_slice(self.arena.bytes(node));
        self.counts.add_floats(count);
        self.number(index);
    }

    fn code_pointer(&mut self, tag: Tag, _: u32, node: Node) {
        let (digest, offset) = node::pointer_parts(self.arena, node);
        tag.put(offset.into(), &mut self.out);
        self.out.put_slice(self.arena.bytes(self.arena.node(digest)));
    }

    fn infix(&mut self, tag: Tag, _: u32, node: Node) {
        let (closure, offset) = node::pointer_parts(self.arena, node);
        tag.put(offset.into(), &mut self.out);
        self.pending.push(closure);
    }

    fn custom(&mut self, tag: Tag, index: u32, node: Node) {
        let Custom { identifier, payload, sizes, .. } = Custom::of(self.arena, node);
        tag.put(0, &mut self.out);
        self.out.put_slice(identifier.as_bytes());
        self.out.put_byte(0);
        if tag.shape() == Shape::Custom(Framing::Sized) {
            self.out.put_array(sizes.0.to_be_bytes());
            self.out.put_array(sizes.1.to_be_bytes());
        }
        self.out.put_slice(payload);
        self.counts.add_custom(sizes);
        self.number(index);
    }
}
