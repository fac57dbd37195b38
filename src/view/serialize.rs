//! `Serialize` for the values of any format, in the shape of plain JSON.

use super::expansion::Expansion;
use super::plain::{self, MAX_DECIMAL_BITS, Record};
use super::{Data, Form, View};
use crate::wire::path::ROOT;
use crate::{BigInt, Limits};
use alloc::string::{String, ToString};
use base64::{display::Base64Display, engine::general_purpose::STANDARD};
use core::cell::RefCell;
use hashbrown::HashMap;
use serde::ser::{Error as _, Serialize, SerializeMap, SerializeSeq, Serializer};

/// Serializes the value at `root`. A cycle and too much repetition are found before anything is written.
pub(crate) fn serialize<S: Serializer>(
    view: &dyn View,
    root: u32,
    limits: &Limits,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let expansion = Expansion::measure_with(view, root, plain::add_shown);
    let added = expansion.added;
    expansion.refuse_cycle(view, ROOT, root).and_then(|()| limits.check_output(added)).map_err(S::Error::custom)?;
    let source = Source { view, max_depth: limits.serde_depth, digits: RefCell::default() };
    Place { source: &source, depth: 0 }.holding(root).serialize(serializer)
}

struct Source<'d> {
    view: &'d dyn View,
    max_depth: usize,
    /// The decimal digits of long integers, so that one that is used often is converted once.
    digits: RefCell<HashMap<u32, String>>,
}

/// A place in the output, inside `depth` values.
#[derive(Clone, Copy)]
struct Place<'d> {
    source: &'d Source<'d>,
    depth: usize,
}

/// A place with what goes there: a value's index, a key with its value, or a [`Form`].
struct Held<'d, T>(Place<'d>, T);

impl<'d> Place<'d> {
    fn holding<T>(self, content: T) -> Held<'d, T> {
        Held(self, content)
    }

    fn items<S: Serializer>(self, items: &[u32], serializer: S) -> Result<S::Ok, S::Error> {
        let mut sequence = serializer.serialize_seq(Some(items.len()))?;
        for &item in items {
            sequence.serialize_element(&self.holding(item))?;
        }
        sequence.end()
    }

    fn pairs<S: Serializer>(self, entries: &[u32], serializer: S) -> Result<S::Ok, S::Error> {
        let mut sequence = serializer.serialize_seq(Some(entries.len() / 2))?;
        for &entry in entries.as_chunks::<2>().0 {
            sequence.serialize_element(&self.holding(entry))?;
        }
        sequence.end()
    }

    fn object<S: Serializer>(self, entries: &[u32], serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(entries.len() / 2))?;
        for &[key, value] in entries.as_chunks().0 {
            map.serialize_key(&*plain::key(self.source.view, key).unwrap_or_default())?;
            map.serialize_value(&self.holding(value))?;
        }
        map.end()
    }

    fn record<S: Serializer>(self, index: u32, serializer: S) -> Result<S::Ok, S::Error> {
        let record = Record::of(self.source.view, index);
        let fields = (0..).map_while(|position| record.field(position));
        let mut map = serializer.serialize_map(Some(fields.clone().count()))?;
        for (key, value) in fields {
            map.serialize_key(&*key.text(self.source.view))?;
            map.serialize_value(&self.holding(value))?;
        }
        map.end()
    }

    /// A value that holds no other. It is apart so that its many temporaries are not on the stack at each level.
    #[inline(never)]
    fn leaf<S: Serializer>(self, index: u32, data: &Data<'_>, serializer: S) -> Result<S::Ok, S::Error> {
        match data {
            Data::Float(number) => Float(*number).serialize(serializer),
            Data::Floats(floats) => serializer.collect_seq(floats.iter().copied().map(Float)),
            Data::Ints(ints) => serializer.collect_seq(ints),
            Data::BigInt(number) if number.bits() <= MAX_DECIMAL_BITS => self.big_int(index, number, serializer),
            _ => self.holding(&plain::form(self.source.view, index)).serialize(serializer),
        }
    }

    /// The narrowest of serde's integers, as not every format has the wide ones. Beyond those, decimal text.
    fn big_int<S: Serializer>(self, index: u32, number: &BigInt, serializer: S) -> Result<S::Ok, S::Error> {
        if let Ok(number) = u64::try_from(number) {
            serializer.serialize_u64(number)
        } else if let Ok(number) = i128::try_from(number) {
            serializer.serialize_i128(number)
        } else if let Ok(number) = u128::try_from(number) {
            serializer.serialize_u128(number)
        } else {
            serializer.serialize_str(self.source.digits.borrow_mut().entry(index).or_insert_with(|| number.to_string()))
        }
    }
}

impl Serialize for Held<'_, u32> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &Held(Place { source, depth }, index) = self;
        if depth >= source.max_depth {
            return Err(S::Error::custom(Limits::too_deep_for_serde(source.max_depth)));
        }
        let (view, inside) = (source.view, Place { source, depth: depth + 1 });
        if let Some(form) = view.plain(index) {
            return inside.holding(&form).serialize(serializer);
        }
        match &view.data(index) {
            Data::Sequence(items) | Data::Set(items) => inside.items(items, serializer),
            Data::Map(entries) if plain::is_object(view, entries) => inside.object(entries, serializer),
            Data::Map(entries) => inside.pairs(entries, serializer),
            Data::Record => inside.record(index, serializer),
            Data::Cell { .. } => inside.holding(&plain::form(view, index)).serialize(serializer),
            data => inside.leaf(index, data, serializer),
        }
    }
}

impl Serialize for Held<'_, [u32; 2]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.items(&self.1, serializer)
    }
}

impl Serialize for Held<'_, &Form<'_>> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &Held(place, form) = self;
        match form {
            Form::Null => serializer.serialize_unit(),
            Form::Bool(truth) => serializer.serialize_bool(*truth),
            Form::Int(number) => serializer.serialize_i64(*number),
            Form::Float(number) => serializer.serialize_f64(*number),
            Form::Number(digits) => serializer.serialize_str(digits),
            Form::Text(text) => serializer.serialize_str(text),
            Form::Bytes(bytes) => match str::from_utf8(bytes) {
                Ok(text) => serializer.serialize_str(text),
                Err(_) => binary(bytes, serializer),
            },
            Form::Base64(bytes) => binary(bytes, serializer),
            Form::Array(items) => serializer.collect_seq(items.iter().map(|item| place.holding(item))),
            Form::Object(entries) => {
                let mut map = serializer.serialize_map(Some(entries.len()))?;
                for (key, form) in entries {
                    map.serialize_entry(&**key, &place.holding(form))?;
                }
                map.end()
            }
            Form::Child(index) => place.holding(*index).serialize(serializer),
            Form::Children(items) => place.items(items, serializer),
            Form::Pairs(entries) => place.pairs(entries, serializer),
        }
    }
}

/// Plain JSON names the floats that it has no number for. A binary format has numbers for all.
struct Float(f64);

impl Serialize for Float {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match plain::float(self.0) {
            Form::Text(name) if serializer.is_human_readable() => serializer.serialize_str(&name),
            _ => serializer.serialize_f64(self.0),
        }
    }
}

/// Bytes that are no text.
#[inline(never)]
fn binary<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    if !serializer.is_human_readable() {
        return serializer.serialize_bytes(bytes);
    }
    let mut map = serializer.serialize_map(Some(1))?;
    map.serialize_entry("base64", &format_args!("{}", Base64Display::new(bytes, &STANDARD)))?;
    map.end()
}
