//! From bytes to nodes, with a stack of open containers in place of recursion.

mod trace;
mod wrapped;

use super::Document;
use super::packed::{self, Packed};
use super::spec::{ENCODING_FLAG, Index, MAJOR, MINOR, Shape, Tag};
use crate::wire::{Input, Node, Trace};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{format, string::String, vec::Vec};

include!(concat!(env!("OUT_DIR"), "/ruby_read.rs"));

/// How many `IVAR` and `USER_CLASS` one value may have. MRI writes three at most. They can hold nothing that shows,
/// so without a bound they would make each use of a shared value cost more than its size.
pub(super) const MAX_WRAPPERS: u8 = 8;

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
    frames: Vec<Frame>,
    /// The children of all open frames.
    pending: Vec<u32>,
    objects: Vec<u32>,
    symbols: Vec<u32>,
    /// Where the tag that is being read starts.
    start: usize,
    /// What follows a flagged string, up to the flag's value, once the flag's symbol has an index of one byte.
    flag_suffix: Option<[u8; 3]>,
    max_depth: usize,
}

/// Reads a header and a value into `document`, and gives the minor version and the value.
pub(super) fn read(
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
        frames: Vec::with_capacity(16),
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
            let message = format!("Ruby Marshal {major}.{minor} cannot be read, only {MAJOR}.0 to {MAJOR}.{MINOR}");
            let hint = "If the data is compressed, encrypted or in Base64, decode it first";
            return Err(Error::new(ErrorKind::UnsupportedVersion, message).with_hint(hint).at(self.start));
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

    /// What stands for the node `index`, a child of `parent`, in the tables of objects and symbols.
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

    /// A length or a count.
    #[inline(always)]
    fn size(&mut self) -> Result<(usize, u8)> {
        let Packed { value, lead } = packed::read(self.input)?;
        usize::try_from(value).map(|size| (size, lead)).map_err(|_| negative(value))
    }

    #[inline(always)]
    fn bytes(&mut self, tag: Tag, unit: usize) -> Result<Node> {
        let (count, lead) = self.size()?;
        let (offset, length) = (self.input.position(), count.saturating_mul(unit));
        self.input.take(length)?;
        let mut node = Node::in_input(tag as u8, offset, length);
        node.extra = lead;
        Ok(node)
    }

    #[inline(always)]
    fn read_constant(&mut self, tag: Tag) -> Result<()> {
        self.row(tag, false, |_| tag.name().to_lowercase());
        self.pending.push(tag.constant());
        Ok(())
    }

    #[inline(always)]
    fn read_packed(&mut self, tag: Tag) -> Result<()> {
        let Packed { value, lead } = packed::read(self.input)?;
        self.row(tag, false, |_| format!("{value}"));
        let mut node = Node::scalar(tag as u8, value as u64);
        node.extra = lead;
        self.add(node);
        Ok(())
    }

    fn read_magnitude(&mut self, tag: Tag) -> Result<()> {
        let sign = self.input.byte()?;
        let node = self.bytes(tag, size_of::<u16>())?;
        self.add_leaf(tag, node.marked(sign));
        Ok(())
    }

    #[inline(always)]
    fn read_bytes(&mut self, tag: Tag) -> Result<()> {
        let node = self.bytes(tag, 1)?;
        self.add_leaf(tag, node);
        Ok(())
    }

    fn read_bytes_options(&mut self, tag: Tag) -> Result<()> {
        let node = self.bytes(tag, 1)?.marked(self.input.byte()?);
        self.add_leaf(tag, node);
        Ok(())
    }

    #[inline(always)]
    fn read_symbol(&mut self, tag: Tag) -> Result<()> {
        let node = self.bytes(tag, 1)?;
        self.row(tag, false, |reader| format!("{}, symbol {}", reader.describe(node), reader.symbols.len()));
        let index = self.add(node);
        if node.len() == ENCODING_FLAG.len() {
            self.remember_flag(index, node);
        }
        self.symbols.push(Self::identity(&self.top, index));
        Ok(())
    }

    fn remember_flag(&mut self, index: u32, node: Node) {
        let plain = node.extra == 0 && self.top.phase != Phase::Wrapped;
        if plain && self.document.flag.is_none() && self.payload(node) == ENCODING_FLAG.as_bytes() {
            self.document.flag = Some(index);
            self.flag_suffix = flag_suffix(self.symbols.len());
        }
    }

    #[inline(always)]
    fn read_values(&mut self, tag: Tag, per_count: usize, more: usize, unit: &str) -> Result<()> {
        let (count, lead) = self.size()?;
        // No input is long enough for a count that saturates.
        let left = u32::try_from(count.saturating_mul(per_count).saturating_add(more)).unwrap_or(u32::MAX);
        if left > 0 {
            self.check_depth(self.top.depth + 1)?;
        }
        self.row(tag, true, |_| trace::counted(count as i64, unit));
        self.add_parent(tag, Phase::Values, left);
        self.top.lead = lead;
        Ok(())
    }

    #[inline(always)]
    fn read_items(&mut self, tag: Tag) -> Result<()> {
        self.read_values(tag, 1, 0, "item")
    }

    fn read_pairs(&mut self, tag: Tag) -> Result<()> {
        self.read_values(tag, 2, 0, "pair")
    }

    fn read_pairs_default(&mut self, tag: Tag) -> Result<()> {
        self.read_values(tag, 2, 1, "pair")
    }

    #[inline(always)]
    fn read_class_fields(&mut self, tag: Tag) -> Result<()> {
        self.row(tag, tag.index() == Some(Index::First), |_| "".into());
        self.add_parent(tag, Phase::Name, 1);
        Ok(())
    }

    fn read_class_bytes(&mut self, tag: Tag) -> Result<()> {
        self.read_class_fields(tag)
    }

    fn read_class_value(&mut self, tag: Tag) -> Result<()> {
        self.read_class_fields(tag)
    }

    /// Goes on with a value whose class has been read, or ends a wrapper.
    #[inline(always)]
    fn after_name(&mut self) -> Result<()> {
        let Frame { tag, index, depth, .. } = self.top;
        let parent = self.frames.last().unwrap_or(&self.top);
        let (identity, wrapped) = (Self::identity(parent, index), parent.phase == Phase::Wrapped);
        if tag.index() == Some(Index::AfterClass) {
            self.number_late(identity);
        }
        match tag.shape() {
            Shape::ClassFields => return self.count_fields(),
            Shape::ClassValue => {
                (self.top.phase, self.top.left) = (Phase::Values, 1);
                return self.check_depth(depth);
            }
            Shape::ClassBytes => {
                self.start = self.input.position();
                let node = self.bytes(Tag::String, 1)?;
                self.note(|reader| reader.describe_dump(node));
                self.add(node);
                if tag.index() == Some(Index::AfterIvars) && !wrapped {
                    self.number_late(identity);
                }
            }
            _ => {}
        }
        self.close();
        Ok(())
    }

    #[inline(always)]
    fn count_fields(&mut self) -> Result<()> {
        self.start = self.input.position();
        let Packed { value, lead } = packed::read(self.input)?;
        if value < 0 {
            self.keep_negative_count(value)?;
        } else {
            (self.top.left, self.top.lead) = (u32::try_from(2 * value).unwrap_or(u32::MAX - 1), lead);
        }
        if value > 0 {
            // A string's encoding does not make it deeper.
            self.check_depth(self.top.depth - u32::from(self.top.tag == Tag::Ivar))?;
        }
        self.note(|reader| reader.describe_count(value));
        self.top.phase = Phase::Fields;
        Ok(())
    }

    /// MRI takes a negative count of instance variables for none.
    #[cold]
    fn keep_negative_count(&mut self, count: i64) -> Result<()> {
        if self.top.tag == Tag::Struct {
            return Err(negative(count));
        }
        self.top.lead = self.input.since(self.start).first().copied().unwrap_or_default();
        self.document.negative_counts.insert(self.top.index, count);
        Ok(())
    }

    #[inline(always)]
    fn read_link(&mut self, tag: Tag) -> Result<()> {
        let Packed { value, lead } = packed::read(self.input)?;
        let table = if tag == Tag::Symlink { &self.symbols } else { &self.objects };
        let Some(&target) = usize::try_from(value).ok().and_then(|slot| table.get(slot)) else {
            return Err(bad_link(tag, value, table.len()));
        };
        self.row(tag, false, |reader| reader.describe_link(tag, value, target));
        if lead == 0 && self.top.phase != Phase::Wrapped {
            self.pending.push(target);
        } else {
            let node = self.document.link(tag, target, lead);
            self.add(node);
        }
        Ok(())
    }

    #[inline(always)]
    fn read_symlink(&mut self, tag: Tag) -> Result<()> {
        self.read_link(tag)
    }

    /// Reads what can only be a symbol.
    #[inline(always)]
    fn read_name(&mut self, byte: u8) -> Result<()> {
        match byte {
            _ if byte == Tag::Symlink.byte() => self.read_symlink(Tag::Symlink),
            _ if byte == Tag::Symbol.byte() => self.read_symbol(Tag::Symbol),
            _ => self.read_encoded_name(byte),
        }
    }
}

