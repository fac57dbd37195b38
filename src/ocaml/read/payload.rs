//! Reads a payload, the bytes after the header, into an arena.
//!
//! A block states its size before its fields, so all its edges are made at once and filled as the fields arrive. That
//! makes a stack needless: until an edge is filled, it holds the position of the edge to fill after it. For a block's
//! last field that is wherever the block's parent left off.

use super::ReadOptions;
use super::nesting::Nesting;
use crate::ocaml::model::node::{self, FLOAT_BYTES, OWN_COLOUR, SMALL_INT, SMALL_INTS};
use crate::ocaml::model::notation;
use crate::ocaml::primitive::header::{Counts, Header};
use crate::ocaml::primitive::{cursor, reserve};
use crate::ocaml::spec::{Builtin, Framing, Order, Shape, Tag};
use crate::wire::{Arena, Cursor, Input, Node, Row, Trace, text};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{borrow::Cow, format, string::String, vec::Vec};

include!(concat!(env!("OUT_DIR"), "/ocaml_read.rs"));

/// The edge that holds the root. No other leads to it, so it also marks the end.
const ROOT: u32 = 0;
/// A small block gets this many edges and gives back those that it does not need, as a copy of fixed size is faster
/// than a loop.
const CHUNK: usize = 8;

pub(crate) struct ParsedPayload {
    pub(crate) arena: Arena<'static>,
    pub(crate) root: u32,
    pub(crate) counts: Counts,
    pub(crate) has_references: bool,
    pub(crate) colour: Option<u8>,
    pub(crate) padding: Node,
}

