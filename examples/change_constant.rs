//! Replaces a string constant in a `.pyc` of Python 3, and leaves every other value spelled as it was.
//!
//!     cargo run --example change_constant examples/data/greet.pyc Hello, Goodbye, changed.pyc

use marshalry::python::{Field, Pyc};
use std::{env, error::Error, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [input, old, new, output] = &arguments[..] else { return Err("usage: change_constant IN OLD NEW OUT".into()) };
    let bytes = fs::read(input)?;
    let mut pyc = Pyc::parse(&bytes)?;

    let mut users = Vec::new();
    for code in pyc.code().walk() {
        let consts = code.consts().into_iter().flatten().map(|value| (value.id(), value == old));
        let consts: Vec<_> = consts.collect();
        if consts.iter().any(|&(_, matches)| matches) {
            users.push((code.value().id(), consts));
        }
    }

    let mut builder = pyc.document_mut().builder();
    let new = builder.str(new);
    for (code, consts) in &users {
        // A new tuple, because CPython may have shared the old one with a tuple of names.
        let consts = builder.tuple(consts.iter().map(|&(id, matches)| if matches { new } else { id }))?;
        builder.set_field(*code, Field::Consts, consts)?;
    }
    pyc.write_to(fs::File::create(output)?)?;
    println!("code objects changed: {}", users.len());
    Ok(())
}
