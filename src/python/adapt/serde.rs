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
///
/// # Errors
///
/// Those of [`Document::parse`], and [`ErrorKind::Serde`](crate::ErrorKind::Serde), with the path, if the value does
/// not fit the type.
pub fn from_slice<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Result<T> {
    from_slice_with(bytes, &ReadOptions::new())
}

/// [`from_slice`] with options.
///
/// # Errors
///
/// Those of [`from_slice`] and [`Document::parse_with`].
pub fn from_slice_with<'de, T: Deserialize<'de>>(bytes: &'de [u8], options: &ReadOptions) -> Result<T> {
    let document = Document::parse_with(bytes, options)?;
    crate::serde::deserialize(&&document, document.root, [bytes, &[]], &options.limits)
}

/// Reads a part of a document, or a value of a stream, into a Rust type.
///
/// ```
/// let document = marshalry::python::Document::parse(b"{z\x04size)\x02i\x03\0\0\0i\x04\0\0\00")?;
/// let size: (u8, u8) = marshalry::python::from_value(document.root().get("size").unwrap())?;
/// assert_eq!(size, (3, 4));
/// # Ok::<(), marshalry::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Serde`](crate::ErrorKind::Serde) if the value does not fit the type, and
/// [`ErrorKind::LimitExceeded`](crate::ErrorKind::LimitExceeded) if it is too deep or repeats too much.
pub fn from_value<'de, T: Deserialize<'de>>(value: Value<'de>) -> Result<T> {
    crate::serde::deserialize(&value.document, value.index, value.document.arena.pools(), &value.document.limits)
}

/// Marshals a Rust value for Python 3.4 and later. Structs and maps become dicts, and sequences lists.
///
/// ```
/// assert_eq!(marshalry::python::to_vec(&(true, "hi"))?, b")\x02Tz\x02hi");
/// # Ok::<(), marshalry::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Serde`](crate::ErrorKind::Serde) if the type's own code fails,
/// [`ErrorKind::Invalid`](crate::ErrorKind::Invalid) if a map is a key, and
/// [`ErrorKind::LimitExceeded`](crate::ErrorKind::LimitExceeded) if the value is too deep.
pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    to_vec_with(value, &WriteOptions::new())
}

/// [`to_vec`] with options, such as a marshal version.
///
/// ```
/// use marshalry::python::{WriteOptions, to_vec_with};
///
/// let form = std::collections::BTreeMap::from([("User", "ann")]);
/// let for_p4 = to_vec_with(&form, &WriteOptions::new().version(0).byte_strings(true))?;
/// assert_eq!(for_p4, b"{s\x04\0\0\0Users\x03\0\0\0ann0");
/// # Ok::<(), marshalry::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`to_vec`] and [`Document::to_bytes_with`].
pub fn to_vec_with<T: Serialize + ?Sized>(value: &T, options: &WriteOptions) -> Result<Vec<u8>> {
    crate::serde::serialize(value, &mut ValueFactory::new(options, options.release))
}
