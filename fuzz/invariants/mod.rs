//! What must hold for any input. The fuzz targets and the property tests of `cargo test` both call these.
//!
//! Each check panics on a violation, and tells whether the input got past parsing, so that a test can see that it
//! tested something.

mod document;
mod file;
pub mod json;
pub mod ocaml;
pub mod python;
pub mod ruby;
pub mod seeds;

use marshalry::Limits;

/// Low, so that no input takes long.
fn limits() -> Limits {
    Limits::new().max_output(1 << 18).max_decompressed(1 << 18)
}
