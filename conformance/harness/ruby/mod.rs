//! Ruby's vectors.

mod build;
mod compare;
mod encoding_spec;
mod encodings;
mod live;
mod mutated;

use crate::support::{project, run, unhex};
use marshalry::ErrorKind;
use marshalry::ruby::{Document, ReadStream};
use serde::Deserialize;
use serde_json::Value as Json;
use std::process::Command;

#[derive(Deserialize)]
struct Vector {
    name: String,
    #[serde(default)]
    origin: String,
    bytes: String,
    #[serde(default)]
    value: Json,
    error: Option<String>,
}

/// Each Ruby's name on `PATH`, and the file of its vectors.
const RUBIES: [(&str, &str); 2] = [("ruby", "vectors.jsonl"), ("ruby4", "vectors-4.0.jsonl")];
const NEWEST: &str = RUBIES[1].0;

/// What a script of `conformance/ruby` prints.
fn script(ruby: &str, name: &str, arguments: &[&str], input: &str) -> String {
    let script = project("conformance/ruby").join(name);
    String::from_utf8(run(Command::new(ruby).arg(script).args(arguments), input.as_bytes())).unwrap()
}

fn golden_text(file: &str) -> String {
    std::fs::read_to_string(project("conformance/ruby").join(file)).unwrap()
}

/// The vectors of both Rubies. Where they read the same bytes in different ways, the newer is the judge.
fn golden() -> Vec<Vector> {
    let [older, newer] = RUBIES.map(|(_, file)| golden_text(file));
    let mut seen = std::collections::HashSet::new();
    let vectors = newer.lines().skip(1).chain(older.lines().skip(1)).map(|line| serde_json::from_str(line).unwrap());
    vectors.filter(|vector: &Vector| seen.insert(vector.bytes.clone())).collect()
}

fn loadable() -> impl Iterator<Item = Vector> {
    golden().into_iter().filter(|vector| vector.error.is_none())
}

/// Checks the value, its validity and the exact rewrite.
fn check_reading(vector: &Vector) {
    let (name, bytes) = (&vector.name, unhex(&vector.bytes));
    let document = Document::parse(&bytes).unwrap_or_else(|error| panic!("{name}: {error}"));
    compare::assert_described(&vector.value, document.root(), name);
    if let Err(error) = document.validate() {
        assert!(vector.origin != "dumped" && is_for_hiding(&error), "{name}: {error}");
    }
    assert_eq!(hex::encode(document.to_bytes().unwrap()), vector.bytes, "{name}");
}

fn check_building(vector: &Vector) {
    let document = build::document(&vector.value);
    assert_eq!(hex::encode(document.to_bytes().unwrap()), vector.bytes, "{}: {}", vector.name, vector.value);
    compare::assert_described(&vector.value, document.root(), &vector.name);
    assert_eq!(document, Document::parse(&unhex(&vector.bytes)).unwrap(), "{}", vector.name);
}

#[test]
fn values_are_what_ruby_describes_and_write_back() {
    loadable().for_each(|vector| check_reading(&vector));
}

/// A reader cannot be looked ahead in, so this takes other paths than a slice does.
#[test]
fn values_read_the_same_from_a_reader() {
    for vector in loadable() {
        let bytes = unhex(&vector.bytes);
        let mut stream = ReadStream::new(bytes.as_slice());
        let document = stream.next().unwrap().unwrap();
        compare::assert_described(&vector.value, document.root(), &vector.name);
        assert_eq!([document.to_bytes().unwrap().as_slice(), stream.into_inner()].concat(), bytes, "{}", vector.name);
    }
}

#[test]
fn the_builder_gives_the_bytes_of_marshal_dump() {
    // The builder cannot make a fraction of a nanosecond, and orders a time's instance variables as Ruby 4.0 does.
    let newest = golden_text(RUBIES[1].1);
    let has_time = |vector: &Vector| vector.value.to_string().contains("\"time\":");
    let can_be_built = |vector: &Vector| {
        !has_time(vector) || (newest.contains(&format!("\"{}\"", vector.bytes)) && vector.name != "time from a float")
    };
    let vectors = loadable().filter(|vector| vector.origin == "dumped" && can_be_built(vector));
    vectors.filter(|vector| !has_encoded_class(vector)).for_each(|vector| check_building(&vector));
}

