//! How the direct deserializer hands out the children of a container.

use super::deserializer::Deserializer;
use super::{Opening, Reader, Result, Scanner, Token};
use crate::serde::fault::Fault;
use crate::serde::member_name::MemberName;
use crate::view::expansion::VALUE_COST;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer as _, Visitor};

#[inline]
pub(super) fn visit_items<'de, S: Scanner<'de>, V: Visitor<'de>>(
    reader: &mut Reader<'de, S>,
    opening: Opening,
    visitor: V,
) -> Result<V::Value> {
    reader.enter(opening, 1)?;
    let mut items = Items { reader, left: opening.count };
    let result = visitor.visit_seq(&mut items);
    let is_complete = items.left == 0;
    reader.leave(opening, is_complete);
    result
}

struct Items<'r, 'de, S> {
    reader: &'r mut Reader<'de, S>,
    left: u32,
}

impl<'de, S: Scanner<'de>> de::SeqAccess<'de> for Items<'_, 'de, S> {
    type Error = Fault;

    #[inline]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        self.reader.child(|child| seed.deserialize(child)).map(Some)
    }

    /// The count is a claim, but it has been charged to the budget, which the size of the input bounds.
    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.left as usize)
    }
}

#[inline]
pub(super) fn visit_entries<'de, const ARE_MEMBERS: bool, S: Scanner<'de>, V: Visitor<'de>>(
    reader: &mut Reader<'de, S>,
    opening: Opening,
    visitor: V,
) -> Result<V::Value> {
    let mut entries = Entries::<S, ARE_MEMBERS>::enter(reader, opening)?;
    let result = visitor.visit_map(&mut entries);
    entries.leave(opening);
    result
}

/// The entries of a mapping, or with `ARE_MEMBERS` the members of an object.
struct Entries<'r, 'de, S, const ARE_MEMBERS: bool> {
    reader: &'r mut Reader<'de, S>,
    left: u32,
    is_before_value: bool,
}

impl<'r, 'de, S: Scanner<'de>, const ARE_MEMBERS: bool> Entries<'r, 'de, S, ARE_MEMBERS> {
    #[inline(always)]
    fn enter(reader: &'r mut Reader<'de, S>, opening: Opening) -> Result<Self> {
        reader.enter(opening, 2)?;
        Ok(Self { reader, left: opening.count, is_before_value: false })
    }

    #[inline(always)]
    fn leave(self, opening: Opening) {
        let mut is_complete = self.left == 0 && !self.is_before_value;
        if S::ENDS_MAPPINGS_BY_MARKER {
            match self.reader.scanner.after_end_marker() {
                Some(rest) => self.reader.scanner.tape().rest = rest,
                None => is_complete = false,
            }
        }
        self.reader.leave(opening, is_complete);
    }

    /// Tells whether another entry follows, and counts it.
    #[inline(always)]
    fn start_entry(&mut self) -> Result<bool> {
        if self.is_before_value {
            self.reader.abandon();
        }
        if S::ENDS_MAPPINGS_BY_MARKER {
            // The input is empty after giving up. A visitor that swallows errors must come to an end then too.
            if self.reader.scanner.tape().rest.is_empty() || self.reader.scanner.after_end_marker().is_some() {
                return Ok(false);
            }
            self.reader.spend(2 * VALUE_COST)?;
        } else {
            let Some(left) = self.left.checked_sub(1) else { return Ok(false) };
            self.left = left;
        }
        self.is_before_value = true;
        Ok(true)
    }

    #[inline(always)]
    fn value<T>(&mut self, read: impl for<'c> FnOnce(Deserializer<'c, 'de, S>) -> Result<T>) -> Result<T> {
        if !core::mem::take(&mut self.is_before_value) {
            self.reader.abandon();
        }
        self.reader.child(read)
    }
}

impl<'de, S: Scanner<'de>, const ARE_MEMBERS: bool> de::MapAccess<'de> for Entries<'_, 'de, S, ARE_MEMBERS> {
    type Error = Fault;

    #[inline]
    fn next_key_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        if !self.start_entry()? {
            return Ok(None);
        }
        if !ARE_MEMBERS {
            return self.reader.child(|key| seed.deserialize(key)).map(Some);
        }
        let name = self.reader.scanner.member_name();
        let name = self.reader.require(name)?;
        self.reader.spend(name.len() as u64)?;
        seed.deserialize(MemberName::Lent(name)).map(Some)
    }

    #[inline]
    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        self.value(|value| seed.deserialize(value))
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        (!S::ENDS_MAPPINGS_BY_MARKER).then_some(self.left as usize)
    }
}

/// A variant of an enum: its name alone, or a mapping from its name to its content.
pub(super) enum Variant<'v, 'r, 'de, S> {
    Name(&'v mut Reader<'de, S>),
    Entry(&'v mut VariantEntry<'r, 'de, S>),
}

pub(super) struct VariantEntry<'r, 'de, S>(Entries<'r, 'de, S, false>);

impl<'de, S: Scanner<'de>> Variant<'_, '_, 'de, S> {
    pub(super) fn visit<V: Visitor<'de>>(reader: &mut Reader<'de, S>, visitor: V) -> Result<V::Value> {
        let start = reader.scanner.tape().rest;
        match reader.any_token()? {
            Token::Text(_) | Token::Bytes(_) => {
                // The name is read once more, by the code that tells the variants apart.
                reader.scanner.tape().rest = start;
                reader.spend(VALUE_COST)?;
                visitor.visit_enum(Variant::Name(reader))
            }
            Token::Entries(opening) => {
                let mut entry = VariantEntry(Entries::enter(reader, opening)?);
                if !entry.0.start_entry()? {
                    return Err(reader.give_up());
                }
                let result = visitor.visit_enum(Variant::Entry(&mut entry));
                entry.0.leave(opening);
                result
            }
            _ => Err(reader.give_up()),
        }
    }

    fn content<T>(self, read: impl for<'c> FnOnce(Deserializer<'c, 'de, S>) -> Result<T>) -> Result<T> {
        match self {
            Self::Name(reader) => Err(reader.give_up()),
            Self::Entry(entry) => entry.0.value(read),
        }
    }
}

impl<'de, S: Scanner<'de>> de::EnumAccess<'de> for Variant<'_, '_, 'de, S> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<T: DeserializeSeed<'de>>(mut self, seed: T) -> Result<(T::Value, Self)> {
        let reader = match &mut self {
            Self::Name(reader) => &mut **reader,
            Self::Entry(entry) => &mut *entry.0.reader,
        };
        Ok((reader.child(|name| seed.deserialize(name))?, self))
    }
}

impl<'de, S: Scanner<'de>> de::VariantAccess<'de> for Variant<'_, '_, 'de, S> {
    type Error = Fault;

    fn unit_variant(self) -> Result<()> {
        match self {
            Self::Name(_) => Ok(()),
            Self::Entry(_) => self.content(|content| <()>::deserialize(content)),
        }
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value> {
        self.content(|content| seed.deserialize(content))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.content(|content| content.deserialize_any(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value> {
        self.content(|content| content.deserialize_map(visitor))
    }
}
