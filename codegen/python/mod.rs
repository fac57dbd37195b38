//! Python: `tags.toml` and `releases.toml`.

mod check;
mod code;
mod data;
mod dispatch;
pub mod model;
pub mod names;
mod releases;
mod tags;

use super::Output;
use super::spec::{Load, SpecError, SpecFile};
use model::Spec;
use quote::quote;

/// Loads and checks both files.
pub fn load(load: Load<'_>) -> Result<Spec, SpecError> {
    let mut tags = SpecFile::open(load, "tags.toml")?;
    let mut releases = SpecFile::open(load, "releases.toml")?;
    let spec = Spec {
        flag: tags.section("flag")?,
        kinds: tags.entries("kind")?,
        tags: tags.entries("tag")?,
        fields: tags.entries("field")?,
        layouts: tags.entries("layout")?,
        code: tags.section("code")?,
        default: releases.section("default")?,
        pyc: releases.section("pyc")?,
        releases: releases.entries("release")?,
        foreign: releases.entries("foreign")?,
    };
    tags.no_other_keys()?;
    releases.no_other_keys()?;
    check::all(&spec, &tags, &releases)?;
    Ok(spec)
}

pub fn generate(source: Load<'_>) -> Result<Vec<Output>, SpecError> {
    let spec = load(source)?;
    let tables = [tags::tables(&spec), code::tables(&spec), releases::tables(&spec)];
    Ok(vec![
        ("python_spec.rs", quote!(#(#tables)*)),
        ("python_read.rs", dispatch::reader(&spec)),
        ("python_scan.rs", dispatch::scanner(&spec)),
        ("python_write.rs", dispatch::writer(&spec)),
        ("python_builder.rs", tags::constructors(&spec)),
        ("python_data.rs", data::data(&spec)),
        ("python_code.rs", code::accessors(&spec)),
    ])
}
