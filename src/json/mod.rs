//! JSON, both ways and in two forms. `plain` is for other programs, and keeps only the data. `exact` keeps all that is
//! needed to make the same bytes again. Both write through `text`, and read through `tree` and `value`.

mod exact;
mod options;
mod plain;
mod text;
mod tree;
mod value;

use crate::Result;
use crate::view::{Codec, Factory};
use alloc::{boxed::Box, vec::Vec};
pub(crate) use exact::{ExactFile, ExactPart, Restorer, write_exact};
pub use options::JsonOptions;
pub(crate) use plain::{read_plain, write_plain};
pub(crate) use tree::{Tree, decode};
pub(crate) use value::{Json, Object, Shape};

/// What to make of JSON's strings, where a format has more than one kind of them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Choices {
    /// For Python: byte strings instead of text.
    pub(crate) byte_strings: bool,
    /// For Ruby: symbols instead of strings as the keys of a hash.
    pub(crate) symbol_keys: bool,
}

/// The ways from JSON back to a format.
pub(crate) trait FromJson: Codec {
    /// What makes a document from plain JSON, if the format has a nearest value for each of JSON's.
    fn factory(&self, _choices: Choices) -> Option<Box<dyn Factory>> {
        None
    }

    /// The file that the exact form describes.
    fn restore(&self, parts: Vec<ExactPart<'_>>) -> Result<Vec<u8>>;
}
