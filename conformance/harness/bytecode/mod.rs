//! Python's bytecode: `dis --json` against what each release's own `dis` says. `conformance/bytecode` has the scripts
//! that ask it, and the vectors of its answers.

mod answers;
mod golden;
mod live;

use crate::support::project;
use answers::{Answer, Line};
use marshalry::python::Release;
use marshalry::{DisOptions, File, FileOptions};
use serde_json::Value as Json;
use std::fs;

/// The names of the interpreters that have vectors. One of them, 1.2, is another name of the release 1.1.
fn interpreters() -> Vec<String> {
    let files = fs::read_dir(project("conformance/bytecode/vectors")).unwrap();
    let mut names: Vec<_> = files.map(|file| file.unwrap().path().file_stem().unwrap().display().to_string()).collect();
    names.sort();
    names
}

fn listing(bytes: &[u8], release: Release) -> Vec<Json> {
    let mut text = String::new();
    let file = File::with_options(bytes, &FileOptions::new().python(release)).unwrap();
    file.dis(&DisOptions::new().json(""), &mut text).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Up to 1.4, `dis` has no name for some opcodes that the compiler writes.
const UNNAMED_AT_FIRST: [&str; 10] = [
    "BINARY_LSHIFT",
    "BINARY_RSHIFT",
    "BINARY_AND",
    "BINARY_XOR",
    "BINARY_OR",
    "LOAD_GLOBALS",
    "EXEC_STMT",
    "RAISE_VARARGS",
    "CALL_FUNCTION",
    "MAKE_FUNCTION",
];

/// A meaning without what changes from one run of Python to the next: an address, and the order of a set or a dict.
fn steady(argrepr: &str) -> String {
    if let Some((start, rest)) = argrepr.split_once(", file ").filter(|_| argrepr.starts_with("<code object ")) {
        return format!("{}, file {rest}", start.rsplit_once(" at ").map_or(start, |(name, _)| name));
    }
    let mut letters: Vec<char> = argrepr.chars().collect();
    if argrepr.starts_with('{') || argrepr.starts_with("frozenset(") || argrepr.contains(", frozenset({") {
        letters.sort_unstable();
    }
    letters.into_iter().collect()
}

fn agrees(ours: &Json, theirs: &Line, release: Release) -> bool {
    let opname = ours["opname"].as_str().unwrap();
    let is_unnamed = release.python_version() < (1, 5) && theirs.opname.starts_with('<');
    let argrepr = ours["argrepr"].as_str().unwrap();
    // Up to 2.2, `dis` knows a line only from the instruction that sets it, though from 1.5 on there is a table too.
    let line = theirs.line.or(ours["line"].as_u64().filter(|_| ((1, 5)..(2, 3)).contains(&release.python_version())));
    // Built for 64 bits, a Python before 1.5 reads a negative integer without its sign.
    let unsigned = argrepr.parse::<i32>().ok().filter(|_| release.python_version() < (1, 5)).map(i32::cast_unsigned);
    (opname == theirs.opname || is_unnamed && UNNAMED_AT_FIRST.contains(&opname))
        && ["offset", "arg", "target", "line"].map(|key| ours[key].as_u64())
            == [Some(theirs.offset), theirs.arg, theirs.target, line]
        && (argrepr == theirs.argrepr
            || unsigned.is_some_and(|it| it.to_string() == theirs.argrepr)
            || steady(argrepr) == steady(&theirs.argrepr))
}

/// The first difference between a listing and the interpreter's answer.
fn difference(ours: &[Json], theirs: &Answer, release: Release) -> Option<String> {
    if ours.len() != theirs.len() {
        return Some(format!("{} code objects, where dis has {}", ours.len(), theirs.len()));
    }
    ours.iter().zip(theirs).find_map(|(code, (name, lines))| {
        let (place, instructions) = (&code["place"], code["instructions"].as_array().unwrap());
        if let Some((ours, theirs)) = instructions.iter().zip(lines).find(|(a, b)| !agrees(a, b, release)) {
            return Some(format!("{place}:\n  ours {:.600}\n  dis  {:.600}", ours.to_string(), format!("{theirs:?}")));
        }
        let agree = code["name"] == *name && instructions.len() == lines.len();
        (!agree).then(|| format!("{place}: dis has {name} with {} instructions", lines.len()))
    })
}
