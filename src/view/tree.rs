//! The tree view, for `show` and `Debug`.

use super::ancestors::{Ancestor, Ancestors, Bookmark};
use super::children::{Child, Children, name_bytes};
use super::paint::Paint;
use super::table::Table;
use super::{Data, Notation, View};
use crate::wire::text::{BRIEF, escaped};
use alloc::{format, string::String, vec, vec::Vec};
use core::fmt::{self, Write};

pub(crate) const WIDTH: usize = 100;
/// Deeper levels are indented no further, which keeps the output linear.
pub(crate) const MAX_INDENT: usize = 20;
/// How many levels of containers may share one line. It bounds the recursion of [`Printer::inline`].
const INLINE_LEVELS: usize = 3;
/// Where strings are cut, unless everything is asked for. Names are always cut here, as they repeat.
const SHORTENED: usize = 80;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub(crate) one_line: bool,
    pub(crate) depth: usize,
    pub(crate) full: bool,
    pub(crate) color: bool,
}

impl Style {
    pub(crate) const DEFAULT: Self = Self { one_line: false, depth: usize::MAX, full: false, color: false };
}

/// The value in its own language's notation: on one line, or as a tree for `{:#?}`.
pub(crate) fn debug(view: &dyn View, index: u32, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    tree(view, index, Style { one_line: !f.alternate(), ..Style::DEFAULT }, f)
}

/// Writes the tree, without a final line end.
pub(crate) fn tree(view: &dyn View, root: u32, style: Style, out: &mut dyn Write) -> fmt::Result {
    Printer::new(view, style, count_uses(view, root)).print(root, out)
}

/// The start of a value on one line, in time that does not depend on its size.
pub(crate) fn preview(view: &dyn View, index: u32) -> String {
    let mut printer = Printer::new(view, Style { one_line: true, depth: 2, ..Style::DEFAULT }, Table::default());
    if let Some(mut opened) = printer.open(index, 0) {
        printer.inline(&mut opened, 0, INLINE_LEVELS);
    }
    escaped(printer.text.as_bytes(), SHORTENED)
}

/// How many places hold each value, saturating.
fn count_uses(view: &dyn View, root: u32) -> Table<u8> {
    let mut uses = Table::<u8>::default();
    let mut pending = vec![root];
    while let Some(index) = pending.pop() {
        if uses.set(index, uses.get(index).saturating_add(1)) == 0 {
            pending.extend_from_slice(&view.data(index).items());
            pending.extend(view.members(index).iter().map(|member| member.value));
        }
    }
    uses
}

/// A container whose opening is printed.
struct Open<'v> {
    index: u32,
    children: Children<'v>,
    notation: Notation,
    /// Whether the last child was a lone item, so that another may follow on its line.
    packs: bool,
}

#[derive(Clone, Copy)]
struct Mark {
    length: usize,
    column: usize,
    labels: usize,
}

struct Printer<'v> {
    view: &'v dyn View,
    style: Style,
    uses: Table<u8>,
    /// Each value's label, or 0.
    labels: Table<u32>,
    labelled: Vec<u32>,
    /// What is not written out yet, and can be taken back.
    text: String,
    column: usize,
}

impl<'v> Printer<'v> {
    fn new(view: &'v dyn View, style: Style, uses: Table<u8>) -> Self {
        Self { view, style, uses, labels: Table::default(), labelled: Vec::new(), text: String::new(), column: 0 }
    }

    fn print(&mut self, root: u32, out: &mut dyn Write) -> fmt::Result {
        let (mut current, mut ancestors) = (self.start(root, 0), Ancestors::new());
        while let Some(parent) = &mut current {
            let depth = ancestors.len() + 1;
            match self.next(parent) {
                Some(child) => {
                    if let Some(opened) = self.child(parent, child, depth) {
                        let bookmark = Bookmark { index: parent.index, taken: parent.children.taken };
                        ancestors.push(core::mem::replace(parent, opened), Some(bookmark));
                    }
                }
                None => {
                    self.close(parent, Some(depth - 1));
                    current = ancestors.pop().map(|ancestor| self.resume(ancestor));
                }
            }
            if self.text.len() > 1 << 12 {
                // A trailing blank stays, as a line end would take it back.
                let kept = self.text.trim_end_matches(' ').len();
                out.write_str(self.text.drain(..kept).as_str())?;
            }
        }
        out.write_str(&self.text)
    }

