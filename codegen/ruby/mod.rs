//! `spec/ruby.toml` becomes Ruby's tables and its reader's and writer's dispatch.

mod emit;
mod encodings;
mod model;

use super::Output;
use super::spec::{Load, SpecError};

pub fn generate(load: Load<'_>) -> Result<Vec<Output>, SpecError> {
    let spec = model::Spec::load(load)?;
    Ok(vec![
        ("ruby_spec.rs", emit::tables(&spec)),
        ("ruby_encodings.rs", encodings::generate(load)?),
        ("ruby_read.rs", emit::reader(&spec)),
        ("ruby_scan.rs", emit::scanner(&spec)),
        ("ruby_write.rs", emit::writer(&spec)),
    ])
}
