//! The name of an object's member, as the key of a map.

use super::fault::Fault;
use serde::de::{self, Error as _, Visitor};

/// Ruby's instance variables start with this, and a Rust field cannot.
const SIGIL: &str = "@";

pub(super) enum MemberName<'t, 'de> {
    /// Text that lies in the input.
    Lent(&'de str),
    /// Bytes that lie in the input, and are not UTF-8.
    LentBytes(&'de [u8]),
    Transient(&'t [u8]),
}

fn without_sigil(name: &[u8]) -> &[u8] {
    name.strip_prefix(SIGIL.as_bytes()).unwrap_or(name)
}

impl<'de> de::Deserializer<'de> for MemberName<'_, 'de> {
    type Error = Fault;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self {
            Self::Lent(text) => visitor.visit_borrowed_str(text.strip_prefix(SIGIL).unwrap_or(text)),
            Self::LentBytes(bytes) => visitor.visit_borrowed_bytes(without_sigil(bytes)),
            Self::Transient(bytes) => match str::from_utf8(without_sigil(bytes)) {
                Ok(text) => visitor.visit_str(text),
                Err(_) => visitor.visit_bytes(without_sigil(bytes)),
            },
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Fault> {
        let name = match self {
            Self::Lent(text) => text.as_bytes(),
            Self::LentBytes(bytes) => bytes,
            Self::Transient(bytes) => bytes,
        };
        visitor.visit_enum(de::value::StrDeserializer::new(str::from_utf8(without_sigil(name)).map_err(Fault::custom)?))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit unit_struct
        seq tuple tuple_struct map struct identifier ignored_any
    }
}
