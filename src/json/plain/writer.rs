//! Writes one value as plain JSON, without recursion, and without an allocation for an ordinary value.

use super::Root;
use super::cursor::{Cursor, KeyCache, LONG, Passed, Rest};
use crate::Result;
use crate::json::text::Text;
use crate::view::ancestors::{Ancestor, Ancestors, Bookmark};
use crate::view::plain;
use crate::view::{Data, Form, View};
use alloc::{vec, vec::Vec};
use hashbrown::HashMap;

/// The digits of an integer of more bits are kept, as working them out takes more than linear time.
const SLOW_DIGITS_BITS: u64 = 256;

/// What is done about values that are held more than once. The writer tells it of its progress.
pub(super) trait Sharing {
    /// Comes before each value, which stands at the latest hole of `parent`. It may write a reference in the place of
    /// the value, and tells whether it did.
    #[inline]
    fn refers_to(&mut self, _index: u32, _parent: Option<&Cursor<'_>>, _text: &mut Text<'_>) -> Result<bool> {
        Ok(false)
    }

    /// The latest value has children, which come next.
    fn enter(&mut self, container: u32) -> Result<()>;

    #[inline]
    fn leave(&mut self, _container: u32) {}

    /// The latest value has no children, and took more than [`LONG`] bytes.
    fn wrote_long_scalar(&mut self, index: u32) -> Result<()>;

    fn passed(&mut self, passed: Passed) -> Result<()>;

    /// Whether the linked list that starts at a cell runs into a cycle.
    #[inline]
    fn is_endless(&mut self, _cell: u32) -> bool {
        false
    }

    /// What comes next is slow, or hands on text that cannot be taken back. If the value is to be refused, now is the
    /// better time.
    fn commit(&mut self) -> Result<()> {
        Ok(())
    }
}

pub(super) fn write_value(root: Root<'_>, sharing: &mut impl Sharing, text: &mut Text<'_>) -> Result<()> {
    let keys = KeyCache::for_document_of(root.view.size());
    Writer { view: root.view, sharing, text, keys, long_integers: HashMap::new() }.run(root.index)
}

struct Writer<'w, 'o, S> {
    view: &'w dyn View,
    sharing: &'w mut S,
    text: &'w mut Text<'o>,
    keys: KeyCache,
    long_integers: HashMap<u32, Form<'w>>,
}

impl<'w, S: Sharing> Writer<'w, '_, S> {
    fn run(&mut self, root: u32) -> Result<()> {
        let Some(mut current) = self.value(root, None)? else { return Ok(()) };
        let mut ancestors = Ancestors::new();
        loop {
            if let Some(hole) = current.next(self.view, &mut self.keys, self.text) {
                if let Some(passed) = hole.passed {
                    self.sharing.passed(passed)?;
                }
                if let Some(inner) = self.value(hole.value, Some(&current))? {
                    let bookmark = Bookmark { index: current.index, taken: current.taken };
                    ancestors.push(core::mem::replace(&mut current, inner), Some(bookmark));
                }
            } else {
                self.sharing.leave(current.index);
                current = match ancestors.pop() {
                    Some(Ancestor::Open(outer)) => outer,
                    Some(Ancestor::PutAway(bookmark)) => self.resume(bookmark)?,
                    None => return Ok(()),
                };
            }
            self.flush_if_full()?;
        }
    }

    /// Writes a reference or a scalar, or gives the cursor of a container.
    #[inline(always)]
    fn value(&mut self, index: u32, parent: Option<&Cursor<'_>>) -> Result<Option<Cursor<'w>>> {
        if self.sharing.refers_to(index, parent, self.text)? {
            return Ok(None);
        }
        let start = self.text.position();
        if let Some(rest) = self.open(index)? {
            self.sharing.enter(index)?;
            return Ok(Some(Cursor::new(index, rest)));
        }
        if self.text.position() - start > LONG {
            self.sharing.wrote_long_scalar(index)?;
        }
        Ok(None)
    }

    /// Gives what a container holds, and writes any other value. It is [`plain::form`] without the form.
    #[inline(always)]
    fn open(&mut self, index: u32) -> Result<Option<Rest<'w>>> {
        if let Some(form) = self.view.plain(index) {
            return Ok(self.open_form(form));
        }
        match self.view.data(index) {
            Data::Null => self.text.put("null"),
            Data::Bool(value) => self.text.bool(value),
            Data::Int(value) => self.text.int(value),
            Data::Float(value) if value.is_finite() => self.text.float(value),
            Data::Text(bytes) | Data::Bytes(bytes) => self.text.bytes(&bytes),
            Data::Sequence(items) | Data::Set(items) if items.is_empty() => self.text.put("[]"),
            Data::Sequence(items) | Data::Set(items) => return Ok(Some(Rest::Items(items))),
            Data::Map(entries) if entries.is_empty() => self.text.put("{}"),
            Data::Map(entries) if self.keys.is_object(self.view, &entries) => return Ok(Some(Rest::Object(entries))),
            Data::Map(entries) => return Ok(Some(Rest::Pairs(entries))),
            data => return self.open_rare(index, data),
        }
        Ok(None)
    }

    #[inline(never)]
    fn open_rare(&mut self, index: u32, data: Data<'w>) -> Result<Option<Rest<'w>>> {
        match data {
            Data::Cell { head, tail: Some(tail) } if self.sharing.is_endless(index) => {
                return Ok(Some(Rest::Items(vec![head, tail].into())));
            }
            Data::Cell { .. } => return Ok(Some(Rest::List(Some(index)))),
            Data::Record => return Ok(Some(Rest::Record(None))),
            Data::Floats(floats) => self.numbers(floats, plain::float)?,
            Data::Ints(ints) => self.numbers(ints, Form::Int)?,
            Data::BigInt(value) if value.bits() > SLOW_DIGITS_BITS => {
                self.sharing.commit()?;
                self.text.form(self.long_integers.entry(index).or_insert_with(|| plain::form(self.view, index)));
            }
            _ => self.text.form(&plain::form(self.view, index)),
        }
        Ok(None)
    }

    fn open_form(&mut self, form: Form<'w>) -> Option<Rest<'w>> {
        match form {
            Form::Object(entries) if entries.iter().any(|(_, value)| value.has_holes()) => Some(Rest::form(entries)),
            whole => {
                self.text.form(&whole);
                None
            }
        }
    }

    fn numbers<T>(&mut self, numbers: Vec<T>, form: impl Fn(T) -> Form<'static>) -> Result<()> {
        self.text.put("[");
        for (position, number) in numbers.into_iter().enumerate() {
            self.text.put(if position == 0 { "" } else { "," });
            self.text.form(&form(number));
            self.flush_if_full()?;
        }
        self.text.put("]");
        Ok(())
    }

    /// Opens a container again, and goes past the children that it has given. What that writes is taken back.
    #[inline(never)]
    fn resume(&mut self, Bookmark { index, taken }: Bookmark) -> Result<Cursor<'w>> {
        let mut cursor = Cursor::new(index, self.open(index)?.unwrap_or(Rest::List(None)));
        let end = self.text.position();
        for _ in 0..taken {
            cursor.next(self.view, &mut self.keys, self.text);
            self.text.take_back(end);
        }
        Ok(cursor)
    }

    #[inline]
    fn flush_if_full(&mut self) -> Result<()> {
        if self.text.is_full() {
            self.sharing.commit()?;
            self.text.flush()?;
        }
        Ok(())
    }
}
