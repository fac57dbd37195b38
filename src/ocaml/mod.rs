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
//! | `match` on a value, or find one by its path | [`Value::data`], [`Value::pointer`] |
//! | make or change values | [`Document::build`], [`Document::builder`] |
//! | read a library's own custom blocks | [`ReadOptions::custom`] |
//! | learn what is checked, and how values look in JSON | the [`guide`] |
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

// The rooms. Each imports only from those before it: spec, primitive, model, read, write, edit, validate, container,
// adapt.
mod adapt;
mod container;
mod edit;
mod model;
mod primitive;
mod read;
mod spec;
mod validate;
mod write;

pub(crate) use adapt::recognises;
pub use container::CompilerFile;
pub use edit::Builder;
pub use model::{Data, Document, Items, List, Value};
pub use primitive::bigarray::{Bigarray, Layout};
pub use primitive::custom::CustomSize;
#[cfg(feature = "std")]
pub use read::ReadStream;
pub use read::{ReadOptions, Stream};
pub use spec::{Element, FileKind, Kind};
pub use write::WriteOptions;

#[doc = include_str!("../../docs/ocaml.md")]
pub mod guide {}
