//! What a code object's byte strings mean.

mod lines;

pub use lines::{Handler, LineRange, Position};
