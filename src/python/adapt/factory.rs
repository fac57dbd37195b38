//! Makes the nearest Python value for each value of plain JSON.
//!
//! Such values are never shared and form no sets. So each gets its final tag as it is made, and the document is written
//! without the pass that a builder's document needs.

use crate::python::model::Document;
use crate::python::primitive::{nodes, tag_choice};
use crate::python::spec::{Kind, Release, Shape, Tag, mark};
use crate::python::write::WriteOptions;
use crate::view::Factory;
use crate::wire::Node;
use crate::{BigInt, Id, Result};
use alloc::vec::Vec;

pub(crate) struct ValueFactory {
    document: Document<'static>,
    options: WriteOptions,
    version: u8,
    /// The tags of the commonest values. Each is chosen for the first such value, and reused for the rest.
    small_int: Option<u8>,
    binary_float: Option<u8>,
    short_ascii: Option<u8>,
}

impl ValueFactory {
    pub(crate) fn new(options: &WriteOptions, release: Option<Release>) -> Self {
        let release = release.unwrap_or_default();
        Self {
            document: Document::for_release(release),
            options: options.clone(),
            version: options.version.unwrap_or(release.marshal_version()),
            small_int: None,
            binary_float: None,
            short_ascii: None,
        }
    }

    fn spelled(&mut self, node: Node) -> Result<Node> {
        tag_choice::afresh(&mut self.document.arena, node, self.document.release, self.version)
    }

    /// Adds a node under `known`, or else under the tag that the release would choose.
    #[inline(always)]
    fn add(&mut self, node: Node, known: Option<u8>) -> Result<(u32, Option<u8>)> {
        let node = known.map_or_else(|| self.spelled(node.marked(mark::NEW)), |tag| Ok(node.tagged(tag)))?;
        Ok((self.document.arena.push(node), Some(node.tag)))
    }

    fn constant(&mut self, id: Id) -> Result<u32> {
        let index = self.document.arena.index(id)?;
        let node = self.document.arena.node(index);
        if !self.document.release.spec().writes(Tag::of(node), self.version) {
            self.spelled(node)?;
        }
        Ok(index)
    }

    fn container(&mut self, kind: Kind, children: &[u32]) -> Result<u32> {
        let node = self.document.arena.with_children(kind.tag_where(|_| true), children);
        Ok(self.add(node, None)?.0)
    }
}

impl Factory for ValueFactory {
    #[inline]
    fn null(&mut self) -> Result<u32> {
        let id = self.document.builder().none();
        self.constant(id)
    }

    #[inline]
    fn bool(&mut self, value: bool) -> Result<u32> {
        let id = self.document.builder().bool(value);
        self.constant(id)
    }

    #[inline]
    fn int(&mut self, value: i64) -> Result<u32> {
        if i32::try_from(value).is_err() {
            return Ok(self.add(nodes::int(value), None)?.0);
        }
        let index;
        (index, self.small_int) = self.add(nodes::int(value), self.small_int)?;
        Ok(index)
    }

    fn big_int(&mut self, value: &BigInt) -> Result<u32> {
        let node = nodes::digits(&mut self.document.arena, value);
        Ok(self.add(node, None)?.0)
    }

    #[inline]
    fn float(&mut self, value: f64) -> Result<u32> {
        let (index, tag) = self.add(nodes::float(value), self.binary_float)?;
        self.binary_float = tag.filter(|_| Tag::of(self.document.arena.node(index)).spec().shape == Shape::Float);
        Ok(index)
    }

    #[inline]
    fn text(&mut self, value: &str) -> Result<u32> {
        if self.options.byte_strings {
            return self.bytes(value.as_bytes());
        }
        let node = self.document.arena.with_bytes(Kind::Str.tag_where(|_| true), value.as_bytes());
        if value.len() > u8::MAX.into() || !value.is_ascii() {
            return Ok(self.add(node, None)?.0);
        }
        let index;
        (index, self.short_ascii) = self.add(node, self.short_ascii)?;
        Ok(index)
    }

    fn bytes(&mut self, value: &[u8]) -> Result<u32> {
        let node = self.document.arena.with_bytes(Kind::Bytes.tag_where(|_| true), value);
        Ok(self.add(node, None)?.0)
    }

    fn list(&mut self, items: &[u32]) -> Result<u32> {
        self.container(Kind::List, items)
    }

    fn map(&mut self, entries: &[u32]) -> Result<u32> {
        self.container(Kind::Dict, entries)
    }

    fn finish(&mut self, root: u32) -> Result<Vec<u8>> {
        let document = &mut self.document;
        document.root = root;
        document.release.check_version(self.version)?;
        document.arena.check_size()?;
        document.write_as_spelled(&[], &self.options.limits.unwrap_or_default())
    }
}
