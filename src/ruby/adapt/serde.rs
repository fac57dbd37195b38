//! Between Marshal and Rust's own types.

use super::view::RubyView;
use crate::ruby::edit::Builder;
use crate::ruby::model::{Document, Value};
#[cfg(feature = "std")]
use crate::ruby::read::ReadStream;
use crate::ruby::read::{ReadOptions, scan::Scanner};
use crate::ruby::write::{WriteOptions, sink::Sink};
use crate::serde::{direct, write};
use crate::{Id, Limits, Result};
use alloc::vec::Vec;
use serde::{Deserialize, Serialize};

crate::serde::serde_api!("ruby");

/// Reads a value as a `T`, which may borrow from `bytes`.
///
/// A struct is read from a hash with string or symbol keys, from a Ruby struct, or from an object, by the names of
/// its instance variables without the `@`. Strings are converted from their encoding, and a `Time` is RFC 3339 text.
///
/// Bytes after the value are ignored, as by `Marshal.load`. [`ReadOptions::deny_trailing`] refuses them. The
/// [guide to serde](crate::serde_guide) has the types and the limits.
///
/// ```
/// #[derive(serde::Deserialize)]
/// struct Actor<'a> {
///     name: &'a str,
///     level: u8,
/// }
///
/// let bytes = b"\x04\x08o:\x0aActor\x07:\x0a@nameI\"\x0aAlice\x06:\x06ET:\x0b@leveli\x0c";
/// let actor: Actor = marshalry::ruby::from_slice(bytes)?;
/// assert_eq!((actor.name, actor.level), ("Alice", 7));
/// # Ok::<(), marshalry::Error>(())
/// ```
///
/// # Errors
///
/// If the bytes do not parse, or the value does not fit `T`.
pub fn from_slice<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Result<T> {
    from_slice_with(bytes, &ReadOptions::new())
}

/// [`from_slice`] with options.
///
/// # Errors
///
/// As for [`from_slice`].
pub fn from_slice_with<'de, T: Deserialize<'de>>(bytes: &'de [u8], options: &ReadOptions) -> Result<T> {
    let depth = options.limits.depth_or(Limits::RUBY_DEPTH);
    match Scanner::new(bytes).and_then(|it| direct::deserialize(it, &options.limits, depth, options.deny_trailing)) {
        Some(value) => Ok(value),
        None => from_slice_by_document(bytes, options),
    }
}

/// Writes a `T` as `Marshal.dump` writes the nearest Ruby value. A struct becomes a hash with symbol keys, and the
/// name of an enum's variant a symbol.
///
/// ```
/// #[derive(serde::Serialize)]
/// struct Session {
///     user: u32,
/// }
///
/// // {user: 7}
/// assert_eq!(marshalry::ruby::to_vec(&Session { user: 7 })?, b"\x04\x08{\x06:\x09useri\x0c");
/// # Ok::<(), marshalry::Error>(())
/// ```
///
/// # Errors
///
/// If the value's own `Serialize` fails, or it nests too deep.
pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
    to_vec_with(value, &WriteOptions::new())
}

/// [`to_vec`] with options.
///
/// # Errors
///
/// As for [`to_vec`].
pub fn to_vec_with<T: Serialize + ?Sized>(value: &T, options: &WriteOptions) -> Result<Vec<u8>> {
    write::serialize(value, Sink::new(options), options.limits.unwrap_or_default().depth_or(Limits::RUBY_DEPTH))
}

fn copy_into<T: Serialize + ?Sized>(builder: &mut Builder<'_, '_>, value: &T) -> Result<Id> {
    let limits = builder.document().limits.max_input(usize::MAX);
    let bytes = to_vec_with(value, &WriteOptions::new().limits(limits))?;
    builder.import(Document::parse_with(&bytes, &ReadOptions::new().limits(limits))?.root())
}

fn tree<'d>(document: &'d Document<'d>) -> RubyView<'d> {
    RubyView::new(document)
}
