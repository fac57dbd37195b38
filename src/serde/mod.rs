//! serde for any format.
//!
//! | Module | Does | A format provides |
//! |---|---|---|
//! | [`direct`] | Reads ordinary data straight from the bytes | A [`direct::Scanner`] |
//! | [`tree`] | Reads any value of a document, and words every error | A [`tree::Tree`] |
//! | [`write`](mod@write) | Writes straight to bytes | A [`write::Sink`] |

mod api;
pub(crate) mod direct;
mod fault;
mod member_name;
pub(crate) mod tree;
pub(crate) mod write;

pub(crate) use api::{forward_to_tree, serde_api};

use crate::view::expansion::VALUE_COST;
use fault::Fault;
use serde::de::{Deserializer, IntoDeserializer, Visitor, value::SeqDeserializer};

/// The work that reading an input of this size takes if little in it is repeated. Only beyond that is it worth
/// measuring what the shared values expand to.
fn unmeasured_budget(size: usize) -> u64 {
    VALUE_COST * (size as u64 + 1)
}

/// Gives a visitor numbers that are no values of their own, as a sequence.
fn visit_all<'de, I, V>(items: I, visitor: V) -> Result<V::Value, Fault>
where
    I: Iterator<Item: IntoDeserializer<'de, Fault>>,
    V: Visitor<'de>,
{
    SeqDeserializer::new(items).deserialize_any(visitor)
}
