//! Data that CPython generates, beside CPython, and through serde beside serde_json.

use crate::measure::{Table, Times, seconds};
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
    let parse = seconds(&inputs, |input| Document::parse(input));
    let table = Table::new(title, &inputs, Times { parse, write: seconds(&parsed, Document::to_bytes) });
    let visited = |input: &&[u8]| Document::parse(input).map(|document| visit::python(&document));
    table.reading("marshalry, then visit every value", seconds(&inputs, visited));
    table.peer(INTERPRETER, peer::time(INTERPRETER, "time_marshal.py", &inputs)?);
    Ok(bytes)
}

fn serde(dicts: &[u8]) -> Result<()> {
    let users: [Vec<User<'_>>; 1] = [python::from_slice(dicts)?];
    let json = serde_json::to_vec(&users[0])?;
    ensure!(serde_json::from_slice::<Vec<User<'_>>>(&json)? == users[0], "the two read other values");
    let ours = Times {
        parse: seconds(&[dicts], |bytes| python::from_slice::<Vec<User<'_>>>(bytes)),
        write: seconds(&users, python::to_vec),
    };
    let theirs = Times {
        parse: seconds(&[&json], |bytes| serde_json::from_slice::<Vec<User<'_>>>(bytes)),
        write: seconds(&users, serde_json::to_vec),
    };
    let title = "The same dicts as structs, through serde (both rates count the marshalled bytes)";
    Table::new(title, &[dicts], ours).peer("crate serde_json", Some(theirs));
    Ok(())
}
