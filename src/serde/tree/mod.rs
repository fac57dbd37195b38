//! Reading a Rust value from a value of a document.

mod access;

use super::fault::Fault;
use super::{unmeasured_budget, visit_all};
use crate::view::expansion::{Expansion, cost};
use crate::view::{Data, Member, View};
use crate::{Limits, Result};
use access::{Entries, Items, Members, Variant};
use core::cell::Cell;
use num_bigint::BigInt;
use serde::de::{self, Error as _, Unexpected, Visitor};

/// A view that can give a record's members one by one.
///
/// serde holds every container that is open, and may go round a cycle many times. So nothing that it holds for one
/// may grow with the number of children.
pub(crate) trait Tree: View {
    /// One of the [`View::members`] of a [`Data::Record`].
    fn member(&self, index: u32, position: usize) -> Option<Member>;
}

/// Has `read` make something of the value `root`. Strings that lie in one of the `pools` are lent to it.
pub(crate) fn deserialize<'de, T, V: Tree>(
    view: &V,
    root: u32,
    pools: [&'de [u8]; 2],
    limits: &Limits,
    read: impl for<'s> FnOnce(Deserializer<'s, 'de, V>) -> Result<T, Fault>,
) -> Result<T> {
    let budget = Cell::new(unmeasured_budget(view.size().max(pools[0].len() + pools[1].len())));
    let source =
        Source { view, root, pools, limits: *limits, budget, measured: Cell::new(false), names: Default::default() };
    read(Deserializer { source: &source, index: root, depth: 0 }).map_err(Fault::into_error)
}

struct Source<'s, 'de, V> {
    view: &'s V,
    root: u32,
    pools: [&'de [u8]; 2],
    limits: Limits,
    /// The work left. At first it is what a document of this size needs if little is repeated, so that only
    /// documents with heavy sharing pay for being measured.
    budget: Cell<u64>,
    measured: Cell<bool>,
    /// Field names met before, by their index. The keys of many mappings are mostly the same few shared values.
    names: [Cell<Option<(u32, &'de str)>>; 16],
}

impl<'de, V: Tree> Source<'_, 'de, V> {
    #[inline]
    fn spend(&self, weight: usize) -> Result<(), Fault> {
        match self.budget.get().checked_sub(cost(weight)) {
            Some(left) => {
                self.budget.set(left);
                Ok(())
            }
            None => Ok(self.measure()?),
        }
    }

    #[cold]
    fn measure(&self) -> Result<()> {
        if self.measured.replace(true) {
            return self.limits.check_output(u64::MAX);
        }
        let expansion = Expansion::measure(self.view, self.root);
        // A cycle has no size, but may lie in a field that the type ignores.
        self.budget.set(if expansion.leads_to_cycle(self.root) { self.limits.output as u64 } else { u64::MAX });
        self.limits.check_output(expansion.added)
    }

    /// Finds a slice of the view again in the input, which lives longer.
    #[inline]
    fn lent(&self, bytes: &[u8]) -> Option<&'de [u8]> {
        let within =
            |pool: &'de [u8]| pool.get(bytes.as_ptr().addr().wrapping_sub(pool.as_ptr().addr())..)?.get(..bytes.len());
        within(self.pools[0]).or_else(|| within(self.pools[1])).or(bytes.is_empty().then_some(&[]))
    }

    /// As a string where the bytes are UTF-8.
    #[inline]
    fn visit_text<T: Visitor<'de>>(&self, bytes: &[u8], visitor: T) -> Result<T::Value, Fault> {
        match self.lent(bytes) {
            Some(lent) => match str::from_utf8(lent) {
                Ok(text) => visitor.visit_borrowed_str(text),
                Err(_) => visitor.visit_borrowed_bytes(lent),
            },
            None => match str::from_utf8(bytes) {
                Ok(text) => visitor.visit_str(text),
                Err(_) => visitor.visit_bytes(bytes),
            },
        }
    }
}

pub(crate) struct Deserializer<'s, 'de, V> {
    source: &'s Source<'s, 'de, V>,
    index: u32,
    depth: u32,
}

impl<V> Clone for Deserializer<'_, '_, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V> Copy for Deserializer<'_, '_, V> {}

impl<'s, 'de, V: Tree> Deserializer<'s, 'de, V> {
    #[inline]
    fn child(self, index: u32) -> Self {
        Self { index, depth: self.depth + 1, ..self }
    }

