//! Ruby's Marshal, format 4.8 and earlier: RPG Maker data, Rails caches and sessions, RubyGems indexes, `.ri` files.
//!
//! | To | Use |
//! |---|---|
//! | read what `Marshal.dump` wrote | [`Document`], and [`Value`] to look inside |
//! | read several values in a row, as in a saved game | [`Stream`], `ReadStream` |
//! | `match` on a value, or find one by its path | [`Value::data`], [`Value::pointer`] |
//! | make or change values | [`Document::build`], [`Document::builder`] |
//! | convert to and from Rust types | `from_slice`, `to_vec` (feature `serde`) |
//!
//! Nothing is instantiated, so no class need exist and no code runs. Marshal's wrappers and links do not show: a
//! string has an [encoding](Value::encoding), an object a [class](Value::class_name) and
//! [instance variables](Value::ivars), and a value that is held twice has one [id](Value::id).
//!
//! ```
//! use marshalry::ruby::Document;
//!
//! let bytes = b"\x04\x08o:\x0aActor\x07:\x0a@nameI\"\x0aAlice\x06:\x06ET:\x0b@leveli\x0c";
//! let mut document = Document::parse(bytes)?;
//! let actor = document.root();
//! assert_eq!(actor.class_name().as_deref(), Some("Actor"));
//! assert_eq!(actor.get("name").unwrap(), "Alice");
//! assert_eq!(document.to_bytes()?, bytes);
//!
//! let actor = actor.id();
//! let mut builder = document.builder();
//! let level = builder.int(8);
//! builder.set_ivar(actor, "@level", level)?;
//! assert!(document.to_bytes()?.ends_with(b"@leveli\x0d"));
//! # Ok::<(), marshalry::Error>(())
//! ```

// Each of these imports only from the others that come before it in this order: spec, primitive, model, read,
// write, edit, validate, adapt.
mod adapt;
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
pub use edit::Builder;
pub use model::{Data, Document, Entries, Items, Value};
pub use primitive::time::Time;
#[cfg(feature = "std")]
pub use read::ReadStream;
pub use read::{ReadOptions, Stream};
pub(crate) use read::{recognises, resembles};
pub use spec::Kind;
pub use write::WriteOptions;

#[doc = include_str!("../../docs/ruby.md")]
pub mod guide {}
