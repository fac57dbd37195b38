//! `.pyc` files: a header, and a document whose root is a code object.

pub(crate) mod diagnose;
pub(crate) mod header;
mod normalize;
mod pyc;
mod repair;

pub use header::{Header, Invalidation};
pub use normalize::NormalizeOptions;
pub use pyc::Pyc;
