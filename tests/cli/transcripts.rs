//! Runs the `console` blocks of the snapshots and of the manual, and compares what they print.
//!
//! A line that starts with `$ ` is a command. Its output and errors follow, and its exit status unless that is 0.
//! In the output, `[..]` stands for any text. It is for what changes with each new release of Python.
//! `UPDATE_SNAPSHOTS=1 cargo test --test cli` writes the files anew; read their diff before you commit it.

use crate::scratch::{Outcome, Scratch};
use crate::support::project;
use std::{env, fs};

fn replayed(text: &str) -> String {
    let (scratch, mut out, mut in_block) = (Scratch::new(), String::new(), false);
    for line in text.split_inclusive('\n') {
        if line.starts_with("```") {
            in_block = line == "```console\n";
            out += line;
        } else if !in_block {
            out += line;
        } else if let Some(command) = line.strip_prefix("$ ") {
            // The README's reader has a clone, and has installed nothing yet.
            let command = command.replace("cargo run -q --", &format!("cd '{}'; marshalry", project("").display()));
            let Outcome { status, stdout, .. } = scratch.sh(&format!("exec 2>&1; {command}"));
            out.extend([line, &stdout]);
            out.extend(Some(status.unwrap()).filter(|&status| status != 0).map(|status| format!("[exit {status}]\n")));
        }
    }
    out
}

/// Whether a line is the pattern, in which each `[..]` stands for any text.
fn fits(line: &str, pattern: &str) -> bool {
    let Some((start, later)) = pattern.split_once("[..]") else { return line == pattern };
    let Some(rest) = line.strip_prefix(start) else { return false };
    (0..=rest.len()).filter_map(|skipped| rest.get(skipped..)).any(|rest| fits(rest, later))
}

/// Puts each stored line that has a wildcard in the place of the lines that fit it.
fn with_wildcards(actual: &str, stored: &str) -> String {
    let patterns: Vec<&str> = stored.split_inclusive('\n').filter(|line| line.contains("[..]")).collect();
    let as_stored = |line| patterns.iter().copied().find(|pattern| fits(line, pattern)).unwrap_or(line);
    actual.split_inclusive('\n').map(as_stored).collect()
}

fn replay(name: &str) {
    let stored = fs::read_to_string(project(name)).unwrap();
    assert!(stored.contains("```console\n$ "), "{name} has no commands");
    let actual = with_wildcards(&replayed(&stored), &stored);
    if env::var_os("UPDATE_SNAPSHOTS").is_some() {
        return fs::write(project(name), actual).unwrap();
    }
    for (number, (actual, stored)) in (1..).zip(actual.lines().zip(stored.lines())) {
        assert_eq!(actual, stored, "{name}:{number}");
    }
    assert_eq!(actual, stored);
}

macro_rules! snapshots {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            replay(concat!("tests/cli/snapshots/", stringify!($name), ".md"));
        }
    )*};
}

snapshots!(show explain check json normalize diff errors help);

#[test]
fn the_manual_of_the_command() {
    replay("docs/command.md");
}

#[test]
fn the_manual_of_inputs() {
    replay("docs/inputs.md");
}

#[test]
fn the_manual_of_bytecode() {
    replay("docs/bytecode.md");
}

#[test]
fn the_manual_of_json() {
    replay("docs/json.md");
}

#[test]
fn the_readme() {
    replay("README.md");
}
