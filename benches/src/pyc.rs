//! `.pyc` files of one release, beside that interpreter and the crate python_marshal.

use crate::measure::{Table, Times, best, seconds, stopwatch};
use crate::{Sample, peer, visit};
use anyhow::Result;
use marshalry::python::Pyc;
use std::hint::black_box;

pub fn run(release: &str, samples: &[Sample]) -> Result<()> {
    let files: Vec<&[u8]> = samples.iter().map(|sample| &sample.bytes[..]).collect();
    let parsed = files.iter().map(|file| Pyc::parse(file)).collect::<Result<Vec<_>, _>>()?;
    let ours = Times { parse: seconds(&files, |file| Pyc::parse(file)), write: seconds(&parsed, Pyc::to_bytes) };
    let table = Table::new(&format!(".pyc of Python {release}"), &files, ours);
    let visited = |file: &&[u8]| Pyc::parse(file).map(|pyc| visit::python(pyc.document()));
    table.reading("marshalry, then visit every value", seconds(&files, visited));
    table.reading("marshalry, then validate", seconds(&files, |file| Pyc::parse(file)?.validate()));

    let bodies: Vec<_> = files.iter().zip(&parsed).map(|(file, pyc)| &file[pyc.header().to_bytes().len()..]).collect();
    let interpreter = if release.starts_with("pypy") { "pypy3".into() } else { format!("python{release}") };
    if !release.starts_with(['1', '2']) {
        table.peer(&interpreter, peer::time(&interpreter, "time_marshal.py", &bodies)?);
    }
    table.peer("crate python_marshal", python_marshal(&files));
    Ok(())
}

/// Nothing unless it reads every file.
fn python_marshal(files: &[&[u8]]) -> Option<Times> {
    let parsed = files.iter().map(|&file| python_marshal::load_pyc(file).ok()).collect::<Option<Vec<_>>>()?;
    // Its writer consumes the value, so each round needs copies, which are made off the clock.
    let write_copy = |pyc: &python_marshal::PycFile| {
        let copy = pyc.clone();
        stopwatch(|| drop(black_box(python_marshal::dump_pyc(copy))))
    };
    let write = best(|| parsed.iter().map(write_copy).sum());
    Some(Times { parse: seconds(files, |&file| python_marshal::load_pyc(file)), write })
}
