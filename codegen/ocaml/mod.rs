//! Generates the OCaml codec's dispatch and tables from `spec/ocaml.toml`.

mod check;
mod dispatch;
mod model;
mod tables;

use super::Output;
use super::spec::{Load, SpecError, SpecFile};

pub fn generate(load: Load<'_>) -> Result<Vec<Output>, SpecError> {
    let mut file = SpecFile::open(load, "ocaml.toml")?;
    let spec = model::Spec::take(&mut file)?;
    check::check(&file, &spec)?;
    let mut types = dispatch::tags(&spec);
    types.extend(tables::tables(&spec));
    Ok(vec![
        ("ocaml_spec.rs", types),
        ("ocaml_read.rs", dispatch::reader(&spec)),
        ("ocaml_write.rs", dispatch::writer(&spec)),
    ])
}
