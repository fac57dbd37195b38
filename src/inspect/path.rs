//! Paths to values.

use super::children::{Child, Children, name_bytes};
use super::table::Table;
use super::tree::preview;
use super::{Name, View};
use crate::wire::path::join;
use crate::wire::text::{BRIEF, escaped};
use alloc::{format, string::String, vec, vec::Vec};

#[derive(Clone, Copy)]
pub(super) enum Step {
    Index(usize),
    /// A linked list from this position on.
    Rest(usize),
    /// The value under this key.
    Key(u32),
    /// This key or member of a set itself.
    Element(u32),
    Member(Name),
}

impl Step {
    pub(super) fn text(self, view: &dyn View) -> String {
        match self {
            Step::Index(position) => format!("[{position}]"),
            Step::Rest(position) => format!("[{position}..]"),
            Step::Key(key) => format!("[{}]", preview(view, key)),
            Step::Element(key) => format!("{{{}}}", preview(view, key)),
            Step::Member(name) => format!(".{}", escaped(&name_bytes(view, name), BRIEF)),
        }
    }
}

/// The first place that holds `target`, as a path that starts with `name`.
pub(crate) fn path_to(view: &dyn View, name: &str, root: u32, target: u32) -> String {
    find(view, name, root, |_| root != target, |index, _| index == target)
}

/// The path to the first value that is `wanted`, which is also told whether the value was met before. Only values
/// that `enters` accepts are searched. Without a find, the path is the root's.
pub(super) fn find(
    view: &dyn View,
    name: &str,
    root: u32,
    enters: impl Fn(u32) -> bool,
    wanted: impl Fn(u32, bool) -> bool,
) -> String {
    let mut seen = Table::<bool>::default();
    seen.set(root, true);
    let mut stack = if enters(root) { vec![(Children::of(view, root), Step::Index(0))] } else { Vec::new() };
    while let Some((children, step)) = stack.last_mut() {
        let position = children.taken;
        let index;
        (index, *step) = match (children.next(view, |cell| wanted(cell, false) || seen.set(cell, true)), *step) {
            (Some(Child::Item(item)), _) => (item, Step::Index(position)),
            (Some(Child::Rest(cell)), _) => (cell, Step::Rest(position)),
            (Some(Child::Key(key)), _) => (key, Step::Element(key)),
            (Some(Child::Value(value)), Step::Element(key)) => (value, Step::Key(key)),
            (Some(Child::Member(member)), _) => (member.value, Step::Member(member.name)),
            (Some(_), _) => continue,
            (None, _) => {
                stack.pop();
                continue;
            }
        };
        let met = seen.set(index, true);
        if wanted(index, met) {
            break;
        } else if !met && enters(index) {
            stack.push((Children::of(view, index), Step::Index(0)));
        }
    }
    join(name, stack.len(), |at| stack[at].1.text(view))
}
