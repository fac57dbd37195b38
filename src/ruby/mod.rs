//! Ruby's Marshal, format 4.8 and earlier: RPG Maker data, Rails caches and sessions, RubyGems indexes, `.ri` files.
//!
//! | To | Use |
//! |---|---|
//! | read what `Marshal.dump` wrote | [`Document`], and [`Value`] to look inside |
//! | read several values in a row, as in a saved game | [`Stream`], `ReadStream` |
//! | make or change values | [`Document::builder`] |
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
//! assert_eq!(actor.get("name").and_then(|name| name.as_str()), Some("Alice"));
//! assert_eq!(document.to_bytes()?, bytes);
//!
//! let actor = actor.id();
//! let mut builder = document.builder();
//! let level = builder.int(8);
//! builder.set_ivar(actor, "@level", level)?;
//! assert!(document.to_bytes()?.ends_with(b"@leveli\x0d"));
//! # Ok::<(), marshalry::Error>(())
//! ```

#[cfg(feature = "arbitrary")]
mod arbitrary;
mod build;
mod builder;
mod codec;
mod document;
mod edit;
mod encoding;
#[cfg(feature = "json")]
mod exact;
mod facts;
mod float;
mod integer;
mod intern;
mod items;
mod memo;
mod nested;
mod notation;
mod options;
mod packed;
mod read;
mod rewrap;
#[cfg(feature = "serde")]
mod serde;
mod spec;
mod time;
mod validate;
mod value;
mod view;
mod wrappers;
mod write;

#[cfg(feature = "serde")]
pub use self::serde::{from_slice, from_slice_with, from_value, to_vec, to_vec_with};
pub use builder::Builder;
pub(crate) use codec::{recognises, resembles};
pub use document::Document;
pub use items::{Entries, Items};
pub use options::{ReadOptions, WriteOptions};
pub use spec::Kind;
pub use time::Time;
pub use value::Value;

#[cfg(doctest)]
#[doc = include_str!("../../docs/ruby.md")]
struct Manual;

crate::wire::streams! {
    /// ```
    /// use marshalry::ruby::Stream;
    ///
    /// let mut sum = 0;
    /// for document in Stream::new(b"\x04\x08i\x06\x04\x08i\x07") {
    ///     sum += document?.root().as_i64().unwrap_or(0);
    /// }
    /// assert_eq!(sum, 3);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
}
