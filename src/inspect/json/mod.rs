//! JSON, plain and exact, both ways.

mod exact;
mod plain;
mod restore;
mod tree;
mod value;
mod write;

use super::Form;
use alloc::vec::Vec;
pub(crate) use exact::{Envelope, write_exact};
pub(crate) use plain::{read_plain, write_plain};
pub(crate) use restore::{ExactPart, Restorer};
pub(crate) use tree::{Tree, decode};
pub(crate) use value::{Json, Object, Shape};

/// Longer integers are written in hex, because the time for decimal digits grows faster than their number.
const MAX_DECIMAL_BITS: u64 = 1 << 19;

/// A document in the exact form.
pub(crate) trait Describe {
    /// The document's own keys, and last `("value", Form::Child(root))`.
    fn part(&self) -> Vec<(&'static str, Form<'_>)>;

    /// One value. The keys `id`, `ref` and `value` are taken.
    fn value(&self, index: u32) -> Form<'_>;

    /// Whether a value that fills several holes is shared, and not merely repeated.
    fn has_identity(&self, index: u32) -> bool;
}
