//! Python's `marshal` format and `.pyc` files, from CPython 1.0 on, and PyPy's.
//!
//! | To | Use |
//! |---|---|
//! | read or rewrite a `.pyc` | [`Pyc`], and [`Code`] for its code objects |
//! | read what `marshal.dumps` wrote | [`Document`], and [`Value`] to look inside |
//! | read several values in a row | [`Stream`], `ReadStream` |
//! | `match` on a value, or find one by its path | [`Value::data`], [`Value::pointer`] |
//! | make or change values | [`Document::build`], [`Document::builder`] |
//! | make a `.pyc` reproducible | [`Pyc::normalize`] |
//! | mend a damaged or missing header | [`Pyc::fix_header`] |
//! | convert to and from Rust types | `from_slice`, `to_vec` (feature `serde`) |
//!
//! The [`guide`] goes through each of these.
//!
//! ```
//! use marshalry::python::Document;
//!
//! // marshal.dumps({"pi": 3.14, "primes": [2, 3]})
//! let bytes = b"\xfb\xda\x02pi\xe7\x1f\x85\xebQ\xb8\x1e\t@\xda\x06primes[\x02\0\0\0\xe9\x02\0\0\0\xe9\x03\0\0\00";
//! let document = Document::parse(bytes)?;
//! assert_eq!(document.root().pointer("/primes/1").unwrap(), 3);
//! assert_eq!(document.to_bytes()?, bytes);
//! # Ok::<(), marshalry::Error>(())
//! ```

mod adapt;
mod bytecode;
mod container;
mod edit;
mod model;
mod primitive;
mod read;
mod spec;
mod validate;
mod write;

#[cfg(all(feature = "serde", feature = "std"))]
pub use adapt::serde::{from_reader, from_reader_with, to_writer, to_writer_with};
#[cfg(feature = "serde")]
pub use adapt::serde::{from_slice, from_slice_with, from_value, to_vec, to_vec_with};
pub(crate) use adapt::{PycCodec, is_rather_pyc, may_be_pyc, recognises_pyc, release_with_tag};
#[cfg(feature = "bytecode")]
pub(crate) use bytecode::release::fits_better;
pub use bytecode::*;
pub use container::{Header, Invalidation, NormalizeOptions, Pyc};
pub use edit::Builder;
pub use model::{Code, Data, Document, Entries, Items, Value};
#[cfg(feature = "std")]
pub use read::ReadStream;
pub use read::{ReadOptions, Stream};
pub use spec::{Field, Kind, Release};
pub use write::WriteOptions;

#[doc = include_str!("../../docs/python.md")]
pub mod guide {}

#[cfg(all(feature = "bytecode", any(doc, doctest)))]
#[doc = include_str!("../../docs/bytecode.md")]
pub mod bytecode_guide {}
