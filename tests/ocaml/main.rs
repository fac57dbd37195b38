//! OCaml's Marshal through the library. Expected bytes are those of OCaml 4.13 and 5.4.
#![cfg(feature = "ocaml")]

mod builder;
mod compiler;
mod compressed;
mod corpus;
mod docs;
mod hostile;
#[cfg(feature = "json")]
mod inspect;
mod read;
#[path = "../support/mod.rs"]
mod support;

use marshalry::ocaml::{Builder, Document};
use marshalry::{Error, Id, Result};
use support::unhex;

/// A payload behind a small header with these counts: objects, then words on 32 and on 64 bits.
fn framed(counts: [usize; 3], payload: &[u8]) -> Vec<u8> {
    let numbers = [0x8495a6be, payload.len()].into_iter().chain(counts);
    numbers.flat_map(|number| (number as u32).to_be_bytes()).chain(payload.iter().copied()).collect()
}

fn marshal(counts: [usize; 3], payload: &str) -> Vec<u8> {
    framed(counts, &unhex(payload))
}

/// zstd frames behind a compressed header that claims they give `length` bytes.
fn packed(length: usize, counts: [usize; 3], frames: &[u8]) -> Vec<u8> {
    let vlq = |number: usize| {
        let groups = (0..=number.max(1).ilog2() / 7).rev();
        groups.map(move |group| (number >> (7 * group)) as u8 & 0x7f | u8::from(group > 0) << 7)
    };
    let fields: Vec<u8> = [frames.len(), length].into_iter().chain(counts).flat_map(vlq).collect();
    [&unhex("8495a6bd"), &[5 + fields.len() as u8][..], &fields, frames].concat()
}

/// A zstd frame that stores a payload as it is.
fn stored_frame(payload: &[u8]) -> Vec<u8> {
    [&unhex("28b52ffd 00 58"), &(payload.len() << 3 | 1).to_le_bytes()[..3], payload].concat()
}

fn built(make: impl FnOnce(&mut Builder<'_, 'static>) -> Result<Id>) -> Document<'static> {
    let mut document = Document::new();
    let mut builder = document.builder();
    let root = make(&mut builder).unwrap();
    builder.set_root(root).unwrap();
    document
}

/// Why bytes do not parse, or else do not validate.
fn fault(bytes: &[u8]) -> Error {
    Document::parse(bytes).and_then(|document| document.validate()).unwrap_err()
}

/// The bytes of the golden vectors.
fn vectors() -> Vec<Vec<u8>> {
    let text = |name| std::fs::read_to_string(support::project("conformance/ocaml").join(name)).unwrap();
    let lines = ["ocaml4.jsonl", "ocaml5.jsonl", "compressed.jsonl"].map(text).concat();
    let bytes = |line| unhex(serde_json::from_str::<serde_json::Value>(line).unwrap()["bytes"].as_str().unwrap());
    lines.lines().map(bytes).collect()
}
