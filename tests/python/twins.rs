//! `normalize` against real interpreters.

use crate::support::{corpus, project, run};
use marshalry::python::{NormalizeOptions, Pyc};
use std::{fs, path::Path, process::Command};

fn normalize(bytes: &[u8]) -> Vec<u8> {
    Pyc::parse(bytes).unwrap().normalize(&NormalizeOptions::new()).unwrap()
}

fn twins_normalize_alike(python: &str) {
    let (files, twins, normalized) = (corpus(python), tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let script = |job: &str, other: &Path| {
        let mut command = Command::new(python);
        command.env("PYTHONHASHSEED", "4711").arg(project("tests/python/scripts/twins.py"));
        run(command.arg(job).arg(files[0].parent().unwrap()).arg(other), b"");
    };
    script("make", twins.path());
    let mut differing = 0;
    for file in &files {
        let name = file.file_name().unwrap();
        let (original, twin) = (fs::read(file).unwrap(), fs::read(twins.path().join(name)).unwrap());
        let canonical = normalize(&original);
        assert!(canonical == normalize(&twin), "{name:?} and its twin differ");
        assert!(canonical == normalize(&canonical), "{name:?} changes again");
        differing += usize::from(original != twin);
        fs::write(normalized.path().join(name), canonical).unwrap();
    }
    assert!(differing > files.len() / 2, "only {differing} twins differ from their originals");
    script("compare", normalized.path());
    println!("{python}: {} files, {differing} with a twin of other bytes", files.len());
}

#[test]
#[ignore = "needs the corpus and python2.7"]
fn corpus_twins_of_2_7() {
    twins_normalize_alike("python2.7");
}

#[test]
#[ignore = "needs the corpus and python3.10"]
fn corpus_twins_of_3_10() {
    twins_normalize_alike("python3.10");
}

#[test]
#[ignore = "needs the corpus and python3.14"]
fn corpus_twins_of_3_14() {
    twins_normalize_alike("python3.14");
}

#[test]
#[ignore = "needs python3.14 with its test suite"]
fn live_cpython_passes_its_own_tests_from_normalized_files() {
    const MODULES: &str = "test_grammar test_float test_complex test_long test_set test_tuple test_slice test_scope \
                           test_patma test_generators test_marshal test_peepholer test_keywordonlyarg test_fractions";
    let cache = tempfile::tempdir().unwrap();
    let suite = |writes_cache: bool| {
        let mut command = Command::new("python3.14");
        command
            .env("PYTHONPYCACHEPREFIX", cache.path())
            .env_remove("PYTHONDONTWRITEBYTECODE")
            .current_dir(cache.path());
        command.args(if writes_cache { &["-m", "test", "--list-cases"][..] } else { &["-m", "test"] });
        String::from_utf8(run(command.args(MODULES.split_whitespace()), b"")).unwrap()
    };
    suite(true);
    let entries = walkdir::WalkDir::new(cache.path()).into_iter().map(|entry| entry.unwrap().into_path());
    let rewrite = |path| {
        let canonical = normalize(&fs::read(&path).unwrap());
        fs::write(&path, &canonical).unwrap();
        (path, canonical)
    };
    let files: Vec<_> = entries.filter(|path| path.extension().is_some_and(|end| end == "pyc")).map(rewrite).collect();
    assert!(files.iter().any(|(path, _)| path.ends_with("test_grammar.cpython-314.pyc")));
    assert!(suite(false).contains("All 14 tests OK"));
    // Python replaces a cached file that it does not use.
    assert!(files.iter().all(|(path, canonical)| fs::read(path).unwrap() == *canonical));
}
