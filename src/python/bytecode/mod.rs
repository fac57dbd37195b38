//! What a code object's byte strings mean: its lines and handlers, and with the feature `bytecode` its instructions.

#[cfg(feature = "bytecode")]
mod instructions;
mod lines;

#[cfg(feature = "bytecode")]
pub use instructions::{Argument, Instruction, Instructions};
#[cfg(feature = "bytecode")]
pub(crate) use instructions::{explain, listing, release};
pub use lines::{Handler, LineRange, Position};
