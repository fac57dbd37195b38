//! Read, write and explain the marshal formats of Python, Ruby and OCaml, without running those languages.
//!
//! Whatever parses is written back byte for byte. Bad input gives an [`Error`] with its offset and its path, and costs
//! time and memory in proportion to its size, within [`Limits`].
//!
//! # Look inside a value
//!
//! ```
//! use marshalry::python::{Data, Document};
//!
//! let bytes = std::fs::read("examples/data/users.marshal")?; // from Python's marshal.dumps
//! let document = Document::parse(&bytes)?;
//! assert_eq!(document.root().pointer("/users/3/name").ok_or("no such user")?, "ann");
//!
//! for value in document.values() {
//!     match value.data() {
//!         Data::Dict(entries) => println!("{} entries: {value}", entries.len()),
//!         Data::Int(number) => println!("the number {number}"),
//!         _ => {}
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Read and write your own types
//!
//! ```
//! # #[cfg(feature = "serde")] {
//! use marshalry::python;
//!
//! #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
//! struct Config {
//!     host: String,
//!     port: u16,
//! }
//!
//! let config = Config { host: "localhost".into(), port: 8080 };
//! let bytes = python::to_vec(&config)?; // for Python's marshal.loads
//! assert_eq!(python::from_slice::<Config>(&bytes)?, config);
//! # }
//! # Ok::<(), marshalry::Error>(())
//! ```
//!
//! # See what a `.pyc` does
//!
//! The file may be of any release, from Python 1.0 on.
//!
//! ```
//! # #[cfg(feature = "bytecode")] {
//! use marshalry::python::{Argument, Pyc};
//!
//! let bytes = std::fs::read("examples/data/greet.pyc")?;
//! let pyc = Pyc::parse(&bytes)?;
//! let mut imports = Vec::new();
//! for instruction in pyc.code().walk().flat_map(|code| code.instructions()) {
//!     if let ("IMPORT_NAME", Argument::Name(module)) = (instruction.opname(), instruction.argument()) {
//!         imports.push(module);
//!     }
//! }
//! assert_eq!(imports, ["sys"]);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Make a `.pyc` reproducible
//!
//! ```
//! use marshalry::python::{NormalizeOptions, Pyc};
//!
//! let bytes = std::fs::read("examples/data/greet.pyc")?;
//! let pyc = Pyc::parse(&bytes)?;
//! let canonical = pyc.normalize(&NormalizeOptions::new())?; // the same bytes for every build of this code
//! assert_eq!(Pyc::parse(&canonical)?, pyc);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Edit a Ruby object
//!
//! No class need exist, and what you do not touch keeps its bytes.
//!
//! ```
//! # #[cfg(feature = "ruby")] {
//! use marshalry::ruby::Document;
//!
//! let mut document = Document::parse(b"\x04\x08o:\x0aActor\x06:\x0b@leveli\x0c")?;
//! assert_eq!(document.root().to_string(), "#<Actor @level=7>");
//!
//! let actor = document.root().id();
//! let mut builder = document.builder();
//! let level = builder.int(8);
//! builder.set_ivar(actor, "@level", level)?;
//! assert_eq!(document.to_bytes()?, b"\x04\x08o:\x0aActor\x06:\x0b@leveli\x0d");
//! # }
//! # Ok::<(), marshalry::Error>(())
//! ```
//!
//! # Check and show a file of any format
//!
//! [`File`] tells the format, and does the jobs of the `marshalry` command.
//!
//! ```
//! # #[cfg(feature = "ocaml")] {
//! use marshalry::{File, Format, ShowOptions};
//!
//! let file = File::new(b"\x84\x95\xa6\xbe\0\0\0\x05\0\0\0\x02\0\0\0\x06\0\0\0\x06\xa0\x41\xa0\x42\x40")?;
//! assert_eq!(file.format(), Format::Ocaml);
//! file.check()?;
//!
//! let mut text = String::new();
//! file.show(&ShowOptions::new(), &mut text)?;
//! assert_eq!(text, "[1; 2]\n");
//! # }
//! # Ok::<(), marshalry::Error>(())
//! ```
//!
//! # Where to go on
//!
//! | For | See |
//! |---|---|
//! | More tasks: building, editing, streams, untrusted input | [`guide`] |
//! | Python's `marshal` and `.pyc` files | [`python`] |
//! | Ruby's and OCaml's `Marshal`, with the same names where the job is the same | [`ruby`], [`ocaml`] |
//! | Data that is compressed, in an archive, or anywhere in another file | [`envelope`] |
//!
//! # Features
//!
//! With none, the crate is the Python codec and [`File`], on `no_std` + `alloc`. A library does well to set
//! `default-features = false`, and to name those that it needs.
//!
//! | Feature | Adds | Needs `std` |
//! |---|---|---|
//! | `std` | Reading from an `io::Read`, and writing to an `io::Write` | Yes |
//! | `serde` (default) | Your own types from and to Python and Ruby, and `Serialize` for each `Value` | No |
//! | `ruby`, `ocaml` | Those formats | No |
//! | `bytecode` | The instructions of Python's code objects | No |
//! | `json` | Plain and exact JSON, both ways | Yes |
//! | `envelope` | Wrappers, archives and `find`, with `ruby` and `ocaml` | Yes |
//! | `arbitrary` | `Arbitrary` for each `Document` | Yes |
//! | `cli` (default) | The command, with `bytecode`, `envelope`, `json`, `ocaml` and `ruby` | Yes |

#![no_std]
// The pages link to modules that only some features bring.
#![cfg_attr(not(all(feature = "cli", feature = "serde")), allow(rustdoc::broken_intra_doc_links))]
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

#[cfg(feature = "serde")]
#[doc = include_str!("../docs/serde.md")]
pub mod serde_guide {}

// Its examples need these features.
#[cfg(all(feature = "bytecode", feature = "serde", feature = "std"))]
#[doc = include_str!("../docs/library.md")]
pub mod guide {}

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../README.md")]
struct Readme;
