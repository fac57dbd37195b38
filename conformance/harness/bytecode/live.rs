//! Real files, listed here and by the interpreters at hand.
//!
//! Python's `dis` needs several minutes for the whole corpus, so the test takes a sample. `MARSHALRY_EVERY_FILE` asks
//! for all, and `MARSHALRY_INTERPRETERS` names the interpreters to ask, as in `3.14 pypy3.9`.

use super::{answers, difference, interpreters, listing};
use crate::support::{corpus, project, run};
use marshalry::python::{Pyc, Release};
use std::path::{Path, PathBuf};
use std::{env, fs, process::Command};

/// The one PyPy that is installed as `pypy3`. The older ones are asked only by name.
const CURRENT_PYPY: &str = "pypy3.11";
const SAMPLE: usize = 20;
/// The answers for this many files are held at once.
const BATCH: usize = 50;

fn program(interpreter: &str) -> String {
    match interpreter {
        CURRENT_PYPY => "pypy3".into(),
        _ if interpreter.starts_with("pypy") => interpreter.into(),
        _ => format!("python{interpreter}"),
    }
}

fn ask(interpreter: &str, requests: impl Iterator<Item = String>) -> String {
    let is_old = interpreter.parse::<Release>().unwrap().python_version() < (3, 0);
    let script = project("conformance/bytecode").join(if is_old { "old_dis_oracle.py" } else { "dis_oracle.py" });
    let requests: String = requests.map(|request| request + "\n").collect();
    let mut command = Command::new(program(interpreter));
    command.arg(script).env("PYTHONDONTWRITEBYTECODE", "1");
    String::from_utf8(run(&mut command, requests.as_bytes())).unwrap()
}

/// Files from all over the list, leaving out the largest.
fn sample(files: Vec<PathBuf>) -> Vec<PathBuf> {
    if env::var_os("MARSHALRY_EVERY_FILE").is_some() {
        return files;
    }
    let step = files.len().div_ceil(SAMPLE);
    files.into_iter().filter(|file| file.metadata().unwrap().len() < 100_000).step_by(step).collect()
}

/// Compiles modules of the interpreter's own library into a folder.
fn compiled_library(interpreter: &str, folder: &Path) -> Vec<PathBuf> {
    let paths = ask(interpreter, ["library".to_owned()].into_iter());
    let library = paths.lines().map(Path::new).find(|path| path.join("dis.py").exists()).unwrap();
    let mut sources: Vec<PathBuf> = fs::read_dir(library).unwrap().map(|entry| entry.unwrap().path()).collect();
    sources.retain(|source| source.extension().is_some_and(|extension| extension == "py"));
    sources.sort();
    let sources = sample(sources);
    let out = |source: &PathBuf| folder.join(source.file_stem().unwrap());
    ask(interpreter, sources.iter().map(|source| format!("compile\t{}\t{}", source.display(), out(source).display())));
    sources.iter().map(out).filter(|file| file.exists()).collect()
}

fn differences(interpreter: &str) -> Vec<String> {
    let (release, folder): (Release, _) = (interpreter.parse().unwrap(), tempfile::tempdir().unwrap());
    let root = PathBuf::from(env::var_os("MARSHALRY_CORPUS").expect("this test needs MARSHALRY_CORPUS"));
    let has_corpus = root.join(program(interpreter)).exists();
    let files =
        if has_corpus { sample(corpus(&program(interpreter))) } else { compiled_library(interpreter, folder.path()) };
    let header =
        if has_corpus { Pyc::parse(&fs::read(&files[0]).unwrap()).unwrap().header().to_bytes().len() } else { 0 };
    let (mut differences, mut instructions) = (Vec::new(), 0);
    for batch in files.chunks(BATCH) {
        let requests = batch.iter().map(|file| format!("list\t{header}\t{}", file.display()));
        let answers = answers::parse(&ask(interpreter, requests));
        assert_eq!(answers.len(), batch.len());
        for (file, answer) in batch.iter().zip(&answers) {
            let found = difference(&listing(&fs::read(file).unwrap(), release), answer, release);
            differences.extend(found.map(|found| format!("{interpreter}: {}: {found}", file.display())));
            instructions += answer.iter().map(|(_, lines)| lines.len()).sum::<usize>();
        }
    }
    println!("{interpreter}: {} files, {instructions} instructions, {} differ", files.len(), differences.len());
    assert!(instructions > 1_000, "{interpreter}");
    differences
}

#[test]
#[ignore = "needs every interpreter, and the corpus"]
fn live_listings_are_those_of_dis() {
    let mut names = interpreters();
    match env::var("MARSHALRY_INTERPRETERS") {
        Ok(wanted) => names = wanted.split_whitespace().map(String::from).collect(),
        Err(_) => names.retain(|name| !name.starts_with("pypy") || name == CURRENT_PYPY),
    }
    let differences: Vec<String> = names.iter().flat_map(|name| differences(name)).collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
