//! Each target's first inputs: the golden vectors, behind the bytes that choose how they are read.

use crate::input::Input;
use crate::invariants::seeds;
use crate::jobs::{INSPECTIONS, Record};
use marshalry::Format;
use marshalry::python::{Document, Header, Pyc, Release};
use std::path::{Path, PathBuf};

type Seeds = Vec<Vec<u8>>;

fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn input(format: Format, bytes: &[u8]) -> Input<'_> {
    Input { format, release: u8::MAX, job: 0, bytes }
}

/// Each vector as the default release, and as the oldest that reads it.
pub fn bare_python() -> Seeds {
    let mut all = Seeds::new();
    for bytes in seeds::vectors(&project(), "python") {
        let default = input(Format::Python, &bytes);
        let mut releases = (0..Release::all().count() as u8).map(|release| Input { release, ..default });
        all.extend(
            releases.find(|input| Document::parse_with(&bytes, &input.python_options()).is_ok()).map(Input::joined),
        );
        all.push(default.joined());
    }
    all
}

/// The vectors that are a `.pyc`, and each bare code object behind the header of every release that reads it.
pub fn pyc() -> Seeds {
    let mut files = Seeds::new();
    for bytes in seeds::vectors(&project(), "python") {
        if Pyc::parse(&bytes).is_ok() {
            files.push(bytes);
        } else if bytes.first().is_some_and(|tag| tag & 0x7f == b'c') {
            let headed =
                Release::all().map(|release| [&Header::timestamp(release, 0, 0).to_bytes(), &bytes[..]].concat());
            files.extend(headed.filter(|file| Pyc::parse(file).is_ok()));
        }
    }
    files.iter().map(|file| input(Format::Pyc, file).joined()).collect()
}

fn python() -> Seeds {
    [bare_python(), pyc()].concat()
}

pub fn ruby() -> Seeds {
    seeds::vectors(&project(), "ruby").iter().map(|bytes| input(Format::Ruby, bytes).joined()).collect()
}

/// The vectors, and what they lack: the compiler's files, and zstd frames that store their payload as it is.
pub fn ocaml() -> Seeds {
    let unhex = |text: &str| hex::decode(text.replace(' ', "")).expect("it is hex");
    let value = &unhex("8495a6be 00000002 00000001 00000002 00000002 2161")[..];
    let others = [
        [b"Caml1999I035", value, value, value, b"Caml1999T035", value].concat(),
        [b"Caml1999O035\0\0\0\x12xy", value].concat(),
        [b"Caml1999Y035", value, &[7; 16], b"rest"].concat(),
        unhex("8495a6bd 0a 10 07 03 08 08  28b52ffd 00 58 390000  b0 2161 2162 0401"),
        unhex("8495a6bd 0a 13 01 00 00 00  502a4d18 01000000 ff  28b52ffd 00 58 090000 41"),
    ];
    let all = seeds::vectors(&project(), "ocaml").into_iter().chain(others);
    all.map(|bytes| input(Format::Ocaml, &bytes).joined()).collect()
}

/// With the vectors go two records, of which the second refers to the names of the first.
pub fn python_and_ruby() -> Seeds {
    let records = [Record::default(), Record::default()];
    let of_python = b"[\x02\0\0\0{\xda\x04flagT\xda\x05counti\x01\0\0\x000{r\0\0\0\0F0";
    let written = [
        (Format::Python, of_python.to_vec()),
        (Format::Python, marshalry::python::to_vec(&records).expect("records can be written")),
        (Format::Ruby, marshalry::ruby::to_vec(&records).expect("records can be written")),
    ];
    let written = written.iter().map(|(format, bytes)| input(*format, bytes).joined()).collect();
    [bare_python(), ruby(), written].concat()
}

pub fn all() -> Seeds {
    [python(), ruby(), ocaml()].concat()
}

pub fn for_each_job() -> Seeds {
    all().iter().flat_map(|seed| (0..INSPECTIONS).map(|job| Input { job, ..Input::split(seed) }.joined())).collect()
}

/// Bytes that vary with `number`, for the choices that a target makes.
fn choices(number: usize, length: usize) -> impl Iterator<Item = u8> {
    (0..length)
        .map(move |index| (((number * length + index) as u32).wrapping_pow(2).wrapping_mul(0x9e37_79b1) >> 24) as u8)
}

pub fn with_edits() -> Seeds {
    let values = [bare_python(), ruby(), ocaml()].concat().into_iter().enumerate();
    values.map(|(number, seed)| seed.into_iter().chain(choices(number, 8)).collect()).collect()
}

pub fn noise() -> Seeds {
    (0..200).map(|number| choices(number, 100).collect()).collect()
}

/// The JSON of the vectors. The format picks the form: `Pyc` stands for exact JSON, which names its own.
pub fn json() -> Seeds {
    let mut all = Seeds::new();
    for text in seeds::json(&project()) {
        let is_exact = String::from_utf8_lossy(&text).contains("\"marshalry\"");
        let formats: &[Format] = if is_exact { &[Format::Pyc] } else { &[Format::Python, Format::Ruby] };
        // Without its indentation, far more of the exact form is short enough.
        let compact =
            serde_json::from_slice::<serde_json::Value>(&text).map_or(text, |json| json.to_string().into_bytes());
        all.extend(formats.iter().map(|format| input(*format, &compact).joined()));
    }
    all
}

/// The code of the bytecode vectors, each as its own release and for each of the target's jobs.
pub fn bytecode() -> Seeds {
    let mut all = Seeds::new();
    for file in std::fs::read_dir(project().join("conformance/bytecode/vectors")).expect("the vectors exist") {
        let path = file.expect("the folder can be read").path();
        let named: Release = path.file_stem().and_then(|name| name.to_str()?.parse().ok()).expect("it names a release");
        let release = Release::all().position(|release| release == named).expect("it is a final release") as u8;
        let text = std::fs::read_to_string(path).expect("the vectors can be read");
        for value in text.lines().filter_map(|line| line.strip_prefix("value\t")) {
            let bytes = hex::decode(value).expect("it is hex");
            all.extend([0, 1, 160].map(|job| Input { release, job, ..input(Format::Python, &bytes) }.joined()));
        }
    }
    all
}
