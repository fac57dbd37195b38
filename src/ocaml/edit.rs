//! New values, and edits.

use crate::ocaml::model::custom::Custom;
use crate::ocaml::model::node::{self, TOO_WIDE};
use crate::ocaml::model::{Document, Value};
use crate::ocaml::primitive::bigarray::{self, Layout};
use crate::ocaml::primitive::custom::CustomSize;
use crate::ocaml::primitive::number::fits;
use crate::ocaml::spec::{Builtin, Element, INT_BITS, Kind, Shape, Tag, holds_values};
use crate::wire::{Arena, Import, Node};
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
/// let document = Document::build(|builder| {
///     let (name, one, two) = (builder.str("a"), builder.int(1), builder.int(2));
///     let numbers = builder.list([one, two])?;
///     builder.tuple([numbers, name])
/// })?;
/// assert_eq!(document.to_string(), r#"([1; 2], "a")"#);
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

impl<'a> Document<'a> {
    /// Adds and edits values. [`Builder`] has an example.
    pub fn builder(&mut self) -> Builder<'_, 'a> {
        Builder { document: self }
    }
}

impl<'a> Builder<'_, 'a> {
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
        self.add(|_| node::int(value).marked(if fits(value, INT_BITS) { 0 } else { TOO_WIDE }))
    }

    fn builtin(&mut self, builtin: Builtin, payload: &[u8]) -> Id {
        let size = builtin.measure(payload).unwrap_or(CustomSize::varying(0, 0));
        let custom = Custom::new(builtin.row().identifier, payload, size.bytes);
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
    ///
    /// ```
    /// let mut document = marshalry::ocaml::Document::new();
    /// let mut builder = document.builder();
    /// let reason = builder.str("why");
    /// let error = builder.block(1, [reason])?; // Error "why"
    /// assert_eq!(format!("{:?}", document.get(error)?), r#"Tag1 ("why")"#);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`BadEdit`](ErrorKind::BadEdit) if there are fields and the tag is 249, or 251 or more.
    /// [`ForeignId`](ErrorKind::ForeignId) for an id of another document.
    pub fn block(&mut self, tag: u8, fields: impl IntoIterator<Item = Id>) -> Result<Id> {
        let fields = self.document.arena.indices(fields)?;
        if !fields.is_empty() && !holds_values(tag) {
            return Err(bad_edit(&format!("the tag {tag} is not for blocks with fields")));
        }
        Ok(self.add(|arena| node::block(arena, tag, &fields)))
    }

    /// A block with the tag 0: a tuple, a record, an array or `Some`.
    ///
    /// # Errors
    ///
    /// [`ForeignId`](ErrorKind::ForeignId) for an id of another document.
    pub fn tuple(&mut self, fields: impl IntoIterator<Item = Id>) -> Result<Id> {
        self.block(0, fields)
    }

    /// A list. Each cell is a block of two fields, the item and the rest.
    ///
    /// # Errors
    ///
    /// [`ForeignId`](ErrorKind::ForeignId) for an id of another document.
    pub fn list(&mut self, items: impl IntoIterator<Item = Id>) -> Result<Id> {
        let items = self.document.arena.indices(items)?;
        let end = self.document.arena.push(node::int(0));
        Ok(self.add(|arena| node::list(arena, &items, end)))
    }

    /// A bigarray. `data` holds the elements, big-endian; those of `int` and `nativeint` take 8 bytes.
    ///
    /// # Errors
    ///
    /// [`BadEdit`](ErrorKind::BadEdit) for over 16 dimensions, or if they do not fit the length of `data`.
    pub fn bigarray(&mut self, element: Element, layout: Layout, dimensions: &[u64], data: &[u8]) -> Result<Id> {
        let payload = bigarray::encode(element, layout, dimensions, data);
        let payload =
            payload.ok_or_else(|| bad_edit("the dimensions are too many, or do not fit the data's length"))?;
        Ok(self.builtin(Builtin::Bigarray, &payload))
    }

    /// Any custom block, from the bytes that its `serialize` function writes.
    ///
    /// ```
    /// use marshalry::ocaml::CustomSize;
    ///
    /// let mut document = marshalry::ocaml::Document::new();
    /// let mut builder = document.builder();
    /// let orange = builder.custom("rgb", &[255, 128, 0], CustomSize::fixed(4, 4))?;
    /// builder.set_root(orange)?;
    /// assert!(document.to_bytes()?.ends_with(b"\x19rgb\0\xff\x80\0"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`BadEdit`](ErrorKind::BadEdit) if the identifier is empty or holds a NUL, or if it is a built-in one and the
    /// payload or the size does not fit it.
    pub fn custom(&mut self, identifier: &str, payload: &[u8], size: CustomSize) -> Result<Id> {
        let custom = Custom::new(identifier, payload, size.bytes);
        if custom.builtin().and_then(|builtin| builtin.measure(payload)).is_some_and(|own| own != size) {
            return Err(bad_edit("the size is not that of this built-in custom block"));
        }
        custom.fault().map_or(Ok(()), |fault| Err(bad_edit(fault)))?;
        Ok(self.add(|arena| custom.store(arena, size.tag())))
    }

    /// A pointer into the code of the program with this digest.
    ///
    /// # Errors
    ///
    /// [`BadEdit`](ErrorKind::BadEdit) unless the digest has 16 bytes.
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
    ///
    /// # Errors
    ///
    /// [`BadEdit`](ErrorKind::BadEdit) if `closure` is no block.
    /// [`ForeignId`](ErrorKind::ForeignId) for an id of another document.
    pub fn infix(&mut self, offset: u32, closure: Id) -> Result<Id> {
        let (closure, _) = self.block_of(closure)?;
        Ok(self.add(|arena| node::pointer(arena, Tag::FOR_INFIX, closure, offset)))
    }

    /// Makes a value the outermost.
    ///
    /// # Errors
    ///
    /// [`ForeignId`](ErrorKind::ForeignId) for an id of another document.
    pub fn set_root(&mut self, id: Id) -> Result<()> {
        self.document.root = self.document.arena.index(id)?;
        self.document.packaging.correct();
        Ok(())
    }

    /// Replaces a field of a block.
    ///
    /// ```
    /// let mut document = marshalry::ocaml::Document::new();
    /// let mut builder = document.builder();
    /// let (one, end) = (builder.int(1), builder.int(0));
    /// let ones = builder.tuple([one, end])?;
    /// builder.replace(ones, 1, ones)?; // let rec ones = 1 :: ones
    /// builder.set_root(ones)?;
    /// assert!(document.to_bytes()?.ends_with(b"\xa0\x41\x04\x01"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`BadEdit`](ErrorKind::BadEdit) if `block` is no block or has no such field.
    /// [`ForeignId`](ErrorKind::ForeignId) for an id of another document.
    pub fn replace(&mut self, block: Id, index: usize, id: Id) -> Result<()> {
        self.splice(block, index..index.saturating_add(1), Some(id))
    }

    /// Inserts a field before the one at `index`.
    ///
    /// # Errors
    ///
    /// [`BadEdit`](ErrorKind::BadEdit) if `block` is no block or `index` is past its end.
    /// [`ForeignId`](ErrorKind::ForeignId) for an id of another document.
    pub fn insert(&mut self, block: Id, index: usize, id: Id) -> Result<()> {
        self.splice(block, index..index, Some(id))
    }

    /// Removes a field.
    ///
    /// # Errors
    ///
    /// [`BadEdit`](ErrorKind::BadEdit) if `block` is no block or has no such field.
    /// [`ForeignId`](ErrorKind::ForeignId) for an id of another document.
    pub fn remove(&mut self, block: Id, index: usize) -> Result<()> {
        self.splice(block, index..index.saturating_add(1), None)
    }

    /// Adds a field after the last.
    ///
    /// # Errors
    ///
    /// [`BadEdit`](ErrorKind::BadEdit) if `block` is no block.
    /// [`ForeignId`](ErrorKind::ForeignId) for an id of another document.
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
        // A block that had a wider tag than it needed keeps it for as long as it fits.
        if tag == node::usual_tag(before) || !tag.holds_block(after.extra, after.len()) {
            after.tag = node::usual_tag(after) as u8;
            arena.set(index, after);
        }
        self.document.packaging.correct();
        Ok(())
    }
}

