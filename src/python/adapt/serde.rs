//! Rust types to and from Python values.

use super::factory::ValueFactory;
use crate::Result;
use crate::python::model::{Document, Value};
use crate::python::read::ReadOptions;
use crate::python::write::WriteOptions;
use alloc::vec::Vec;
use serde::{Deserialize, Serialize};

/// Reads a marshalled value into a Rust type. Strings and bytes can be borrowed from the input.
///
/// `bytes` fit a `String`, as a key too, where they are UTF-8. That is what Python 2 and `p4 -G` write.
///
/// ```
/// #[derive(serde::Deserialize)]
/// struct Change<'a> {
///     user: &'a str,
///     number: u32,
/// }
///
/// let bytes = b"{s\x04\0\0\0users\x03\0\0\0anns\x06\0\0\0numberi\x07\0\0\00";
/// let change: Change = marshalry::python::from_slice(bytes)?;
/// assert_eq!((change.user, change.number), ("ann", 7));
/// # Ok::<(), marshalry::Error>(())
/// ```
pub fn from_slice<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Result<T> {
    from_slice_with(bytes, &ReadOptions::new())
}

/// [`from_slice`] with options.
pub fn from_slice_with<'de, T: Deserialize<'de>>(bytes: &'de [u8], options: &ReadOptions) -> Result<T> {
    let document = Document::parse_with(bytes, options)?;
    crate::serde::deserialize(&&document, document.root, [bytes, &[]], &options.limits)
}

/// Reads a part of a document, or a value of a stream, into a Rust type.
pub fn from_value<'de, T: Deserialize<'de>>(value: Value<'de>) -> Result<T> {
    crate::serde::deserialize(&value.document, value.index, value.document.arena.pools(), &value.document.limits)
}

/// Marshals a Rust value for Python 3.4 and later. Structs and maps become dicts, and sequences lists.
///
/// ```
/// assert_eq!(marshalry::python::to_vec(&(true, "hi"))?, b")\x02Tz\x02hi");
/// # Ok::<(), marshalry::Error>(())
/// ```
pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    to_vec_with(value, &WriteOptions::new())
}

/// [`to_vec`] with options, such as a marshal version.
pub fn to_vec_with<T: Serialize + ?Sized>(value: &T, options: &WriteOptions) -> Result<Vec<u8>> {
    crate::serde::serialize(value, &mut ValueFactory::new(options, options.release))
}
