//! Paths such as `value[2]['key'].name`, and the search for the path to a value.

use super::ancestors::{Ancestor, Ancestors, Bookmark};
use super::children::{Child, Children, name_bytes};
use super::table::Table;
use super::tree::preview;
use super::{Name, View};
use crate::wire::path::join;
use crate::wire::text::{BRIEF, escaped};
use alloc::{format, string::String};

/// From a container to one of its children.
#[derive(Clone, Copy)]
pub(crate) enum Step {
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
    pub(crate) fn text(self, view: &dyn View) -> String {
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

/// The path to the first value that is `wanted`. That is asked at each place that holds a value, with whether the
/// value was met before. Only the values that `enters` accepts are searched. If none is wanted, the path is the root's.
pub(crate) fn find(
    view: &dyn View,
    name: &str,
    root: u32,
    enters: impl Fn(u32) -> bool,
    wanted: impl Fn(u32, bool) -> bool,
) -> String {
    if !enters(root) {
        return name.into();
    }
    let mut seen = Table::<bool>::default();
    seen.set(root, true);
    let search = |index| Search { index, children: Children::of(view, index), step: Step::Index(0) };
    let (mut current, mut ancestors) = (search(root), Ancestors::new());
    loop {
        let position = current.children.taken;
        // A list is searched as one sequence, up to a cell that is wanted itself or was met before.
        let child = current.children.next(view, |cell| wanted(cell, false) || seen.set(cell, true));
        let index;
        (index, current.step) = match (child, current.step) {
            (Some(Child::Item(item)), _) => (item, Step::Index(position)),
            (Some(Child::Rest(cell)), _) => (cell, Step::Rest(position)),
            (Some(Child::Key(key)), _) => (key, Step::Element(key)),
            (Some(Child::Value(value)), Step::Element(key)) => (value, Step::Key(key)),
            (Some(Child::Member(member)), _) => (member.value, Step::Member(member.name)),
            (Some(_), _) => continue, // A bare number is no value of its own.
            (None, _) => {
                current = match ancestors.pop() {
                    Some(Ancestor::Open(outer)) => outer,
                    Some(Ancestor::PutAway(bookmark)) => {
                        let children = Children::resume(view, bookmark, |_| false);
                        Search { index: bookmark.index, children, step: Step::Index(0) }
                    }
                    None => return name.into(),
                };
                continue;
            }
        };
        let met = seen.set(index, true);
        if wanted(index, met) {
            break;
        } else if !met && enters(index) {
            // A bookmark keeps only how many children were given. That tells the step only if the step is an index.
            let bookmark = Bookmark { index: current.index, taken: current.children.taken };
            let bookmark = matches!(current.step, Step::Index(_)).then_some(bookmark);
            ancestors.push(core::mem::replace(&mut current, search(index)), bookmark);
        }
    }
    ancestors.push(current, None);
    join(name, ancestors.len(), |level| match ancestors.get(level) {
        Some(Ancestor::Open(search)) => search.step.text(view),
        Some(Ancestor::PutAway(bookmark)) => Step::Index(bookmark.taken - 1).text(view),
        None => String::new(),
    })
}

/// A container that is being searched, and the step to its latest child.
struct Search<'v> {
    index: u32,
    children: Children<'v>,
    step: Step,
}
