//! Documents and values: data and accessors, which neither read nor write bytes.
//!
//! The format-neutral view stands here too, because the writer and `validate` name the place of a fault through it.

pub(crate) mod custom;
mod data;
mod document;
pub(crate) mod node;
pub(crate) mod notation;
mod value;
pub(crate) mod view;

pub use data::Data;
pub use document::Document;
pub(crate) use document::{Misstated, Packaging};
pub use value::{Items, List, Value};
