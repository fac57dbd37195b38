//! Documents and the values in them: data and accessors, which neither read nor write bytes.

pub(crate) mod code;
mod data;
mod document;
mod value;
mod walk;

pub use code::Code;
pub use data::Data;
pub use document::Document;
pub use value::{Entries, Items, Value};
pub(crate) use walk::{Visit, Walk};
