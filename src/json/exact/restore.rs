//! The way back from the exact form: labels, and the order in which values are built.

use crate::Result;
use crate::json::value::{Json, Object, Shape, quoted};
use crate::wire::{Arena, Node};
use alloc::collections::{BTreeMap, VecDeque};
use alloc::{borrow::Cow, format, vec::Vec};

/// A part of a file in the exact form.
pub(crate) enum ExactPart<'j> {
    /// The fields of a [`Part::Header`](crate::view::Part::Header).
    Header(Object<'j>),
    /// The keys of [`Describe::part`](crate::view::Describe::part).
    Value(Object<'j>),
    Raw(Cow<'j, [u8]>),
}

struct Label<'j> {
    index: u32,
    /// The first reference to the label, until a value is found that has it. If none is, the error points here.
    wanted_by: Option<Json<'j>>,
}

/// Hands a format the values of one document, one at a time. A child is a placeholder until its turn comes, so
/// cycles and forward references need no recursion.
pub(crate) struct Restorer<'j> {
    pub(crate) arena: Arena<'static>,
    labels: BTreeMap<&'j str, Label<'j>>,
    /// The values that have an index and are not built yet.
    pending: VecDeque<(u32, Json<'j>)>,
}

impl<'j> Restorer<'j> {
    pub(crate) fn new() -> Self {
        Self { arena: Arena::new(), labels: BTreeMap::new(), pending: VecDeque::new() }
    }

    /// The index that a value has or will have.
    pub(crate) fn child(&mut self, json: Json<'j>) -> Result<u32> {
        let (index, content) = match (json.get("ref"), json.get("id")) {
            (Some(name), _) => return self.refer(json, name),
            (None, Some(name)) => (self.define(name)?, unwrapped(json)?),
            (None, None) => (self.arena.push(Node::EMPTY), unwrapped(json)?),
        };
        self.pending.push_back((index, content));
        Ok(index)
    }

    /// [`child`](Self::child) for each item of an array.
    pub(crate) fn children(&mut self, array: Json<'j>) -> Result<Vec<u32>> {
        array.items()?.map(|item| self.child(item)).collect()
    }

    /// Keys and values in turn, from an array of `[key, value]`.
    pub(crate) fn pairs(&mut self, array: Json<'j>) -> Result<Vec<u32>> {
        let mut entries = Vec::new();
        for pair in array.items()? {
            if pair.items()?.len() != 2 {
                return Err(pair.error("expected [key, value]"));
            }
            entries.extend(self.children(pair)?);
        }
        Ok(entries)
    }

    /// The next value to build, and the index to set. At the end, a reference without a target is an error.
    pub(crate) fn next(&mut self) -> Result<Option<(u32, Json<'j>)>> {
        if let Some(next) = self.pending.pop_front() {
            return Ok(Some(next));
        }
        match self.labels.iter().find_map(|(name, label)| Some((name, label.wanted_by?))) {
            Some((name, reference)) => Err(reference.error(format!("no value has the id {}", quoted(name)))),
            None => Ok(None),
        }
    }

    /// The label of this name. Its first mention, by an `"id"` or by a `"ref"`, reserves an index for it.
    fn label(&mut self, name: Json<'j>) -> Result<&mut Label<'j>> {
        let new = || Label { index: self.arena.push(Node::EMPTY), wanted_by: Some(name) };
        Ok(self.labels.entry(name.text()?).or_insert_with(new))
    }

    fn refer(&mut self, reference: Json<'j>, name: Json<'j>) -> Result<u32> {
        reference.only("ref").ok_or_else(|| reference.error("a reference has no other key than \"ref\""))?;
        Ok(self.label(name)?.index)
    }

    fn define(&mut self, name: Json<'j>) -> Result<u32> {
        let label = self.label(name)?;
        match label.wanted_by.take() {
            Some(_) => Ok(label.index),
            None => {
                Err(name
                    .error(format!("two values have the id {}; give the copy another, or none", quoted(name.text()?))))
            }
        }
    }
}

/// What is not an object carries its label as `{"id": …, "value": …}`.
fn unwrapped(json: Json<'_>) -> Result<Json<'_>> {
    if json.get("value").is_none() {
        return Ok(json);
    }
    let mut wrapper = json.object()?;
    let value = wrapper.need("value")?;
    wrapper.finish()?;
    if value.shape() == Shape::Object { Err(value.error("an object carries its \"id\" itself")) } else { Ok(value) }
}
