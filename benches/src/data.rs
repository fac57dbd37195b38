//! Data that CPython generates, beside CPython.

use crate::measure::{Contestant, Times, contest, seconds};
use crate::{peer, visit};
use anyhow::{Context, Result};
use marshalry::python::Document;

const INTERPRETER: &str = "python3.14";

pub fn run() -> Result<()> {
    compare("dicts", "A million small dicts")?;
    compare("numbers", "A million ints and floats")
}

/// What `marshal.dumps` writes for one of the data sets of `make_data.py`.
pub fn generate(name: &str) -> Result<Vec<u8>> {
    peer::run(INTERPRETER, "make_data.py", &[name])?.with_context(|| format!("{INTERPRETER} must be on PATH"))
}

fn compare(name: &str, title: &str) -> Result<()> {
    let bytes = generate(name)?;
    let (inputs, parsed) = ([&bytes[..]], [Document::parse(&bytes)?]);
    let ours = || Times::new(seconds(&inputs, |input| Document::parse(input)), seconds(&parsed, Document::to_bytes));
    let visited = || seconds(&inputs, |input| Document::parse(input).map(|document| visit::python(&document)));
    let contestants: [Contestant<'_>; 3] = [
        ("marshalry", &|| Ok(Some(ours()))),
        (visit::NAME, &|| Ok(Some(Times::reading(visited())))),
        (INTERPRETER, &|| peer::time(INTERPRETER, "time_marshal.py", &inputs)),
    ];
    contest(title, &inputs, &contestants)
}
