//! What every format is made of. Nothing here knows a format.

mod arena;
pub(crate) mod decimal;
mod error;
mod import;
mod input;
mod iterator;
mod limits;
pub(crate) mod output;
pub(crate) mod path;
mod reachable;
mod stream;
pub(crate) mod text;
mod trace;

pub use arena::Id;
pub(crate) use arena::{Arena, Node};
pub(crate) use error::refuse_trailing;
pub use error::{Error, ErrorKind, Result};
pub(crate) use import::Import;
#[cfg(feature = "std")]
pub(crate) use input::ReadCursor;
pub(crate) use input::{Cursor, Input};
pub(crate) use iterator::slice_iterator;
pub use limits::Limits;
pub(crate) use reachable::Reachable;
pub(crate) use stream::streams;
pub(crate) use trace::{Row, Silent, Trace};
