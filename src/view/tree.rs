//! The tree view, for `show` and `Debug`.
//!
//! A container is first printed on the current line. If it does not fit, that text is taken back, and it is printed
//! again with a line for each child. A value that is held more than once is labelled `&1`, and is `*1` after.

use super::ancestors::{Ancestor, Ancestors, Bookmark};
use super::children::{Child, Children, name_bytes};
use super::paint::Paint;
use super::table::{Stack, Table};
use super::{Data, Notation, View};
use crate::wire::decimal::{push_int, with_int};
use crate::wire::text::{BRIEF, escaped};
use alloc::{format, string::String, vec::Vec};
use core::fmt::{self, Write};

/// The characters of a line.
pub(crate) const WIDTH: usize = 100;
/// Deeper levels are indented no further, which keeps the output linear.
pub(crate) const MAX_INDENT: usize = 20;
/// How many levels of containers may share one line. It bounds the recursion of [`Printer::inline`].
const INLINE_LEVELS: usize = 3;
/// Where strings are cut, unless everything is asked for. Names are always cut here, as they repeat.
const SHORTENED: usize = 80;
/// A class whose notation has more bytes than this is cut even where everything is asked for, as each of its
/// objects repeats it.
const LONGEST_CLASS: usize = 4 * SHORTENED;
/// How many bytes are gathered before they are handed on.
const CHUNK: usize = 1 << 12;
/// How many short notations are remembered. See [`Printer::short_notation`].
const REMEMBERED: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub(crate) one_line: bool,
    /// How many levels of containers are opened.
    pub(crate) depth: usize,
    /// Whether nothing is cut short.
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
    Printer::new(view, style, view.count_uses(root)).print(root, out)
}

/// The start of a value on one line, in time that does not depend on its size.
pub(crate) fn preview(view: &dyn View, index: u32) -> String {
    let mut printer = Printer::new(view, Style { one_line: true, depth: 2, ..Style::DEFAULT }, Table::default());
    if let Some(mut opened) = printer.open(index, 0) {
        printer.inline(&mut opened, 0, INLINE_LEVELS);
    }
    escaped(printer.text.as_bytes(), SHORTENED)
}

/// A container whose opening is printed.
struct Open<'v> {
    index: u32,
    children: Children<'v>,
    notation: Notation,
    /// Whether the last child was an item without children, so that another may follow on its line.
    may_share_line: bool,
}

/// A point in the printing to which it can be taken back.
#[derive(Clone, Copy)]
struct Mark {
    length: usize,
    column: usize,
    labels: usize,
}

struct Printer<'v> {
    view: &'v dyn View,
    style: Style,
    /// How many places hold each value.
    uses: Table<u8>,
    /// Each value's label, or 0.
    labels: Table<u32>,
    /// The values in the order of their labels.
    labelled: Stack<u32>,
    /// Recent answers of [`Printer::short_notation`], each at its index modulo [`REMEMBERED`].
    short_notations: Vec<Option<(u32, Option<Notation>)>>,
    /// For the names of classes that were met, whether they are longer than [`LONGEST_CLASS`].
    long_classes: Table<Option<bool>>,
    /// What is not written out yet, and can be taken back.
    text: String,
    column: usize,
}

impl<'v> Printer<'v> {
    fn new(view: &'v dyn View, style: Style, uses: Table<u8>) -> Self {
        Self {
            view,
            style,
            uses,
            labels: Table::default(),
            labelled: Stack::default(),
            short_notations: Vec::new(),
            long_classes: Table::default(),
            text: String::new(),
            column: 0,
        }
    }

