//! Writes forms as JSON text, filling their holes without recursion.

use crate::view::Form;
use crate::view::table::Stack;
use crate::view::tree::{MAX_INDENT, WIDTH};
use crate::wire::text::is_printable;
use alloc::{borrow::Cow, string::String, vec, vec::Vec};
use base64::prelude::{BASE64_STANDARD, Engine};
use core::fmt::{self, Write};

/// Up to this many open containers, none is taken apart, so that ordinary values pay nothing.
const SHALLOW: usize = 64;
/// An array with more holes to come stays open: it has taken enough input to pay for that.
const FEW_HOLES: usize = 32;

/// What fills the holes.
pub(super) trait Filler<'d> {
    fn fill(&mut self, index: u32) -> Form<'d>;

    /// About how many characters the value would take on one line, if it were written now.
    fn width(&self, _index: u32) -> usize {
        0
    }
}

/// About how many characters a form takes on one line, at most one more than a line holds.
pub(super) fn width(form: &Form<'_>, hole: &impl Fn(u32) -> usize) -> usize {
    fn sum(mut widths: impl Iterator<Item = usize>) -> usize {
        widths.try_fold(0, |sum, width| Some(sum + width + 2).filter(|&sum| sum <= WIDTH)).unwrap_or(usize::MAX)
    }
    let width = match form {
        Form::Null | Form::Bool(_) => 4,
        Form::Int(value) => value.unsigned_abs().max(1).ilog10() as usize + 1,
        Form::Number(number) => number.len(),
        Form::Text(text) => text.len() + 2,
        Form::Bytes(bytes) => bytes.len() + 2,
        Form::Array(items) => sum(items.iter().map(|item| width(item, hole))),
        Form::Object(entries) => sum(entries.iter().map(|(key, form)| key.len() + 4 + width(form, hole))),
        Form::Child(index) => hole(*index),
        Form::Children(items) => sum(items.iter().map(|&item| hole(item))),
        Form::Pairs(items) => sum(items.iter().map(|&item| hole(item) + 1)),
    };
    width.min(WIDTH + 1)
}

enum Rest<'d> {
    Array(vec::IntoIter<Form<'d>>),
    Object(vec::IntoIter<(Cow<'d, str>, Form<'d>)>),
    Children(Cow<'d, [u32]>),
    Pairs(Cow<'d, [u32]>),
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// On one line, and so is all that it holds.
    Line,
    /// No line end between its own entries, as in `{"list": [` … `]}`.
    Hugging,
    /// A line for each entry.
    Spread,
}

/// An array or an object that is begun.
struct Open<'d> {
    rest: Rest<'d>,
    taken: usize,
    layout: Layout,
}

impl Open<'_> {
    /// What is left to do, if no entry is.
    fn closing(&self) -> Option<Level> {
        let spread = self.layout == Layout::Spread;
        match &self.rest {
            Rest::Object(entries) => (entries.len() == 0).then_some(Level::EndOfObject { spread }),
            Rest::Array(items) => (items.len() == 0).then_some(Level::EndOfArray { spread }),
            Rest::Children(items) => (self.taken >= items.len()).then_some(Level::EndOfArray { spread }),
            Rest::Pairs(items) => (self.taken >= items.len() / 2).then_some(Level::EndOfArray { spread }),
        }
    }

    /// The holes still to come, if they are few and all that is left.
    fn last_holes(&self) -> Option<&[u32]> {
        let Rest::Children(items) = &self.rest else { return None };
        items.get(self.taken..).filter(|holes| holes.len() <= FEW_HOLES)
    }
}

/// A container shrinks to this when its last entry begins, so that deep nesting takes little memory.
#[derive(Clone, Copy, Default)]
enum Level {
    #[default]
    Open,
    /// A later item of an array that was taken apart. Its hole is on a stack of its own.
    Item(Layout),
    EndOfArray {
        spread: bool,
    },
    EndOfObject {
        spread: bool,
    },
}

pub(super) struct Writer<'o> {
    out: &'o mut dyn Write,
    pub(super) text: String,
    /// The current indentation; without one, all is written on one line and without blanks.
    indent: Option<usize>,
}

impl<'o> Writer<'o> {
    pub(super) fn new(out: &'o mut dyn Write, indent: Option<usize>) -> Self {
        Self { out, text: String::new(), indent }
    }

    pub(super) fn flush(&mut self) -> fmt::Result {
        self.out.write_str(self.text.drain(..).as_str())
    }