/// Reads the value in `bytes[start..]`.
pub(crate) fn read<T: Trace>(
    bytes: &[u8],
    start: usize,
    header: &Header,
    options: &ReadOptions,
    trace: &mut T,
) -> Result<ParsedPayload> {
    // Tracking the depth and the path is slow, and only `explain`, a limit on depth and an error need them. So the
    // fast reader goes first where it can, and bad input is read a second time to find the place of its fault.
    if !T::ON
        && options.limits.depth_or(Limits::OCAML_DEPTH) > bytes.len()
        && let Ok(parsed) = untracked(bytes, start, header, options)
    {
        return Ok(parsed);
    }
    let row: &mut dyn FnMut(Row<'_>) = &mut |row| trace.row(row);
    tracked(bytes, start, header, options, T::ON.then_some(row))
}

fn untracked(bytes: &[u8], start: usize, header: &Header, options: &ReadOptions) -> Result<ParsedPayload> {
    let mut reader = Reader::<false>::new(bytes, start, header, options)?;
    loop {
        reader.step()?;
        if reader.edge == ROOT {
            return Ok(reader.finish());
        }
    }
}

fn tracked(
    bytes: &[u8],
    start: usize,
    header: &Header,
    options: &ReadOptions,
    mut row: Option<&mut dyn FnMut(Row<'_>)>,
) -> Result<ParsedPayload> {
    let mut reader = Reader::<true>::new(bytes, start, header, options)?;
    let max_depth = options.limits.depth_or(Limits::OCAML_DEPTH);
    let unpacked = header.kind.is_compressed();
    let mut nesting = Nesting::new(reader.length);
    loop {
        let (offset, objects) = (reader.input.position(), reader.objects.len());
        let read = if nesting.depth() < max_depth { reader.step() } else { Err(Limits::too_deep(max_depth)) };
        let index = read.map_err(|error| error.at(offset).in_path(nesting.path(&reader.arena)))?;
        if let Some(row) = &mut row {
            let (tag, meaning) = reader.describe(index);
            let (depth, place) = nesting.place(&reader.arena, index);
            let slot = (reader.objects.len() > objects).then_some(objects);
            row(Row { offset, bytes: reader.input.since(offset), unpacked, depth, place, tag, slot, meaning });
        }
        if reader.edge == ROOT {
            break;
        }
        nesting.advance(&reader.arena, reader.edge);
    }
    let offset = reader.input.position();
    if let (Some(row), Some(bytes @ [_, ..])) = (row, bytes.get(offset..)) {
        let meaning = "bytes after the value, within its length".into();
        row(Row { offset, bytes, unpacked, place: "padding".into(), meaning, ..Row::default() });
    }
    Ok(reader.finish())
}

struct Reader<'r, const TRACKED: bool> {
    input: Cursor<'r>,
    bytes: &'r [u8],
    options: &'r ReadOptions,
    arena: Arena<'r>,
    /// The edge that the next value fills.
    edge: u32,
    /// The node of each object number.
    objects: Vec<u32>,
    /// The payload's length, which bounds every vector.
    length: usize,
    /// How many more fields the payload has bytes for. Each takes one at least, so a block that claims more is refused
    /// before any memory is set aside for it.
    unclaimed: usize,
    /// The counts of all but blocks. Those follow from `objects` and `unclaimed` at the end, which spares the loop.
    counts: Counts,
    /// Whether a reference gives an object's number, as in compressed data, instead of a distance back.
    is_absolute: bool,
    has_references: bool,
    /// That of the first block that has one.
    colour: Option<u8>,
    /// The tag and the object number of the reference just read, if tracked.
    reference: Option<(Tag, usize)>,
}

impl<'r, const TRACKED: bool> Reader<'r, TRACKED> {
    #[inline(always)]
    fn new(bytes: &'r [u8], start: usize, header: &Header, options: &'r ReadOptions) -> Result<Self> {
        let mut input = cursor(bytes);
        input.take(start)?;
        let length = bytes.len() - start;
        let within = |claimed: u64| claimed.min(length as u64) as usize;
        let (objects, words) = (within(header.counts.objects), within(header.counts.size_64));

        let mut arena = Arena::new().attach(Cow::Borrowed(bytes));
        let small_ints = SMALL_INTS.min(length);
        // A guess: about one field in three is an integer that takes a node, or an atom.
        reserve(&mut arena.nodes, small_ints + objects + words.saturating_sub(objects) / 3, SMALL_INTS + length);
        arena.nodes.extend((0..small_ints as u64).map(|value| Node::scalar(SMALL_INT as u8, value)));
        reserve(&mut arena.edges, words + CHUNK, length + 2 * CHUNK);
        arena.edges.push(ROOT);
        let mut table = Vec::new();
        reserve(&mut table, objects, length);
        Ok(Self {
            input,
            bytes,
            options,
            arena,
            edge: ROOT,
            objects: table,
            length,
            unclaimed: length,
            counts: Counts::default(),
            is_absolute: header.kind.is_compressed(),
            has_references: false,
            colour: None,
            reference: None,
        })
    }

    #[inline(always)]
    fn finish(mut self) -> ParsedPayload {
        self.counts.add_blocks(self.objects.len() - self.counts.objects as usize, self.length - self.unclaimed);
        ParsedPayload {
            root: self.arena.edges.get(ROOT as usize).copied().unwrap_or(0),
            arena: self.arena.attach(Cow::Borrowed(&[])),
            counts: self.counts,
            has_references: self.has_references,
            colour: self.colour,
            padding: Node::in_input(0, self.input.position(), self.bytes.len() - self.input.position()),
        }
    }

    /// Fills one edge.
    #[inline(always)]
    fn step(&mut self) -> Result<u32> {
        let edge = self.edge as usize;
        self.edge = self.arena.edges.get(edge).copied().unwrap_or(ROOT);
        let byte = self.input.byte()?;
        let index = self.value(byte)?;
        if let Some(place) = self.arena.edges.get_mut(edge) {
            *place = index;
        }
        Ok(index)
    }

    /// The tag and the meaning of the value just read.
    fn describe(&mut self, index: u32) -> (&'static str, String) {
        let meaning = notation::meaning(&self.arena, self.arena.node(node::resolve(&self.arena, index)));
        match self.reference.take() {
            Some((tag, number)) => (tag.name(), format!("object {number}: {meaning}")),
            None => (Tag::of(self.arena.node(index)).name(), meaning),
        }
    }

    #[inline(always)]
    fn push(&mut self, node: Node) -> u32 {
        reserve(&mut self.arena.nodes, 1, SMALL_INTS + self.length);
        self.arena.push(node)
    }

    #[inline(always)]
    fn push_object(&mut self, node: Node) -> u32 {
        let index = self.push(node);
        reserve(&mut self.objects, 1, self.length);
        self.objects.push(index);
        index
    }

    fn with_children(&mut self, tag: Tag, children: &[u32]) -> Node {
        reserve(&mut self.arena.edges, children.len(), self.length + 2 * CHUNK);
        self.arena.with_children(tag as u8, children)
    }

    #[inline(always)]
    fn take(&mut self, tag: Tag, length: u64) -> Result<Node> {
        let (start, length) = (self.input.position(), usize::try_from(length).unwrap_or(usize::MAX));
        self.input.take(length)?;
        Ok(Node::in_input(tag as u8, start, length))
    }

    #[inline(always)]
    fn int(&mut self, tag: Tag, value: i64) -> Result<u32> {
        let has_node = tag == SMALL_INT && (value as usize) < self.length;
        Ok(if has_node { value as u32 } else { self.push(Node::scalar(tag as u8, value as u64)) })
    }

    #[inline(always)]
    fn shared(&mut self, tag: Tag, operand: u64) -> Result<u32> {
        let count = self.objects.len();
        let offset = usize::try_from(operand).unwrap_or(usize::MAX);
        let number = if self.is_absolute { offset } else { count.wrapping_sub(offset) };
        let Some(&target) = self.objects.get(number).filter(|_| offset <= count) else {
            return Err(bad_reference(operand, count, self.is_absolute));
        };
        self.has_references = true;
        if TRACKED {
            self.reference = Some((tag, number));
        }
        Ok(if tag == Tag::for_shared(offset) { target } else { self.wide_reference(tag, target) })
    }

    /// A reference with a wider tag than OCaml would choose needs a node to remember that tag.
    #[cold]
    fn wide_reference(&mut self, tag: Tag, target: u32) -> u32 {
        let node = self.with_children(tag, &[target]);
        self.push(node)
    }

    #[inline(always)]
    fn block(&mut self, tag: Tag, operand: u64) -> Result<u32> {
        let Shape::Block { tag_bits, colour_bits } = tag.shape() else { return Ok(0) };
        let size = operand >> (tag_bits + colour_bits);
        if size > self.unclaimed as u64 {
            return Err(too_many_fields(size));
        }
        let (size, first) = (size as usize, self.arena.edges.len());
        self.unclaimed -= size;
        let mut node = Node::parent(tag as u8, first, size);
        node.extra = (operand % (1 << tag_bits)) as u8;
        if colour_bits > 0 {
            let colour = ((operand >> tag_bits) % (1 << colour_bits)) as u8;
            if *self.colour.get_or_insert(colour) != colour {
                node = node.marked(OWN_COLOUR | colour);
            }
        }
        if size == 0 {
            return Ok(self.push(node));
        }

        // Each new edge leads to the next, and the last to the edge that was to be filled after this block.
        let edges = &mut self.arena.edges;
        reserve(edges, size.max(CHUNK), self.length + 2 * CHUNK);
        if size <= CHUNK {
            edges.extend_from_slice(&core::array::from_fn::<u32, CHUNK, _>(|field| (first + field + 1) as u32));
            edges.truncate(first + size);
        } else {
            edges.extend(first as u32 + 1..(first + size) as u32 + 1);
        }
        if let Some(last) = edges.last_mut() {
            *last = core::mem::replace(&mut self.edge, first as u32);
        }
        Ok(self.push_object(node))
    }

    #[inline(always)]
    fn string(&mut self, tag: Tag, length: u64) -> Result<u32> {
        let node = self.take(tag, length)?;
        self.counts.add_string(node.len());
        Ok(self.push_object(node))
    }

    #[inline(always)]
    fn float(&mut self, tag: Tag) -> Result<u32> {
        let bytes = self.input.array()?;
        let is_big = tag.shape() == Shape::Float(Order::Big);
        let bits = if is_big { u64::from_be_bytes(bytes) } else { u64::from_le_bytes(bytes) };
        self.counts.add_floats(1);
        Ok(self.push_object(Node::scalar(tag as u8, bits)))
    }

    fn floats(&mut self, tag: Tag, count: u64) -> Result<u32> {
        let node = self.take(tag, count.saturating_mul(FLOAT_BYTES as u64))?;
        self.counts.add_floats(count as usize);
        Ok(self.push_object(node))
    }

    fn code_pointer(&mut self, tag: Tag, offset: u64) -> Result<u32> {
        let Shape::CodePointer { digest } = tag.shape() else { return Ok(0) };
        let parts = [self.take(Tag::for_string(digest), digest as u64)?, node::int(offset as i64)];
        let parts = parts.map(|part| self.push(part));
        let node = self.with_children(tag, &parts);
        Ok(self.push(node))
    }

    fn infix(&mut self, tag: Tag, offset: u64) -> Result<u32> {
        let offset = self.push(node::int(offset as i64));
        // The closure follows, and is read like the only field of a block.
        let after = core::mem::replace(&mut self.edge, self.arena.edges.len() as u32);
        let node = self.with_children(tag, &[after, offset]);
        Ok(self.push(node))
    }

    fn rest(&self) -> &'r [u8] {
        self.bytes.get(self.input.position()..).unwrap_or_default()
    }

    fn custom(&mut self, tag: Tag) -> Result<u32> {
        let rest = self.rest();
        let name = rest.split(|byte| *byte == 0).next().unwrap_or_default();
        let identifier = self.take(Tag::for_string(name.len()), name.len() as u64)?;
        self.input.byte()?;
        let stated = match tag.shape() {
            Shape::Custom(Framing::Sized) => {
                Some((u32::from_be_bytes(self.input.array()?), u64::from_be_bytes(self.input.array()?)))
            }
            _ => None,
        };

        let start = self.input.position();
        let mut padding = 0;
        let (length, size) = match Builtin::identified(name) {
            Some(builtin) => {
                let (content, length) = builtin.read(self.rest()).map_err(|error| error.shifted(start))?;
                padding = content.padding() as i64;
                (length, builtin.size(&content))
            }
            None => {
                let registered = self.options.customs.iter().rfind(|(other, _)| other.as_bytes() == name);
                let (_, reader) = registered.ok_or_else(|| unknown_custom(name))?;
                reader(self.rest()).ok_or_else(|| refused_custom(name).at(start))?
            }
        };
        let payload = self.take(Tag::for_string(length), length as u64)?;
        let sizes = stated.unwrap_or(size.bytes);
        self.counts.add_custom(sizes);
        let (size_32, size_64) = (i64::from(sizes.0), sizes.1 as i64);
        let (size_32, size_64) = (self.int(Tag::for_int(size_32), size_32)?, self.int(Tag::for_int(size_64), size_64)?);
        let padding = self.int(Tag::for_int(padding), padding)?;
        let parts = [self.push(identifier), self.push(payload), size_32, size_64, padding];
        let node = self.with_children(tag, &parts);
        Ok(self.push_object(node))
    }
}

