//! Packs files into a module that Python 3 imports without its source: a compiled template gets them as a constant.
//!
//!     python3 -c 'import py_compile; py_compile.compile("examples/data/resources.py", "template.pyc")'
//!     cargo run --example package template.pyc resources.pyc README.md Cargo.toml
//!     python3 -c 'import resources; print(resources.read("Cargo.toml"))'

use marshalry::python::{Document, Field, Header, Pyc};
use std::{env, error::Error, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [template, output, paths @ ..] = &arguments[..] else {
        return Err("usage: package TEMPLATE.pyc OUT.pyc FILE...".into());
    };
    let bytes = fs::read(template)?;
    let template = Pyc::parse(&bytes)?;
    let mut constants = template.code().consts().ok_or("the template holds no code")?;
    let placeholder = constants.position(|value| value == "<files>").ok_or("the template has no \"<files>\"")?;

    // Bytecode runs only on the release that compiled it, so the module is for the template's.
    let document = Document::build_for(template.release(), |builder| {
        let mut files = Vec::new();
        for path in paths {
            files.push((builder.str(path), builder.bytes(&fs::read(path)?)));
        }
        let mut constants = Vec::new();
        for constant in template.code().consts().into_iter().flatten() {
            constants.push(builder.import(constant)?);
        }
        constants[placeholder] = builder.dict(files)?;

        let mut fields = Vec::new();
        for (field, value) in template.code().fields() {
            let value = match field {
                Field::Consts => builder.tuple(constants.iter().copied())?,
                _ => builder.import(value)?,
            };
            fields.push((field, value));
        }
        builder.code(fields)
    })?;

    // Without a source beside the file, Python does not look at the source's time and size.
    let module = Pyc::new(Header::timestamp(template.release(), 0, 0), document)?;
    module.validate()?;
    module.write_to(fs::File::create(output)?)?;
    Ok(())
}
