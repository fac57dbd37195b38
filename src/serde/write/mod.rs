//! Writing a Rust value straight to bytes.

mod container;
mod key_text;
mod serializer;

use super::fault::Fault;
use crate::wire::output::Output;
use crate::{Limits, Result};
use alloc::vec::Vec;
use num_bigint::BigInt;
use serde::Serialize;
use serializer::Serializer;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    List,
    Tuple,
    Map,
}

/// Where a value stands, for the formats that write keys in another way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Value,
    Key,
    /// Somewhere inside a container that is a key.
    InKey,
}

/// The tag and the count that a container starts with.
#[derive(Clone, Copy)]
pub(crate) struct Head {
    pub(crate) tag: u8,
    /// The count as the format spells it, with its first byte lowest.
    pub(crate) count: u64,
    /// How many bytes that is.
    pub(crate) width: usize,
}

/// What a format provides so that serde can write its bytes. Each method appends the format's nearest value.
pub(crate) trait Sink {
    /// Whether a mapping counts as a level of nesting even when it is empty.
    const EMPTY_MAPS_NEST: bool = false;

    fn output(&mut self) -> &mut Output;

    fn null(&mut self) -> Result<()>;
    fn bool(&mut self, value: bool) -> Result<()>;
    fn int(&mut self, value: i64) -> Result<()>;
    /// Only for what does not fit `int`.
    fn big_int(&mut self, value: &BigInt) -> Result<()>;
    fn float(&mut self, value: f64) -> Result<()>;
    fn text(&mut self, value: &str, place: Place) -> Result<()>;
    fn bytes(&mut self, value: &[u8]) -> Result<()>;

    /// The name of a struct's field or of an enum's variant.
    #[inline(always)]
    fn name(&mut self, name: &'static str, place: Place) -> Result<()> {
        self.text(name, place)
    }

    /// How a container of `count` items or entries starts. This writes nothing, since the count may yet change.
    fn head(&self, shape: Shape, count: usize, place: Place) -> Result<Head>;

    /// Is told that a head has been written.
    #[inline(always)]
    fn opened(&mut self) {}

    /// Writes what follows a container's children.
    #[inline(always)]
    fn close(&mut self, _shape: Shape) {}
}

struct Writer<S> {
    sink: S,
    /// How many containers are open.
    depth: usize,
    max_depth: usize,
}

/// Appends the value to what the sink has written, and gives all of that.
pub(crate) fn serialize<T: Serialize + ?Sized, S: Sink>(value: &T, sink: S, max_depth: usize) -> Result<Vec<u8>> {
    if max_depth == 0 {
        return Err(Limits::too_deep(max_depth));
    }
    let mut writer = Writer { sink, depth: 0, max_depth };
    value.serialize(Serializer { writer: &mut writer, place: Place::Value }).map_err(Fault::into_error)?;
    if writer.depth != 0 {
        return Err(<Fault as serde::ser::Error>::custom("a container was begun and not ended").into_error());
    }
    Ok(core::mem::take(writer.sink.output()).into_vec())
}
