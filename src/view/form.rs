//! A form is the JSON of one value, with a hole in the place of each child.
//!
//! A format describes each value as a form. The code that writes JSON fills the holes, so it alone has to deal with
//! depth, sharing and cycles.

use crate::wire::text::{BRIEF, escaped};
use alloc::{borrow::Cow, format, string::String, string::ToString, vec, vec::Vec};
use num_bigint::BigInt;

/// The bits of the NaN that is written as plain `"nan"`.
pub(crate) const QUIET_NAN: u64 = 0x7ff8 << 48;

/// The exact form has longer integers in hex.
const MOST_EXACT_DECIMAL_BITS: u64 = 1024;

/// How a format describes one value or a header. It nests a few levels at most: a child is a hole.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form<'d> {
    Null,
    Bool(bool),
    Int(i64),
    /// A finite one.
    Float(f64),
    /// An integer of any size, in decimal.
    Number(String),
    Text(Cow<'d, str>),
    /// A string where the bytes are UTF-8, else `{"base64": "…"}`.
    Bytes(Cow<'d, [u8]>),
    /// `{"base64": "…"}` even where the bytes are UTF-8, for text that is broken in another encoding.
    Base64(Cow<'d, [u8]>),
    Array(Vec<Form<'d>>),
    Object(Vec<(Cow<'d, str>, Form<'d>)>),
    /// Another value of the document. One that fills several holes is labelled once and referred to after.
    Child(u32),
    /// An array of holes.
    Children(Cow<'d, [u32]>),
    /// An array of `[key, value]` holes, from keys and values in turn.
    Pairs(Cow<'d, [u32]>),
}

impl Form<'_> {
    /// Whether the form is neither a hole nor an array or object that could have one.
    #[inline]
    pub(crate) fn is_scalar(&self) -> bool {
        !matches!(self, Form::Array(_) | Form::Object(_) | Form::Child(_) | Form::Children(_) | Form::Pairs(_))
    }

    pub(crate) fn has_holes(&self) -> bool {
        match self {
            Form::Array(items) => items.iter().any(Form::has_holes),
            Form::Object(entries) => entries.iter().any(|(_, form)| form.has_holes()),
            Form::Child(_) => true,
            Form::Children(items) | Form::Pairs(items) => !items.is_empty(),
            _ => false,
        }
    }

    /// Adds the values that fill the form's holes, in order.
    pub(crate) fn add_holes(&self, holes: &mut Vec<u32>) {
        match self {
            Form::Array(items) => items.iter().for_each(|item| item.add_holes(holes)),
            Form::Object(entries) => entries.iter().for_each(|(_, form)| form.add_holes(holes)),
            Form::Child(index) => holes.push(*index),
            Form::Children(items) | Form::Pairs(items) => holes.extend_from_slice(items),
            _ => {}
        }
    }

    /// A header's field, for a person.
    pub(crate) fn brief(&self) -> String {
        match self {
            Form::Bool(value) => value.to_string(),
            Form::Int(value) => value.to_string(),
            Form::Number(number) => number.clone(),
            Form::Text(text) => escaped(text.as_bytes(), BRIEF),
            Form::Bytes(bytes) => escaped(bytes, BRIEF),
            Form::Null => "none".into(),
            _ => "…".into(),
        }
    }
}

impl<'d> Form<'d> {
    /// An object whose first key names the kind.
    pub(crate) fn tagged(kind: &'static str, content: Self) -> Self {
        Form::Object(vec![(kind.into(), content)])
    }

    pub(crate) fn object(entries: Vec<(&'static str, Self)>) -> Self {
        Form::Object(entries.into_iter().map(|(key, form)| (key.into(), form)).collect())
    }

    /// Adds a key to an object.
    pub(crate) fn with(mut self, key: &'static str, form: Self) -> Self {
        if let Form::Object(entries) = &mut self {
            entries.push((key.into(), form));
        }
        self
    }

    /// Adds a key to an object if the condition holds.
    pub(crate) fn with_if(self, condition: bool, key: &'static str, form: Self) -> Self {
        if condition { self.with(key, form) } else { self }
    }

    /// An integer of the exact form: a number, or a string where a tool that holds numbers as doubles would
    /// round it.
    pub(crate) fn int(value: i64) -> Self {
        if value.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS {
            Form::Int(value)
        } else {
            Form::Text(value.to_string().into())
        }
    }

    /// As [`Form::int`]. A long one is in hex, which takes linear time.
    pub(crate) fn big_int(value: &BigInt) -> Self {
        match i64::try_from(value) {
            Ok(small) => Self::int(small),
            Err(_) if value.bits() <= MOST_EXACT_DECIMAL_BITS => Form::Text(value.to_string().into()),
            Err(_) => Form::Text(format!("{value:#x}").into()),
        }
    }

    /// A float of the exact form: a number, or a string for what JSON has no number for and for `-0.0`, whose sign
    /// many tools drop.
    pub(crate) fn float(value: f64) -> Self {
        match value.to_bits() {
            QUIET_NAN => Form::Text("nan".into()),
            bits if value.is_nan() => Form::Text(format!("nan:{bits:#018x}").into()),
            bits if value.is_infinite() || bits == (-0.0f64).to_bits() => Form::Text(format!("{value:?}").into()),
            _ => Form::Float(value),
        }
    }
}

/// A document in the exact form.
#[cfg(feature = "json")]
pub(crate) trait Describe {
    /// The document's own keys, and last `("value", Form::Child(root))`.
    fn part(&self) -> Vec<(&'static str, Form<'_>)>;

    /// One value. The keys `id`, `ref` and `value` are taken.
    fn value(&self, index: u32) -> Form<'_>;

    /// Whether a value that fills several holes is shared, and not merely repeated.
    fn has_identity(&self, index: u32) -> bool;
}
