//! Ruby's files, beside the crate marshal-rs.

use crate::measure::{Contestant, Times, contest, seconds};
use crate::{Sample, visit};
use anyhow::Result;
use marshalry::ruby::Document;

pub fn run(samples: &[Sample]) -> Result<()> {
    let files: Vec<&[u8]> = samples.iter().map(|sample| &sample.bytes[..]).collect();
    let parsed = files.iter().map(|file| Document::parse(file)).collect::<Result<Vec<_>, _>>()?;
    let ours = || Times::new(seconds(&files, |file| Document::parse(file)), seconds(&parsed, Document::to_bytes));
    let visited = || seconds(&files, |file| Document::parse(file).map(|document| visit::ruby(&document)));
    let contestants: [Contestant<'_>; 3] = [
        ("marshalry", &|| Ok(Some(ours()))),
        (visit::NAME, &|| Ok(Some(Times::reading(visited())))),
        ("crate marshal-rs", &|| Ok(marshal_rs(&files))),
    ];
    contest("Ruby", &files, &contestants)
}

/// Nothing unless it reads every file.
fn marshal_rs(files: &[&[u8]]) -> Option<Times> {
    let parsed = files.iter().map(|file| marshal_rs::load(file).ok()).collect::<Option<Vec<_>>>()?;
    Some(Times::new(seconds(files, |file| marshal_rs::load(file)), seconds(&parsed, marshal_rs::dump)))
}