    #[inline(always)]
    fn data(self) -> Result<Data<'s>, Fault> {
        if self.depth as usize >= self.source.limits.serde_depth {
            return Err(Limits::too_deep_for_serde(self.source.limits.serde_depth).into());
        }
        let data = self.source.view.data(self.index);
        self.source.spend(data.weight())?;
        Ok(data)
    }

    /// Only containers are handled here: this frame is on the stack once per level, and must stay small.
    #[inline]
    fn visit<T: Visitor<'de>>(self, data: &Data<'_>, visitor: T) -> Result<T::Value, Fault> {
        match data {
            Data::Sequence(items) | Data::Set(items) => Items::visit(self, items, visitor),
            Data::Map(entries) => visitor.visit_map(Entries::new(self, entries)),
            Data::Record => visitor.visit_map(&mut Members::new(self)),
            _ => self.visit_scalar(data, visitor),
        }
    }

    #[inline]
    fn visit_scalar<T: Visitor<'de>>(self, data: &Data<'_>, visitor: T) -> Result<T::Value, Fault> {
        match *data {
            Data::Null => visitor.visit_unit(),
            Data::Bool(value) => visitor.visit_bool(value),
            Data::Int(value) => visitor.visit_i64(value),
            Data::Float(value) => visitor.visit_f64(value),
            Data::Text(ref bytes) | Data::Bytes(ref bytes) => self.source.visit_text(bytes, visitor),
            Data::BigInt(ref value) => visit_big_int(value, visitor),
            Data::Complex(real, imaginary) => visit_all([real, imaginary].into_iter(), visitor),
            _ => Err(self.unexpected(&visitor)),
        }
    }

    #[cold]
    fn unexpected(self, expected: &dyn de::Expected) -> Fault {
        Fault::invalid_type(Unexpected::Other(self.source.view.kind(self.index)), expected)
    }
}

#[cold]
fn visit_big_int<'de, T: Visitor<'de>>(value: &BigInt, visitor: T) -> Result<T::Value, Fault> {
    match (u64::try_from(value), i128::try_from(value), u128::try_from(value)) {
        (Ok(value), ..) => visitor.visit_u64(value),
        (_, Ok(value), _) => visitor.visit_i128(value),
        (.., Ok(value)) => visitor.visit_u128(value),
        _ => Err(Fault::invalid_value(Unexpected::Other("an integer of over 128 bits"), &visitor)),
    }
}

impl<'de, V: Tree> de::Deserializer<'de> for Deserializer<'_, 'de, V> {
    type Error = Fault;

    #[inline]
    fn deserialize_any<T: Visitor<'de>>(self, visitor: T) -> Result<T::Value, Fault> {
        self.visit(&self.data()?, visitor)
    }

    #[inline]
    fn deserialize_option<T: Visitor<'de>>(self, visitor: T) -> Result<T::Value, Fault> {
        if matches!(self.source.view.data(self.index), Data::Null) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_bytes<T: Visitor<'de>>(self, visitor: T) -> Result<T::Value, Fault> {
        match &self.data()? {
            Data::Text(bytes) | Data::Bytes(bytes) => match self.source.lent(bytes) {
                Some(lent) => visitor.visit_borrowed_bytes(lent),
                None => visitor.visit_bytes(bytes),
            },
            data => self.visit(data, visitor),
        }
    }

    fn deserialize_byte_buf<T: Visitor<'de>>(self, visitor: T) -> Result<T::Value, Fault> {
        self.deserialize_bytes(visitor)
    }

    #[inline]
    fn deserialize_seq<T: Visitor<'de>>(self, visitor: T) -> Result<T::Value, Fault> {
        match &self.data()? {
            Data::Bytes(bytes) => visit_all(bytes.iter().copied(), visitor),
            data => self.visit(data, visitor),
        }
    }

    #[inline]
    fn deserialize_tuple<T: Visitor<'de>>(self, _: usize, visitor: T) -> Result<T::Value, Fault> {
        self.deserialize_seq(visitor)
    }

    #[inline]
    fn deserialize_newtype_struct<T: Visitor<'de>>(self, _: &str, visitor: T) -> Result<T::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    #[inline]
    fn deserialize_struct<T: Visitor<'de>>(self, _: &str, fields: &[&str], visitor: T) -> Result<T::Value, Fault> {
        self.deserialize_any(visitor).map_err(|fault| fault.in_struct(fields))
    }

    /// A variant is its name, a mapping from its name to its content, or a record whose class is its name.
    fn deserialize_enum<T: Visitor<'de>>(self, _: &str, _: &[&str], visitor: T) -> Result<T::Value, Fault> {
        let (name, content) = match (&self.data()?, self.source.view.class(self.index)) {
            (Data::Text(_) | Data::Bytes(_), _) => (self, None),
            (Data::Map(entry), _) if entry.len() == 2 => (self.child(entry[0]), Some(self.child(entry[1]))),
            (_, Some(class)) => (self.child(class), Some(self.child(self.index))),
            _ => return Err(self.unexpected(&visitor)),
        };
        visitor.visit_enum(Variant { name, content })
    }

    #[inline]
    fn deserialize_identifier<T: Visitor<'de>>(self, visitor: T) -> Result<T::Value, Fault> {
        let known = &self.source.names[self.index as usize % self.source.names.len()];
        if let Some((_, name)) = known.get().filter(|&(index, _)| index == self.index) {
            self.source.spend(name.len())?;
            return visitor.visit_borrowed_str(name);
        }
        let data = self.data()?;
        if let Data::Text(bytes) | Data::Bytes(bytes) = &data
            && let Some(Ok(name)) = self.source.lent(bytes).map(str::from_utf8)
        {
            known.set(Some((self.index, name)));
            return visitor.visit_borrowed_str(name);
        }
        self.visit(&data, visitor)
    }

    #[inline]
    fn deserialize_ignored_any<T: Visitor<'de>>(self, visitor: T) -> Result<T::Value, Fault> {
        self.source.spend(0)?;
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'de>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string unit unit_struct tuple_struct map
    }
}
