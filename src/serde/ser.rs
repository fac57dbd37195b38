//! The serializer.

use super::fault::Fault;
use crate::view::Factory;
use alloc::{format, vec::Vec};
use num_bigint::BigInt;
use serde::ser::{self, Serialize};

type Result<T = u32> = core::result::Result<T, Fault>;

/// The bytes of a document that holds the value.
pub(crate) fn serialize<T: Serialize + ?Sized, B: Factory>(value: &T, builder: &mut B) -> crate::Result<Vec<u8>> {
    let root = value.serialize(&mut Serializer { builder, children: Vec::new() }).map_err(Fault::into_error)?;
    builder.finish(root)
}

struct Serializer<'b, B> {
    builder: &'b mut B,
    /// The children so far of all open containers.
    children: Vec<u32>,
}

impl<'b, B: Factory> Serializer<'b, B> {
    fn integer<T: Copy + TryInto<i64> + Into<BigInt>>(&mut self, value: T) -> Result {
        match value.try_into() {
            Ok(small) => Ok(self.builder.int(small)?),
            Err(_) => Ok(self.builder.big_int(&value.into())?),
        }
    }

    fn open<'s>(&'s mut self, variant: Option<&'static str>) -> Result<Container<'s, 'b, B>> {
        Ok(Container { first: self.children.len(), variant, serializer: self })
    }

    fn variant(&mut self, name: &str, content: u32) -> Result {
        let name = self.builder.name(name)?;
        Ok(self.builder.map(&[name, content])?)
    }
}

macro_rules! integers {
    ($($method:ident: $type:ty),*) => {$(
        fn $method(self, value: $type) -> Result {
            self.integer(value)
        }
    )*};
}

impl<'s, 'b, B: Factory> ser::Serializer for &'s mut Serializer<'b, B> {
    type Ok = u32;
    type Error = Fault;
    type SerializeSeq = Container<'s, 'b, B>;
    type SerializeTuple = Container<'s, 'b, B>;
    type SerializeTupleStruct = Container<'s, 'b, B>;
    type SerializeTupleVariant = Container<'s, 'b, B>;
    type SerializeMap = Container<'s, 'b, B>;
    type SerializeStruct = Container<'s, 'b, B>;
    type SerializeStructVariant = Container<'s, 'b, B>;

    integers!(serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64, serialize_i128: i128);
    integers!(serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64, serialize_u128: u128);

    fn serialize_bool(self, value: bool) -> Result {
        Ok(self.builder.bool(value)?)
    }

    fn serialize_f32(self, value: f32) -> Result {
        self.serialize_f64(value.into())
    }

    fn serialize_f64(self, value: f64) -> Result {
        Ok(self.builder.float(value)?)
    }

    fn serialize_char(self, value: char) -> Result {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, value: &str) -> Result {
        Ok(self.builder.text(value)?)
    }

    fn serialize_bytes(self, value: &[u8]) -> Result {
        Ok(self.builder.bytes(value)?)
    }

    fn serialize_none(self) -> Result {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result {
        Ok(self.builder.null()?)
    }

    fn serialize_unit_struct(self, _: &str) -> Result {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result {
        Ok(self.builder.name(variant)?)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(self, _: &str, _: u32, variant: &str, value: &T) -> Result {
        let content = value.serialize(&mut *self).map_err(|fault| fault.within(format!(".{variant}")))?;
        self.variant(variant, content)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self::SerializeSeq> {
        self.open(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Self::SerializeSeq> {
        self.open(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Self::SerializeSeq> {
        self.open(None)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Result<Self::SerializeSeq> {
        self.open(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self::SerializeMap> {
        self.open(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Self::SerializeMap> {
        self.open(None)
    }

    fn serialize_struct_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Result<Self::SerializeMap> {
        self.open(Some(variant))
    }
}

struct Container<'s, 'b, B> {
    serializer: &'s mut Serializer<'b, B>,
    /// Where its children start.
    first: usize,
    variant: Option<&'static str>,
}

impl<B: Factory> Container<'_, '_, B> {
    fn push<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let index = value.serialize(&mut *self.serializer)?;
        self.serializer.children.push(index);
        Ok(())
    }

    /// Adds a child that is named by its position, counting `width` children as one.
    fn numbered<T: Serialize + ?Sized>(&mut self, value: &T, width: usize) -> Result<()> {
        let position = (self.serializer.children.len() - self.first) / width;
        self.push(value).map_err(|fault| fault.within(format!("[{position}]")))
    }

    fn field<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result<()> {
        let key = self.serializer.builder.name(name)?;
        self.serializer.children.push(key);
        self.push(value).map_err(|fault| fault.within(format!(".{name}")))
    }

    fn close(self, build: impl FnOnce(&mut B, &[u32]) -> crate::Result<u32>) -> Result {
        let content = build(self.serializer.builder, &self.serializer.children[self.first..])?;
        self.serializer.children.truncate(self.first);
        self.variant.map_or(Ok(content), |name| self.serializer.variant(name, content))
    }
}

/// Implements one of serde's traits for containers, which differ in little but their names.
macro_rules! container {
    ($trait:ident, $build:ident, $($method:ident($($name:ident)?) => $add:ident($($width:literal)?)),+) => {
        impl<B: Factory> ser::$trait for Container<'_, '_, B> {
            type Ok = u32;
            type Error = Fault;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Result<()> {
                self.$add($($name,)? value $(, $width)?)
            })+

            fn end(self) -> Result {
                self.close(B::$build)
            }
        }
    };
}

container!(SerializeSeq, list, serialize_element() => numbered(1));
container!(SerializeTuple, tuple, serialize_element() => numbered(1));
container!(SerializeTupleStruct, tuple, serialize_field() => numbered(1));
container!(SerializeTupleVariant, tuple, serialize_field() => numbered(1));
container!(SerializeMap, map, serialize_key() => numbered(2), serialize_value() => numbered(2));
container!(SerializeStruct, map, serialize_field(name) => field());
container!(SerializeStructVariant, map, serialize_field(name) => field());
