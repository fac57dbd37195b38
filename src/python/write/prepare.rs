//! Readies a document for the writer when it was built, edited, or is to be written for another release or version.
//!
//! Each value gets a tag that fits it, each shared value gets the flag that lets it be referred to, and sets are
//! sorted.

use super::{WriteOptions, sets};
use crate::python::model::{Document, Visit, Walk};
use crate::python::primitive::{nodes, tag_choice};
use crate::python::spec::{FLAG_SINCE, Kind, Release, ReleaseSpec, Shape, Slot, Tag, mark, spec_of};
use crate::wire::{Arena, Node};
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String, vec, vec::Vec};

/// About what a tag and its length, or a reference, take.
const HEAD_SIZE: u64 = 5;

struct Preparer<'o> {
    options: &'o WriteOptions,
    source: Release,
    target: Release,
    version: u8,
    has_flags: bool,
    /// A version without flags has no references, so a shared value is written out at each use. This is the size of
    /// each value, and `repeated` the sum of those repeats, which can grow exponentially and is held to a limit.
    sizes: Vec<u64>,
    repeated: u64,
    /// The sets to sort, inner ones first.
    sets: Vec<u32>,
    has_cycle: bool,
}

fn inexpressible(message: String) -> Error {
    Error::new(ErrorKind::Inexpressible, message)
}

pub(crate) fn document(document: &mut Document<'_>, options: &WriteOptions) -> Result<()> {
    let target = options.release.unwrap_or(document.release);
    let version = options.version.unwrap_or(target.marshal_version());
    target.check_version(version)?;
    document.arena.check_size()?;
    document.limits = options.limits.unwrap_or(document.limits);
    if options.chooses_all_tags() {
        document.flagged_references.clear();
    }
    let has_flags = target.spec().has_flag && version >= FLAG_SINCE;
    let sizes = vec![0; if has_flags { 0 } else { document.arena.nodes.len() }];
    let source = document.release;
    let mut preparer = Preparer {
        options,
        source,
        target,
        version,
        has_flags,
        sizes,
        repeated: 0,
        sets: Vec::new(),
        has_cycle: false,
    };
    preparer.pass(document)?;
    if !preparer.sets.is_empty() {
        sets::sort(document, &preparer.sets, target.spec(), has_flags)?;
        if preparer.has_cycle {
            // In the new order a cycle may be entered at a value that cannot be referred to from inside.
            preparer.pass(document)?;
        }
    }
    document.release = target;
    document.arena.check_size()
}

impl Preparer<'_> {
    fn pass(&mut self, document: &mut Document<'_>) -> Result<()> {
        let mut walk = Walk::new(document);
        while let Some(visit) = walk.next(document) {
            let outcome = match visit {
                Visit::Done(index) => self.settle_tag(&mut document.arena, index),
                Visit::Again(index) => self.share(document, index),
                Visit::Cycle(index) => self.close_cycle(document, index),
            };
            outcome.map_err(|error| error.in_path(walk.path(document)))?;
        }
        Ok(())
    }

    #[inline]
    fn settle_tag(&mut self, arena: &mut Arena<'_>, index: u32) -> Result<()> {
        let (mut node, release) = (arena.node(index), self.target.spec());
        let (kind, afresh) = (spec_of(node).kind, self.options.chooses_all_tags() || node.has(mark::NEW));
        if kind == Kind::Code {
            self.admit_code()?;
        }
        if afresh || !keeps_tag(arena, node, release) {
            if self.options.chooses_all_tags() {
                node = without_oddities(node, self.source.spec(), release);
            }
            if self.options.byte_strings && kind == Kind::Str {
                node = node.tagged(Kind::Bytes.tag_where(|tag| !tag.interned));
            }
            node = tag_choice::afresh(arena, node, self.target, self.version)?;
        }
        if afresh && kind.spec().unordered && node.len() > 1 && (release.sorts_sets || self.options.sorts_sets) {
            self.sets.push(index);
        }
        if !self.has_flags {
            node = nodes::set_flag(node, false);
            self.measure(arena, index, node);
        }
        arena.set(index, node);
        Ok(())
    }

    fn admit_code(&self) -> Result<()> {
        if !self.options.allow_code {
            return Err(Error::new(ErrorKind::CodeNotAllowed, "code objects are not allowed"));
        }
        let (source, target) = (self.source, self.target);
        if self.options.byte_strings && !target.spec().takes_as_name(Kind::Bytes) {
            return Err(inexpressible(format!(
                "a code object of {} cannot have byte strings as names",
                target.title()
            )));
        }
        if source.spec().layout.index == target.spec().layout.index {
            return Ok(());
        }
        Err(inexpressible(format!(
            "a code object of {} has other fields than one of {}",
            source.title(),
            target.title()
        )))
    }

    fn measure(&mut self, arena: &Arena<'_>, index: u32, node: Node) {
        let size_of = |&child: &u32| self.sizes.get(child as usize).copied().unwrap_or(0);
        let contents =
            arena.children(node).iter().map(size_of).fold(arena.bytes(node).len() as u64, u64::saturating_add);
        if let Some(size) = self.sizes.get_mut(index as usize) {
            *size = if node.has(mark::SLOT) { HEAD_SIZE } else { contents.saturating_add(HEAD_SIZE) };
        }
    }

    #[inline]
    fn share(&mut self, document: &mut Document<'_>, index: u32) -> Result<()> {
        let node = document.arena.node(index);
        if node.has(mark::SLOT) || spec_of(node).slot == Slot::Never {
            return Ok(());
        }
        if self.has_flags {
            document.arena.set(index, nodes::set_flag(node, true));
            return Ok(());
        }
        self.repeated = self.repeated.saturating_add(self.sizes.get(index as usize).copied().unwrap_or(0));
        document.limits.check_output(self.repeated)
    }

    fn close_cycle(&mut self, document: &mut Document<'_>, index: u32) -> Result<()> {
        let tag = spec_of(document.arena.node(index));
        if !self.has_flags {
            let version = self.version;
            return Err(inexpressible(format!(
                "marshal version {version} has no cycles; they need version {FLAG_SINCE}"
            )));
        }
        if tag.slot == Slot::AfterContents {
            return Err(inexpressible(format!("a {} cannot be referred to from inside itself", tag.kind)));
        }
        self.has_cycle = true;
        self.share(document, index)
    }
}

/// Whether a parsed value, or a constant, can keep its tag. Only a container can outgrow its tag through an edit.
fn keeps_tag(arena: &Arena<'_>, node: Node, release: &ReleaseSpec) -> bool {
    release.reads(Tag::of(node)) && (!node.is_parent() || tag_choice::fits(arena, node, Tag::of(node), 0))
}

/// Drops what Python reads but never writes: flags that mean nothing, and a key without a value.
fn without_oddities(mut node: Node, source: &ReleaseSpec, target: &ReleaseSpec) -> Node {
    node.marks &= !mark::FLAGGED_END;
    // In Python 2 the tag LONG makes a `long`, and in Python 3 a plain `int`. Between the two, the tag is forgotten.
    if source.own_types != target.own_types {
        node.marks |= mark::NEW;
    }
    match spec_of(node) {
        tag if tag.slot == Slot::Never => nodes::set_flag(node, false),
        tag if tag.shape == Shape::Pairs => node.truncated(node.len() & !1),
        _ => node,
    }
}
