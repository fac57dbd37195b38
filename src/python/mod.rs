//! Python's `marshal` format and `.pyc` files, from CPython 1.0 on, and PyPy's.
//!
//! | To | Use |
//! |---|---|
//! | read or rewrite a `.pyc` | [`Pyc`], and [`Code`] for its code objects |
//! | read what `marshal.dumps` wrote | [`Document`], and [`Value`] to look inside |
//! | read several values in a row | [`Stream`], `ReadStream` |
//! | make or change values | [`Document::builder`] |
//! | make a `.pyc` reproducible | [`Pyc::normalize`] |
//! | convert to and from Rust types | `from_slice`, `to_vec` (feature `serde`) |
//!
//! ```
//! use marshalry::python::Document;
//!
//! // marshal.dumps({"pi": 3.14, "primes": [2, 3]})
//! let bytes = b"\xfb\xda\x02pi\xe7\x1f\x85\xebQ\xb8\x1e\t@\xda\x06primes[\x02\0\0\0\xe9\x02\0\0\0\xe9\x03\0\0\00";
//! let document = Document::parse(bytes)?;
//! let primes = document.root().get("primes").unwrap();
//! assert_eq!(primes.at(1).unwrap().as_i64(), Some(3));
//! assert_eq!(document.to_bytes()?, bytes);
//! # Ok::<(), marshalry::Error>(())
//! ```

#[cfg(feature = "arbitrary")]
mod arbitrary;
mod build;
mod builder;
mod code;
mod codec;
mod diagnose;
mod document;
#[cfg(feature = "json")]
mod exact;
mod header;
mod lines;
mod normalize;
mod notation;
mod number;
mod options;
mod path;
mod pyc;
mod read;
mod release;
mod respell;
mod scalar;
#[cfg(feature = "serde")]
mod serde;
mod sets;
mod spec;
mod spell;
mod text;
mod validate;
mod value;
mod view;
mod walk;
mod write;

#[cfg(feature = "serde")]
pub use self::serde::{from_slice, from_slice_with, from_value, to_vec, to_vec_with};
pub use builder::Builder;
pub use code::Code;
pub(crate) use codec::{PycCodec, is_rather_pyc, may_be_pyc, recognises_pyc, release_with_tag};
pub use document::Document;
pub use header::{Header, Invalidation};
pub use lines::{Handler, LineRange, Position};
pub use normalize::NormalizeOptions;
pub use options::{ReadOptions, WriteOptions};
pub use pyc::Pyc;
pub use release::Release;
pub use spec::{Field, Kind};
pub use value::{Entries, Items, Value};

#[cfg(doctest)]
#[doc = include_str!("../../docs/python.md")]
struct Manual;

crate::wire::streams! {
    /// ```
    /// use marshalry::python::Stream;
    ///
    /// let mut numbers = Vec::new();
    /// for document in Stream::new(b"i\x01\0\0\0i\x02\0\0\0") {
    ///     numbers.extend(document?.root().as_i64());
    /// }
    /// assert_eq!(numbers, [1, 2]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
}
