//! What the test programs share.
#![allow(dead_code, reason = "each test program uses a part")]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, thread};

/// A path in the repository.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn unhex(text: &str) -> Vec<u8> {
    hex::decode(text.replace([' ', '\n'], "")).unwrap()
}

/// One of the seeds with one or two small faults after its first `header` bytes.
pub fn mutated(random: &mut fastrand::Rng, seeds: &[Vec<u8>], header: usize) -> Vec<u8> {
    let mut bytes = random.choice(seeds).unwrap().clone();
    for _ in 0..random.usize(1..=2) {
        let donor = random.choice(seeds).unwrap();
        if bytes.len() <= header || donor.len() <= header {
            continue;
        }
        let (place, piece) = (random.usize(header..bytes.len()), &donor[random.usize(header..donor.len())..]);
        match random.u8(..8) {
            0 => bytes[place] = piece[0],
            1 => bytes[place] = random.u8(..),
            2 => bytes[place] = bytes[place].wrapping_add_signed(random.i8(-2..=2)),
            3 => bytes[place] ^= 1 << random.u8(..8),
            4 => bytes.insert(place, piece[0]),
            5 => drop(bytes.remove(place)),
            6 => bytes.extend(piece.iter().take(32)),
            _ => drop(bytes.splice(place..=place, piece.iter().copied().take(random.usize(1..12)))),
        }
    }
    bytes
}

/// Runs a command and gives its output. A program that is missing or fails, fails the test.
pub fn run(command: &mut Command, input: &[u8]) -> Vec<u8> {
    let name = command.get_program().to_string_lossy().into_owned();
    let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("this test needs {name} on PATH: {error}"));
    let mut stdin = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    assert!(output.status.success(), "{name}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// The files under a folder of `$MARSHALRY_CORPUS`, in order. There must be some.
pub fn corpus(folder: &str) -> Vec<PathBuf> {
    files_under("MARSHALRY_CORPUS", folder)
}

/// The files under a folder of `$MARSHALRY_SAMPLES`, in order. There must be some.
pub fn samples(folder: &str) -> Vec<PathBuf> {
    files_under("MARSHALRY_SAMPLES", folder)
}

fn files_under(variable: &str, folder: &str) -> Vec<PathBuf> {
    let root = PathBuf::from(env::var_os(variable).unwrap_or_else(|| panic!("this test needs {variable}")));
    let entries = walkdir::WalkDir::new(root.join(folder)).sort_by_file_name().into_iter().map(Result::unwrap);
    let files: Vec<_> = entries.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path()).collect();
    assert!(!files.is_empty(), "no files in {folder}");
    files
}
