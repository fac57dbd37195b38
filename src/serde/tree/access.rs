//! How the deserializer over a document hands out the children of a container.

use super::{Deserializer, Tree};
use crate::serde::fault::Fault;
use crate::serde::member_name::MemberName;
use crate::view::children::name_bytes;
use crate::view::path::Step;
use crate::view::{Member, View};
use alloc::format;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer as _, Error as _, Unexpected, Visitor};

type Result<T> = core::result::Result<T, Fault>;

#[cold]
fn within(fault: Fault, view: &dyn View, step: Step) -> Fault {
    fault.within(step.text(view))
}

pub(super) struct Items<'s, 'de, V> {
    parent: Deserializer<'s, 'de, V>,
    items: &'s [u32],
    taken: usize,
}

impl<'s, 'de, V: Tree> Items<'s, 'de, V> {
    #[inline]
    pub(super) fn visit<T: Visitor<'de>>(
        parent: Deserializer<'s, 'de, V>,
        items: &'s [u32],
        visitor: T,
    ) -> Result<T::Value> {
        let mut access = Self { parent, items, taken: 0 };
        let result = visitor.visit_seq(&mut access);
        if result.is_ok() && access.taken < items.len() { Err(access.left_over()) } else { result }
    }

    #[cold]
    fn left_over(&self) -> Fault {
        Fault::invalid_length(self.items.len(), &format!("a length of {}", self.taken).as_str())
    }
}

impl<'de, V: Tree> de::SeqAccess<'de> for Items<'_, 'de, V> {
    type Error = Fault;

    #[inline]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let Some(&item) = self.items.get(self.taken) else { return Ok(None) };
        self.taken += 1;
        match seed.deserialize(self.parent.child(item)) {
            Ok(value) => Ok(Some(value)),
            Err(fault) => Err(within(fault, self.parent.source.view, Step::Index(self.taken - 1))),
        }
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.items.len() - self.taken)
    }
}

pub(super) struct Entries<'s, 'de, V> {
    parent: Deserializer<'s, 'de, V>,
    rest: &'s [u32],
    current: [u32; 2],
}

impl<'s, 'de, V> Entries<'s, 'de, V> {
    #[inline]
    pub(super) fn new(parent: Deserializer<'s, 'de, V>, entries: &'s [u32]) -> Self {
        Self { parent, rest: entries, current: [parent.index; 2] }
    }
}

impl<'de, V: Tree> de::MapAccess<'de> for Entries<'_, 'de, V> {
    type Error = Fault;

    #[inline]
    fn next_key_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let Some((&[key, value], rest)) = self.rest.split_first_chunk() else { return Ok(None) };
        (self.current, self.rest) = ([key, value], rest);
        match seed.deserialize(self.parent.child(key)) {
            Ok(key) => Ok(Some(key)),
            Err(fault) => Err(within(fault, self.parent.source.view, Step::Key(key))),
        }
    }

    #[inline]
    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        let [key, value] = self.current;
        seed.deserialize(self.parent.child(value))
            .map_err(|fault| within(fault, self.parent.source.view, Step::Key(key)))
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len() / 2)
    }
}

pub(super) struct Members<'s, 'de, V> {
    parent: Deserializer<'s, 'de, V>,
    taken: usize,
    current: Option<Member>,
}

impl<'s, 'de, V> Members<'s, 'de, V> {
    pub(super) fn new(parent: Deserializer<'s, 'de, V>) -> Self {
        Self { parent, taken: 0, current: None }
    }
}

impl<'de, V: Tree> de::MapAccess<'de> for Members<'_, 'de, V> {
    type Error = Fault;

    fn next_key_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let source = self.parent.source;
        self.current = source.view.member(self.parent.index, self.taken);
        let Some(member) = self.current else { return Ok(None) };
        self.taken += 1;
        let name = name_bytes(source.view, member.name);
        source.spend(name.len())?;
        let key = match source.lent(&name) {
            Some(lent) => str::from_utf8(lent).map_or(MemberName::LentBytes(lent), MemberName::Lent),
            None => MemberName::Transient(&name),
        };
        seed.deserialize(key).map(Some)
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        let Member { name, value } =
            self.current.ok_or_else(|| Fault::custom("a value was asked for before its key"))?;
        seed.deserialize(self.parent.child(value))
            .map_err(|fault| within(fault, self.parent.source.view, Step::Member(name)))
    }
}

pub(super) struct Variant<'s, 'de, V> {
    pub(super) name: Deserializer<'s, 'de, V>,
    pub(super) content: Option<Deserializer<'s, 'de, V>>,
}

impl<'s, 'de, V: Tree> Variant<'s, 'de, V> {
    fn with_content<T>(self, read: impl FnOnce(Deserializer<'s, 'de, V>) -> Result<T>) -> Result<T> {
        let content =
            self.content.ok_or_else(|| Fault::invalid_type(Unexpected::UnitVariant, &"a variant with content"))?;
        read(content).map_err(|fault| within(fault, self.name.source.view, Step::Key(self.name.index)))
    }
}

impl<'de, V: Tree> de::EnumAccess<'de> for Variant<'_, 'de, V> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<(T::Value, Self)> {
        Ok((seed.deserialize(self.name)?, self))
    }
}

impl<'de, V: Tree> de::VariantAccess<'de> for Variant<'_, 'de, V> {
    type Error = Fault;

    fn unit_variant(self) -> Result<()> {
        if self.content.is_some() { self.with_content(<()>::deserialize) } else { Ok(()) }
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value> {
        self.with_content(|content| seed.deserialize(content))
    }

    fn tuple_variant<T: Visitor<'de>>(self, _: usize, visitor: T) -> Result<T::Value> {
        self.with_content(|content| content.deserialize_any(visitor))
    }

    fn struct_variant<T: Visitor<'de>>(self, fields: &'static [&'static str], visitor: T) -> Result<T::Value> {
        self.with_content(|content| content.deserialize_struct("", fields, visitor))
    }
}
