//! The shape that a value has in plain JSON: which keys an object has, and when a mapping is an array of pairs.
//!
//! Whatever must agree with plain JSON takes its shape from here. [`form`] gives all of it for one value. The writer of
//! JSON text cannot afford a form for each value, so it uses the rules that [`form`] is made of.

use super::children::{cells, name_bytes};
use super::{Data, Form, Member, Name, View};
use alloc::{borrow::Cow, format, string::String, string::ToString, vec, vec::Vec};
use core::hash::BuildHasher;
use hashbrown::{DefaultHashBuilder, HashTable};

/// Longer integers are written in hex, because the time for decimal digits grows faster than their number.
pub(crate) const MAX_DECIMAL_BITS: u64 = 1 << 19;
/// Up to this many keys are compared each with each, which needs no allocation.
const FEW_KEYS: usize = 8;

/// One value, with holes for its children. It takes time in proportion to what the value itself holds.
pub(crate) fn form(view: &dyn View, index: u32) -> Form<'_> {
    view.plain(index).unwrap_or_else(|| match view.data(index) {
        Data::Null => Form::Null,
        Data::Bool(value) => Form::Bool(value),
        Data::Int(value) => Form::Int(value),
        Data::BigInt(value) if value.bits() <= MAX_DECIMAL_BITS => Form::Number(value.to_string()),
        Data::BigInt(value) => Form::tagged("hex", Form::Text(format!("{value:#x}").into())),
        Data::Float(value) => float(value),
        Data::Complex(real, imaginary) => Form::tagged("real", float(real)).with("imag", float(imaginary)),
        Data::Text(bytes) | Data::Bytes(bytes) => Form::Bytes(bytes),
        Data::Constant(name) => Form::tagged("constant", Form::Text(name.into())),
        Data::Floats(floats) => Form::Array(floats.into_iter().map(float).collect()),
        Data::Ints(ints) => Form::Array(ints.into_iter().map(Form::Int).collect()),
        Data::Sequence(items) | Data::Set(items) => Form::Children(items),
        Data::Map(entries) if is_object(view, &entries) => {
            let entry = |entry: &[u32]| (key(view, entry[0]).unwrap_or_default(), Form::Child(entry[1]));
            Form::Object(entries.chunks_exact(2).map(entry).collect())
        }
        Data::Map(entries) => Form::Pairs(entries),
        Data::Cell { head, tail: Some(tail) } if is_endless(view, index) => Form::Children(vec![head, tail].into()),
        Data::Cell { .. } => Form::Children(cells(view, index).map(|(_, head)| head).collect()),
        Data::Record => {
            let record = Record::of(view, index);
            let fields = (0..).map_while(|position| record.field(position));
            Form::Object(fields.map(|(key, value)| (key.text(view), Form::Child(value))).collect())
        }
    })
}

/// Adds the values that show in a value's plain JSON, as keys or in its holes. It leaves out what plain JSON drops,
/// such as the default of a Ruby hash. A linked list counts as its head and its tail.
pub(crate) fn add_shown(view: &dyn View, index: u32, shown: &mut Vec<u32>) {
    if let Some(form) = view.plain(index) {
        return form.add_holes(shown);
    }
    match view.data(index) {
        Data::Record => super::children::add_class_and_members(view, index, shown),
        data => data.add_items(shown),
    }
}

pub(crate) fn float(value: f64) -> Form<'static> {
    match value {
        f64::INFINITY => Form::Text("Infinity".into()),
        f64::NEG_INFINITY => Form::Text("-Infinity".into()),
        _ if value.is_nan() => Form::Text("NaN".into()),
        _ => Form::Float(value),
    }
}

/// Whether a linked list runs into a cycle. No array can hold such a list, so each of its cells is `[head, tail]`.
fn is_endless(view: &dyn View, first: u32) -> bool {
    // A walk at twice the speed meets the slower one again only in a cycle.
    let twice_as_fast = cells(view, first).skip(1).step_by(2);
    cells(view, first).zip(twice_as_fast).any(|((slow, _), (fast, _))| slow == fast)
}

/// The text of a value as the key of an object, if it can be one.
pub(crate) fn key(view: &dyn View, index: u32) -> Option<Cow<'_, str>> {
    let (Data::Text(bytes) | Data::Bytes(bytes)) = view.data(index) else { return None };
    match bytes {
        _ if !view.can_be_key(index) => None,
        Cow::Borrowed(bytes) => str::from_utf8(bytes).ok().map(Cow::Borrowed),
        Cow::Owned(bytes) => String::from_utf8(bytes).ok().map(Cow::Owned),
    }
}

/// Whether a mapping is an object, which it is if its keys are all text and distinct. Any other is an array of
/// `[key, value]`. `entries` are its keys and values in turn.
pub(crate) fn is_object(view: &dyn View, entries: &[u32]) -> bool {
    are_distinct(entries.len() / 2, |position| key(view, entries[2 * position]))
}

