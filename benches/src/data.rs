//! Data that CPython generates, beside CPython, and through serde beside serde_json.

use crate::measure::{Contestant, Times, contest, seconds};
use crate::{peer, visit};
use anyhow::{Context, Result, ensure};
use marshalry::python::{self, Document};
use serde::{Deserialize, Serialize};

const INTERPRETER: &str = "python3.14";

#[derive(Deserialize, Serialize, PartialEq)]
struct User<'a> {
    id: u32,
    name: &'a str,
    score: f64,
    active: bool,
}

pub fn run() -> Result<()> {
    let dicts = compare("dicts", "A million small dicts")?;
    compare("numbers", "A million ints and floats")?;
    serde(&dicts)
}

fn compare(name: &str, title: &str) -> Result<Vec<u8>> {
    let bytes = peer::run(INTERPRETER, "make_data.py", &[name])?;
    let bytes = bytes.with_context(|| format!("--data needs {INTERPRETER} on PATH"))?;
    let (inputs, parsed) = ([&bytes[..]], [Document::parse(&bytes)?]);
    let ours = || Times::new(seconds(&inputs, |input| Document::parse(input)), seconds(&parsed, Document::to_bytes));
    let visited = || seconds(&inputs, |input| Document::parse(input).map(|document| visit::python(&document)));
    let contestants: [Contestant<'_>; 3] = [
        ("marshalry", &|| Ok(Some(ours()))),
        (visit::NAME, &|| Ok(Some(Times::reading(visited())))),
        (INTERPRETER, &|| peer::time(INTERPRETER, "time_marshal.py", &inputs)),
    ];
    contest(title, &inputs, &contestants)?;
    Ok(bytes)
}

fn serde(dicts: &[u8]) -> Result<()> {
    let users: [Vec<User<'_>>; 1] = [python::from_slice(dicts)?];
    let json = serde_json::to_vec(&users[0])?;
    ensure!(serde_json::from_slice::<Vec<User<'_>>>(&json)? == users[0], "the two read other values");
    let ours = || {
        let parse = seconds(&[dicts], |bytes| python::from_slice::<Vec<User<'_>>>(bytes));
        Ok(Some(Times::new(parse, seconds(&users, python::to_vec))))
    };
    let theirs = || {
        let parse = seconds(&[&json], |bytes| serde_json::from_slice::<Vec<User<'_>>>(bytes));
        Ok(Some(Times::new(parse, seconds(&users, serde_json::to_vec))))
    };
    let title = "The dicts as structs through serde, with both rates in marshalled bytes";
    contest(title, &[dicts], &[("marshalry", &ours), ("crate serde_json", &theirs)])
}
