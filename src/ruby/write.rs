//! From nodes to bytes, with a stack of tasks in place of recursion.

use super::spec::{Index, MAJOR, MINUS, PLUS, Shape, Tag};
use super::{Document, packed};
use crate::wire::output::put_prefix;
use crate::wire::{Arena, Node};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{vec, vec::Vec};
use core::slice;

include!(concat!(env!("OUT_DIR"), "/ruby_write.rs"));

/// In [`Writer::slots`]: not met yet.
const UNSEEN: u32 = u32::MAX;
/// In [`Writer::slots`]: met, but without an index that a link could name.
const UNNUMBERED: u32 = u32::MAX - 1;

/// What is to be done with a run of nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Job {
    Values,
    /// Names and values in turn, counted from the end.
    Fields,
    Name,
    /// The wrappers and the core of `owner`.
    Layers,
    /// What follows the class of `owner`.
    Body,
    /// The count and the fields of an `IVAR`.
    Ivars,
    /// Give `owner` its index.
    Numbering,
}

#[derive(Clone, Copy)]
struct Task<'d> {
    job: Job,
    run: &'d [u32],
    owner: u32,
    depth: u32,
}

struct Writer<'d> {
    document: &'d Document<'d>,
    arena: &'d Arena<'d>,
    out: Vec<u8>,
    /// For each node, its index among the objects or among the symbols.
    slots: Vec<u32>,
    objects: u32,
    symbols: u32,
    top: Task<'d>,
    tasks: Vec<Task<'d>>,
    max_depth: usize,
}

/// The node `marked` is written as a link that has no target.
pub(super) fn write(document: &Document<'_>, limits: &Limits, marked: Option<u32>) -> Result<Vec<u8>> {
    let arena = &document.arena;
    arena.check_size()?;
    let mut writer = Writer {
        document,
        arena,
        // With room for the overshoot of `put_prefix`.
        out: Vec::with_capacity(arena.input().len() + 64),
        slots: vec![UNSEEN; arena.nodes.len()],
        objects: 0,
        symbols: 0,
        top: Task { job: Job::Values, run: slice::from_ref(&document.root), owner: 0, depth: 1 },
        tasks: Vec::with_capacity(16),
        max_depth: limits.depth_or(Limits::RUBY_DEPTH),
    };
    if let Some(marked) = marked {
        writer.set_slot(marked, i32::MAX as u32);
    }
    writer.out.extend_from_slice(&[MAJOR, document.minor]);
    writer.run()?;
    writer.out.extend_from_slice(document.trailing());
    Ok(writer.out)
}

impl<'d> Writer<'d> {
    fn run(&mut self) -> Result<()> {
        self.check_depth(1)?;
        loop {
            while let Some((&index, rest)) = self.top.run.split_first() {
                self.top.run = rest;
                match self.top.job {
                    Job::Values | Job::Fields | Job::Name => self.value(index)?,
                    _ => self.step(index)?,
                }
            }
            let Some(task) = self.tasks.pop() else { return Ok(()) };
            self.top = task;
        }
    }

    /// Puts a task before all others.
    #[inline(always)]
    fn first(&mut self, job: Job, run: &'d [u32], owner: u32, depth: u32) {
        self.tasks.push(self.top);
        self.top = Task { job, run, owner, depth };
    }

    #[inline(always)]
    fn check_depth(&self, depth: u32) -> Result<()> {
        if depth as usize > self.max_depth { Err(Limits::too_deep(self.max_depth)) } else { Ok(()) }
    }

    #[inline(always)]
    fn slot(&self, index: u32) -> u32 {
        self.slots.get(index as usize).copied().unwrap_or(UNSEEN)
    }

    #[inline(always)]
    fn set_slot(&mut self, index: u32, slot: u32) {
        if let Some(place) = self.slots.get_mut(index as usize) {
            *place = slot;
        }
    }

    #[inline(always)]
    fn number(&mut self, owner: u32) {
        self.set_slot(owner, self.objects);
        self.objects += 1;
    }

    #[inline(always)]
    fn head(&mut self, tag: Tag, number: i64, lead: u8) {
        match usize::try_from(number).ok().and_then(packed::short) {
            Some(byte) if lead == 0 => self.out.extend_from_slice(&[tag.byte(), byte]),
            _ => {
                self.out.push(tag.byte());
                packed::write(&mut self.out, number, lead);
            }
        }
    }

    #[inline(always)]
    fn text(&mut self, tag: Tag, node: Node) {
        self.head(tag, node.len() as i64, node.extra);
        put_prefix(&mut self.out, self.arena.window(node), node.len());
    }

    #[inline(always)]
    fn value(&mut self, index: u32) -> Result<()> {
        let node = self.arena.node(index);
        match self.slot(index) {
            UNSEEN => self.dispatch(index, node),
            UNNUMBERED => self.again(index),
            slot => {
                let is_symbol = Tag::of(self.document.core_of(node)) == Tag::Symbol;
                self.head(if is_symbol { Tag::Symlink } else { Tag::Link }, slot.into(), 0);
                Ok(())
            }
        }
    }

