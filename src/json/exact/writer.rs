//! Lays the exact form out in lines, and fills the holes of its forms without recursion.

use super::labels::{Filling, Labels};
use crate::json::text::Text;
use crate::view::Form;
use crate::view::ancestors::{Ancestor, Ancestors, Bookmark};
use crate::view::table::Stack;
use crate::view::tree::{MAX_INDENT, WIDTH};
use alloc::{borrow::Cow, vec, vec::Vec};
use core::fmt;

/// The parts stand in an array in the outermost object.
const INDENT_OF_PARTS: usize = 2;

#[derive(Clone, Copy, Default, PartialEq)]
enum Layout {
    /// On one line, and so is all that it holds.
    #[default]
    Line,
    /// No line end between its own entries, as in `{"list": [` … `]}`.
    Hugging,
    /// A line for each entry.
    Spread,
}

/// What a form stands for, which decides its layout if it does not fit on a line.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// A whole value of the document.
    Value,
    /// A key and its value.
    Pair,
    Other,
}

enum Rest<'d> {
    Array(vec::IntoIter<Form<'d>>),
    Object(vec::IntoIter<(Cow<'d, str>, Form<'d>)>),
    Children(Cow<'d, [u32]>),
    Pairs(Cow<'d, [u32]>),
}

/// An array or an object that is begun.
struct Open<'d> {
    rest: Rest<'d>,
    taken: usize,
    layout: Layout,
}

impl<'d> Open<'d> {
    /// Gives nothing for a form that is no array or object.
    #[inline]
    fn new(form: Form<'d>, layout: Layout) -> Option<Self> {
        let rest = match form {
            Form::Array(items) => Rest::Array(items.into_iter()),
            Form::Object(entries) => Rest::Object(entries.into_iter()),
            Form::Children(items) => Rest::Children(items),
            Form::Pairs(items) => Rest::Pairs(items),
            _ => return None,
        };
        Some(Self { rest, taken: 0, layout })
    }

    /// The next entry, with its key if this is an object.
    #[inline]
    fn next(&mut self) -> Option<(Option<Cow<'d, str>>, Form<'d>)> {
        let pair = 2 * self.taken..2 * self.taken + 2;
        let entry = match &mut self.rest {
            Rest::Array(items) => (None, items.next()?),
            Rest::Object(entries) => entries.next().map(|(key, form)| (Some(key), form))?,
            Rest::Children(items) => (None, Form::Child(*items.get(self.taken)?)),
            Rest::Pairs(Cow::Borrowed(items)) => (None, Form::Children(items.get(pair)?.into())),
            Rest::Pairs(Cow::Owned(items)) => (None, Form::Children(items.get(pair)?.to_vec().into())),
        };
        self.taken += 1;
        Some(entry)
    }
}

/// A value of the document whose form is being written.
#[derive(Clone, Copy)]
struct Begun {
    /// It is `None` for the form of the part itself.
    index: Option<u32>,
    /// Where its own arrays and objects start in [`Writer::open`].
    first_open: usize,
    filled_holes: usize,
}

pub(super) struct Writer<'w, 'o, 'd> {
    text: &'w mut Text<'o>,
    labels: Labels<'d>,
    indent: usize,
    open: Vec<Open<'d>>,
    /// The values around the current one. A form takes hundreds of bytes, and a level of nesting may be one byte of a
    /// file, so the forms of deep values are dropped and made again.
    ancestors: Ancestors<Begun>,
    /// The layouts of the arrays and objects that were dropped. They depend on which labels were given at the time.
    dropped_layouts: Stack<Layout>,
}

impl<'w, 'o, 'd> Writer<'w, 'o, 'd> {
    pub(super) fn new(text: &'w mut Text<'o>, labels: Labels<'d>) -> Self {
        let (open, ancestors, dropped_layouts) = (Vec::new(), Ancestors::new(), Stack::default());
        Self { text, labels, indent: INDENT_OF_PARTS, open, ancestors, dropped_layouts }
    }

