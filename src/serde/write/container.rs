//! How the serializer takes the children of a container.

use super::serializer::Serializer;
use super::{Head, Place, Shape, Sink, Writer, key_text};
use crate::Limits;
use crate::serde::fault::Fault;
use alloc::format;
use serde::ser::{self, Error as _, Serialize};

type Result<T = ()> = core::result::Result<T, Fault>;

/// A container whose head has been written.
pub(super) struct Container<'w, S> {
    writer: &'w mut Writer<S>,
    shape: Shape,
    place: Place,
    /// Where the head starts in the output.
    start: usize,
    /// The count in the head. A type may not know its length, or give a wrong one.
    announced: usize,
    /// How many items or entries are complete.
    count: usize,
    is_before_value: bool,
}

#[cold]
fn at_position(fault: Fault, position: usize) -> Fault {
    fault.within(format!("[{position}]"))
}

#[cold]
fn in_field(fault: Fault, name: &str) -> Fault {
    fault.within(format!(".{name}"))
}

#[cold]
fn out_of_turn() -> Fault {
    Fault::custom("the keys and values of a map do not come in turn")
}

impl<S: Sink> Writer<S> {
    #[inline(always)]
    fn open(&mut self, shape: Shape, count: usize, place: Place) -> Result {
        if self.depth >= self.max_depth {
            return Err(Limits::too_deep(self.max_depth).into());
        }
        let head = self.sink.head(shape, count, place)?;
        self.sink.output().put_head(head.tag, head.count, head.width);
        self.sink.opened();
        self.depth += 1;
        Ok(())
    }

    #[inline(always)]
    fn close(&mut self, shape: Shape, count: usize) -> Result {
        if self.depth >= self.max_depth && (count > 0 || shape == Shape::Map && S::EMPTY_MAPS_NEST) {
            return Err(Limits::too_deep(self.max_depth).into());
        }
        self.sink.close(shape);
        self.depth -= 1;
        Ok(())
    }

    /// Replaces the head at `start`, which was written for the `announced` count.
    fn correct_head(&mut self, start: usize, shape: Shape, place: Place, announced: usize, count: usize) -> Result {
        let old = self.sink.head(shape, announced, place)?;
        let Head { tag, count, width } = self.sink.head(shape, count, place)?;
        let output = self.sink.output();
        output.written()[start] = tag;
        output.replace(start + 1..start + 1 + old.width, &count.to_le_bytes()[..width]);
        Ok(())
    }
}

impl<'w, S: Sink> Container<'w, S> {
    #[inline(always)]
    pub(super) fn open(Serializer { writer, place }: Serializer<'w, S>, shape: Shape, count: usize) -> Result<Self> {
        let start = writer.sink.output().len();
        writer.open(shape, count, place)?;
        Ok(Self { writer, shape, place, start, announced: count, count: 0, is_before_value: false })
    }

    #[inline(always)]
    pub(super) fn close(mut self) -> Result {
        self.finish()
    }

    #[inline(always)]
    fn finish(&mut self) -> Result {
        if self.is_before_value {
            return Err(out_of_turn());
        }
        if self.count != self.announced {
            self.writer.correct_head(self.start, self.shape, self.place, self.announced, self.count)?;
        }
        self.writer.close(self.shape, self.count)
    }

    /// The serializer of an item, or of the value of an entry.
    #[inline(always)]
    fn child(&mut self) -> Serializer<'_, S> {
        Serializer { writer: self.writer, place: self.place.of_child() }
    }

    #[inline(always)]
    fn item<T: Serialize + ?Sized>(&mut self, value: &T) -> Result {
        value.serialize(self.child()).map_err(|fault| at_position(fault, self.count))?;
        self.count += 1;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result {
        self.writer.sink.name(name, Place::Key)?;
        self.is_before_value = true;
        value.serialize(self.child()).map_err(|fault| in_field(fault, name))?;
        self.is_before_value = false;
        self.count += 1;
        Ok(())
    }
}

impl Place {
    #[inline(always)]
    fn of_child(self) -> Self {
        if self == Self::Value { Self::Value } else { Self::InKey }
    }
}

/// Implements serde's traits for sequences, which differ in nothing but their names.
macro_rules! sequences {
    ($($trait:ident::$method:ident),*) => {$(
        impl<S: Sink> ser::$trait for Container<'_, S> {
            type Ok = ();
            type Error = Fault;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result {
                self.item(value)
            }

            #[inline]
            fn end(self) -> Result {
                self.close()
            }
        }
    )*};
}

sequences!(SerializeSeq::serialize_element, SerializeTuple::serialize_element, SerializeTupleStruct::serialize_field);

impl<S: Sink> ser::SerializeStruct for Container<'_, S> {
    type Ok = ();
    type Error = Fault;

    #[inline]
    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result {
        self.field(name, value)
    }

    #[inline]
    fn end(self) -> Result {
        self.close()
    }
}

impl<S: Sink> ser::SerializeMap for Container<'_, S> {
    type Ok = ();
    type Error = Fault;

    #[inline]
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result {
        if self.is_before_value {
            return Err(out_of_turn());
        }
        let serializer = Serializer { writer: self.writer, place: Place::Key };
        key.serialize(serializer).map_err(|fault| at_position(fault, self.count))?;
        self.is_before_value = true;
        Ok(())
    }

    #[inline]
    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result {
        if !self.is_before_value {
            return Err(out_of_turn());
        }
        self.item(value)?;
        self.is_before_value = false;
        Ok(())
    }

    /// With the key at hand, the path of an error can name it.
    #[inline]
    fn serialize_entry<K: Serialize + ?Sized, V: Serialize + ?Sized>(&mut self, key: &K, value: &V) -> Result {
        self.serialize_key(key)?;
        value.serialize(self.child()).map_err(|fault| match key_text::of(key) {
            Some(text) => fault.within(format!("[{text}]")),
            None => at_position(fault, self.count),
        })?;
        self.is_before_value = false;
        self.count += 1;
        Ok(())
    }

    #[inline]
    fn end(self) -> Result {
        self.close()
    }
}

/// The content of a variant, which stands in a mapping under the variant's name.
pub(super) struct Variant<'w, S> {
    name: &'static str,
    content: Container<'w, S>,
}

impl<'w, S: Sink> Variant<'w, S> {
    pub(super) fn open(serializer: Serializer<'w, S>, name: &'static str, shape: Shape, count: usize) -> Result<Self> {
        let Serializer { writer, place } = serializer;
        writer.open(Shape::Map, 1, place)?;
        writer.sink.name(name, Place::Key)?;
        let content = Container::open(Serializer { writer, place: place.of_child() }, shape, count)?;
        Ok(Self { name, content })
    }

    fn close(mut self) -> Result {
        self.content.finish()?;
        self.content.writer.close(Shape::Map, 1)
    }
}

impl<S: Sink> ser::SerializeTupleVariant for Variant<'_, S> {
    type Ok = ();
    type Error = Fault;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, value: &T) -> Result {
        self.content.item(value).map_err(|fault| in_field(fault, self.name))
    }

    fn end(self) -> Result {
        self.close()
    }
}

impl<S: Sink> ser::SerializeStructVariant for Variant<'_, S> {
    type Ok = ();
    type Error = Fault;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result {
        self.content.field(name, value).map_err(|fault| in_field(fault, self.name))
    }

    fn end(self) -> Result {
        self.close()
    }
}
