//! Finds the code objects of a document, each with the way to it.

use crate::python::model::{Code, Document, Value};
use crate::python::primitive::{notation, path};
use crate::python::spec::Field;
use crate::view::Table;
use crate::wire::text::BRIEF;
use alloc::{string::String, vec::Vec};

/// How much may be spent on coming back to shared code objects, besides the document's own size.
const REVISITS_ANYWAY: usize = 1 << 16;
/// What a code object counts there, besides its byte strings.
const CODE_OBJECT_COST: usize = 64;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Unseen,
    Open,
    Done,
}

/// A walk that stops at each code object, an outer one before those in it.
///
/// Python shares equal code objects between functions, and `dis` lists them in each. So does this, until it has cost
/// as much as the document itself: sharing could otherwise double the listing at each level.
pub(super) struct Places<'d> {
    document: &'d Document<'d>,
    /// The containers on the way, each with the number of its children that were visited.
    way: Vec<(u32, u32)>,
    states: Table<State>,
    revisits_left: usize,
}

/// How many bytes of a code object a listing decodes.
pub(super) fn decoded_size(code: Code<'_>) -> usize {
    let strings = [code.code(), code.linetable(), code.lnotab(), code.exceptiontable()];
    strings.into_iter().flatten().map(<[u8]>::len).sum()
}

impl<'d> Places<'d> {
    pub(super) fn new(document: &'d Document<'d>) -> Self {
        let revisits_left = document.span.len() + REVISITS_ANYWAY;
        Self { document, way: Vec::new(), states: Table::default(), revisits_left }
    }

    fn next_child(&mut self) -> Option<Value<'d>> {
        if self.states.get(self.document.root) == State::Unseen {
            return Some(self.document.root());
        }
        loop {
            let (parent, visited) = self.way.last_mut()?;
            if let Some(&child) = self.document.value(*parent).edges().get(*visited as usize) {
                *visited += 1;
                return Some(self.document.value(child));
            }
            self.states.set(*parent, State::Done);
            self.way.pop();
        }
    }

    /// Whether to enter a value again that is a code object or its constants.
    fn revisits(&mut self, value: Value<'d>) -> bool {
        let parent = self.way.last().and_then(|&(parent, _)| self.document.value(parent).as_code());
        let is_constants = parent.and_then(|code| code.get(Field::Consts)).is_some_and(|it| it.index == value.index);
        let cost = match value.as_code() {
            Some(code) => CODE_OBJECT_COST + decoded_size(code),
            None if is_constants => value.edges().len(),
            None => return false,
        };
        self.revisits_left.checked_sub(cost).map(|left| self.revisits_left = left).is_some()
    }

    /// The path to the latest code object, such as `code.consts[3]`.
    pub(super) fn path(&self, root: &str) -> String {
        let (arena, release) = (&self.document.arena, self.document.release.spec());
        crate::wire::path::join(root, self.way.len().saturating_sub(1), |level| {
            let (parent, position) = (arena.node(self.way[level].0), self.way[level].1 as usize - 1);
            let key = || {
                let key = arena.node(arena.children(parent)[position - 1]);
                notation::brief(key, arena.bytes(key), release, BRIEF)
            };
            path::step(parent, release, position, key)
        })
    }

    /// The latest code object, and then those around it.
    pub(super) fn enclosing(&self) -> impl Iterator<Item = Code<'d>> {
        self.way.iter().rev().filter_map(|&(index, _)| self.document.value(index).as_code())
    }

    pub(super) fn next(&mut self) -> Option<Code<'d>> {
        loop {
            let value = self.next_child()?;
            if !value.node().is_parent() && !self.way.is_empty() {
                continue;
            }
            let state = self.states.get(value.index);
            if state == State::Unseen || (state == State::Done && self.revisits(value)) {
                self.states.set(value.index, State::Open);
                self.way.push((value.index, 0));
                if let Some(code) = value.as_code() {
                    return Some(code);
                }
            }
        }
    }
}
