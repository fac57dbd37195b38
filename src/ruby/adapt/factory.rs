//! Documents from the values of plain JSON, which know nothing of Ruby.

use crate::Result;
use crate::ruby::model::Document;
use crate::ruby::primitive::encoding::{BINARY, UTF_8};
use crate::ruby::spec::{Kind, Tag};
use crate::ruby::write::WriteOptions;
use crate::view::Factory;
use alloc::vec::Vec;
use num_bigint::BigInt;

pub(super) struct RubyFactory {
    document: Document<'static>,
    options: WriteOptions,
    /// Whether the keys of objects become symbols.
    symbol_keys: bool,
}

impl RubyFactory {
    pub(super) fn new(options: &WriteOptions, symbol_keys: bool) -> Self {
        Self { document: Document::new(), options: options.clone(), symbol_keys }
    }
}

impl Factory for RubyFactory {
    fn null(&mut self) -> Result<u32> {
        Ok(Tag::Nil.constant())
    }

    fn bool(&mut self, value: bool) -> Result<u32> {
        Ok(Tag::of_bool(value).constant())
    }

    fn int(&mut self, value: i64) -> Result<u32> {
        Ok(self.document.int(value))
    }

    fn big_int(&mut self, value: &BigInt) -> Result<u32> {
        Ok(self.document.big_int(value))
    }

    fn float(&mut self, value: f64) -> Result<u32> {
        Ok(self.document.float(value))
    }

    fn text(&mut self, value: &str) -> Result<u32> {
        Ok(self.document.string(value.as_bytes(), UTF_8))
    }

    fn bytes(&mut self, value: &[u8]) -> Result<u32> {
        Ok(self.document.string(value, BINARY))
    }

    fn list(&mut self, items: &[u32]) -> Result<u32> {
        Ok(self.document.parent(Kind::Array.tag(), items))
    }

    fn map(&mut self, entries: &[u32]) -> Result<u32> {
        Ok(self.document.parent(Kind::Hash.tag(), entries))
    }

    fn key(&mut self, key: &str) -> Result<u32> {
        if self.symbol_keys { Ok(self.document.name(key)) } else { self.text(key) }
    }

    fn finish(&mut self, root: u32) -> Result<Vec<u8>> {
        self.document.root = root;
        self.document.to_bytes_with(&self.options)
    }
}