    fn resume(&self, ancestor: Ancestor<Open<'v>>) -> Open<'v> {
        match ancestor {
            Ancestor::Open(open) => open,
            Ancestor::PutAway(bookmark) => Open {
                index: bookmark.index,
                children: Children::resume(self.view, bookmark, |cell| self.uses.get(cell) > 1),
                notation: self.view.notation(bookmark.index, BRIEF),
                packs: false,
            },
        }
    }

    fn next(&self, parent: &mut Open<'v>) -> Option<Child> {
        parent.children.next(self.view, |cell| self.uses.get(cell) > 1)
    }

    /// Prints a child of a container that spans lines. Gives the child back if it spans lines too.
    fn child(&mut self, parent: &mut Open<'v>, child: Child, depth: usize) -> Option<Open<'v>> {
        let mark = self.mark();
        if parent.packs && matches!(child, Child::Item(_) | Child::Float(_) | Child::Int(_)) {
            let index = self.lead_in(parent, child, None);
            if index.is_none_or(|index| self.open(index, depth).is_none()) && self.column < WIDTH {
                return None;
            }
            self.take_back(mark);
        }
        parent.packs = matches!(child, Child::Item(_) | Child::Float(_) | Child::Int(_));
        let index = self.lead_in(parent, child, Some(depth))?;
        let Some(opened) = self.open(index, depth) else {
            self.remark(parent, child);
            return None;
        };
        parent.packs = false;
        self.try_inline(opened, depth)
    }

    fn start(&mut self, index: u32, depth: usize) -> Option<Open<'v>> {
        self.open(index, depth).and_then(|opened| self.try_inline(opened, depth))
    }

    /// Finishes a container on the current line, or gives it back if it does not fit.
    fn try_inline(&mut self, mut opened: Open<'v>, depth: usize) -> Option<Open<'v>> {
        let mark = self.mark();
        if self.style.one_line {
            return Some(opened);
        } else if self.inline(&mut opened, depth, INLINE_LEVELS) {
            return None;
        }
        self.take_back(mark);
        Some(Open { children: Children::of(self.view, opened.index), ..opened })
    }

    fn inline(&mut self, parent: &mut Open<'v>, depth: usize, levels: usize) -> bool {
        while let Some(child) = self.next(parent) {
            let opened = self.lead_in(parent, child, None).and_then(|index| self.open(index, depth + 1));
            let done = opened.is_none_or(|mut opened| levels > 1 && self.inline(&mut opened, depth + 1, levels - 1));
            self.remark(parent, child);
            if !done || self.column >= WIDTH {
                return false;
            }
        }
        self.close(parent, None);
        true
    }

    /// Prints what stands before a child's value, on a new line if `indent` is given, and gives that value.
    fn lead_in(&mut self, parent: &Open<'v>, child: Child, indent: Option<usize>) -> Option<u32> {
        let (Notation { separator, arrow, .. }, first) = (&parent.notation, parent.children.taken == 1);
        if !matches!(child, Child::Value(_)) {
            if !first {
                self.put(separator, Paint::Plain);
                self.put(" ", Paint::Plain);
            }
            self.new_line(indent);
        }
        match child {
            Child::Item(index) | Child::Key(index) => Some(index),
            Child::Float(value) => {
                self.put(&self.view.float_notation(value), Paint::Cyan);
                None
            }
            Child::Int(value) => {
                self.put(&format!("{value}"), Paint::Cyan);
                None
            }
            Child::Value(index) => {
                self.put(arrow, Paint::Plain);
                Some(index)
            }
            Child::Member(member) => {
                self.put(&escaped(&name_bytes(self.view, member.name), SHORTENED), Paint::Blue);
                let own_arrow = matches!(parent.children.data, Data::Record) && !arrow.is_empty();
                self.put(if own_arrow { arrow } else { ": " }, Paint::Plain);
                Some(member.value)
            }
            Child::Rest(index) => {
                self.put("...", Paint::Plain);
                Some(index)
            }
        }
    }

    fn remark(&mut self, parent: &Open<'v>, child: Child) {
        if let Child::Member(member) = child
            && let Some(remark) = self.view.remark(parent.index, member)
        {
            self.put(&format!(" ({remark})"), Paint::Faint);
        }
    }

    /// Prints a reference, a whole value that has no children to show, or a container's opening.
    fn open(&mut self, index: u32, depth: usize) -> Option<Open<'v>> {
        if self.labels.get(index) != 0 {
            self.put(&format!("*{}", self.labels.get(index)), Paint::Yellow);
            // A short value is repeated, to spare the reader the search.
            if let Some(notation) = self.short_notation(index).filter(|notation| notation.close.is_empty()) {
                self.put(&format!(" {}", notation.open), Paint::Faint);
            }
            return None;
        }
        let children = Children::of(self.view, index);
        let (is_leaf, is_cut) = (children.is_empty(), depth >= self.style.depth);
        // Python shares its small integers, which says nothing.
        let has_identity = || self.view.has_identity(index) && !matches!(children.data, Data::Int(_));
        let is_shared =
            self.uses.get(index) > 1 && (!is_leaf || has_identity() || self.short_notation(index).is_none());
        if is_shared && (is_leaf || !is_cut) {
            self.labelled.push(index);
            self.labels.set(index, self.labelled.len() as u32);
            self.put(&format!("&{} ", self.labelled.len()), Paint::Yellow);
        }
        let is_long = |name| self.view.notation(name, 4 * SHORTENED).open.len() > 4 * SHORTENED;
        let full = self.style.full && (is_leaf || !is_cut) && !self.view.class(index).is_some_and(is_long);
        let notation = self.view.notation(index, if full { usize::MAX } else { SHORTENED });
        self.put(&notation.open, paint(&children.data));
        if !is_leaf && !is_cut {
            return Some(Open { index, children, notation, packs: false });
        }
        self.put(if is_leaf { "" } else { "…" }, Paint::Plain);
        self.put(notation.close, Paint::Plain);
        None
    }

    fn short_notation(&self, index: u32) -> Option<Notation> {
        Some(self.view.notation(index, BRIEF)).filter(|notation| notation.open.chars().count() <= BRIEF)
    }

    fn close(&mut self, open: &Open<'v>, indent: Option<usize>) {
        if open.notation.marks_single && open.children.taken == 1 {
            self.put(open.notation.separator, Paint::Plain);
        }
        if !open.notation.close.is_empty() {
            self.new_line(indent);
            self.put(open.notation.close, Paint::Plain);
        }
    }

    fn new_line(&mut self, indent: Option<usize>) {
        let Some(depth) = indent.filter(|_| !self.style.one_line) else { return };
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.column = 2 * depth.min(MAX_INDENT);
        self.text.push('\n');
        self.text.extend(core::iter::repeat_n(' ', self.column));
    }

    fn put(&mut self, text: &str, paint: Paint) {
        self.column += text.chars().count();
        if self.style.color {
            let _ = write!(self.text, "{}", paint.on(text, true));
        } else {
            self.text.push_str(text);
        }
    }

    fn mark(&self) -> Mark {
        Mark { length: self.text.len(), column: self.column, labels: self.labelled.len() }
    }

    fn take_back(&mut self, mark: Mark) {
        self.text.truncate(mark.length);
        self.column = mark.column;
        for index in self.labelled.drain(mark.labels..) {
            self.labels.set(index, 0);
        }
    }
}

fn paint(data: &Data<'_>) -> Paint {
    match data {
        Data::Text(_) | Data::Bytes(_) => Paint::Green,
        Data::Int(_) | Data::BigInt(_) | Data::Float(_) | Data::Complex(..) => Paint::Cyan,
        Data::Null | Data::Bool(_) | Data::Constant(_) => Paint::Magenta,
        _ => Paint::Plain,
    }
}
