//! Making and changing values.

mod builder;
mod containers;
mod intern;
mod wrappers;

pub use builder::Builder;
