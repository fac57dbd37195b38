//! `.pyc` files of one release, beside that interpreter and the crate python_marshal.

use crate::measure::{Contestant, Times, best, contest, processor_time, seconds};
use crate::{Sample, peer, visit};
use anyhow::Result;
use marshalry::python::Pyc;
use std::hint::black_box;

pub fn run(release: &str, samples: &[Sample]) -> Result<()> {
    let files: Vec<&[u8]> = samples.iter().map(|sample| &sample.bytes[..]).collect();
    let parsed = files.iter().map(|file| Pyc::parse(file)).collect::<Result<Vec<_>, _>>()?;
    let bodies: Vec<_> = files.iter().zip(&parsed).map(|(file, pyc)| &file[pyc.header().to_bytes().len()..]).collect();
    let interpreter = if release.starts_with("pypy") { "pypy3".into() } else { format!("python{release}") };

    let ours = || Times::new(seconds(&files, |file| Pyc::parse(file)), seconds(&parsed, Pyc::to_bytes));
    let visited = || seconds(&files, |file| Pyc::parse(file).map(|pyc| visit::python(pyc.document())));
    let validated = || seconds(&files, |file| Pyc::parse(file)?.validate());
    let is_python3 = parsed.iter().all(|pyc| pyc.release().python_version().0 >= 3);
    let python = || if is_python3 { peer::time(&interpreter, "time_marshal.py", &bodies) } else { Ok(None) };
    let contestants: [Contestant<'_>; 5] = [
        ("marshalry", &|| Ok(Some(ours()))),
        (visit::NAME, &|| Ok(Some(Times::reading(visited())))),
        ("marshalry, then validate", &|| Ok(Some(Times::reading(validated())))),
        (&interpreter, &python),
        ("crate python_marshal", &|| Ok(python_marshal(&files))),
    ];
    contest(&format!(".pyc of Python {release}"), &files, &contestants)
}

/// Nothing unless it reads every file.
fn python_marshal(files: &[&[u8]]) -> Option<Times> {
    let parsed = files.iter().map(|&file| python_marshal::load_pyc(file).ok()).collect::<Option<Vec<_>>>()?;
    // Its writer consumes the value, so each round needs copies, which are made off the clock.
    let write_copy = |pyc: &python_marshal::PycFile| {
        let copy = pyc.clone();
        processor_time(|| drop(black_box(python_marshal::dump_pyc(copy))))
    };
    let write = best(|| parsed.iter().map(write_copy).sum());
    Some(Times::new(seconds(files, |&file| python_marshal::load_pyc(file)), write))
}
