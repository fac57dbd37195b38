//! Typed access to parsed JSON. Every error gives the line and the column.

use super::tree::{Entry, Token, Tree, error_at};
use crate::view::form::QUIET_NAN;
use crate::view::plain::MAX_DECIMAL_BITS;
use crate::wire::text::{BRIEF, escaped};
use crate::{Error, Result};
use alloc::{borrow::Cow, format, string::String, vec::Vec};
use base64::prelude::{BASE64_STANDARD, Engine};
use core::fmt::Display;
use num_bigint::{BigInt, BigUint, Sign};

/// Which of JSON's types a value has, with its content if it is no container.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape<'j> {
    Null,
    Bool(bool),
    Number(&'j str),
    Text(&'j str),
    Array,
    Object,
}

/// One value of a [`Tree`].
#[derive(Clone, Copy)]
pub(crate) struct Json<'j> {
    tree: &'j Tree<'j>,
    at: u32,
}

/// A name from the JSON, fit for a message.
pub(super) fn quoted(name: &str) -> String {
    format!("\"{}\"", escaped(name.as_bytes(), BRIEF))
}

/// The sign of a number, and its digits.
fn signed(number: &str) -> (Sign, &str) {
    number.strip_prefix('-').map_or((Sign::Plus, number), |digits| (Sign::Minus, digits))
}

impl<'j> Json<'j> {
    pub(crate) fn root(tree: &'j Tree<'j>) -> Self {
        Self { tree, at: 0 }
    }

    fn entry(self) -> Entry {
        self.tree.entries[self.at as usize]
    }

    /// The text of a number, a string or a key.
    fn content(self) -> &'j str {
        self.tree.strings.get(self.entry().start_or_count as usize..self.entry().end as usize).unwrap_or_default()
    }

    pub(crate) fn shape(self) -> Shape<'j> {
        match self.entry().token {
            Token::Null => Shape::Null,
            Token::Bool(value) => Shape::Bool(value),
            Token::Number => Shape::Number(self.content()),
            Token::Text => Shape::Text(self.content()),
            Token::Array => Shape::Array,
            Token::Object => Shape::Object,
        }
    }

    /// Finding the line takes a pass over the text, so an error is no way to try one reading before another.
    #[cold]
    pub(crate) fn error(self, message: impl Display) -> Error {
        error_at(self.tree.text, self.entry().offset as usize, message)
    }

    #[cold]
    fn expected(self, what: &str) -> Error {
        let found = match self.shape() {
            Shape::Null => "null".into(),
            Shape::Bool(value) => format!("{value}"),
            Shape::Number(number) => escaped(number.as_bytes(), BRIEF),
            Shape::Text(text) => quoted(text),
            Shape::Array => "an array".into(),
            Shape::Object => "an object".into(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    /// Whether this is a number without a fraction or an exponent.
    pub(crate) fn is_integer(self) -> bool {
        matches!(self.shape(), Shape::Number(number) if !number.contains(['.', 'e', 'E']))
    }

    pub(crate) fn bool(self) -> Result<bool> {
        if let Shape::Bool(value) = self.shape() { Ok(value) } else { Err(self.expected("true or false")) }
    }

    /// An integer that fits `T`, written as for [`big_int`](Self::big_int).
    pub(crate) fn int<T: TryFrom<i128>>(self) -> Result<T> {
        let wide = match self.shape() {
            Shape::Number(number) if self.is_integer() => number.parse().ok(),
            _ => i128::try_from(self.big_int()?).ok(),
        };
        let narrow = wide.and_then(|wide| T::try_from(wide).ok());
        narrow.ok_or_else(|| self.expected(&format!("an integer that fits {}", core::any::type_name::<T>())))
    }

    /// A number, or a string in decimal or in hex after `0x`.
    pub(crate) fn big_int(self) -> Result<BigInt> {
        let (Shape::Number(text) | Shape::Text(text)) = self.shape() else { return Err(self.expected("an integer")) };
        let (sign, digits) = signed(text);
        if let Some(value) = text.parse::<i64>().ok().map(BigInt::from).or_else(|| self.hex()) {
            return Ok(value);
        } else if digits.len() as u64 > MAX_DECIMAL_BITS / 3 {
            // A digit is over three bits, so every integer that plain JSON writes in decimal can be read back.
            let message = format!("an integer of {} digits must be written in hex", digits.len());
            return Err(self.error(message).with_hint("Write {\"hex\": \"0x…\"}, or \"0x…\" in the exact form"));
        }
        let magnitude = BigUint::parse_bytes(digits.as_bytes(), 10).ok_or_else(|| self.expected("an integer"))?;
        Ok(BigInt::from_biguint(sign, magnitude))
    }

    /// What [`Form::float`](crate::view::Form::float) writes.
    pub(crate) fn float(self) -> Result<f64> {
        let value = match self.shape() {
            Shape::Number(number) => number.parse().ok().filter(|value: &f64| value.is_finite()),
            Shape::Text("nan") => Some(f64::from_bits(QUIET_NAN)),
            Shape::Text(text) => match text.strip_prefix("nan:0x") {
                Some(bits) => u64::from_str_radix(bits, 16).ok().map(f64::from_bits).filter(|value| value.is_nan()),
                None => text.parse().ok(),
            },
            _ => None,
        };
        value.ok_or_else(|| self.expected("a number that fits a 64-bit float"))
    }

    pub(crate) fn text(self) -> Result<&'j str> {
        if let Shape::Text(text) = self.shape() { Ok(text) } else { Err(self.expected("a string")) }
    }

    /// A string, or `{"base64": "…"}`.
    pub(crate) fn bytes(self) -> Result<Cow<'j, [u8]>> {
        match (self.shape(), self.only("base64")) {
            (Shape::Text(text), _) => Ok(text.as_bytes().into()),
            (_, Some(encoded)) => encoded.base64().map(Cow::Owned).ok_or_else(|| encoded.expected("base64")),
            _ => Err(self.expected("a string or {\"base64\": \"…\"}")),
        }
    }

    pub(super) fn base64(self) -> Option<Vec<u8>> {
        let Shape::Text(text) = self.shape() else { return None };
        BASE64_STANDARD.decode(text).ok()
    }

    /// An integer in a string, in hex after `0x`.
    pub(super) fn hex(self) -> Option<BigInt> {
        let Shape::Text(text) = self.shape() else { return None };
        let (sign, digits) = signed(text);
        Some(BigInt::from_biguint(sign, BigUint::parse_bytes(digits.strip_prefix("0x")?.as_bytes(), 16)?))
    }

    /// The value under `key`, if this is an object.
    pub(super) fn get(self, key: &str) -> Option<Self> {
        let mut entries = (self.entry().token == Token::Object).then(|| self.entries().ok())??;
        entries.find_map(|(name, value)| (name == key).then_some(value))
    }

    /// The value under `key`, if this is an object with no other key.
    pub(super) fn only(self, key: &str) -> Option<Self> {
        let mut children = (self.entry().token == Token::Object).then(|| self.children())?;
        (children.len() == 2 && children.next()?.content() == key).then(|| children.next())?
    }

    /// A container's items, or its keys and values in turn.
    pub(super) fn children(self) -> Items<'j> {
        Items { next: Self { at: self.at + 1, ..self }, left: self.entry().start_or_count as usize }
    }

    pub(crate) fn items(self) -> Result<Items<'j>> {
        if self.entry().token == Token::Array { Ok(self.children()) } else { Err(self.expected("an array")) }
    }

    /// An object's entries, whatever their keys.
    pub(crate) fn entries(self) -> Result<impl Iterator<Item = (&'j str, Self)>> {
        Ok(self.keys_and_values()?.map(|(key, value)| (key.content(), value)))
    }

    fn keys_and_values(self) -> Result<impl Iterator<Item = (Self, Self)>> {
        if self.entry().token != Token::Object {
            return Err(self.expected("an object"));
        }
        let mut children = self.children();
        Ok(core::iter::from_fn(move || children.next().zip(children.next())))
    }

    /// An object whose keys are known. Its `"id"` is left out: labels are not the formats' concern.
    pub(crate) fn object(self) -> Result<Object<'j>> {
        let left = self.keys_and_values()?.filter(|(key, _)| key.content() != "id").collect();
        Ok(Object { json: self, left })
    }
}

