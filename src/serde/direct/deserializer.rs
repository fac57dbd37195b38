//! The deserializer over a scanner. Each method first tries the usual tag of what it is asked for.

use super::access::{self, Variant};
use super::{Opening, Reader, Result, Scanner, Token, Wanted};
use crate::serde::fault::Fault;
use crate::serde::visit_all;
use serde::de::{self, Visitor};

/// Reads the value at the reader's position.
pub(super) struct Deserializer<'r, 'de, S>(pub(super) &'r mut Reader<'de, S>);

/// Defines a method that takes the next token if it is of one kind, and spelled as usual.
///
/// An unoptimised build does not cut the dispatch down to that kind. There these stay functions of their own, which
/// keeps the dispatch's large frame out of the recursion.
macro_rules! usual {
    ($($method:ident: $kind:ident($type:ty)),*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method(&mut self) -> Option<$type> {
            match self.scanner.next(Wanted::$kind)? {
                Token::$kind(value) => Some(value),
                _ => {
                    self.abandon();
                    None
                }
            }
        }
    )*};
}

impl<'de, S: Scanner<'de>> Reader<'de, S> {
    usual!(usual_bool: Bool(bool), usual_int: Int(i64), usual_float: Float(f64), usual_text: Text(&'de str));
    usual!(usual_items: Items(Opening), usual_entries: Entries(Opening));

    /// Only containers are handled here: this frame is on the stack once per level, and must stay small.
    #[inline]
    fn visit<V: Visitor<'de>>(&mut self, token: Token<'de>, visitor: V) -> Result<V::Value> {
        match token {
            Token::Items(opening) => access::visit_items(self, opening, visitor),
            Token::Entries(opening) => access::visit_entries::<false, _, _>(self, opening, visitor),
            Token::Members(opening) => access::visit_entries::<true, _, _>(self, opening, visitor),
            _ => self.visit_scalar(token, visitor),
        }
    }

    #[inline]
    fn visit_scalar<V: Visitor<'de>>(&mut self, token: Token<'de>, visitor: V) -> Result<V::Value> {
        match token {
            Token::Null => visitor.visit_unit(),
            Token::Bool(value) => visitor.visit_bool(value),
            Token::Int(value) => visitor.visit_i64(value),
            Token::Unsigned(value) => visitor.visit_u64(value),
            Token::Float(value) => visitor.visit_f64(value),
            Token::Text(text) => visitor.visit_borrowed_str(text),
            Token::Bytes(bytes) => match str::from_utf8(bytes) {
                Ok(text) => visitor.visit_borrowed_str(text),
                Err(_) => visitor.visit_borrowed_bytes(bytes),
            },
            Token::Items(_) | Token::Entries(_) | Token::Members(_) => Err(self.give_up()),
        }
    }

    #[inline(never)]
    fn visit_any<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        let token = self.any_token()?;
        self.visit(token, visitor)
    }

    #[inline(never)]
    fn visit_as_sequence<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        match self.any_token()? {
            Token::Bytes(bytes) => visit_all(bytes.iter().copied(), visitor),
            token => self.visit(token, visitor),
        }
    }

    /// Passes over a value, which is checked like any other. The target of a reference has been checked already, but
    /// may hold the reference itself, so it is not entered.
    fn skip(&mut self) -> Result<()> {
        match self.any_token()? {
            Token::Items(opening) | Token::Entries(opening) | Token::Members(opening) if opening.is_by_reference() => {
                self.scanner.tape().leave(opening);
                Ok(())
            }
            token @ (Token::Items(_) | Token::Entries(_) | Token::Members(_)) => {
                self.visit(token, de::IgnoredAny).map(drop)
            }
            _ => Ok(()),
        }
    }
}

/// Defines serde's methods for the types that are read as one kind of token.
macro_rules! scalars {
    ($usual:ident => $visit:ident: $($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self.0.$usual() {
                Some(value) => visitor.$visit(value),
                None => self.0.visit_any(visitor),
            }
        }
    )*};
}

impl<'de, S: Scanner<'de>> de::Deserializer<'de> for Deserializer<'_, 'de, S> {
    type Error = Fault;

    scalars!(usual_bool => visit_bool: deserialize_bool);
    scalars!(usual_int => visit_i64: deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128);
    scalars!(usual_int => visit_i64: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128);
    scalars!(usual_float => visit_f64: deserialize_f32 deserialize_f64);

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.0.visit_any(visitor)
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let Some(text) = self.0.usual_text() else { return self.0.visit_any(visitor) };
        self.0.spend(text.len() as u64)?;
        visitor.visit_borrowed_str(text)
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    #[inline]
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let Some(name) = self.0.scanner.name() else { return self.0.visit_any(visitor) };
        self.0.spend(name.len() as u64)?;
        visitor.visit_borrowed_str(name)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if !self.0.scanner.is_at_null() {
            return visitor.visit_some(self);
        }
        self.0.any_token()?;
        visitor.visit_none()
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0.any_token()? {
            Token::Text(text) => visitor.visit_borrowed_bytes(text.as_bytes()),
            Token::Bytes(bytes) => visitor.visit_borrowed_bytes(bytes),
            token => self.0.visit(token, visitor),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_bytes(visitor)
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0.usual_items() {
            Some(opening) => access::visit_items(self.0, opening, visitor),
            None => self.0.visit_as_sequence(visitor),
        }
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    #[inline]
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0.usual_entries() {
            Some(opening) => access::visit_entries::<false, _, _>(self.0, opening, visitor),
            None => self.0.visit_any(visitor),
        }
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value> {
        self.deserialize_map(visitor)
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value> {
        Variant::visit(self.0, visitor)
    }

    #[inline]
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.0.skip()?;
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        char unit unit_struct tuple_struct
    }
}
