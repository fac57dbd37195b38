//! A document and its values: data and accessors, which neither read nor write bytes.
//!
//! Marshal puts *wrappers* around a value to give it instance variables and an encoding (`IVAR`), a module
//! (`EXTENDED`) or a subclass (`USER_CLASS`). The value inside them is its *core*. A value with wrappers is one node
//! of the tag `Wrapped`, whose children are the wrappers and then the core. Links lead to that node.

mod data;
mod document;
mod iter;
mod time;
mod value;
mod wrappers;

pub use data::Data;
pub use document::Document;
pub(crate) use document::Interned;
pub use iter::{Entries, Items};
pub(crate) use time::TimeIvars;
pub use value::Value;
pub(crate) use wrappers::{MAX_WRAPPERS, too_many_wrappers};

/// What paths and views call the value that an object dumped.
pub(crate) const DUMP: &str = "dump";
/// What they call the default of a hash.
pub(crate) const DEFAULT: &str = "default";
