//! Python for the code that knows no format: views, JSON, serde, fuzzers and files.

mod api;
#[cfg(feature = "arbitrary")]
mod arbitrary;
mod body;
mod codec;
#[cfg(feature = "json")]
mod exact;
#[cfg(feature = "json")]
mod factory;
mod lnotab;
#[cfg(feature = "serde")]
pub(crate) mod serde;
mod view;

pub(crate) use codec::{PycCodec, is_rather_pyc, may_be_pyc, recognises_pyc, release_with_tag};