impl Builder<'_, '_> {
    /// Copies a value of another document, with all that it holds. What is shared in it stays shared, and a cycle stays
    /// a cycle. Two calls give two copies, which share nothing.
    ///
    /// ```
    /// use marshalry::ocaml::Document;
    ///
    /// // let rec ones = 1 :: ones in Marshal.to_string ones []
    /// let other = Document::parse(b"\x84\x95\xa6\xbe\0\0\0\x04\0\0\0\x01\0\0\0\x03\0\0\0\x03\xa0\x41\x04\x01")?;
    /// let document = Document::build(|builder| {
    ///     let copy = builder.import(other.root())?;
    ///     builder.tuple([copy]) // Some ones
    /// })?;
    /// assert!(document.to_bytes()?.ends_with(b"\x90\xa0\x41\x04\x01"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`LimitExceeded`](ErrorKind::LimitExceeded) if the document grows past 4 GiB.
    pub fn import(&mut self, value: Value<'_>) -> Result<Id> {
        let (source, target) = (value.arena(), &mut self.document.arena);
        let mut import = Import::new(source);
        let copy = |import: &mut Import<'_>, target: &mut Arena<'_>, edge| {
            let index = node::resolve(source, edge);
            let node = source.node(index);
            match node::kind(node) {
                // Equal integers may share a node in the source, but each use is a value of its own.
                Kind::Int => target.push(node),
                _ => import.copy_of(index).unwrap_or_else(|| import.add(target, index, node)),
            }
        };
        let root = copy(&mut import, target, value.index);
        while let Some(child) = import.next_child(target) {
            let child = copy(&mut import, target, child);
            import.fill(target, child);
        }
        target.check_size()?;
        Ok(target.id(root))
    }
}
