//! The generator: each format's module loads its spec, checks it and emits Rust.

pub mod emit;
pub mod envelope;
pub mod ocaml;
pub mod opcodes;
pub mod python;
pub mod ruby;
pub mod spec;

use proc_macro2::TokenStream;
use spec::{Load, SpecError};

/// A generated file: its name in `OUT_DIR` and its contents.
pub type Output = (&'static str, TokenStream);

/// Generates every file. All specs are checked, whichever features are on.
pub fn generate(load: Load<'_>) -> Result<Vec<Output>, SpecError> {
    let mut outputs = python::generate(load)?;
    outputs.extend(opcodes::generate(load)?);
    outputs.extend(ruby::generate(load)?);
    outputs.extend(ocaml::generate(load)?);
    outputs.extend(envelope::generate(load)?);
    Ok(outputs)
}
