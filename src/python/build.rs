//! The nearest Python value for each of serde's and of plain JSON's.

use super::spec::Kind;
use super::{Builder, Document, Release, WriteOptions};
use crate::inspect::Build;
use crate::{BigInt, Id, Result};
use alloc::vec::Vec;

pub(super) struct Maker {
    document: Document<'static>,
    options: WriteOptions,
}

impl Maker {
    pub(super) fn new(options: &WriteOptions, release: Option<Release>) -> Self {
        Self { document: Document::for_release(release.unwrap_or_default()), options: options.clone() }
    }

    #[inline]
    fn add(&mut self, make: impl FnOnce(&mut Builder<'_, '_>) -> Id) -> Result<u32> {
        let id = make(&mut self.document.builder());
        self.document.arena.index(id)
    }
}

impl Build for Maker {
    #[inline]
    fn null(&mut self) -> Result<u32> {
        self.add(|builder| builder.none())
    }

    #[inline]
    fn bool(&mut self, value: bool) -> Result<u32> {
        self.add(|builder| builder.bool(value))
    }

    #[inline]
    fn int(&mut self, value: i64) -> Result<u32> {
        self.add(|builder| builder.int(value))
    }

    fn big_int(&mut self, value: &BigInt) -> Result<u32> {
        self.add(|builder| builder.big_int(value))
    }

    #[inline]
    fn float(&mut self, value: f64) -> Result<u32> {
        self.add(|builder| builder.float(value))
    }

    #[inline]
    fn text(&mut self, value: &str) -> Result<u32> {
        self.add(|builder| builder.str(value))
    }

    fn bytes(&mut self, value: &[u8]) -> Result<u32> {
        self.add(|builder| builder.bytes(value))
    }

    #[inline]
    fn list(&mut self, items: &[u32]) -> Result<u32> {
        self.add(|builder| builder.parent(Kind::List, items))
    }

    #[inline]
    fn tuple(&mut self, items: &[u32]) -> Result<u32> {
        self.add(|builder| builder.parent(Kind::Tuple, items))
    }

    #[inline]
    fn map(&mut self, entries: &[u32]) -> Result<u32> {
        let keys = entries.iter().step_by(2).copied();
        let mut lists: Vec<u32> = keys.filter(|&key| self.document.value(key).kind() == Kind::List).collect();
        // A list cannot be a key, and the tuple of the same items can.
        while let Some(list) = lists.pop() {
            let mut node = self.document.arena.node(list);
            node.tag = Kind::Tuple.tag_where(|_| true);
            self.document.arena.set(list, node);
            let items = self.document.value(list).items().into_iter().flatten();
            lists.extend(items.filter(|item| item.kind() == Kind::List).map(|item| item.index));
        }
        self.add(|builder| builder.parent(Kind::Dict, entries))
    }

    fn finish(&mut self, root: u32) -> Result<Vec<u8>> {
        let empty = Document::for_release(self.document.release);
        let document = Document { root, ..core::mem::replace(&mut self.document, empty) };
        document.validate()?;
        document.finish_after(&[], &self.options)
    }
}
