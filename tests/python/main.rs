//! The Python library as a user meets it. Expected bytes are CPython's; `conformance/` has the systematic vectors.

mod builder;
mod edits;
mod files;
mod hostile;
mod memory;
mod normalize;
mod pyc;
#[cfg(feature = "serde")]
mod serde;
mod streams;
#[path = "../support/mod.rs"]
mod support;
mod twins;
mod values;

use marshalry::python::{Builder, Document, Field, Release, WriteOptions};
use marshalry::{Id, Result};

const GREET: &[u8] = include_bytes!("../../examples/data/greet.pyc");

fn release(name: &str) -> Release {
    name.parse().unwrap()
}

fn built(name: &str, make: impl FnOnce(&mut Builder) -> Result<Id>) -> Document<'static> {
    let mut document = Document::for_release(release(name));
    let mut builder = document.builder();
    let root = make(&mut builder).unwrap();
    builder.set_root(root).unwrap();
    document
}

fn at_version(document: &Document, version: u8) -> Result<Vec<u8>> {
    document.to_bytes_with(&WriteOptions::new().version(version))
}

/// A code object that holds these constants and does nothing.
fn code_with(builder: &mut Builder, consts: &[Id]) -> Result<Id> {
    let release = builder.document().release();
    let mut fields = Vec::new();
    for &field in release.code_fields() {
        let value = match field {
            Field::Consts => builder.tuple(consts.iter().copied())?,
            Field::Names | Field::Varnames | Field::Freevars | Field::Cellvars | Field::Localsplusnames => {
                builder.tuple([])?
            }
            Field::Filename | Field::Name | Field::Qualname if release.python_version() < (3, 0) => {
                builder.bytes(b"/src/m.py")
            }
            Field::Filename | Field::Name | Field::Qualname => builder.str("/src/m.py"),
            Field::Code | Field::Lnotab | Field::Linetable | Field::Exceptiontable | Field::Localspluskinds => {
                builder.bytes(b"")
            }
            _ => builder.int(0),
        };
        fields.push((field, value));
    }
    builder.code(fields)
}
