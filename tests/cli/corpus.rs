//! Real Python files.

use crate::scratch::{MARSHALRY, Outcome};
use crate::support::{corpus, samples};
use marshalry::{File, FileOptions, from_exact_json};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, thread};

const FOLDERS: [(&str, &str); 12] = [
    ("python2.7", "2.7"),
    ("python3.6", "3.6"),
    ("python3.7", "3.7"),
    ("python3.8", "3.8"),
    ("python3.9", "3.9"),
    ("python3.10", "3.10"),
    ("python3.11", "3.11"),
    ("python3.12", "3.12"),
    ("python3.13", "3.13"),
    ("python3.14", "3.14"),
    ("python3.15", "3.15"),
    ("pypy3", "pypy3.11"),
];

/// The exit status of `check --json` on a folder, and its lines. They must be about these files.
fn check(variable: &str, folder: &str, files: &[PathBuf]) -> (Option<i32>, Vec<Value>) {
    let folder = Path::new(&env::var_os(variable).unwrap()).join(folder);
    let outcome = Outcome::of(Command::new(MARSHALRY).args(["check", "--json"]).arg(folder));
    let lines: Vec<Value> = outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().map(|line| Path::new(line["path"].as_str().unwrap())).eq(files));
    // PyPy 3.8 once wrote CPython's magic number, so one sample's bytecode does not fit its header.
    let is_expected = |line: &&str| line.contains("10_fstring.py.pypy38.pyc") && line.contains("fits only pypy3.8");
    assert_eq!(outcome.stderr.lines().find(|line| !is_expected(line)), None);
    (outcome.status, lines)
}

#[test]
#[ignore = "needs the corpus"]
fn corpus_passes_check_as_its_release() {
    for (folder, release) in FOLDERS {
        let (status, lines) = check("MARSHALRY_CORPUS", folder, &corpus(folder));
        for line in lines {
            assert!(line["ok"] == true && line["format"] == "pyc" && line["release"] == release, "{line}");
        }
        assert_eq!(status, Some(0));
    }
}

#[test]
#[ignore = "needs the samples"]
fn corpus_samples_pass_check() {
    let (status, lines) = check("MARSHALRY_SAMPLES", "python", &samples("python"));
    assert_eq!((status, lines.iter().find(|line| line["ok"] != true)), (Some(0), None));
}

#[test]
#[ignore = "needs the samples"]
fn corpus_samples_of_other_implementations_have_unknown_magic_numbers() {
    let files = samples("python-foreign");
    let (status, lines) = check("MARSHALRY_SAMPLES", "python-foreign", &files);
    for (file, line) in files.iter().zip(lines) {
        let magic = u16::from_le_bytes(*fs::read(file).unwrap().first_chunk().unwrap());
        let message = line["error"]["message"].as_str().unwrap();
        assert!(message.starts_with(&format!("unknown magic number {magic}")), "{line}");
    }
    assert_eq!(status, Some(1));
}

#[test]
#[ignore = "needs the corpus and the samples"]
fn corpus_survives_the_exact_form() {
    let files: Vec<_> = FOLDERS.iter().flat_map(|(folder, _)| corpus(folder)).chain(samples("python")).collect();
    let survives = |path: &PathBuf| {
        let (bytes, mut json) = (fs::read(path).unwrap(), String::new());
        File::new(&bytes).unwrap().to_exact_json(&mut json).unwrap();
        assert!(from_exact_json(json.as_bytes(), &FileOptions::new()).unwrap() == bytes, "{}", path.display());
    };
    let (files, threads) = (&files, thread::available_parallelism().unwrap().get());
    thread::scope(|scope| {
        for first in 0..threads {
            scope.spawn(move || files.iter().skip(first).step_by(threads).for_each(survives));
        }
    });
}