#[cold]
fn unknown_tag(byte: u8) -> Error {
    Error::new(ErrorKind::UnknownTag, format!("{byte:#04x} is not a code of OCaml's Marshal"))
}

#[cold]
fn too_many_fields(size: u64) -> Error {
    Error::new(ErrorKind::Truncated, format!("the data ends too soon to hold a block of {size} fields"))
}

#[cold]
fn bad_reference(operand: u64, count: usize, is_absolute: bool) -> Error {
    let target = if is_absolute { format!("object {operand}") } else { format!("the object {operand} back") };
    Error::new(ErrorKind::BadReference, format!("reference to {target}, but {count} objects have been read"))
}

#[cold]
fn unknown_custom(name: &[u8]) -> Error {
    let message = format!("unknown custom block \"{}\"", text::escaped(name, text::BRIEF));
    Error::new(ErrorKind::UnknownCustomBlock, message).with_remedy(
        "Only its own reader knows where it ends: register one with ocaml::ReadOptions::custom",
        "Only the library that wrote it knows where it ends, so nothing after it can be read",
    )
}

#[cold]
fn refused_custom(name: &[u8]) -> Error {
    let name = text::escaped(name, text::BRIEF);
    Error::new(ErrorKind::Malformed, format!("the reader of the custom block \"{name}\" refused its payload"))
}
