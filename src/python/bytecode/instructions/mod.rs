//! Instructions: decoding them by the spec's tables, and the jobs that are built on that.

mod compare;
mod decode;
pub(crate) mod explain;
mod fit;
mod iterator;
pub(crate) mod listing;
mod meaning;
mod opcodes;
mod operands;
mod places;
pub(crate) mod release;
mod repr;

pub use iterator::{Instruction, Instructions};
pub use operands::Argument;
