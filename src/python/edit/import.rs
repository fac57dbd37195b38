//! Copying a value from another document.

use super::Builder;
use crate::python::model::{Document, Value};
use crate::python::spec::{CONSTANTS, Shape, Tag, mark, spec_of};
use crate::wire::Import;
use crate::{Error, ErrorKind, Id, Result};
use alloc::format;

impl Builder<'_, '_> {
    /// Copies a value of another document, with all that it holds. What is shared in it stays shared, and a cycle stays
    /// a cycle. Two calls give two copies, which share nothing.
    ///
    /// The other document may be of another release. Each value keeps its [kind](Value::kind), so a `str` of Python 2
    /// is `bytes` in Python 3, and gets the tag that this document's release gives it.
    ///
    /// ```
    /// use marshalry::python::Document;
    ///
    /// let other = Document::parse(b"\xdb\x01\0\0\0r\0\0\0\0")?; // a list that holds itself
    /// let document = Document::build(|builder| {
    ///     let (name, copy) = (builder.str("cycle"), builder.import(other.root())?);
    ///     builder.tuple([name, copy])
    /// })?;
    /// assert_eq!(document.root().to_string(), "('cycle', &1 [*1])");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Inexpressible`](ErrorKind::Inexpressible) for a code object of another release, as bytecode is not translated.
    /// [`LimitExceeded`](ErrorKind::LimitExceeded) if the document grows past 4 GiB.
    pub fn import(&mut self, value: Value<'_>) -> Result<Id> {
        let (source, target) = (value.document, &mut *self.document);
        let mut import = Import::new(&source.arena);
        let root = copy(&mut import, target, value)?;
        while let Some(child) = import.next_child(&target.arena) {
            let child = copy(&mut import, target, source.value(child))?;
            import.fill(&mut target.arena, child);
        }
        target.arena.check_size()?;
        Ok(target.arena.id(root))
    }
}

fn copy(import: &mut Import<'_>, target: &mut Document<'_>, value: Value<'_>) -> Result<u32> {
    let (mut node, release) = (value.node(), value.document.release);
    // Every document starts with the same nodes for `None` and the other constants.
    if (value.index as usize) < CONSTANTS.len() {
        return Ok(CONSTANTS.iter().position(|constant| constant.tag == node.tag).unwrap_or(0) as u32);
    }
    if let Some(known) = import.copy_of(value.index) {
        return Ok(known);
    }
    match spec_of(node).shape {
        Shape::Code if release != target.release => {
            let (from, to) = (release.title(), target.release.title());
            let message = format!("a code object of {from} cannot be imported into a document of {to}");
            let hint = "Bytecode is not translated, so build the document with Document::build_for";
            return Err(Error::new(ErrorKind::Inexpressible, message).with_hint(hint));
        }
        // Python drops a last key that has no value.
        Shape::Pairs => node = node.truncated(node.len() & !1),
        _ => {}
    }
    // In Python 2 a small `long` is a type of its own, which only its tag tells.
    let is_own_type = |document: &Document<'_>| document.release.spec().own_types.contains(&Tag::of(node));
    if !(is_own_type(value.document) && is_own_type(target)) {
        node = node.marked(mark::NEW);
    }
    node.marks &= !mark::FLAGGED_END;
    Ok(import.add(&mut target.arena, value.index, node))
}
