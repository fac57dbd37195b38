//! Ruby's values for the code that all formats share: the view, JSON, serde, `arbitrary` and `File`.

mod api;
#[cfg(feature = "arbitrary")]
mod arbitrary;
mod codec;
#[cfg(feature = "json")]
mod exact;
#[cfg(feature = "json")]
mod factory;
mod notation;
#[cfg(feature = "serde")]
pub(super) mod serde;
mod summary;
mod traits;
mod view;
