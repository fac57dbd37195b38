//! The serializer.

use super::container::{Container, Variant};
use super::{Place, Shape, Sink, Writer};
use crate::serde::fault::Fault;
use num_bigint::BigInt;
use serde::ser::{self, Serialize};

type Result<T = ()> = core::result::Result<T, Fault>;

/// Writes one value.
pub(super) struct Serializer<'w, S> {
    pub(super) writer: &'w mut Writer<S>,
    pub(super) place: Place,
}

impl<S: Sink> Serializer<'_, S> {
    #[inline(always)]
    fn integer<T: Copy + TryInto<i64> + Into<BigInt>>(self, value: T) -> Result {
        match value.try_into() {
            Ok(small) => Ok(self.writer.sink.int(small)?),
            Err(_) => Ok(self.writer.sink.big_int(&value.into())?),
        }
    }
}

macro_rules! integers {
    ($($method:ident: $type:ty),*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Result {
            self.integer(value)
        }
    )*};
}

impl<'w, S: Sink> ser::Serializer for Serializer<'w, S> {
    type Ok = ();
    type Error = Fault;
    type SerializeSeq = Container<'w, S>;
    type SerializeTuple = Container<'w, S>;
    type SerializeTupleStruct = Container<'w, S>;
    type SerializeTupleVariant = Variant<'w, S>;
    type SerializeMap = Container<'w, S>;
    type SerializeStruct = Container<'w, S>;
    type SerializeStructVariant = Variant<'w, S>;

    integers!(serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64, serialize_i128: i128);
    integers!(serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64, serialize_u128: u128);

    #[inline]
    fn serialize_bool(self, value: bool) -> Result {
        Ok(self.writer.sink.bool(value)?)
    }

    #[inline]
    fn serialize_f32(self, value: f32) -> Result {
        self.serialize_f64(value.into())
    }

    #[inline]
    fn serialize_f64(self, value: f64) -> Result {
        Ok(self.writer.sink.float(value)?)
    }

    fn serialize_char(self, value: char) -> Result {
        self.serialize_str(value.encode_utf8(&mut [0; size_of::<char>()]))
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Result {
        Ok(self.writer.sink.text(value, self.place)?)
    }

    #[inline]
    fn serialize_bytes(self, value: &[u8]) -> Result {
        Ok(self.writer.sink.bytes(value)?)
    }

    #[inline]
    fn serialize_none(self) -> Result {
        self.serialize_unit()
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result {
        value.serialize(self)
    }

    #[inline]
    fn serialize_unit(self) -> Result {
        Ok(self.writer.sink.null()?)
    }

    #[inline]
    fn serialize_unit_struct(self, _: &str) -> Result {
        self.serialize_unit()
    }

    #[inline]
    fn serialize_unit_variant(self, _: &str, _: u32, variant: &'static str) -> Result {
        Ok(self.writer.sink.name(variant, self.place)?)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result {
        let mut map = Container::open(self, Shape::Map, 1)?;
        map.field(variant, value)?;
        map.close()
    }

    #[inline]
    fn serialize_seq(self, count: Option<usize>) -> Result<Self::SerializeSeq> {
        Container::open(self, Shape::List, count.unwrap_or(0))
    }

    #[inline]
    fn serialize_tuple(self, count: usize) -> Result<Self::SerializeTuple> {
        Container::open(self, Shape::Tuple, count)
    }

    #[inline]
    fn serialize_tuple_struct(self, _: &str, count: usize) -> Result<Self::SerializeTupleStruct> {
        self.serialize_tuple(count)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        count: usize,
    ) -> Result<Self::SerializeTupleVariant> {
        Variant::open(self, variant, Shape::Tuple, count)
    }

    #[inline]
    fn serialize_map(self, count: Option<usize>) -> Result<Self::SerializeMap> {
        Container::open(self, Shape::Map, count.unwrap_or(0))
    }

    #[inline]
    fn serialize_struct(self, _: &str, count: usize) -> Result<Self::SerializeStruct> {
        Container::open(self, Shape::Map, count)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        count: usize,
    ) -> Result<Self::SerializeStructVariant> {
        Variant::open(self, variant, Shape::Map, count)
    }
}
