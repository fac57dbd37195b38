//! Writes a document.

use super::custom::Custom;
use super::document::Envelope;
use super::header::{Counts, Header};
use super::node::{self, FLOAT_BYTES, TOO_WIDE, reserve};
use super::spec::{Framing, Model, Order, Shape, Tag, colour_of};
use super::{Document, WriteOptions, validate, zstd};
use crate::wire::{Arena, Node, Silent, output::put_prefix};
use crate::{Error, ErrorKind, Result};
use alloc::{vec, vec::Vec};

include!(concat!(env!("OUT_DIR"), "/ocaml_write.rs"));

/// The header and the payload.
pub(super) fn document(document: &Document<'_>, options: &WriteOptions) -> Result<Vec<u8>> {
    let Document { root, envelope, .. } = document;
    document.arena.check_size()?;
    if options.no_sharing == Some(true) {
        validate::expansion(&document.arena, *root, &options.limits)?;
    }
    let narrowed = options.compat_32.then(|| validate::for_32_bits(&document.arena, *root)).transpose()?;
    let arena = narrowed.as_ref().unwrap_or(&document.arena);

    let model = match (options.compressed.unwrap_or(envelope.model.is_compressed()), envelope.model) {
        (true, _) => Model::Compressed,
        (false, model) if model.is_compressed() || options.compat_32 => Model::Small,
        (false, model) => model,
    };
    let mut header = Header::new(model);
    let mut out = Vec::with_capacity(arena.input().len().max(arena.nodes.len()) + 64);
    if !model.is_compressed() {
        out.extend(header.to_bytes().unwrap_or_default());
    }
    let start = out.len();

    let mut writer = Writer {
        shares: options.no_sharing != Some(true),
        is_absolute: model.is_compressed(),
        colour: options.version.map_or(envelope.colour, colour_of),
        ..Writer::new(arena, out)
    };
    writer.run(*root, |_| false);
    if let Some(index) = writer.too_wide {
        return Err(validate::too_wide(arena, *root, index));
    }
    let Writer { mut out, counts, has_references, .. } = writer;
    out.extend_from_slice(arena.bytes(envelope.padding));

    header.length = (out.len() - start) as u64;
    header.counts = counts;
    if options.no_sharing.unwrap_or(envelope.uncounted) && !has_references {
        header.counts.objects = 0;
    }
    if model == envelope.model {
        header.reserved = envelope.reserved;
        let misstated = envelope.misstated.filter(|misstated| misstated.actual == header.counts);
        header.counts = misstated.map_or(header.counts, |misstated| misstated.stated);
    }
    if options.compat_32 && (Header { model: Model::Small, ..header }).to_bytes().is_none() {
        return Err(Error::new(ErrorKind::Inexpressible, "the value is too large for a 32-bit OCaml"));
    }
    if model.is_compressed() {
        return Ok(pack(header, &out, envelope, arena.input()));
    }
    let bytes = header.to_bytes().or_else(|| Header { model: Model::Big, ..header }.to_bytes());
    out.splice(..start, bytes.unwrap_or_default());
    Ok(out)
}

/// The offset at which a value is first written, unless that is in compressed data.
#[cold]
pub(super) fn position_of(document: &Document<'_>, index: u32) -> Option<usize> {
    let header = Header::new(document.envelope.model).to_bytes().filter(|_| !document.is_compressed())?;
    let mut writer = Writer::new(&document.arena, header);
    writer.run(document.root, |next| next == index);
    Some(writer.out.len())
}

/// `unpacked` is what the envelope's frames hold.
fn pack(mut header: Header, payload: &[u8], envelope: &Envelope, unpacked: &[u8]) -> Vec<u8> {
    let before = Header::read(&mut super::custom::cursor(&envelope.packed), &mut Silent);
    if before.is_ok_and(|before| before.counts == header.counts) && payload == unpacked {
        return envelope.packed.clone();
    }
    let frames = zstd::compress(payload);
    header.compressed_length = frames.len() as u64;
    [header.to_bytes().unwrap_or_default(), frames].concat()
}

struct Writer<'w> {
    arena: &'w Arena<'w>,
    out: Vec<u8>,
    /// The values still to write, the next one last.
    pending: Vec<u32>,
    /// For each node that is written and can be referred to, its object number plus one.
    numbers: Vec<u32>,
    counts: Counts,
    shares: bool,
    is_absolute: bool,
    colour: u8,
    has_references: bool,
    too_wide: Option<u32>,
}

impl<'w> Writer<'w> {
    fn new(arena: &'w Arena<'w>, out: Vec<u8>) -> Self {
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
    fn run(&mut self, root: u32, stops: impl Fn(u32) -> bool) {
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
        put_prefix(&mut self.out, self.arena.window(node), node.len());
        self.counts.add_string(node.len());
        self.number(index);
    }

    #[inline(always)]
    fn float(&mut self, tag: Tag, index: u32, node: Node) {
        let is_big = tag.shape() == Shape::Float(Order::Big);
        tag.put(0, &mut self.out);
        self.out.extend_from_slice(&if is_big { node.bits().to_be_bytes() } else { node.bits().to_le_bytes() });
        self.counts.add_floats(1);
        self.number(index);
    }

    fn floats(&mut self, tag: Tag, index: u32, node: Node) {
        let count = node.len() / FLOAT_BYTES;
        tag.put(count as u64, &mut self.out);
        self.out.extend_from_slice(self.arena.bytes(node));
        self.counts.add_floats(count);
        self.number(index);
    }

    fn code_pointer(&mut self, tag: Tag, _: u32, node: Node) {
        let (digest, offset) = node::pointer_parts(self.arena, node);
        tag.put(offset.into(), &mut self.out);
        self.out.extend_from_slice(self.arena.bytes(self.arena.node(digest)));
    }

    fn infix(&mut self, tag: Tag, _: u32, node: Node) {
        let (closure, offset) = node::pointer_parts(self.arena, node);
        tag.put(offset.into(), &mut self.out);
        self.pending.push(closure);
    }

    fn custom(&mut self, tag: Tag, index: u32, node: Node) {
        let Custom { identifier, payload, sizes } = Custom::of(self.arena, node);
        tag.put(0, &mut self.out);
        self.out.extend_from_slice(identifier.as_bytes());
        self.out.push(0);
        if tag.shape() == Shape::Custom(Framing::Sized) {
            self.out.extend(sizes.0.to_be_bytes());
            self.out.extend(sizes.1.to_be_bytes());
        }
        self.out.extend_from_slice(payload);
        self.counts.add_custom(sizes);
        self.number(index);
    }
}
