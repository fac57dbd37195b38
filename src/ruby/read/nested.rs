//! The Marshal streams that `_dump` payloads hold.

use super::{ReadOptions, recognises};
use crate::Result;
use crate::ruby::model::{Document, Value};
use crate::ruby::spec::{Shape, Tag};
use crate::wire::{Cursor, Input, Node, Silent};
use alloc::collections::BTreeMap;

impl<'d> Value<'d> {
    /// Opens the Marshal stream that a string or a [user-defined](crate::ruby::Kind::UserDefined) object holds, as a
    /// `Gem::Specification` does, under this document's limits. It is `None` where the bytes do not start like one.
    ///
    /// ```
    /// // Marshal.dump(1), as a string
    /// let document = marshalry::ruby::Document::parse(b"\x04\x08\"\x09\x04\x08i\x06")?;
    /// assert_eq!(document.root().nested().unwrap()?.root().as_i64(), Some(1));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Document::parse`].
    pub fn nested(self) -> Option<Result<Document<'d>>> {
        let options = ReadOptions::new().limits(self.document.limits);
        self.as_bytes().filter(|bytes| recognises(bytes)).map(|bytes| Document::parse_with(bytes, &options))
    }
}

impl<'a> Document<'a> {
    /// Reads the Marshal streams in `_dump` payloads, at any depth, and makes each a third child of its object. The
    /// result is only for viewing: it keeps the symbols of all streams in one document.
    pub(crate) fn opened(&self, input: &'a [u8]) -> Option<Self> {
        let stream = |document: &Document<'_>, index: usize| {
            let node = document.arena.node(index as u32);
            let &[_, dump] = document.arena.children(node) else { return None };
            let dump = Some(document.arena.node(dump)).filter(|_| Tag::of(node).shape() == Shape::ClassBytes)?;
            recognises(document.arena.bytes(dump)).then_some(dump)
        };
        let mut index = (0..self.arena.nodes.len()).find(|&index| stream(self, index).is_some())?;
        let (arena, negative_counts) = (self.arena.draft().attach(input.into()), BTreeMap::new());
        let mut opened = Document { arena, negative_counts, interned: None, ..*self };
        while index < opened.arena.nodes.len() {
            if let Some(dump) = stream(&opened, index) {
                opened.open(index as u32, dump, input);
            }
            index += 1;
        }
        Some(opened)
    }

    /// Bytes that only look like a stream stay bytes.
    fn open(&mut self, object: u32, dump: Node, input: &[u8]) {
        let (nodes, start) = (self.arena.nodes.len(), input.len() - self.arena.window(dump).len());
        let limits = self.limits;
        let mut input = Cursor::new(input.get(..start + dump.len()).unwrap_or_default(), &limits);
        let whole = input.take(start).is_ok().then(|| super::read(self, &mut input, &limits, &mut Silent));
        match whole {
            Some(Ok((_, root))) if input.position() == start + dump.len() => {
                drop(self.arena.splice(object, 2..2, &[root]));
            }
            _ => self.arena.nodes.truncate(nodes),
        }
    }
}
