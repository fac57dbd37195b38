//! Ruby's vectors.

mod build;
mod compare;
mod live;

use crate::support::{project, unhex};
use marshalry::ErrorKind;
use marshalry::ruby::{Document, ReadStream};
use serde::Deserialize;
use serde_json::Value as Json;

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

fn golden_text() -> String {
    std::fs::read_to_string(project("conformance/ruby/vectors.jsonl")).unwrap()
}

fn golden() -> Vec<Vector> {
    golden_text().lines().skip(1).map(|line| serde_json::from_str(line).unwrap()).collect()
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
    // A time is described by what it means, which does not tell its bytes.
    let has_time = |vector: &Vector| vector.value.to_string().contains("\"time\":");
    loadable().filter(|vector| vector.origin == "dumped" && !has_time(vector)).for_each(|it| check_building(&it));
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
    use crate::support::run;
    use std::process::Command;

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
