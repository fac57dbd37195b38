//! An array or an object that is being written. It writes its brackets, commas and keys, and hands out its children.

use crate::json::text::Text;
use crate::view::expansion::VALUE_COST;
use crate::view::plain::{self, FieldKey, Record};
use crate::view::{Data, Form, Name, View};
use alloc::{borrow::Cow, vec, vec::Vec};

/// Text of up to this many bytes is free to repeat. It is a little below [`VALUE_COST`], because the digits of an
/// integer are fewer than the bytes that it counts as.
pub(super) const LONG: u64 = VALUE_COST - 4;

type Entries<'v> = Vec<(Cow<'v, str>, Form<'v>)>;

/// What a container holds.
pub(super) enum Rest<'v> {
    Items(Cow<'v, [u32]>),
    /// Keys and values in turn, written as an object.
    Object(Cow<'v, [u32]>),
    /// Keys and values in turn, written as an array of `[key, value]`.
    Pairs(Cow<'v, [u32]>),
    /// The next cell of a linked list.
    List(Option<u32>),
    /// It is made for the first child. A record that turns out to be a repeat is not written, and would take its
    /// memory a second time for nothing.
    Record(Option<Record>),
    /// An object that the format has made itself, with the entry at hand and how many holes of that were given.
    Form {
        entries: Entries<'v>,
        at: usize,
        given: usize,
    },
}

impl<'v> Rest<'v> {
    pub(super) fn form(entries: Entries<'v>) -> Self {
        Self::Form { entries, at: 0, given: 0 }
    }
}

/// A child that is to be written next.
pub(super) struct Hole {
    pub(super) value: u32,
    pub(super) passed: Option<Passed>,
}

/// A value on the way to a child that fills no hole itself: its key, or the later cell of a linked list that holds it.
pub(super) struct Passed {
    pub(super) index: u32,
    /// Whether to pass it again adds to the output. That is so for a cell, and for a key longer than [`LONG`].
    pub(super) is_costly: bool,
}

/// Where a child stands in its container.
pub(super) enum Step<'c> {
    Index(usize),
    /// A position among the keys and values of an array of pairs.
    InPair(usize),
    /// Under the text of this value.
    Key(u32),
    Field(FieldKey),
    /// Under a key of the format's own, and perhaps at an index of the array there.
    Own(&'c str, Option<usize>),
}

pub(super) struct Cursor<'v> {
    pub(super) index: u32,
    /// How many children were given.
    pub(super) taken: usize,
    rest: Rest<'v>,
}

impl<'v> Cursor<'v> {
    /// The container must not be empty, as its opening bracket is written with its first child.
    #[inline]
    pub(super) fn new(index: u32, rest: Rest<'v>) -> Self {
        Self { index, taken: 0, rest }
    }

    /// Writes what stands before the next child and gives that child, or writes the container's end.
    #[inline(always)]
    pub(super) fn next(&mut self, view: &dyn View, keys: &mut KeyCache, text: &mut Text<'_>) -> Option<Hole> {
        let at = self.taken;
        self.taken += 1;
        match &self.rest {
            Rest::Items(items) => {
                let Some(&value) = items.get(at) else { return end(text, "]") };
                text.put_first(if at == 0 { b"[" } else { b"," }, 1);
                Some(Hole { value, passed: None })
            }
            Rest::Object(entries) => {
                let Some(&[key, value]) = entries.as_chunks().0.get(at) else { return end(text, "}") };
                text.put_first(if at == 0 { b"{" } else { b"," }, 1);
                Some(Hole { value, passed: Some(Passed { index: key, is_costly: keys.write(view, key, text) }) })
            }
            _ => self.next_of_rare(at, view, text),
        }
    }

    #[inline(never)]
    fn next_of_rare(&mut self, at: usize, view: &dyn View, text: &mut Text<'_>) -> Option<Hole> {
        match &mut self.rest {
            Rest::Items(_) | Rest::Object(_) => None,
            Rest::Pairs(entries) => {
                let Some(&value) = entries.get(at) else { return end(text, "]]") };
                text.put(if at == 0 { "[[" } else { ["],[", ","][at % 2] });
                Some(Hole { value, passed: None })
            }
            Rest::List(next) => {
                let cell = *next;
                let Some(Data::Cell { head, tail }) = cell.map(|cell| view.data(cell)) else { return end(text, "]") };
                *next = tail;
                text.put(if at == 0 { "[" } else { "," });
                Some(Hole {
                    value: head,
                    passed: cell.filter(|_| at > 0).map(|index| Passed { index, is_costly: true }),
                })
            }
            Rest::Record(record) => {
                let record = record.get_or_insert_with(|| Record::of(view, self.index));
                let Some((key, value)) = record.field(at) else { return end(text, if at == 0 { "{}" } else { "}" }) };
                text.put(if at == 0 { "{" } else { "," });
                let key_text = key.text(view);
                text.key(&key_text);
                let name = if let Name::Value(name) = key.name { Some(name) } else { None };
                Some(Hole {
                    value,
                    passed: name.map(|index| Passed { index, is_costly: key_text.len() as u64 > LONG }),
                })
            }
            Rest::Form { entries, at, given } => {
                next_in_form(entries, at, given, text).map(|value| Hole { value, passed: None })
            }
        }
    }

    /// Where the latest child stands.
    pub(super) fn step(&self) -> Step<'_> {
        let latest = self.taken - 1;
        match &self.rest {
            Rest::Items(_) | Rest::List(_) => Step::Index(latest),
            Rest::Object(entries) => Step::Key(entries[2 * latest]),
            Rest::Pairs(_) => Step::InPair(latest),
            Rest::Record(record) => record
                .as_ref()
                .and_then(|record| record.field(latest))
                .map_or(Step::Index(latest), |(key, _)| Step::Field(key)),
            Rest::Form { entries, at, given } => {
                let (key, form) = &entries[*at];
                Step::Own(key, matches!(form, Form::Children(_)).then(|| given - 1))
            }
        }
    }
}

