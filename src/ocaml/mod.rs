//! OCaml's `Marshal`, and the compiler's files that are made of it.
//!
//! Marshalled data has no types: a value is an integer, a string, a float or a block with a tag and fields, as the
//! `Obj` module sees it.
//!
//! | To | Use |
//! |---|---|
//! | read what `Marshal.to_string` wrote | [`Document`], and [`Value`] to look inside |
//! | read a channel of several values | [`Stream`], `ReadStream` |
//! | read or rewrite a `.cmi`, `.cmt`, `.cmo`, `.cma`, `.cmx` or `.cmxa` | [`CompilerFile`] |
//! | make or change values | [`Document::builder`] |
//! | read a library's own custom blocks | [`ReadOptions::custom`] |
//!
//! ```
//! use marshalry::ocaml::Document;
//!
//! // Marshal.to_string ("a", [1; 2]) []
//! let bytes = b"\x84\x95\xa6\xbe\0\0\0\x08\0\0\0\x04\0\0\0\x0b\0\0\0\x0b\xa0\x21a\xa0\x41\xa0\x42\x40";
//! let document = Document::parse(bytes)?;
//! assert_eq!(document.root().at(0).and_then(|name| name.as_str()), Some("a"));
//!
//! let numbers = document.root().at(1).and_then(|list| list.list()).unwrap();
//! assert_eq!(numbers.filter_map(|number| number.as_i64()).collect::<Vec<_>>(), [1, 2]);
//! assert_eq!(document.to_bytes()?, bytes);
//! # Ok::<(), marshalry::Error>(())
//! ```

#[cfg(feature = "arbitrary")]
mod arbitrary;
mod bigarray;
mod builder;
mod codec;
mod compiler;
mod custom;
mod document;
#[cfg(feature = "json")]
mod exact;
mod header;
mod node;
mod notation;
mod options;
mod read;
#[cfg(feature = "json")]
mod restore;
mod segments;
mod spec;
mod trail;
mod validate;
mod value;
mod view;
mod write;
mod zstd;

pub use bigarray::{Bigarray, Layout};
pub use builder::Builder;
pub(crate) use codec::recognises;
pub use compiler::CompilerFile;
pub use custom::CustomSize;
pub use document::Document;
pub use options::{ReadOptions, WriteOptions};
pub use spec::{Element, FileKind, Kind};
pub use value::{Items, List, Value};

crate::wire::streams! {
    /// ```
    /// use marshalry::ocaml::{Document, Stream};
    ///
    /// let channel = Document::new().to_bytes()?.repeat(3);
    /// assert_eq!(Stream::new(&channel).collect::<Result<Vec<_>, _>>()?.len(), 3);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/ocaml.md")]
struct Manual;
