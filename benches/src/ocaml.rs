//! The values in OCaml's files, beside OCaml's own `Marshal`.

use crate::measure::{Table, Times, seconds};
use crate::{Sample, peer, visit};
use anyhow::Result;
use marshalry::ocaml::{CompilerFile, Document, Stream};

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
    let parse = seconds(&values, |value| Document::parse(value));
    let table = Table::new(title, &values, Times { parse, write: seconds(&parsed, Document::to_bytes) });
    let visited = |value: &&[u8]| Document::parse(value).map(|document| visit::ocaml(&document));
    table.reading("marshalry, then visit every value", seconds(&values, visited));
    for interpreter in INTERPRETERS {
        if let Some(times) = peer::time(interpreter, "time_marshal.ml", &values)? {
            table.peer(interpreter, Some(times));
            return Ok(());
        }
    }
    table.peer("ocaml", None);
    Ok(())
}