#[inline]
fn end(text: &mut Text<'_>, brackets: &str) -> Option<Hole> {
    text.put(brackets);
    None
}

/// Writes an object's entries up to the next hole, and gives the value for that.
fn next_in_form(entries: &Entries<'_>, at: &mut usize, given: &mut usize, text: &mut Text<'_>) -> Option<u32> {
    while let Some((key, form)) = entries.get(*at) {
        let is_new = *given == 0;
        if is_new {
            text.put(if *at == 0 { "{" } else { "," });
            text.key(key);
        }
        match form {
            Form::Child(value) if is_new => {
                *given = 1;
                return Some(*value);
            }
            Form::Children(items) if *given < items.len() => {
                text.put(if is_new { "[" } else { "," });
                *given += 1;
                return Some(items[*given - 1]);
            }
            Form::Children(_) if !is_new => text.put("]"),
            Form::Child(_) => {}
            whole => text.form(whole),
        }
        (*at, *given) = (*at + 1, 0);
    }
    text.put("}");
    None
}

/// What is known of the keys of recent objects. Large files are mostly rows with the same keys, which the formats
/// write once and then refer to, so the same few values come again and again.
#[derive(Default)]
pub(super) struct KeyCache {
    /// The keys of mappings that turned out to be objects.
    objects: Vec<Vec<u32>>,
    texts: Vec<KeyText>,
}

/// A short key as it is written, with its quotes and its colon.
#[derive(Clone, Copy, Default)]
struct KeyText {
    key: Option<u32>,
    length: u8,
    json: [u8; LONG as usize],
}

impl KeyCache {
    const OBJECTS: usize = 16;
    const MOST_KEYS: usize = 64;
    const TEXTS: usize = 128;

    /// A small document gets a cache without room, as making the room would take longer than it could save.
    pub(super) fn for_document_of(values: usize) -> Self {
        if values < Self::TEXTS {
            return Self::default();
        }
        Self { objects: vec![Vec::new(); Self::OBJECTS], texts: vec![KeyText::default(); Self::TEXTS] }
    }

    /// [`plain::is_object`] for a mapping that is not empty.
    #[inline]
    pub(super) fn is_object(&mut self, view: &dyn View, entries: &[u32]) -> bool {
        let keys = entries.as_chunks().0.iter().map(|&[key, _]| key);
        let slot = (entries[0] as usize + keys.len()) % Self::OBJECTS;
        let Some(known) = self.objects.get_mut(slot) else { return plain::is_object(view, entries) };
        if known.len() == keys.len() && keys.clone().zip(&*known).all(|(key, &known)| key == known) {
            return true;
        }
        let is_object = plain::is_object(view, entries);
        if is_object && keys.len() <= Self::MOST_KEYS {
            known.clear();
            known.extend(keys);
        }
        is_object
    }

    /// Writes a key with its colon, and tells whether it is longer than [`LONG`].
    #[inline(always)]
    fn write(&mut self, view: &dyn View, key: u32, text: &mut Text<'_>) -> bool {
        match self.texts.get(key as usize % Self::TEXTS) {
            Some(known) if known.key == Some(key) => {
                text.put_first(&known.json, known.length.into());
                false
            }
            _ => self.write_new(view, key, text),
        }
    }

    fn write_new(&mut self, view: &dyn View, key: u32, text: &mut Text<'_>) -> bool {
        let start = text.position();
        text.key(&plain::key(view, key).unwrap_or_default());
        let json = text.since(start);
        let is_long = json.len() as u64 > LONG;
        if let Some(known) = self.texts.get_mut(key as usize % Self::TEXTS).filter(|_| !is_long) {
            (known.key, known.length) = (Some(key), json.len() as u8);
            known.json[..json.len()].copy_from_slice(json);
        }
        is_long
    }
}