/// Whether there is a text for each position below `count`, and no two are the same.
fn are_distinct<'t>(count: usize, text_at: impl Fn(usize) -> Option<Cow<'t, str>>) -> bool {
    if count > FEW_KEYS {
        let mut taken = TakenKeys::with_room_for(count);
        let is_same = |earlier, text: &str| text_at(earlier).as_deref() == Some(text);
        return (0..count).all(|position| text_at(position).is_some_and(|text| taken.take(&text, position, is_same)));
    }
    let mut texts = [const { None }; FEW_KEYS];
    (0..count).all(|position| {
        texts[position] = text_at(position);
        texts[position].is_some() && !texts[..position].contains(&texts[position])
    })
}

/// The keys that an object has so far. It holds their positions and not their texts, as a key may be a two-byte
/// reference to a long name.
struct TakenKeys {
    /// Each position with the start of its key's hash, which spares most looks at a key's text.
    positions: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl TakenKeys {
    fn with_room_for(count: usize) -> Self {
        Self { positions: HashTable::with_capacity(count), hasher: DefaultHashBuilder::default() }
    }

    /// Gives `text` to `position`, unless an earlier position has it, which `has_text` tells.
    fn take(&mut self, text: &str, position: usize, has_text: impl Fn(usize, &str) -> bool) -> bool {
        let widened = |hash: u32| u64::from(hash) << u32::BITS | u64::from(hash);
        let hash = self.hasher.hash_one(text) as u32;
        let is_same = |&(earlier, its_hash): &(u32, u32)| its_hash == hash && has_text(earlier as usize, text);
        let is_free = self.positions.find(widened(hash), is_same).is_none();
        if is_free {
            self.positions.insert_unique(widened(hash), (position as u32, hash), |&(_, hash)| widened(hash));
        }
        is_free
    }
}

/// What tells a key from an earlier one of the same name: `#` and its position, as many times as that takes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Suffix {
    position: u32,
    times: u32,
}

impl Suffix {
    /// The name with the suffix after it.
    pub(crate) fn after(self, name: Cow<'_, str>) -> Cow<'_, str> {
        if self.times == 0 { name } else { name + Cow::from(format!("#{}", self.position).repeat(self.times as usize)) }
    }
}

/// The key of a field of a [`Record`].
#[derive(Clone, Copy)]
pub(crate) struct FieldKey {
    pub(crate) name: Name,
    pub(crate) suffix: Suffix,
}

impl FieldKey {
    /// The name without the `@` of a Ruby instance variable, and then the suffix.
    pub(crate) fn text(self, view: &dyn View) -> Cow<'_, str> {
        let name = match name_bytes(view, self.name) {
            Cow::Borrowed(name) => String::from_utf8_lossy(name.strip_prefix(b"@").unwrap_or(name)),
            Cow::Owned(name) => String::from_utf8_lossy(name.strip_prefix(b"@").unwrap_or(&name)).into_owned().into(),
        };
        self.suffix.after(name)
    }
}

/// The fields of the object that a [`Data::Record`] is: `class` if it has one, and then its members.
pub(crate) struct Record {
    class: Option<u32>,
    members: Vec<Member>,
    /// For each field, how many times its key has the suffix. It is empty where the names are distinct.
    suffixes: Vec<u32>,
}

impl Record {
    pub(crate) fn of(view: &dyn View, index: u32) -> Self {
        let mut record = Self { class: view.class(index), members: view.members(index), suffixes: Vec::new() };
        let count = usize::from(record.class.is_some()) + record.members.len();
        if !are_distinct(count, |position| record.key_text(view, position)) {
            record.suffixes = vec![0; count];
            let mut taken = TakenKeys::with_room_for(count);
            for position in 0..count {
                while let Some(text) = record.key_text(view, position)
                    && !taken.take(&text, position, |at, text| record.key_text(view, at).as_deref() == Some(text))
                {
                    record.suffixes[position] += 1;
                }
            }
        }
        record
    }

    /// The key and the value at a position.
    pub(crate) fn field(&self, position: usize) -> Option<(FieldKey, u32)> {
        let Member { name, value } = match self.class {
            Some(class) if position == 0 => Member { name: Name::Fixed("class"), value: class },
            Some(_) => *self.members.get(position - 1)?,
            None => *self.members.get(position)?,
        };
        let times = self.suffixes.get(position).filter(|&&times| times > 0);
        let suffix = times.map_or_else(Suffix::default, |&times| Suffix { position: position as u32, times });
        Some((FieldKey { name, suffix }, value))
    }

    fn key_text<'v>(&self, view: &'v dyn View, position: usize) -> Option<Cow<'v, str>> {
        self.field(position).map(|(key, _)| key.text(view))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_or_missing_key_is_found_among_few_keys_and_among_many() {
        for count in [2, FEW_KEYS, FEW_KEYS + 1, 1000] {
            let text = |number: usize| Some(Cow::Owned(number.to_string()));
            assert!(are_distinct(count, text));
            assert!(!are_distinct(count, |position| text(position % (count - 1))));
            assert!(!are_distinct(count, |position| text(position).filter(|_| position + 1 < count)));
        }
    }
}
