//! What restoring would do by itself, so that the JSON need not say it.

use super::{first_release, is_usual_flonum};
use crate::ruby::model::{Document, Value};
use crate::ruby::primitive::encoding::{self, BINARY, US_ASCII, UTF_8};
use crate::ruby::spec::{Kind, Tag};
use crate::wire::Node;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{vec, vec::Vec};

/// A document, and what its JSON can leave unsaid. A value is *interned* if it is made once for all equal ones.
pub(crate) struct Exact<'d> {
    pub(super) document: &'d Document<'d>,
    /// For each node, whether restoring would intern it: a symbol, a float or the name of an encoding.
    interned: Vec<bool>,
    pub(super) links_floats: bool,
    /// The encoding that most strings have, and therefore need not state.
    pub(super) encoding: &'d str,
    /// Whether the first release would take some text or float in the JSON for other bytes.
    pub(super) needs_revision: bool,
}

impl<'d> Exact<'d> {
    pub(crate) fn new(document: &'d Document<'d>) -> Self {
        let interned = vec![false; document.arena.nodes.len()];
        let mut exact = Self { document, interned, links_floats: true, encoding: UTF_8, needs_revision: false };
        let mut uses = vec![0u32; document.arena.nodes.len()];
        document.arena.edges.iter().for_each(|&edge| uses[edge as usize] += 1);
        // The order matters. Whether the name of an encoding is interned depends on the plain symbol before it, and
        // whether an encoded symbol is depends on that name.
        exact.intern_symbols(|symbol| symbol.wrappers().is_empty());
        exact.intern_encoding_names(&uses);
        exact.intern_symbols(|symbol| !symbol.wrappers().is_empty());
        exact.intern_floats(&uses);
        let mut strings = BTreeMap::new();
        for string in
            document.stored_values().filter(|value| value.kind() == Kind::String && uses[value.index as usize] > 0)
        {
            let encoding = exact.wrappers(string).and_then(|wrappers| wrappers.encoding).unwrap_or(BINARY);
            *strings.entry(encoding).or_insert(0) += usize::from(!exact.is_interned(string.index));
        }
        exact.encoding = strings.into_iter().max_by_key(|&(_, count)| count).map_or(UTF_8, |(encoding, _)| encoding);
        exact.needs_revision = document.stored_values().any(|value| match value.as_f64() {
            Some(number) => !number.is_nan() && first_release::float_value(value.payload()) != number,
            None => value.encoding().is_some_and(|name| !first_release::converts_alike(name)),
        });
        exact
    }

    fn intern_symbols(&mut self, chosen: fn(Value<'_>) -> bool) {
        let mut seen = BTreeSet::new();
        for symbol in self.document.stored_values().filter(|&value| value.kind() == Kind::Symbol && chosen(value)) {
            let Some(wrappers) = self.wrappers(symbol) else { continue };
            let only_encoded = symbol.wrappers().len() == usize::from(wrappers.encoding.is_some());
            let is_usual = only_encoded && wrappers.ivars.is_empty() && symbol.core().extra == 0;
            self.interned[symbol.index as usize] = is_usual && seen.insert((symbol.payload(), wrappers.encoding));
        }
    }

    /// A name is interned if it is the first of its text that is used for nothing else.
    fn intern_encoding_names(&mut self, uses: &[u32]) {
        let mut names = BTreeMap::new();
        for value in self.document.stored_values().filter(|value| value.as_bytes().is_some()) {
            let ordered = self.in_order(value);
            if let Some(&[flag, name]) = ordered.and_then(|wrappers| wrappers.ivars.first_chunk())
                && let Some(text) = value.encoding_in(&[flag, name]).filter(|_| self.is_interned(flag))
            {
                names.entry(name).or_insert((text, 0)).1 += 1;
            }
        }
        let mut seen = BTreeSet::new();
        for (name, (text, count)) in names {
            let node = self.node(name);
            let is_plain = Tag::of(node) == Tag::String && (node.marks, node.extra) == (0, 0);
            let is_named = ![UTF_8, US_ASCII, BINARY].contains(&text) && encoding::canonical(text) == Some(text);
            self.interned[name as usize] = is_plain && is_named && count == uses[name as usize] && seen.insert(text);
        }
    }

    /// Rubies without flonums link no equal floats, and their files should not have to say so at each.
    fn intern_floats(&mut self, uses: &[u32]) {
        let (mut seen, mut repeats) = (BTreeSet::new(), false);
        let mut first = Vec::new();
        for value in self.document.stored_values().filter(|&value| is_usual_flonum(value)) {
            if seen.insert(value.payload()) { first.push(value.index) } else { repeats = true }
        }
        self.links_floats = !repeats || first.iter().any(|&index| uses[index as usize] > 1);
        first.into_iter().for_each(|index| self.interned[index as usize] = self.links_floats);
    }

    pub(super) fn node(&self, index: u32) -> Node {
        self.document.arena.node(index)
    }

    pub(super) fn is_interned(&self, index: u32) -> bool {
        self.interned.get(index as usize) == Some(&true)
    }
}