    /// Writes a value that has been met and has no index.
    #[cold]
    fn again(&mut self, index: u32) -> Result<()> {
        let tag = Tag::of(self.document.core(index));
        let core = self.arena.children(self.arena.node(index)).last().map_or(&[][..], slice::from_ref);
        if tag.index().is_none() && tag != Tag::Symbol {
            // Wrappers that cannot be linked are written once, so that sharing them cannot blow the output up.
            self.first(Job::Values, core, 0, self.top.depth);
            return Ok(());
        }
        let message = "an object is needed before it has an index: in its own class name, or in the instance \
                       variables of its own _dump";
        Err(Error::new(ErrorKind::Inexpressible, message))
    }

    /// Does one step of a job other than writing values.
    #[inline(never)]
    fn step(&mut self, index: u32) -> Result<()> {
        let Task { job, owner, depth, .. } = self.top;
        let node = self.arena.node(index);
        match job {
            Job::Layers => self.dispatch(owner, node),
            Job::Body => self.body(Tag::of(self.document.core(owner)), owner, depth),
            Job::Ivars => self.fields(index, node, self.arena.children(node), depth, 1),
            _ => {
                self.number(owner);
                Ok(())
            }
        }
    }

    #[inline(always)]
    fn write_constant(&mut self, tag: Tag, _: u32, _: Node) -> Result<()> {
        self.out.push(tag.byte());
        Ok(())
    }

    #[inline(always)]
    fn write_packed(&mut self, tag: Tag, _: u32, node: Node) -> Result<()> {
        self.head(tag, node.bits() as i64, node.extra);
        Ok(())
    }

    fn write_magnitude(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        let immediate = node.bits() as i64;
        let digits = immediate.unsigned_abs().to_le_bytes();
        let (sign, magnitude) = if node.is_scalar() {
            self.objects += 1;
            let words = (u64::BITS - immediate.unsigned_abs().leading_zeros()).div_ceil(u16::BITS);
            (if immediate < 0 { MINUS } else { PLUS }, &digits[..words as usize * size_of::<u16>()])
        } else {
            self.number(owner);
            (node.marks, self.arena.bytes(node))
        };
        self.out.extend_from_slice(&[tag.byte(), sign]);
        packed::write(&mut self.out, (magnitude.len() / size_of::<u16>()) as i64, node.extra);
        self.out.extend_from_slice(magnitude);
        Ok(())
    }

    /// Numbers an object that has no children, unless a task for that follows its wrappers.
    #[inline(always)]
    fn number_leaf(&mut self, tag: Tag, owner: u32) {
        if tag.index() == Some(Index::First) || self.top.job != Job::Layers {
            self.number(owner);
        }
    }

    #[inline(always)]
    fn write_bytes(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.number_leaf(tag, owner);
        if tag != Tag::String || node.marks == 0 {
            self.text(tag, node);
            return Ok(());
        }
        self.out.push(Tag::Ivar.byte());
        self.text(tag, node);
        let flag = self.document.flag.unwrap_or_default();
        match super::read::flag_suffix(self.slot(flag) as usize) {
            Some([count, symlink, slot]) => self.out.extend_from_slice(&[count, symlink, slot, node.marks]),
            None => {
                packed::write(&mut self.out, 1, 0);
                self.plain_symbol(flag);
                self.out.push(node.marks);
            }
        }
        Ok(())
    }

    fn write_bytes_options(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.number_leaf(tag, owner);
        self.text(tag, node);
        self.out.push(node.marks);
        Ok(())
    }

    #[inline(always)]
    fn write_symbol(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.set_slot(owner, self.symbols);
        self.symbols += 1;
        self.text(tag, node);
        Ok(())
    }

    /// Writes a symbol that has no wrapper, or a symlink to it.
    #[inline]
    fn plain_symbol(&mut self, index: u32) {
        match self.slot(index) {
            UNSEEN => drop(self.write_symbol(Tag::Symbol, index, self.arena.node(index))),
            slot => self.head(Tag::Symlink, slot.into(), 0),
        }
    }

    #[inline(always)]
    fn values(&mut self, tag: Tag, owner: u32, node: Node, count: usize) -> Result<()> {
        self.number(owner);
        self.head(tag, count as i64, node.extra);
        if node.len() > 0 {
            self.check_depth(self.top.depth + 1)?;
            self.first(Job::Values, self.arena.children(node), owner, self.top.depth + 1);
        }
        Ok(())
    }

    #[inline(always)]
    fn write_items(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.values(tag, owner, node, node.len())
    }

    fn write_pairs(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.values(tag, owner, node, node.len() / 2)
    }

    fn write_pairs_default(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.write_pairs(tag, owner, node)
    }

