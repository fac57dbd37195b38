//! A type that asks a deserializer for things at random, and writes down all that it is given.

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess};
use std::cell::Cell;
use std::fmt;

thread_local! {
    /// Decides every choice of the next [`Transcript`].
    pub static SEED: Cell<u64> = const { Cell::new(0) };
    /// How often a [`Transcript`] has been started.
    pub static STARTS: Cell<u32> = const { Cell::new(0) };
}

#[derive(Debug, PartialEq)]
pub struct Transcript(pub String);

impl<'de> Deserialize<'de> for Transcript {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        STARTS.set(STARTS.get() + 1);
        let mut probe = Probe { random: fastrand::Rng::with_seed(SEED.get()), is_unruly: SEED.get().is_multiple_of(4) };
        probe.deserialize(deserializer).map(Self)
    }
}

struct Probe {
    random: fastrand::Rng,
    /// Whether it leaves values unread and swallows errors, as hand-written code may.
    is_unruly: bool,
}

impl Probe {
    fn misbehaves(&mut self) -> bool {
        self.is_unruly && self.random.u8(..8) == 0
    }
}

impl<'de> DeserializeSeed<'de> for &mut Probe {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<String, D::Error> {
        if self.misbehaves() {
            return Ok("unread".into());
        }
        let swallows = self.misbehaves();
        let result = match self.random.u8(..32) {
            0..3 => deserializer.deserialize_bool(self),
            3..6 => deserializer.deserialize_u32(self),
            6..8 => deserializer.deserialize_f64(self),
            8..11 => deserializer.deserialize_string(self),
            11..15 => deserializer.deserialize_identifier(self),
            15..17 => deserializer.deserialize_bytes(self),
            17..20 => deserializer.deserialize_seq(self),
            20..23 => deserializer.deserialize_struct("Probe", &[], self),
            23..25 => deserializer.deserialize_option(self),
            25 => deserializer.deserialize_newtype_struct("Probe", self),
            26 => deserializer.deserialize_enum("Probe", &[], self),
            27..29 => deserializer.deserialize_ignored_any(self),
            _ => deserializer.deserialize_any(self),
        };
        result.or_else(|error| if swallows { Ok(format!("swallowed {error}")) } else { Err(error) })
    }
}

macro_rules! scalars {
    ($($method:ident($type:ty)),*) => {$(
        fn $method<E>(self, value: $type) -> Result<String, E> {
            Ok(format!("{}:{value:?}", stringify!($type)))
        }
    )*};
}

impl<'de> de::Visitor<'de> for &mut Probe {
    type Value = String;

    scalars!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_i128(i128), visit_u128(u128), visit_u8(u8));
    scalars!(visit_f64(f64), visit_str(&str), visit_bytes(&[u8]));

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("anything")
    }

    fn visit_unit<E>(self) -> Result<String, E> {
        Ok("()".into())
    }

    fn visit_none<E>(self) -> Result<String, E> {
        Ok("None".into())
    }

    fn visit_some<D: Deserializer<'de>>(self, content: D) -> Result<String, D::Error> {
        Ok(format!("Some({})", self.deserialize(content)?))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, content: D) -> Result<String, D::Error> {
        self.deserialize(content)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<String, A::Error> {
        let mut seen = Vec::new();
        while !self.misbehaves()
            && let Some(item) = items.next_element_seed(&mut *self)?
        {
            seen.push(item);
        }
        Ok(format!("[{}]", seen.join(", ")))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<String, A::Error> {
        let mut seen = Vec::new();
        while !self.misbehaves()
            && let Some(key) = entries.next_key_seed(&mut *self)?
        {
            let value = if self.misbehaves() { "unasked".into() } else { entries.next_value_seed(&mut *self)? };
            seen.push(format!("{key}: {value}"));
        }
        Ok(format!("{{{}}}", seen.join(", ")))
    }

    fn visit_enum<A: EnumAccess<'de>>(self, variants: A) -> Result<String, A::Error> {
        let (name, variant) = variants.variant_seed(&mut *self)?;
        let content = match self.random.u8(..5) {
            _ if self.misbehaves() => "unasked".into(),
            0 | 1 => variant.unit_variant().map(|()| String::new())?,
            2 => variant.newtype_variant_seed(self)?,
            3 => variant.tuple_variant(0, self)?,
            _ => variant.struct_variant(&[], self)?,
        };
        Ok(format!("{name}({content})"))
    }
}