    /// Writes the form of a part, with all the values that it leads to.
    pub(super) fn write(mut self, part: Form<'d>) -> fmt::Result {
        let outermost = self.begin(part, Layout::Spread, Role::Other);
        self.open.extend(outermost);
        let mut current = Begun { index: None, first_open: 0, filled_holes: 0 };
        loop {
            self.text.flush_if_full()?;
            let Some(open) = self.open[current.first_open..].last_mut() else {
                current = match self.ancestors.pop() {
                    Some(Ancestor::Open(outer)) => outer,
                    Some(Ancestor::PutAway(bookmark)) => self.resume(bookmark),
                    None => return Ok(()),
                };
                continue;
            };
            let (layout, is_first) = (open.layout, open.taken == 0);
            let role = if matches!(open.rest, Rest::Pairs(_)) { Role::Pair } else { Role::Other };
            let Some((key, form)) = open.next() else {
                self.close();
                continue;
            };
            self.separate(layout, is_first);
            if let Some(key) = key {
                self.text.key(&key);
            }
            if let Form::Child(index) = form {
                current.filled_holes += 1;
                if let Some(inner) = self.begin_value(index, layout) {
                    self.suspend(current);
                    current = Begun { index: Some(index), first_open: self.open.len(), filled_holes: 0 };
                    self.open.push(inner);
                }
            } else if let Some(inner) = self.begin(form, layout, role) {
                self.open.push(inner);
            }
        }
    }

    #[inline]
    fn begin_value(&mut self, index: u32, around: Layout) -> Option<Open<'d>> {
        match self.labels.fill(index) {
            Filling::Form(form) => self.begin(form, around, Role::Value),
            Filling::Reference(label) => {
                self.text.put("{\"ref\": \"");
                self.labels.spell(label, |piece| self.text.put(piece));
                self.text.put("\"}");
                None
            }
        }
    }

    /// Writes a form that is sure to take one line and has no holes, or else its opening bracket.
    #[inline]
    fn begin(&mut self, form: Form<'d>, around: Layout, role: Role) -> Option<Open<'d>> {
        let is_flat = match &form {
            Form::Object(entries) => role == Role::Value && entries.iter().all(|(_, form)| form.is_scalar()),
            other => other.is_scalar(),
        };
        if is_flat {
            self.text.form(&form);
            return None;
        }
        let layout = match &form {
            _ if around == Layout::Line || self.margin() + self.labels.width(&form) <= WIDTH => Layout::Line,
            Form::Object(entries) if role == Role::Value || entries.len() == 1 => Layout::Hugging,
            Form::Children(_) if role == Role::Pair => Layout::Hugging,
            _ => Layout::Spread,
        };
        self.text.put(if matches!(form, Form::Object(_)) { "{" } else { "[" });
        self.indent += usize::from(layout == Layout::Spread);
        Open::new(form, layout)
    }

    fn close(&mut self) {
        let Some(open) = self.open.pop() else { return };
        if open.layout == Layout::Spread {
            self.indent -= 1;
            self.new_line();
        }
        self.text.put(if matches!(open.rest, Rest::Object(_)) { "}" } else { "]" });
    }

    /// Sets a value aside while one of its children is written.
    #[inline]
    fn suspend(&mut self, value: Begun) {
        let bookmark = value.index.map(|index| Bookmark { index, taken: value.filled_holes });
        if self.ancestors.push(value, bookmark) {
            for open in self.open.drain(value.first_open..) {
                self.dropped_layouts.push(open.layout);
            }
        }
    }

    /// Makes a value's form again, and goes past the holes that were filled.
    fn resume(&mut self, Bookmark { index, taken }: Bookmark) -> Begun {
        let mut value = Begun { index: Some(index), first_open: self.open.len(), filled_holes: 0 };
        self.open.extend(Open::new(self.labels.form(index), Layout::Line));
        while value.filled_holes < taken
            && let Some(open) = self.open[value.first_open..].last_mut()
        {
            match open.next() {
                Some((_, Form::Child(_))) => value.filled_holes += 1,
                Some((_, form)) => self.open.extend(Open::new(form, Layout::Line)),
                None => drop(self.open.pop()),
            }
        }
        for open in self.open[value.first_open..].iter_mut().rev() {
            open.layout = self.dropped_layouts.pop().unwrap_or_default();
        }
        value
    }

    #[inline]
    fn separate(&mut self, layout: Layout, is_first: bool) {
        if layout == Layout::Spread {
            self.text.put(if is_first { "" } else { "," });
            self.new_line();
        } else if !is_first {
            self.text.comma();
        }
    }

    /// The blanks at the start of a line.
    fn margin(&self) -> usize {
        2 * self.indent.min(MAX_INDENT)
    }

    fn new_line(&mut self) {
        self.text.put("\n");
        self.text.put_first(&[b' '; 2 * MAX_INDENT], self.margin());
    }
}