    #[inline(always)]
    fn write_class_fields(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.out.push(tag.byte());
        if tag.index() == Some(Index::First) {
            self.number(owner);
        }
        let depth = self.top.depth + 1;
        match self.arena.children(node).split_at_checked(1) {
            Some((&[class], _)) if Tag::of(self.arena.node(class)) == Tag::Symbol => {
                self.plain_symbol(class);
                self.body(tag, owner, depth)
            }
            split => {
                let class = split.map_or(&[][..], |(class, _)| class);
                if tag.index() != Some(Index::First) {
                    self.set_slot(owner, UNNUMBERED);
                }
                self.first(Job::Body, class, owner, depth);
                self.first(Job::Name, class, owner, depth);
                Ok(())
            }
        }
    }

    fn write_class_bytes(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.write_class_fields(tag, owner, node)
    }

    fn write_class_value(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.write_class_fields(tag, owner, node)
    }

    /// Writes what follows the class of `owner`.
    #[inline(always)]
    fn body(&mut self, tag: Tag, owner: u32, depth: u32) -> Result<()> {
        let core = self.document.core_index(owner);
        let node = self.arena.node(core);
        let rest = self.arena.children(node).get(1..).unwrap_or_default();
        if tag.index() == Some(Index::AfterClass) {
            self.number(owner);
        }
        match (tag.shape(), rest) {
            (Shape::ClassFields, _) => self.fields(core, node, rest, depth, 0),
            (Shape::ClassBytes, &[dump]) => {
                let dump = self.arena.node(dump);
                packed::write(&mut self.out, dump.len() as i64, dump.extra);
                self.out.extend_from_slice(self.arena.bytes(dump));
                if tag.index() == Some(Index::AfterIvars) && owner == core {
                    self.number(owner);
                }
                Ok(())
            }
            _ => {
                self.first(Job::Values, rest, owner, depth);
                self.check_depth(depth)
            }
        }
    }

    /// Writes the count of the fields of the node `index`, and lines them up. `free` levels of depth do not count.
    #[inline(always)]
    fn fields(&mut self, index: u32, node: Node, fields: &'d [u32], depth: u32, free: u32) -> Result<()> {
        if fields.is_empty() {
            let count = self.document.negative_counts.get(&index).copied().unwrap_or(0);
            packed::write(&mut self.out, count, node.extra);
            return Ok(());
        }
        packed::write(&mut self.out, (fields.len() / 2) as i64, node.extra);
        self.first(Job::Fields, fields, index, depth);
        self.check_depth(depth - free)
    }

    #[cold]
    fn write_link(&mut self, tag: Tag, _: u32, node: Node) -> Result<()> {
        let target = self.arena.children(node);
        match target.first().map_or(UNSEEN, |&target| self.slot(target)) {
            // An edit has removed or moved the place that spelled the target.
            UNSEEN | UNNUMBERED => {
                let job = if self.wants_name() { Job::Name } else { Job::Values };
                self.first(job, target, 0, self.top.depth);
            }
            slot => self.head(tag, slot.into(), node.extra),
        }
        Ok(())
    }

    fn write_symlink(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.write_link(tag, owner, node)
    }

    fn write_wrap_ivars(&mut self, tag: Tag, _: u32, _: Node) -> Result<()> {
        self.out.push(tag.byte());
        Ok(())
    }

    fn write_wrap_name(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.out.push(tag.byte());
        self.first(Job::Name, self.arena.children(node), owner, self.top.depth + 1);
        Ok(())
    }

    /// Whether the node that was last taken from the top task stands where only a symbol can.
    fn wants_name(&self) -> bool {
        self.top.job == Job::Name || (self.top.job == Job::Fields && !self.top.run.len().is_multiple_of(2))
    }

    #[inline(never)]
    fn write_wrapped(&mut self, owner: u32, node: Node) -> Result<()> {
        let (arena, depth) = (self.arena, self.top.depth);
        let core = self.document.core_of(node);
        let mut layers = arena.children(node);
        let is_ivar = |layer: &u32| Tag::of(arena.node(*layer)) == Tag::Ivar;
        let last = |count: usize| &layers[layers.len().saturating_sub(count)..];
        if Tag::of(core).is_link() && arena.children(core).iter().any(|&target| self.slot(target) >= UNNUMBERED) {
            // The wrappers of a link would mean something else around its target.
            layers = last(1);
        } else if self.wants_name() {
            let ivar = last(2).first().filter(|layer| is_ivar(layer));
            let repeats = ivar.map_or(0, |&ivar| arena.node(ivar).marks);
            self.out.extend(core::iter::repeat_n(Tag::Ivar.byte(), repeats.into()));
            layers = last(1 + usize::from(ivar.is_some()));
        }
        self.set_slot(owner, UNNUMBERED);
        for (place, layer) in layers.iter().enumerate() {
            if place + 2 == layers.len() && Tag::of(core).index() == Some(Index::AfterIvars) {
                self.first(Job::Numbering, slice::from_ref(layer), owner, depth);
            }
            if is_ivar(layer) {
                self.first(Job::Ivars, slice::from_ref(layer), owner, depth + 1);
            }
        }
        self.first(Job::Layers, layers, owner, depth);
        Ok(())
    }
}
