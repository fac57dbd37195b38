//! From nodes to bytes, with a stack of tasks in place of recursion.

mod shapes;
#[cfg(feature = "serde")]
pub(super) mod sink;
mod wrapped;

use crate::ruby::model::Document;
use crate::ruby::primitive::packed;
use crate::ruby::spec::{MAJOR, Tag};
use crate::wire::{Arena, output::Output};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{vec, vec::Vec};
use core::slice;

/// In [`Writer::slots`]: not met yet.
const UNSEEN: u32 = u32::MAX;
/// In [`Writer::slots`]: met, but without an index that a link could name.
const UNNUMBERED: u32 = u32::MAX - 1;

/// In [`Writer::slots`]: the node that [`offset_of`] looks for. Meeting it ends the writing with an error that has the offset.
const WANTED: u32 = u32::MAX - 2;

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
    /// The same for each `IVAR` among the first wrappers of `owner`, from the innermost out.
    OuterIvars,
    /// Give `owner` its index.
    Numbering,
}

/// A job on each of a run of nodes. `owner` is the value that they belong to, with its wrappers.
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
    out: Output,
    /// For each node, its index among the objects or among the symbols.
    slots: Vec<u32>,
    objects: u32,
    symbols: u32,
    top: Task<'d>,
    tasks: Vec<Task<'d>>,
    /// Full blocks of the tasks that come after those. One vector that doubles could take three times as much room.
    later_tasks: Vec<Vec<Task<'d>>>,
    max_depth: usize,
}

/// How to write.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    pub(crate) limits: Option<Limits>,
    #[cfg(feature = "serde")]
    pub(crate) symbol_keys: Option<bool>,
}

impl WriteOptions {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            limits: None,
            #[cfg(feature = "serde")]
            symbol_keys: None,
        }
    }

    /// Sets the bounds, in place of those that the document was parsed with. Only the depth applies, since Marshal
    /// never has to repeat a shared object.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = Some(limits);
        self
    }

    /// Makes [`to_vec_with`](crate::ruby::to_vec_with) write every key that is text as a symbol, or as a string. Unless
    /// this is set, the name of a field or a variant is a symbol, and the key of a map is a string.
    ///
    /// ```
    /// use marshalry::ruby::{WriteOptions, to_vec_with};
    ///
    /// let scores = std::collections::BTreeMap::from([("a", 1)]);
    /// let bytes = to_vec_with(&scores, &WriteOptions::new().symbol_keys(true))?;
    /// assert_eq!(bytes, b"\x04\x08{\x06:\x06ai\x06"); // {a: 1}
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[cfg(feature = "serde")]
    #[must_use]
    pub fn symbol_keys(self, symbols: bool) -> Self {
        Self { symbol_keys: Some(symbols), ..self }
    }
}

impl Document<'_> {
    /// Writes the value. What was parsed keeps its spelling, and what is new gets MRI's.
    ///
    /// ```
    /// assert_eq!(marshalry::ruby::Document::new().to_bytes()?, b"\x04\x080"); // nil
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the value nests deeper than the limit, or Marshal cannot express it, as when an object is among the
    /// instance variables of its own `_dump`.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.to_bytes_with(&WriteOptions::new())
    }

    /// Writes the value with the given options.
    ///
    /// # Errors
    ///
    /// As for [`to_bytes`](Self::to_bytes).
    pub fn to_bytes_with(&self, options: &WriteOptions) -> Result<Vec<u8>> {
        write(self, options.limits.as_ref().unwrap_or(&self.limits))
    }
}

fn write(document: &Document<'_>, limits: &Limits) -> Result<Vec<u8>> {
    document.arena.check_size()?;
    let mut writer = Writer::new(document, limits);
    writer.run()?;
    writer.out.put_slice(document.trailing());
    Ok(writer.out.into_vec())
}

/// Where the value `index` starts in the document's bytes.
pub(crate) fn offset_of(document: &Document<'_>, index: u32) -> Option<usize> {
    let mut writer = Writer::new(document, &Limits::new().max_depth(usize::MAX));
    writer.set_slot(index, WANTED);
    writer.run().err()?.offset()
}

impl<'d> Writer<'d> {
    #[inline(always)]
    fn new(document: &'d Document<'d>, limits: &Limits) -> Self {
        let arena = &document.arena;
        let mut out = Output::with_room(arena.expected_output());
        out.put_array([MAJOR, document.minor]);
        Self {
            document,
            arena,
            out,
            slots: vec![UNSEEN; arena.nodes.len()],
            objects: 0,
            symbols: 0,
            top: Task { job: Job::Values, run: slice::from_ref(&document.root), owner: 0, depth: 1 },
            tasks: Vec::with_capacity(16),
            later_tasks: Vec::new(),
            max_depth: limits.depth_or(Limits::RUBY_DEPTH),
        }
    }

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
            match self.tasks.pop() {
                Some(task) => self.top = task,
                None => match self.later_tasks.pop() {
                    Some(block) => self.tasks = block,
                    None => return Ok(()),
                },
            }
        }
    }

    /// Puts a task before all others.
    #[inline(always)]
    fn first(&mut self, job: Job, run: &'d [u32], owner: u32, depth: u32) {
        if !self.top.run.is_empty() {
            if self.tasks.len() == self.tasks.capacity() {
                self.make_room();
            }
            self.tasks.push(self.top);
        }
        self.top = Task { job, run, owner, depth };
    }

    #[cold]
    fn make_room(&mut self) {
        const BLOCK: usize = 256;
        if self.tasks.len() >= 2 * BLOCK {
            self.later_tasks.push(self.tasks.drain(..BLOCK).collect());
        }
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
            Some(byte) if lead == 0 => self.out.put_array([tag.byte(), byte]),
            _ => {
                self.out.put_byte(tag.byte());
                packed::write(&mut self.out, number, lead);
            }
        }
    }

    #[inline(always)]
    fn value(&mut self, index: u32) -> Result<()> {
        let node = self.arena.node(index);
        match self.slot(index) {
            UNSEEN => self.dispatch(index, node),
            UNNUMBERED => self.again(index),
            WANTED => Err(Error::new(ErrorKind::Invalid, "the value is here").at(self.out.len())),
            slot => {
                let is_symbol = Tag::of(self.document.core_of(node)) == Tag::Symbol;
                self.head(if is_symbol { Tag::Symlink } else { Tag::Link }, slot.into(), 0);
                Ok(())
            }
        }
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
            Job::OuterIvars => {
                let wrappers = self.arena.children(self.arena.node(owner));
                if let Some(wrapper) = wrappers.get(self.top.run.len()).filter(|&&wrapper| self.is_ivar(wrapper)) {
                    self.first(Job::Ivars, slice::from_ref(wrapper), owner, depth);
                }
                Ok(())
            }
            _ => {
                self.number(owner);
                Ok(())
            }
        }
    }
}
