//! Rust types to and from Python values.

use crate::python::edit::Builder;
use crate::python::model::{Document, Value};
use crate::python::primitive::path::field_name;
#[cfg(feature = "std")]
use crate::python::read::ReadStream;
use crate::python::read::{ReadOptions, scan::Scanner};
use crate::python::write::{WriteOptions, sink::Sink};
use crate::serde::{direct, tree::Tree, write};
use crate::view::{Member, Name};
use crate::{Id, Limits, Result};
use alloc::vec::Vec;
use serde::{Deserialize, Serialize};

crate::serde::serde_api!("python");

/// Reads a marshalled value into a Rust type. Strings and bytes can be borrowed from the input.
///
/// `bytes` fit a `String`, as a key too, where they are UTF-8. That is what Python 2 and `p4 -G` write.
///
/// Bytes after the value are ignored, as by `marshal.loads`. [`ReadOptions::deny_trailing`] refuses them. The
/// [guide to serde](crate::serde_guide) has the types and the limits.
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
    let (scanner, depth) = (Scanner::new(bytes, options), options.limits.depth_or(Limits::PYTHON_DEPTH));
    match direct::deserialize(scanner, &options.limits, depth, options.deny_trailing) {
        Some(value) => Ok(value),
        None => from_slice_by_document(bytes, options),
    }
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
    write::serialize(value, Sink::new(options)?, options.limits.unwrap_or_default().depth_or(Limits::PYTHON_DEPTH))
}

fn copy_into<T: Serialize + ?Sized>(builder: &mut Builder<'_, '_>, value: &T) -> Result<Id> {
    // The copy gets the tags of the builder's release, whichever release the bytes are for.
    let limits = builder.document().limits.max_input(usize::MAX);
    let bytes = to_vec_with(value, &WriteOptions::new().limits(limits))?;
    builder.import(Document::parse_with(&bytes, &ReadOptions::new().limits(limits))?.root())
}

fn tree<'d>(document: &'d Document<'d>) -> &'d Document<'d> {
    document
}

impl Tree for &Document<'_> {
    fn member(&self, index: u32, position: usize) -> Option<Member> {
        let node = self.arena.node(index);
        let name = Name::Fixed(field_name(node, self.release.spec(), position)?);
        Some(Member { name, value: *self.arena.children(node).get(position)? })
    }
}