/// Ruby 4.0 gives the name of a class an encoding if it is not ASCII. The builder does not, since Ruby 3 refuses that.
fn has_encoded_class(vector: &Vector) -> bool {
    vector.bytes.contains(&hex::encode("Ic\x0cÉtoile"))
}

/// The kind of error that stands for one of Ruby's, where that is about the format and not about a class.
fn kind_of(error: &str) -> Option<ErrorKind> {
    let kinds = [
        ("incompatible marshal file format", ErrorKind::UnsupportedVersion),
        ("marshal data too short", ErrorKind::Truncated),
        ("dump format error(0x", ErrorKind::UnknownTag),
        ("dump format error (unlinked)", ErrorKind::BadReference),
        ("bad symbol", ErrorKind::BadSymlink),
        ("negative string size", ErrorKind::Malformed),
        ("negative length", ErrorKind::Malformed),
        ("negative array size", ErrorKind::Malformed),
        ("dump format error for symbol", ErrorKind::Malformed),
        ("symlink with encoding", ErrorKind::Malformed),
    ];
    kinds.into_iter().find(|(message, _)| error.contains(message)).map(|(_, kind)| kind)
}

/// Whether `validate` refuses what Ruby loads but never writes.
fn is_for_hiding(error: &marshalry::Error) -> bool {
    error.message().starts_with("no Ruby writes")
}

fn verdict(bytes: &[u8]) -> marshalry::Result<()> {
    Document::parse(bytes)?.validate()
}

#[test]
fn what_ruby_refuses_is_refused_for_the_same_reason() {
    for Vector { name, bytes, error, .. } in golden() {
        let Some(expected) = error.map(|error| kind_of(&error).unwrap_or(ErrorKind::Invalid)) else { continue };
        let error = verdict(&unhex(&bytes)).expect_err(&name);
        assert_eq!(error.kind(), expected, "{name}: {error}");
        assert!(error.offset().is_some(), "{name}: {error}");
    }
}

#[cfg(feature = "cli")]
mod through_the_command {
    use super::*;

    fn marshalry(arguments: &[&str], input: &[u8]) -> Vec<u8> {
        run(Command::new(env!("CARGO_BIN_EXE_marshalry")).args(arguments).arg("-"), input)
    }

    /// All vectors as one file of several values.
    fn stream() -> Vec<u8> {
        let (last, others): (Vec<_>, Vec<_>) = loadable().partition(|vector| vector.name == "trailing bytes");
        others.iter().chain(&last).flat_map(|vector| unhex(&vector.bytes)).collect()
    }

    #[test]
    fn every_tag_of_the_spec_has_a_vector() {
        let explained = String::from_utf8(marshalry(&["explain"], &stream())).unwrap();
        let words: std::collections::HashSet<&str> = explained.split_whitespace().collect();
        let spec: toml::Table = std::fs::read_to_string(project("spec/ruby.toml")).unwrap().parse().unwrap();
        for tag in spec["tag"].as_array().unwrap() {
            assert!(words.contains(tag["name"].as_str().unwrap()), "no vector has the tag {}", tag["name"]);
        }
    }

    #[test]
    fn exact_json_gives_the_bytes_back() {
        let restored = marshalry(&["from-json", "--exact"], &marshalry(&["to-json", "--exact"], &stream()));
        let mut rest = restored.as_slice();
        for vector in loadable().filter(|vector| vector.name != "trailing bytes") {
            let own = rest.split_off(..vector.bytes.len() / 2).unwrap_or_default();
            assert_eq!(hex::encode(own), vector.bytes, "{}", vector.name);
        }
        assert_eq!(restored, stream());
    }
}
