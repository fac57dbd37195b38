//! Python's bytecode: `opcodes.toml` and `printable.toml`.

mod model;
mod printable;
mod resolve;
mod tables;

use super::Output;
use super::spec::{Load, SpecError, SpecFile};
use quote::quote;

pub fn generate(load: Load<'_>) -> Result<Vec<Output>, SpecError> {
    let releases = super::python::load(load)?.releases;
    let unicode = printable::load(load)?;
    let mut file = SpecFile::open(load, "opcodes.toml")?;
    let entries = file.entries("table")?;
    file.no_other_keys()?;
    let tables = resolve::tables(entries, &unicode, &file)?;
    let spans = resolve::spans(&tables, &releases, &file)?;
    let (opcodes, printable) = (tables::emit(&tables, &spans), printable::emit(&unicode));
    Ok(vec![("python_opcodes.rs", quote!(#opcodes #printable))])
}
