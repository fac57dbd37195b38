//! The tree view, `explain`, `diff`, JSON and serde. Nothing here knows a format.

mod ancestors;
mod build;
mod children;
mod diff;
mod digest;
mod equal;
mod expansion;
mod explain;
mod form;
#[cfg(feature = "json")]
pub(crate) mod json;
mod paint;
mod part;
mod path;
#[cfg(feature = "serde")]
mod serde;
mod show;
mod table;
mod tree;
mod view;

#[cfg(feature = "serde")]
pub(crate) use self::serde::{deserialize, serialize};
pub(crate) use build::Build;
pub use diff::Difference;
pub(crate) use diff::diff;
pub(crate) use equal::equal;
pub(crate) use expansion::added_by_expansion;
pub(crate) use explain::explain;
pub(crate) use form::Form;
#[cfg(feature = "json")]
pub(crate) use json::{Describe, ExactPart, Json, Object, Restorer, Shape};
pub(crate) use part::{Codec, Contents, Part, Parts};
pub(crate) use path::path_to;
pub(crate) use show::show;
#[cfg(feature = "ocaml")]
pub(crate) use table::Table;
pub(crate) use tree::{Style, debug};
pub(crate) use view::{Data, Member, Name, Notation, Spelling, View};
