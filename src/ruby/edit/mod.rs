//! Making and changing values.

mod builder;
mod containers;
mod import;
mod intern;
mod wrappers;

pub use builder::Builder;
