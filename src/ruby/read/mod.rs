//! From bytes to nodes, with a stack of open containers in place of recursion.

mod api;
mod errors;
mod nested;
#[cfg(feature = "serde")]
pub(super) mod scan;
mod shapes;
mod stack;
mod trace;
mod wrapped;

use crate::ruby::model::Document;
use crate::ruby::primitive::packed;
use crate::ruby::spec::{Index, MAJOR, MINOR, Tag};
use crate::wire::{Input, Node, Trace};
use crate::{Limits, Result};
use alloc::{format, vec::Vec};
#[cfg(feature = "std")]
pub use api::ReadStream;
pub use api::{ReadOptions, Stream};
pub(crate) use api::{recognises, resembles};

/// What an open frame waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Root,
    Values,
    /// Names and values in turn.
    Fields,
    /// The name after a tag.
    Name,
    /// Another wrapper, or the core.
    Wrapped,
    /// The count of an `IVAR` whose value is complete.
    IvarCount,
    /// Nothing: the value takes its index when this frame comes up.
    Numbering,
}

/// A value whose children are being read.
#[derive(Clone, Copy)]
struct Frame {
    phase: Phase,
    /// The node as far as it is known: its tag, marks and extra.
    tag: Tag,
    marks: u8,
    lead: u8,
    index: u32,
    /// Where its children start in [`Reader::pending`].
    base: u32,
    /// How many children are still to come in this phase.
    left: u32,
    /// How deep its children are.
    depth: u32,
}

impl Frame {
    #[inline(always)]
    fn wants_name(&self) -> bool {
        self.phase == Phase::Name || (self.phase == Phase::Fields && !self.left.is_multiple_of(2))
    }
}

struct Reader<'r, 'a, I, T> {
    input: &'r mut I,
    trace: &'r mut T,
    document: &'r mut Document<'a>,
    top: Frame,
    frames: stack::Stack,
    /// The children of all open frames.
    pending: Vec<u32>,
    /// The nodes that links and symlinks name by number.
    objects: Vec<u32>,
    symbols: Vec<u32>,
    /// Where the tag that is being read starts.
    start: usize,
    /// The bytes between a usual string and its `T` or `F`: a count of one, and a symlink to `:E`. They are known once
    /// that symbol has been read, if its number fits one byte.
    flag_suffix: Option<[u8; 3]>,
    max_depth: usize,
}

/// Reads a header and a value into `document`, and gives the minor version and the value.
fn read(
    document: &mut Document<'_>,
    input: &mut impl Input,
    limits: &Limits,
    trace: &mut impl Trace,
) -> Result<(u8, u32)> {
    let mut reader = Reader {
        start: input.position(),
        input,
        trace,
        document,
        top: Frame { phase: Phase::Root, tag: Tag::Nil, marks: 0, lead: 0, index: 0, base: 0, left: 1, depth: 1 },
        frames: stack::Stack::new(),
        pending: Vec::with_capacity(128),
        objects: Vec::with_capacity(128),
        symbols: Vec::with_capacity(32),
        flag_suffix: None,
        max_depth: limits.depth_or(Limits::RUBY_DEPTH),
    };
    let minor = reader.header()?;
    match reader.run() {
        Ok(root) => Ok((minor, root)),
        Err(error) => Err(error.at(reader.start).in_path(reader.path())),
    }
}

impl<I: Input, T: Trace> Reader<'_, '_, I, T> {
    fn header(&mut self) -> Result<u8> {
        let [major, minor] = self.input.array()?;
        if major != MAJOR || minor > MINOR {
            return Err(errors::bad_version(major, minor).at(self.start));
        }
        self.note(|_| format!("Ruby Marshal {major}.{minor}"));
        Ok(minor)
    }

    fn run(&mut self) -> Result<u32> {
        self.check_depth(1)?;
        loop {
            while self.top.left > 0 {
                self.top.left -= 1;
                self.start = self.input.position();
                let byte = self.input.byte()?;
                if self.top.wants_name() { self.read_name(byte)? } else { self.dispatch(byte)? }
            }
            match self.top.phase {
                Phase::Values | Phase::Fields => self.close(),
                Phase::Name => self.after_name()?,
                Phase::Wrapped => self.unwrap(),
                Phase::IvarCount => self.count_fields()?,
                Phase::Numbering => {
                    self.number_late(self.top.index);
                    self.pop();
                }
                Phase::Root => return Ok(self.pending.pop().unwrap_or_default()),
            }
        }
    }

    #[inline(always)]
    fn check_depth(&self, depth: u32) -> Result<()> {
        if depth as usize > self.max_depth { Err(Limits::too_deep(self.max_depth)) } else { Ok(()) }
    }

    /// Starts a frame for the node `index`.
    #[inline(always)]
    fn open(&mut self, phase: Phase, tag: Tag, index: u32, left: u32, depth: u32) {
        self.frames.push(self.top);
        self.top = Frame { phase, tag, marks: 0, lead: 0, index, base: self.pending.len() as u32, left, depth };
    }

    #[inline(always)]
    fn pop(&mut self) {
        self.top = self.frames.pop().unwrap_or(self.top);
    }

    /// Stores the top frame's node, and ends the frame.
    #[inline(always)]
    fn close(&mut self) {
        let Frame { tag, marks, lead, index, base, .. } = self.top;
        let arena = &mut self.document.arena;
        let mut node = arena.with_children(tag as u8, self.pending.get(base as usize..).unwrap_or_default());
        (node.marks, node.extra) = (marks, lead);
        arena.set(index, node);
        self.pending.truncate(base as usize);
        self.pop();
    }

    /// Makes a node the next child of the top frame.
    #[inline(always)]
    fn add(&mut self, node: Node) -> u32 {
        let index = self.document.arena.push(node);
        self.pending.push(index);
        index
    }

    /// The node that links to the node `index` lead to: that of its wrappers, if `parent` is one of those.
    #[inline(always)]
    fn identity(parent: &Frame, index: u32) -> u32 {
        if parent.phase == Phase::Wrapped { parent.index } else { index }
    }

    /// Adds an object that is complete.
    #[inline(always)]
    fn add_leaf(&mut self, tag: Tag, node: Node) {
        let numbered = tag.index() == Some(Index::First) || self.top.phase != Phase::Wrapped;
        self.row(tag, numbered, |reader| reader.describe(node));
        let index = self.add(node);
        if numbered {
            self.objects.push(Self::identity(&self.top, index));
        }
    }

    /// Adds an object whose children follow.
    #[inline(always)]
    fn add_parent(&mut self, tag: Tag, phase: Phase, left: u32) {
        let index = self.add(Node::scalar(tag as u8, 0));
        if tag.index() == Some(Index::First) {
            self.objects.push(Self::identity(&self.top, index));
        }
        self.open(phase, tag, index, left, self.top.depth + 1);
    }

    /// Numbers an object some bytes after its tag.
    fn number_late(&mut self, identity: u32) {
        self.late_row();
        self.objects.push(identity);
    }
}

/// A count of one and a symlink to the symbol `slot`, if that fits three bytes.
pub(crate) fn flag_suffix(slot: usize) -> Option<[u8; 3]> {
    Some([packed::short(1)?, Tag::Symlink.byte(), packed::short(slot)?])
}
