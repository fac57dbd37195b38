//! Python's bytecode: listings, diffs, and telling the release. `conformance/` compares listings with Python's own.

mod corpus;
mod diff;
mod listing;
mod release;
#[path = "../support/mod.rs"]
mod support;

use marshalry::python::{Header, Release};
use marshalry::{DisOptions, File};
use std::sync::Mutex;

/// The releases that `files/make.py` was run with.
const RELEASES: [&str; 3] = ["2.7", "3.9", "3.14"];

/// Code without a header, as that release compiled it.
fn compiled(name: &str, release: &str) -> Vec<u8> {
    std::fs::read(support::project(&format!("tests/bytecode/files/{name}.{release}"))).unwrap()
}

fn with_header(release: &str, body: &[u8]) -> Vec<u8> {
    [&Header::timestamp(release.parse::<Release>().unwrap(), 0, 0).to_bytes(), body].concat()
}

fn string(bytes: &[u8]) -> Vec<u8> {
    [b"s", &(bytes.len() as u32).to_le_bytes()[..], bytes].concat()
}

/// A code object of Python 3.14 named `f`, from its marshalled bytecode, constants and names.
fn code_of(bytecode: &[u8], consts: &[u8], names: &[u8]) -> Vec<u8> {
    let empty = &string(b"")[..];
    [b"c", &[0; 20][..], bytecode, consts, names, b")\0", empty, b"z\x01mz\x01fz\x01f\x01\0\0\0", empty, empty].concat()
}

// Opcodes of Python 3.14.
const RETURN_VALUE: u8 = 35;
const EXTENDED_ARG: u8 = 69;
const JUMP_FORWARD: u8 = 77;
const LOAD_CONST: u8 = 82;
const LOAD_NAME: u8 = 93;

fn dis(bytes: &[u8], options: &DisOptions) -> String {
    let mut text = String::new();
    File::new(bytes).unwrap().dis(options, &mut text).unwrap();
    text
}

fn warnings(file: File<'_>) -> Vec<String> {
    let heard = Mutex::new(Vec::new());
    file.on_warning(&|warning| heard.lock().unwrap().push(warning.to_owned())).parse().unwrap();
    heard.into_inner().unwrap()
}