/// The children of a container, each with all that it holds skipped.
#[derive(Clone)]
pub(crate) struct Items<'j> {
    next: Json<'j>,
    left: usize,
}

impl<'j> Iterator for Items<'j> {
    type Item = Json<'j>;

    fn next(&mut self) -> Option<Json<'j>> {
        self.left = self.left.checked_sub(1)?;
        let (item, entry) = (self.next, self.next.entry());
        self.next.at = if matches!(entry.token, Token::Array | Token::Object) { entry.end } else { item.at + 1 };
        Some(item)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl ExactSizeIterator for Items<'_> {}

/// An object whose keys are taken one by one, so that a misspelt one is noticed.
pub(crate) struct Object<'j> {
    json: Json<'j>,
    /// The keys that were not taken yet, with their values.
    left: Vec<(Json<'j>, Json<'j>)>,
}

impl<'j> Object<'j> {
    /// The object as a whole.
    pub(crate) fn json(&self) -> Json<'j> {
        self.json
    }

    pub(crate) fn take(&mut self, key: &str) -> Option<Json<'j>> {
        let position = self.left.iter().position(|(name, _)| name.content() == key)?;
        Some(self.left.remove(position).1)
    }

    /// Takes a key that must be there.
    pub(crate) fn need(&mut self, key: &str) -> Result<Json<'j>> {
        self.take(key).ok_or_else(|| self.error(format!("the key \"{key}\" is missing")))
    }

    /// A boolean that is false when absent.
    pub(crate) fn flag(&mut self, key: &str) -> Result<bool> {
        self.take(key).map_or(Ok(false), Json::bool)
    }

    /// Takes the key that names the value's kind, which is the first for which `known` gives one.
    pub(crate) fn kind<T>(&mut self, mut known: impl FnMut(&str) -> Option<T>) -> Result<(T, Json<'j>)> {
        match self.left.iter().enumerate().find_map(|(position, (key, _))| Some((position, known(key.content())?))) {
            Some((position, kind)) => Ok((kind, self.left.remove(position).1)),
            None => Err(match self.left.first() {
                Some((key, _)) => key.error(format!("{} is no kind of value in this format", quoted(key.content()))),
                None => self.error("a value needs a key that names its kind"),
            }),
        }
    }

    /// Refuses the keys that were not taken.
    pub(crate) fn finish(&self) -> Result<()> {
        let Some((key, _)) = self.left.first() else { return Ok(()) };
        let repeated = self.json.entries()?.filter(|(name, _)| *name == key.content()).count() > 1;
        let fault = if repeated { "stands twice" } else { "does not belong here" };
        Err(key.error(format!("the key {} {fault}", quoted(key.content()))))
    }

    #[cold]
    pub(crate) fn error(&self, message: impl Display) -> Error {
        self.json.error(message)
    }
}
