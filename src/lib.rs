//! Read, write and explain the marshal formats of Python, Ruby and OCaml, without running those languages.
//!
//! Whatever parses is written back byte for byte. Bad input gives an [`Error`] with its offset and its path, and costs
//! time and memory in proportion to its size, within [`Limits`].
//!
//! ```
//! use marshalry::python::Document;
//!
//! let bytes = b"{z\x04namez\x03Ada0"; // {"name": "Ada"}
//! let document = Document::parse(bytes)?;
//! assert_eq!(document.root().get("name").and_then(|name| name.as_str()), Some("Ada"));
//! assert_eq!(document.to_bytes()?, bytes);
//! # Ok::<(), marshalry::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | read, change or write Python's `marshal` and `.pyc` files | [`python`] |
//! | the same for Ruby's and OCaml's `Marshal` | `ruby` and `ocaml`, which have the same names where the job is the same |
//! | check, show, explain or compare files of any format, as the command does | [`File`] |
//! | get at data that is compressed, in an archive, or anywhere in another file | `envelope` |
//!
//! # Features
//!
//! With none, the crate is the Python codec and [`File`], on `no_std` + `alloc`.
//!
//! | Feature | Adds |
//! |---|---|
//! | `std` | Streams from an `io::Read` |
//! | `serde` (default) | `from_slice` and `to_vec`, for Python and Ruby |
//! | `ruby`, `ocaml` | Those formats |
//! | `json` | `File::to_json`, `File::to_exact_json`, `from_json` and `from_exact_json` |
//! | `envelope` | Wrappers, archives and `find`, with `std`, `ruby` and `ocaml` |
//! | `arbitrary` | `Arbitrary` for each `Document` |
//! | `cli` (default) | The command, with `std`, `ruby`, `ocaml` and `json`. A library does well to turn it off |

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs, unreachable_pub)]
#![cfg_attr(not(test), warn(clippy::expect_used, clippy::panic, clippy::unreachable, clippy::unwrap_used))]
// The shared code serves every feature, so only a build with all of them can tell what is unused.
#![cfg_attr(
    not(all(feature = "json", feature = "ocaml", feature = "ruby", feature = "serde")),
    allow(dead_code, unused_imports)
)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[cfg(feature = "envelope")]
pub mod envelope;
mod file;
mod inspect;
#[cfg(feature = "json")]
mod json;
#[cfg(feature = "ocaml")]
pub mod ocaml;
pub mod python;
#[cfg(feature = "ruby")]
pub mod ruby;
#[cfg(feature = "serde")]
mod serde;
mod view;
mod wire;

#[cfg(feature = "bytecode")]
pub use file::DisOptions;
#[cfg(feature = "std")]
pub use file::Pipe;
pub use file::{File, FileOptions, Format, ShowOptions};
#[cfg(feature = "json")]
pub use file::{from_exact_json, from_json};
pub use inspect::Difference;
#[cfg(feature = "json")]
pub use json::JsonOptions;
pub use num_bigint::BigInt;
pub use wire::{Error, ErrorKind, Id, Limits, Result};

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../README.md")]
struct Readme;
