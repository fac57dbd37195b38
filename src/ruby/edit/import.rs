//! Copying a value from another document.

use super::Builder;
use crate::ruby::model::{Document, Value};
use crate::ruby::primitive::encoding::{BINARY, symbol_encoding};
use crate::ruby::spec::{ENCODING_FLAG, Kind, Shape, Tag};
use crate::wire::Import;
use crate::{Id, Result};

impl Builder<'_, '_> {
    /// Copies a value of another document, with all that it holds. What is shared in it stays shared, and a cycle stays
    /// a cycle. Two calls give two copies, which share only what MRI always does, such as symbols.
    ///
    /// Classes, modules and instance variables come along, and a string keeps its bytes and its encoding.
    ///
    /// ```
    /// use marshalry::ruby::Document;
    ///
    /// let other = Document::parse(b"\x04\x08[\x07:\x06a@\x00")?; // list = [:a]; list << list
    /// let document = Document::build(|builder| {
    ///     let (symbol, copy) = (builder.symbol("a"), builder.import(other.root())?);
    ///     builder.array([symbol, copy])
    /// })?;
    /// assert_eq!(document.to_bytes()?, b"\x04\x08[\x07:\x06a[\x07;\x00@\x06");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`LimitExceeded`](crate::ErrorKind::LimitExceeded) if the document grows past 4 GiB.
    pub fn import(&mut self, value: Value<'_>) -> Result<Id> {
        let (source, target) = (value.document, &mut *self.document);
        // The first name that is made collects the document's symbols, which must not meet a half-made copy.
        target.name(ENCODING_FLAG);
        let mut import = Import::new(&source.arena);
        let root = copy(&mut import, target, value);
        while let Some(index) = import.next_child(&target.arena) {
            let child = copy(&mut import, target, Value { document: source, index });
            import.fill(&mut target.arena, child);
        }
        target.arena.check_size()?;
        Ok(target.arena.id(root))
    }
}

/// Copies one node, which may also be a wrapper or a link.
fn copy(import: &mut Import<'_>, target: &mut Document<'_>, value: Value<'_>) -> u32 {
    if value.wrappers().is_empty() && value.tag().shape() == Shape::Constant {
        return value.tag().constant();
    }
    if let Some(known) = import.copy_of(value.index) {
        return known;
    }
    if let Some(made) = made_anew(target, value) {
        return import.note(value.index, made);
    }
    if !value.wrappers().is_empty() {
        share_encoding_name(import, target, value);
        // The core is only a part of the value, so it must not become the document's one symbol or float.
        let core = value.document.core_index(value.index);
        if import.copy_of(core).is_none() {
            copy_as_it_is(import, target, value.document, core);
        }
    }
    copy_as_it_is(import, target, value.document, value.index)
}

/// The target's own node for a value that a document has only once, or that refers to one such.
fn made_anew(target: &mut Document<'_>, value: Value<'_>) -> Option<u32> {
    let (bytes, is_bare) = (value.payload(), value.wrappers().is_empty());
    match value.tag().kind()? {
        Kind::Symbol if is_bare => Some(target.symbol(bytes, BINARY)),
        Kind::Symbol if value.is_undecorated() => {
            let encoding = value.encoding().filter(|&encoding| symbol_encoding(bytes, encoding) != BINARY)?;
            Some(target.symbol(bytes, encoding))
        }
        Kind::String if is_bare && value.core().marks != 0 => Some(target.string(bytes, value.encoding()?)),
        Kind::Float if is_bare => Some(target.float(value.as_f64()?)),
        _ => None,
    }
}

/// MRI writes the name of an encoding once, and links to it afterwards.
fn share_encoding_name(import: &mut Import<'_>, target: &mut Document<'_>, value: Value<'_>) {
    let Some(field @ &[_, name]) = value.encoding_field() else { return };
    let original = Value { document: value.document, index: name };
    if original.tag() != Tag::String || import.copy_of(name).is_some() {
        return;
    }
    if let Some([_, own]) = value.encoding_in(field).and_then(|encoding| target.encoding_field(encoding))
        && original.is_undecorated()
        && original.encoding() == Some(BINARY)
        && target.arena.bytes(target.arena.node(own)) == original.payload()
    {
        import.note(name, own);
    }
}

fn copy_as_it_is(import: &mut Import<'_>, target: &mut Document<'_>, source: &Document<'_>, index: u32) -> u32 {
    let node = source.arena.node(index);
    let copy = import.add(&mut target.arena, index, node);
    target.has_links |= Tag::of(node).is_link();
    if let Some(&count) = source.negative_counts.get(&index) {
        target.negative_counts.insert(copy, count);
    }
    copy
}
