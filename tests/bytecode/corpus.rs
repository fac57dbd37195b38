use crate::support::{corpus, samples};
use crate::*;
use marshalry::python::Pyc;
use std::fs;

/// Each folder of the corpus, and the least share of its files, in percent, whose release is the only candidate.
const FOLDERS: [(&str, usize); 12] = [
    ("python2.7", 0),
    ("python3.6", 0),
    ("python3.7", 90),
    ("python3.8", 68),
    ("python3.9", 72),
    ("python3.10", 100),
    ("python3.11", 100),
    ("python3.12", 100),
    ("python3.13", 100),
    ("python3.14", 100),
    ("python3.15", 100),
    ("pypy3", 100),
];

#[test]
#[ignore = "needs MARSHALRY_CORPUS"]
fn corpus_code_without_its_header_is_told() {
    let mut failures = Vec::new();
    for (folder, least) in FOLDERS {
        let (files, mut alone, mut chosen) = (corpus(folder), 0, 0);
        for path in &files {
            let bytes = fs::read(path).unwrap();
            let pyc = Pyc::parse(&bytes).unwrap();
            let (release, bare) = (pyc.release().name(), File::new(&bytes[pyc.header().to_bytes().len()..]).unwrap());
            let candidates = bare.candidates();
            if !candidates.contains(&release) {
                failures.push(format!("{}: {candidates:?}", path.display()));
            }
            alone += usize::from(candidates == [release]);
            chosen += usize::from(candidates == [release] || bare.release().unwrap() == release);
            failures.extend(warnings(File::new(&bytes).unwrap()).iter().map(|it| format!("{}: {it}", path.display())));
        }
        let share = |count: usize| 100.0 * count as f64 / files.len() as f64;
        println!("{folder:12}{:6} files{:6.1}% alone{:6.1}% chosen", files.len(), share(alone), share(chosen));
        if 100 * alone < least * files.len() {
            failures.push(format!("{folder}: alone for {:.1}%", share(alone)));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[ignore = "needs MARSHALRY_SAMPLES"]
fn corpus_samples_list_without_a_fault() {
    let mut failures = Vec::new();
    for path in samples("python") {
        let text = dis(&fs::read(&path).unwrap(), &DisOptions::new());
        assert!(text.starts_with("Disassembly of <code object "), "{}", path.display());
        failures
            .extend(text.lines().find(|line| line.contains("  !! ")).map(|line| format!("{}: {line}", path.display())));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