/// A count of one and a symlink to the symbol `slot`, if that fits three bytes.
pub(super) fn flag_suffix(slot: usize) -> Option<[u8; 3]> {
    Some([packed::short(1)?, Tag::Symlink.byte(), packed::short(slot)?])
}

fn quoted(byte: u8) -> String {
    if byte.is_ascii_graphic() { format!("{byte:#04x} ({:?})", char::from(byte)) } else { format!("{byte:#04x}") }
}

#[cold]
fn unknown_tag(byte: u8) -> Error {
    Error::new(ErrorKind::UnknownTag, format!("{} is no tag of Ruby's Marshal", quoted(byte)))
}

#[cold]
fn negative(size: i64) -> Error {
    Error::new(ErrorKind::Malformed, format!("{size} cannot be a length or a count"))
}

#[cold]
pub(super) fn too_many_wrappers() -> Error {
    Error::new(ErrorKind::LimitExceeded, format!("one value has over {MAX_WRAPPERS} IVAR and USER_CLASS wrappers"))
}

#[cold]
fn bad_link(tag: Tag, slot: i64, count: usize) -> Error {
    let (kind, link, what) = match tag {
        Tag::Symlink => (ErrorKind::BadSymlink, "symlink", "symbol"),
        _ => (ErrorKind::BadReference, "link", "object"),
    };
    let known = trace::counted(count as i64, what);
    Error::new(kind, format!("{link} to {what} {slot}, but the data has only {known} so far"))
}
