//! The values in OCaml's files, beside OCaml's own `Marshal`.

use crate::measure::{Contestant, Times, contest, seconds};
use crate::{Sample, peer, visit};
use anyhow::Result;
use marshalry::ocaml::{CompilerFile, Document, Stream};
use std::process::Command;

/// The first that is on PATH runs.
const INTERPRETERS: [&str; 2] = ["ocaml5", "ocaml"];

pub fn run(samples: &[Sample]) -> Result<()> {
    // Typed trees are the large values, so where there are some they are measured apart.
    let is_tree = |sample: &&Sample| sample.path.extension().is_some_and(|extension| extension == "cmt");
    let (trees, others): (Vec<_>, Vec<_>) = samples.iter().partition(is_tree);
    if trees.is_empty() { compare("OCaml", &others) } else { compare("OCaml's .cmt files", &trees) }
}

fn values(bytes: &[u8]) -> marshalry::Result<Vec<Vec<u8>>> {
    match CompilerFile::parse(bytes) {
        Ok(file) => file.documents().map(|(_, document)| document.to_bytes()).collect(),
        Err(_) => Stream::new(bytes).map(|document| document?.to_bytes()).collect(),
    }
}

fn compare(title: &str, samples: &[&Sample]) -> Result<()> {
    let values = samples.iter().map(|sample| values(&sample.bytes)).collect::<Result<Vec<_>, _>>()?;
    let values: Vec<&[u8]> = values.iter().flatten().map(Vec::as_slice).collect();
    let parsed = values.iter().map(|value| Document::parse(value)).collect::<Result<Vec<_>, _>>()?;
    let ours = || Times::new(seconds(&values, |value| Document::parse(value)), seconds(&parsed, Document::to_bytes));
    let visited = || seconds(&values, |value| Document::parse(value).map(|document| visit::ocaml(&document)));
    let is_installed = |name: &&str| Command::new(name).arg("-version").output().is_ok();
    let interpreter = INTERPRETERS.into_iter().find(is_installed).unwrap_or(INTERPRETERS[0]);
    let contestants: [Contestant<'_>; 3] = [
        ("marshalry", &|| Ok(Some(ours()))),
        (visit::NAME, &|| Ok(Some(Times::reading(visited())))),
        (interpreter, &|| peer::time(interpreter, "time_marshal.ml", &values)),
    ];
    contest(title, &values, &contestants)
}
