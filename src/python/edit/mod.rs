//! Changing a document: by hand with the builder, or wholesale into its canonical form.

mod builder;
mod copies;
mod import;
mod merge;

pub use builder::Builder;
pub(crate) use copies::part_shared_code;
pub(crate) use merge::merge;