    pub(super) fn write<'d>(&mut self, form: Form<'d>, filler: &mut impl Filler<'d>) -> fmt::Result {
        let mut stack = Vec::from_iter(self.begin(form, self.indent.is_none(), false, filler));
        let (mut levels, mut holes) = (Stack::default(), Stack::default());
        stack.iter().for_each(|_| levels.push(Level::Open));
        while let Some(level) = levels.pop() {
            let is_deep = stack.len() > SHALLOW;
            let inner = match (level, stack.last_mut()) {
                (Level::Open, Some(open)) => {
                    let (layout, is_pair) = (open.layout, matches!(open.rest, Rest::Pairs(_)));
                    let form = self.advance(open);
                    if let Some(closing) = open.closing() {
                        levels.push(closing);
                        stack.pop();
                    } else if let Some(last) = open.last_holes().filter(|_| is_deep) {
                        levels.push(Level::EndOfArray { spread: layout == Layout::Spread });
                        for &hole in last.iter().rev() {
                            levels.push(Level::Item(layout));
                            holes.push(hole);
                        }
                        stack.pop();
                    } else {
                        levels.push(level);
                    }
                    form.and_then(|form| self.begin(form, layout == Layout::Line, is_pair, filler))
                }
                (Level::Item(layout), _) => {
                    self.separate(layout, false);
                    holes.pop().and_then(|hole| self.begin(Form::Child(hole), layout == Layout::Line, false, filler))
                }
                _ => {
                    self.close(level);
                    None
                }
            };
            if let Some(inner) = inner {
                stack.push(inner);
                levels.push(Level::Open);
            }
            if self.text.len() > 1 << 14 {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Writes a scalar, or the opening of a container.
    fn begin<'d>(
        &mut self,
        mut form: Form<'d>,
        one_line: bool,
        is_pair: bool,
        filler: &mut impl Filler<'d>,
    ) -> Option<Open<'d>> {
        let is_value = matches!(form, Form::Child(_));
        while let Form::Child(index) = form {
            form = filler.fill(index);
        }
        let layout = match &form {
            _ if one_line || 2 * self.levels() + width(&form, &|index| filler.width(index)) <= WIDTH => Layout::Line,
            Form::Object(entries) if is_value || entries.len() == 1 => Layout::Hugging,
            Form::Children(_) if is_pair => Layout::Hugging,
            _ => Layout::Spread,
        };
        let rest = match form {
            Form::Array(items) => Rest::Array(items.into_iter()),
            Form::Object(entries) => Rest::Object(entries.into_iter()),
            Form::Children(items) => Rest::Children(items),
            Form::Pairs(items) => Rest::Pairs(items),
            scalar => {
                self.scalar(&scalar);
                return None;
            }
        };
        self.text.push(if matches!(rest, Rest::Object(_)) { '{' } else { '[' });
        self.indent = self.indent.map(|levels| levels + usize::from(layout == Layout::Spread));
        Some(Open { rest, taken: 0, layout })
    }

    /// Writes what stands before the next entry and gives that entry.
    fn advance<'d>(&mut self, open: &mut Open<'d>) -> Option<Form<'d>> {
        let unnamed = |form| (None, form);
        let next = match &mut open.rest {
            Rest::Array(items) => items.next().map(unnamed),
            Rest::Object(entries) => entries.next().map(|(key, form)| (Some(key), form)),
            Rest::Children(items) => items.get(open.taken).map(|&item| unnamed(Form::Child(item))),
            Rest::Pairs(items) => {
                let pair = items.chunks_exact(2).nth(open.taken);
                pair.map(|pair| unnamed(Form::Children(pair.to_vec().into())))
            }
        };
        let (key, form) = next?;
        self.separate(open.layout, open.taken == 0);
        if let Some(key) = key {
            self.string(&key);
            self.text.extend([":", self.blank()]);
        }
        open.taken += 1;
        Some(form)
    }

    fn separate(&mut self, layout: Layout, is_first: bool) {
        if !is_first {
            self.text.extend([",", if layout == Layout::Spread { "" } else { self.blank() }]);
        }
        if layout == Layout::Spread {
            self.new_line();
        }
    }

    fn blank(&self) -> &'static str {
        if self.indent.is_some() { " " } else { "" }
    }

    fn close(&mut self, level: Level) {
        if matches!(level, Level::EndOfArray { spread: true } | Level::EndOfObject { spread: true }) {
            self.indent = self.indent.map(|levels| levels - 1);
            self.new_line();
        }
        self.text.push(if matches!(level, Level::EndOfObject { .. }) { '}' } else { ']' });
    }

    fn levels(&self) -> usize {
        self.indent.unwrap_or(0).min(MAX_INDENT)
    }

    fn new_line(&mut self) {
        self.text.push('\n');
        self.text.extend(core::iter::repeat_n("  ", self.levels()));
    }

    fn scalar(&mut self, form: &Form<'_>) {
        match form {
            Form::Bool(value) => _ = write!(self.text, "{value}"),
            Form::Int(value) => _ = write!(self.text, "{value}"),
            Form::Number(number) => self.text.push_str(number),
            Form::Text(text) => self.string(text),
            Form::Bytes(bytes) => match str::from_utf8(bytes) {
                Ok(text) => self.string(text),
                Err(_) => {
                    self.text.push_str(if self.indent.is_some() { "{\"base64\": \"" } else { "{\"base64\":\"" });
                    BASE64_STANDARD.encode_string(bytes, &mut self.text);
                    self.text.push_str("\"}");
                }
            },
            _ => self.text.push_str("null"),
        }
    }

    /// Escapes more than JSON requires, so that the output is safe on a terminal.
    pub(super) fn string(&mut self, text: &str) {
        self.text.push('"');
        for c in text.chars() {
            match c {
                '"' | '\\' | '\n' | '\r' | '\t' => self.text.extend(c.escape_default()),
                ' '..='~' => self.text.push(c),
                _ if is_printable(c) => self.text.push(c),
                _ => c.encode_utf16(&mut [0; 2]).iter().for_each(|unit| _ = write!(self.text, "\\u{unit:04x}")),
            }
        }
        self.text.push('"');
    }
}
