//! Puts values into the words of a report, in the notation of their own language.

use super::common_prefix;
use crate::view::children::name_bytes;
use crate::view::tree::preview;
use crate::view::{Data, Member, Notation, Spelling, View};
use crate::wire::text::{BRIEF, escaped};
use alloc::{borrow::Cow, collections::BTreeMap, format, string::String, vec::Vec};
use core::cell::RefCell;

/// How many bytes of a long string are quoted from where it first differs, or characters if it is text.
const EXCERPT: usize = BRIEF / 2;
/// How many names of members are listed from where their order first differs.
const LISTED_NAMES: usize = 4;

/// `old -> new`, and what tells the two apart where that does not show.
pub(super) fn change((left, a): (&dyn View, u32), (right, b): (&dyn View, u32)) -> String {
    let (old, new) = (preview(left, a), preview(right, b));
    let (data, other_data) = (left.data(a), right.data(b));
    let detail = match (&data, &other_data) {
        (Data::Text(bytes) | Data::Bytes(bytes), Data::Text(others) | Data::Bytes(others))
            if bytes != others && bytes.len().max(others.len()) > BRIEF =>
        {
            let is_text = is_text(&data) && is_text(&other_data);
            let mut at = common_prefix(bytes, others);
            while is_text && at > 0 && bytes.get(at).is_some_and(continues_character) {
                at -= 1;
            }
            let (rest, other_rest) =
                (excerpt(left, a, &bytes[at..], is_text), excerpt(right, b, &others[at..], is_text));
            format!("from byte {at}: {rest} -> {other_rest}")
        }
        _ if old != new => return format!("{old} -> {new}"),
        (&Data::Float(float), &Data::Float(other)) if float.to_bits() != other.to_bits() => bits(float, other),
        _ => {
            let (sort, other_sort) = (sort(left, a), sort(right, b));
            if sort == other_sort {
                "they differ beyond what is shown".into()
            } else {
                format!("{sort} -> {other_sort}")
            }
        }
    };
    format!("{old} -> {new} ({detail})")
}

/// `old -> new` for two floats out of arrays of floats.
pub(super) fn float_change((left, float): (&dyn View, f64), (right, other): (&dyn View, f64)) -> String {
    let (old, new) = (left.float_notation(float), right.float_notation(other));
    if old == new { format!("{old} -> {new} ({})", bits(float, other)) } else { format!("{old} -> {new}") }
}

/// The names of the first few members.
pub(super) fn names(view: &dyn View, members: &[Member]) -> String {
    let name = |member: &Member| escaped(&name_bytes(view, member.name), BRIEF);
    let listed: Vec<_> = members.iter().take(LISTED_NAMES).map(name).collect();
    listed.join(", ") + if members.len() > LISTED_NAMES { ", …" } else { "" }
}

/// Only their bits tell one NaN from another.
fn bits(float: f64, other: f64) -> String {
    format!("bits {:#018x} -> {:#018x}", float.to_bits(), other.to_bits())
}

/// A value's kind with its variant, such as a string's encoding.
fn sort(view: &dyn View, index: u32) -> String {
    format!("{} {}", view.kind(index), escaped(view.variant(index).as_bytes(), BRIEF)).trim_end().into()
}

/// OCaml and old Pythons and Rubies keep their text in strings of bytes.
fn is_text(data: &Data<'_>) -> bool {
    matches!(data, Data::Text(_)) || matches!(data, Data::Bytes(bytes) if str::from_utf8(bytes).is_ok())
}

/// Whether a byte of UTF-8 is any but the first of its character.
fn continues_character(byte: &u8) -> bool {
    byte.leading_ones() == 1
}

/// The start of `rest`, quoted. Text is never cut inside a character.
fn excerpt(view: &dyn View, index: u32, rest: &[u8], is_text: bool) -> String {
    let most_bytes = rest.len().min(EXCERPT * char::MAX.len_utf8());
    let mut starts = (0..most_bytes).filter(|&at| !is_text || !continues_character(&rest[at]));
    let end = starts.nth(EXCERPT).unwrap_or(most_bytes);
    view.quote(index, &rest[..end]) + if end < rest.len() { "…" } else { "" }
}

/// More bytes or numbers than a line shows of a value.
const KEPT: usize = 512;
/// More items than a line shows of a sequence.
const KEPT_ITEMS: usize = 128;

/// A view in which long values are cut short, for the paths and the previews in a report.
///
/// A format may have to convert or look over a long value as a whole to give its data. This view remembers the start
/// of each, or a report that quotes one on every line would take quadratic time.
pub(super) struct Shortened<'v> {
    view: &'v dyn View,
    starts: RefCell<BTreeMap<u32, Data<'v>>>,
}

impl<'v> Shortened<'v> {
    pub(super) fn new(view: &'v dyn View) -> Self {
        Self { view, starts: RefCell::default() }
    }
}

impl View for Shortened<'_> {
    fn data(&self, index: u32) -> Data<'_> {
        if let Some(start) = self.starts.borrow().get(&index) {
            return start.clone();
        }
        let data = self.view.data(index);
        let start = match &data {
            Data::Sequence(Cow::Borrowed(items)) if items.len() > KEPT => Data::Sequence(items[..KEPT_ITEMS].into()),
            Data::Sequence(items) if items.len() > KEPT => Data::Sequence(items[..KEPT_ITEMS].to_vec().into()),
            _ if data.weight() <= KEPT * size_of::<f64>() => return data,
            Data::Text(bytes) | Data::Bytes(bytes) => Data::Bytes(bytes[..KEPT].to_vec().into()),
            Data::Floats(floats) => Data::Floats(floats[..KEPT].to_vec()),
            Data::Ints(ints) => Data::Ints(ints[..KEPT].to_vec()),
            // The notation is all that is printed of an integer.
            _ => Data::Null,
        };
        self.starts.borrow_mut().insert(index, start.clone());
        start
    }

    fn size(&self) -> usize {
        self.view.size()
    }

    fn kind(&self, index: u32) -> &'static str {
        self.view.kind(index)
    }

    fn members(&self, index: u32) -> Vec<Member> {
        self.view.members(index)
    }

    fn has_identity(&self, index: u32) -> bool {
        self.view.has_identity(index)
    }

    fn notation(&self, index: u32, limit: usize) -> Notation {
        self.view.notation(index, limit)
    }

    fn float_notation(&self, value: f64) -> String {
        self.view.float_notation(value)
    }

    fn spelling(&self, index: u32) -> Vec<Spelling> {
        self.view.spelling(index)
    }
}
