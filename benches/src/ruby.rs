//! Ruby's files, beside the crate marshal-rs.

use crate::measure::{Table, Times, seconds};
use crate::{Sample, visit};
use anyhow::Result;
use marshalry::ruby::Document;

pub fn run(samples: &[Sample]) -> Result<()> {
    let files: Vec<&[u8]> = samples.iter().map(|sample| &sample.bytes[..]).collect();
    let parsed = files.iter().map(|file| Document::parse(file)).collect::<Result<Vec<_>, _>>()?;
    let parse = seconds(&files, |file| Document::parse(file));
    let table = Table::new("Ruby", &files, Times { parse, write: seconds(&parsed, Document::to_bytes) });
    let visited = |file: &&[u8]| Document::parse(file).map(|document| visit::ruby(&document));
    table.reading("marshalry, then visit every value", seconds(&files, visited));
    table.peer("crate marshal-rs", marshal_rs(&files));
    Ok(())
}

/// Nothing unless it reads every file.
fn marshal_rs(files: &[&[u8]]) -> Option<Times> {
    let parsed = files.iter().map(|file| marshal_rs::load(file).ok()).collect::<Option<Vec<_>>>()?;
    Some(Times { parse: seconds(files, |file| marshal_rs::load(file)), write: seconds(&parsed, marshal_rs::dump) })
}
