//! New values, and edits.

use super::custom::Custom;
use super::node::{self, TOO_WIDE};
use super::spec::{Builtin, INT_BITS, Shape, Tag};
use super::{CustomSize, Document, Element, Kind, Layout, bigarray, validate};
use crate::wire::{Arena, Node};
use crate::{Error, ErrorKind, Id, Result};
use alloc::{format, vec::Vec};
use core::ops::Range;
use num_bigint::BigInt;

/// Adds values to a document, and edits its blocks. New values get the bytes that OCaml gives them.
///
/// Using an id twice is sharing, and a cycle comes from [`push`](Self::push) or [`replace`](Self::replace).
///
/// ```
/// use marshalry::ocaml::Document;
///
/// let mut document = Document::new();
/// let mut builder = document.builder();
/// let (name, one, two) = (builder.str("a"), builder.int(1), builder.int(2));
/// let numbers = builder.list([one, two])?;
/// let root = builder.tuple([numbers, name])?;
/// builder.set_root(root)?;
/// assert_eq!(format!("{:?}", document.root()), r#"([1; 2], "a")"#);
/// assert!(document.to_bytes()?.ends_with(b"\xa0\xa0\x41\xa0\x42\x40\x21a"));
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder<'d, 'a> {
    document: &'d mut Document<'a>,
}

fn bad_edit(message: &str) -> Error {
    Error::new(ErrorKind::BadEdit, message)
}

impl<'d, 'a> Builder<'d, 'a> {
    pub(super) fn new(document: &'d mut Document<'a>) -> Self {
        Self { document }
    }

