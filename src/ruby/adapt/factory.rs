//! Documents from values that know nothing of Ruby: serde's, and plain JSON's.

use crate::Result;
use crate::ruby::model::{Document, Value};
use crate::ruby::primitive::encoding::{BINARY, UTF_8};
use crate::ruby::spec::{Kind, Tag};
use crate::ruby::write::WriteOptions;
use crate::view::Factory;
use alloc::{string::String, vec::Vec};
use num_bigint::BigInt;

pub(super) struct RubyFactory {
    document: Document<'static>,
    options: WriteOptions,
    /// Whether all keys that are text become symbols, or all strings. With `None` they stay as they were made.
    symbol_keys: Option<bool>,
}

impl RubyFactory {
    pub(super) fn new(options: &WriteOptions, symbol_keys: Option<bool>) -> Self {
        Self { document: Document::new(), options: options.clone(), symbol_keys }
    }

    /// The key as a symbol or as a string, if it is text. Serde does not say that a value is a key until it is made.
    fn converted_key(&mut self, key: u32, to_symbol: bool) -> u32 {
        let value = Value::new(&self.document, key);
        let is_other = match value.kind() {
            Kind::String => to_symbol && value.encoding() == Some(UTF_8),
            kind => !to_symbol && kind == Kind::Symbol,
        };
        match value.as_str().filter(|_| is_other).map(String::from) {
            Some(text) if to_symbol => self.document.name(&text),
            Some(text) => self.document.string(text.as_bytes(), UTF_8),
            None => key,
        }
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
        let Some(to_symbol) = self.symbol_keys else { return Ok(self.document.parent(Kind::Hash.tag(), entries)) };
        let mut entries = entries.to_vec();
        for key in entries.iter_mut().step_by(2) {
            *key = self.converted_key(*key, to_symbol);
        }
        Ok(self.document.parent(Kind::Hash.tag(), &entries))
    }

    fn key(&mut self, key: &str) -> Result<u32> {
        if self.symbol_keys == Some(true) { self.name(key) } else { self.text(key) }
    }

    fn name(&mut self, name: &str) -> Result<u32> {
        Ok(self.document.name(name))
    }

    fn finish(&mut self, root: u32) -> Result<Vec<u8>> {
        self.document.root = root;
        self.document.to_bytes_with(&self.options)
    }
}
