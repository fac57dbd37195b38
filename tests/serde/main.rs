//! What serde does alike for Python and Ruby.

mod api;
mod model;
mod probe;
mod reading;
#[path = "../support/mod.rs"]
mod support;
mod writing;