    /// The document as it is now.
    pub fn document(&self) -> &Document<'a> {
        self.document
    }

    fn add(&mut self, make: impl FnOnce(&mut Arena<'a>) -> Node) -> Id {
        let arena = &mut self.document.arena;
        let node = make(arena);
        let index = arena.push(node);
        arena.id(index)
    }

    /// The integer 0 or 1.
    pub fn bool(&mut self, value: bool) -> Id {
        self.int(value.into())
    }

    /// An `int`, a `char` or a constant constructor. Writing fails if it does not fit OCaml's 63 bits.
    pub fn int(&mut self, value: i64) -> Id {
        self.add(|_| node::int(value).marked(if node::fits(value, INT_BITS) { 0 } else { TOO_WIDE }))
    }

    fn builtin(&mut self, builtin: Builtin, payload: &[u8]) -> Id {
        let size = builtin.measure(payload).unwrap_or(CustomSize::varying(0, 0));
        let custom = Custom { identifier: builtin.row().identifier, payload, sizes: size.bytes };
        self.add(|arena| custom.store(arena, size.tag()))
    }

    fn boxed(&mut self, builtin: Builtin, value: &BigInt) -> Id {
        self.builtin(builtin, &builtin.encode(value).unwrap_or_default())
    }

    /// An `int32`.
    pub fn int32(&mut self, value: i32) -> Id {
        self.boxed(Builtin::Int32, &value.into())
    }

    /// An `int64`.
    pub fn int64(&mut self, value: i64) -> Id {
        self.boxed(Builtin::Int64, &value.into())
    }

    /// A `nativeint`.
    pub fn nativeint(&mut self, value: i64) -> Id {
        self.boxed(Builtin::Nativeint, &value.into())
    }

    /// Zarith's `Z.t`, which is a plain `int` where it fits one.
    pub fn big_int(&mut self, value: &BigInt) -> Id {
        match i64::try_from(value) {
            Ok(small) if Builtin::Zarith.is_unboxed(value) => self.int(small),
            _ => self.boxed(Builtin::Zarith, value),
        }
    }

    /// A `float`.
    pub fn float(&mut self, value: f64) -> Id {
        self.add(|_| Node::scalar(Tag::FOR_FLOAT as u8, value.to_bits()))
    }

    /// A `float array`, or a record of floats.
    pub fn floats(&mut self, values: impl IntoIterator<Item = f64>) -> Id {
        let values: Vec<f64> = values.into_iter().collect();
        self.add(|arena| node::usual_floats(arena, &values))
    }

    /// A `string`.
    pub fn str(&mut self, value: &str) -> Id {
        self.bytes(value.as_bytes())
    }

    /// A `string` or `bytes`.
    pub fn bytes(&mut self, value: &[u8]) -> Id {
        self.add(|arena| node::string(arena, value))
    }

    /// A block: for a constructor with arguments, `tag` is its number among those that have some.
    pub fn block(&mut self, tag: u8, fields: impl IntoIterator<Item = Id>) -> Result<Id> {
        let fields = self.document.arena.indices(fields)?;
        if !fields.is_empty() && !validate::is_for_blocks(tag) {
            return Err(bad_edit(&format!("the tag {tag} is not for blocks with fields")));
        }
        Ok(self.add(|arena| node::block(arena, tag, &fields)))
    }

    /// A block with the tag 0: a tuple, a record, an array or `Some`.
    pub fn tuple(&mut self, fields: impl IntoIterator<Item = Id>) -> Result<Id> {
        self.block(0, fields)
    }

    /// A list. Each cell is a block of two fields, the item and the rest.
    pub fn list(&mut self, items: impl IntoIterator<Item = Id>) -> Result<Id> {
        let items = self.document.arena.indices(items)?;
        let end = self.document.arena.push(node::int(0));
        Ok(self.add(|arena| node::list(arena, &items, end)))
    }

    /// A bigarray. `data` holds the elements, big-endian; those of `int` and `nativeint` take 8 bytes.
    pub fn bigarray(&mut self, element: Element, layout: Layout, dimensions: &[u64], data: &[u8]) -> Result<Id> {
        let payload = bigarray::encode(element, layout, dimensions, data);
        let payload =
            payload.ok_or_else(|| bad_edit("the dimensions are too many, or do not fit the data's length"))?;
        Ok(self.builtin(Builtin::Bigarray, &payload))
    }

    /// Any custom block, from the bytes that its `serialize` function writes.
    pub fn custom(&mut self, identifier: &str, payload: &[u8], size: CustomSize) -> Result<Id> {
        let custom = Custom { identifier, payload, sizes: size.bytes };
        if custom.builtin().and_then(|builtin| builtin.measure(payload)).is_some_and(|own| own != size) {
            return Err(bad_edit("the size is not that of this built-in custom block"));
        }
        custom.fault().map_or(Ok(()), |fault| Err(bad_edit(fault)))?;
        Ok(self.add(|arena| custom.store(arena, size.tag())))
    }

    /// A pointer into the code of the program with this digest.
    pub fn code_pointer(&mut self, offset: u32, digest: &[u8]) -> Result<Id> {
        let tag = Tag::FOR_CODE_POINTER;
        if tag.shape() != (Shape::CodePointer { digest: digest.len() }) {
            return Err(bad_edit("the digest has the wrong length"));
        }
        let digest = self.bytes(digest);
        let digest = self.document.arena.index(digest)?;
        Ok(self.add(|arena| node::pointer(arena, tag, digest, offset)))
    }

    /// A pointer to the function that starts `offset` bytes into a closure.
    pub fn infix(&mut self, offset: u32, closure: Id) -> Result<Id> {
        let (closure, _) = self.block_of(closure)?;
        Ok(self.add(|arena| node::pointer(arena, Tag::FOR_INFIX, closure, offset)))
    }

    /// Makes a value the outermost.
    pub fn set_root(&mut self, id: Id) -> Result<()> {
        self.document.root = self.document.arena.index(id)?;
        self.document.envelope.correct();
        Ok(())
    }

    /// Replaces a field of a block.
    pub fn replace(&mut self, block: Id, index: usize, id: Id) -> Result<()> {
        self.splice(block, index..index.saturating_add(1), Some(id))
    }

    /// Inserts a field before the one at `index`.
    pub fn insert(&mut self, block: Id, index: usize, id: Id) -> Result<()> {
        self.splice(block, index..index, Some(id))
    }

    /// Removes a field.
    pub fn remove(&mut self, block: Id, index: usize) -> Result<()> {
        self.splice(block, index..index.saturating_add(1), None)
    }

    /// Adds a field after the last.
    pub fn push(&mut self, block: Id, id: Id) -> Result<()> {
        self.insert(block, self.block_of(block)?.1.len(), id)
    }

    fn block_of(&self, id: Id) -> Result<(u32, Node)> {
        let index = self.document.arena.index(id)?;
        let node = self.document.arena.node(index);
        match node::kind(node) {
            Kind::Block => Ok((index, node)),
            kind => Err(bad_edit(&format!("a block is needed here, and the value is of the kind {kind}"))),
        }
    }

    fn splice(&mut self, block: Id, range: Range<usize>, id: Option<Id>) -> Result<()> {
        let (index, before) = self.block_of(block)?;
        let arena = &mut self.document.arena;
        let new = id.map(|id| arena.index(id)).transpose()?;
        if range.end > before.len() {
            return Err(bad_edit(&format!(
                "index {} is out of range: the block has {} fields",
                range.start,
                before.len()
            )));
        }
        arena.splice(index, range, new.as_slice())?;
        let (mut after, tag) = (arena.node(index), Tag::of(before));
        if tag == node::usual_tag(before) || !tag.holds_block(after.extra, after.len()) {
            after.tag = node::usual_tag(after) as u8;
            arena.set(index, after);
        }
        self.document.envelope.correct();
        Ok(())
    }
}
