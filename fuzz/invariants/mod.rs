//! What must hold for any input. Each check panics on a violation.
//!
//! A fuzz target runs one check on each input, to be fast. The property tests of `cargo test` run them all, through
//! each format's `bytes` and `values`. Those tell whether the input got past parsing, so that a test can see that it
//! tested something.

pub mod document;
pub mod file;
pub mod json;
pub mod ocaml;
pub mod python;
pub mod ruby;
pub mod seeds;

use marshalry::Limits;

/// Low, so that no input takes long.
pub fn limits() -> Limits {
    Limits::new().max_output(1 << 18).max_decompressed(1 << 18)
}