    fn print(&mut self, root: u32, out: &mut dyn Write) -> fmt::Result {
        let mut current = self.open(root, 0).and_then(|opened| self.try_inline(opened, 0));
        let mut ancestors = Ancestors::new();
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
            if self.text.len() > CHUNK {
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
                may_share_line: false,
            },
        }
    }

    /// A list is followed up to a cell that is shared, which needs a label of its own.
    fn next(&self, parent: &mut Open<'v>) -> Option<Child> {
        parent.children.next(self.view, |cell| self.uses.get(cell) > 1)
    }

    /// Prints a child of a container that spans lines. Gives the child back if it spans lines too.
    fn child(&mut self, parent: &mut Open<'v>, child: Child, depth: usize) -> Option<Open<'v>> {
        let (mark, is_item) = (self.mark(), matches!(child, Child::Item(_) | Child::Float(_) | Child::Int(_)));
        if parent.may_share_line && is_item {
            let index = self.lead_in(parent, child, None);
            if index.is_none_or(|index| self.open(index, depth).is_none()) && self.column < WIDTH {
                return None;
            }
            self.take_back(mark);
        }
        parent.may_share_line = is_item;
        let index = self.lead_in(parent, child, Some(depth))?;
        let Some(opened) = self.open(index, depth) else {
            self.remark(parent, child);
            return None;
        };
        parent.may_share_line = false;
        self.try_inline(opened, depth)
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

    /// Prints the rest of a container with at most `levels` of nesting, and tells whether that fitted the line.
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
                self.put_with(Paint::Plain, |text| {
                    text.push_str(separator);
                    text.push(' ');
                });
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
                with_int(value, |digits| self.put(digits, Paint::Cyan));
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
            self.reference(index);
            return None;
        }
        let children = Children::of(self.view, index);
        let (is_leaf, is_cut) = (children.is_empty(), depth >= self.style.depth);
        // Python shares its small integers, which says nothing.
        let has_identity = || self.view.has_identity(index) && !matches!(children.data, Data::Int(_));
        // A long value is labelled even if it has no identity, or repeating it would make the output quadratic.
        let is_shared =
            self.uses.get(index) > 1 && (!is_leaf || has_identity() || self.short_notation(index).is_none());
        if is_shared && (is_leaf || !is_cut) {
            self.labelled.push(index);
            self.labels.set(index, self.labelled.len() as u32);
            let label = self.labelled.len();
            self.put_with(Paint::Yellow, |text| {
                text.push('&');
                push_int(text, label);
                text.push(' ');
            });
        }
        let full = self.style.full && (is_leaf || !is_cut) && !self.has_long_class(index);
        let notation = self.view.notation(index, if full { usize::MAX } else { SHORTENED });
        self.put(&notation.open, paint(&children.data));
        if !is_leaf && !is_cut {
            return Some(Open { index, children, notation, may_share_line: false });
        }
        if !is_leaf {
            self.put("…", Paint::Plain);
        }
        self.put(notation.close, Paint::Plain);
        None
    }

    fn has_long_class(&mut self, index: u32) -> bool {
        let Some(name) = self.view.class(index) else { return false };
        let measure = || self.view.notation(name, LONGEST_CLASS).open.len() > LONGEST_CLASS;
        let is_long = self.long_classes.get(name).unwrap_or_else(measure);
        self.long_classes.set(name, Some(is_long));
        is_long
    }

    /// Prints the label of a value that was printed before. A short value is repeated, to spare the reader the search.
    fn reference(&mut self, index: u32) {
        let label = self.labels.get(index);
        self.put_with(Paint::Yellow, |text| {
            text.push('*');
            push_int(text, label);
        });
        if self.short_notation(index).is_some_and(|notation| notation.close.is_empty()) {
            let remembered = core::mem::take(&mut self.short_notations);
            if let Some((_, Some(notation))) = &remembered[index as usize % REMEMBERED] {
                self.put_with(Paint::Faint, |text| text.extend([" ", &notation.open]));
            }
            self.short_notations = remembered;
        }
    }

    /// The notation of a shared value, if it is short. It is remembered, because a large file is mostly rows that
    /// share the same few keys and constants.
    fn short_notation(&mut self, index: u32) -> Option<&Notation> {
        self.short_notations.resize_with(REMEMBERED, || None);
        let slot = &mut self.short_notations[index as usize % REMEMBERED];
        if slot.as_ref().is_none_or(|&(known, _)| known != index) {
            let notation = self.view.notation(index, BRIEF);
            *slot = Some((index, (notation.open.chars().count() <= BRIEF).then_some(notation)));
        }
        slot.as_ref()?.1.as_ref()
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

    #[inline]
    fn put(&mut self, words: &str, paint: Paint) {
        self.put_with(paint, |text| text.push_str(words));
    }

    /// Prints what `write` adds to the text. The codes for colour take no columns.
    #[inline]
    fn put_with(&mut self, paint: Paint, write: impl FnOnce(&mut String)) {
        let (before, after) = paint.codes(self.style.color);
        if self.style.color {
            self.text.push_str(before);
        }
        let start = self.text.len();
        write(&mut self.text);
        // In UTF-8, only the bytes that continue a character start with the bits 10.
        self.column += self.text.as_bytes()[start..].iter().filter(|&&byte| byte >> 6 != 0b10).count();
        if self.style.color {
            self.text.push_str(after);
        }
    }

    fn mark(&self) -> Mark {
        Mark { length: self.text.len(), column: self.column, labels: self.labelled.len() }
    }

    fn take_back(&mut self, mark: Mark) {
        self.text.truncate(mark.length);
        self.column = mark.column;
        while self.labelled.len() > mark.labels
            && let Some(index) = self.labelled.pop()
        {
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
