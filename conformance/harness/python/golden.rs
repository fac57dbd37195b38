//! What the vectors say, checked without Python.

use super::{VECTORS, Vector, copy::rebuilt, describe, releases, spec, vectors_with};
use crate::support::{samples, unhex};
use marshalry::ErrorKind;
use marshalry::python::{Document, Header, Kind, Pyc, ReadOptions, Release, Value, WriteOptions};
use serde_json::Value as Json;
use std::collections::{BTreeSet, HashSet};
use std::fs;

#[track_caller]
fn assert_bytes(found: marshalry::Result<Vec<u8>>, expected: &Vector, how: &str) {
    let found = found.unwrap_or_else(|error| panic!("{expected}, {how}: {error}"));
    assert_eq!(hex::encode(found), hex::encode(&expected.bytes), "{expected}, {how}");
}

/// The same for tags that the writer chose. Floats as text have the 17 digits of CPython 2.7 and later, where
/// PyPy and older releases have their `repr`.
#[track_caller]
fn assert_spelled(found: marshalry::Result<Vec<u8>>, expected: &Vector, how: &str) {
    let (theirs, mut tags) = (expected.parse().unwrap(), BTreeSet::new());
    collect_tags(theirs.root(), &mut tags);
    let writes_repr = expected.release.name().starts_with("pypy") || expected.release.python_version() < (2, 7);
    if writes_repr && tags.contains("FLOAT") {
        let options = ReadOptions::new().release(expected.release);
        assert_eq!(Document::parse_with(&found.unwrap(), &options).unwrap(), theirs, "{expected}, {how}");
    } else {
        assert_bytes(found, expected, how);
    }
}

#[test]
fn what_python_loads_has_its_value_and_is_written_back_exactly() {
    for vector in vectors_with(&["value"]) {
        let document = vector.parse().unwrap_or_else(|error| panic!("{vector}: {error}"));
        document.validate().unwrap_or_else(|error| panic!("{vector}: {error}"));
        describe::compare(&document, &vector.json["value"], !vector.has("load"))
            .unwrap_or_else(|difference| panic!("{vector}: {difference}"));
        let written =
            if vector.has("pyc") { Pyc::parse(&vector.bytes).unwrap().to_bytes() } else { document.to_bytes() };
        assert_bytes(written, vector, "written back");
    }
}

#[test]
fn what_python_refuses_is_refused_with_a_place() {
    for vector in vectors_with(&["load"]).into_iter().filter(|vector| !vector.has("value")) {
        let Err(error) = vector.parse().and_then(|document| document.validate()) else { panic!("{vector} passes") };
        assert!(error.offset().is_some_and(|offset| offset <= vector.bytes.len()), "{vector}: {error}");
        let kinds = [
            ("EOFError", ErrorKind::Truncated),
            ("unknown type code", ErrorKind::UnknownTag),
            ("invalid reference", ErrorKind::BadReference),
            ("unhashable", ErrorKind::Invalid),
            ("recursion limit", ErrorKind::LimitExceeded),
            ("disallowed", ErrorKind::CodeNotAllowed),
        ];
        let theirs = vector.json["error"].as_str().unwrap_or_default();
        if let Some((_, kind)) = kinds.into_iter().find(|(words, _)| theirs.contains(words)) {
            assert_eq!(error.kind(), kind, "{vector}: {error}, where Python has {theirs}");
        }
    }
}

#[test]
fn the_builder_makes_pythons_bytes_at_every_version() {
    for vector in vectors_with(&["dump", "hex"]) {
        let copy = rebuilt(&vector.parse().unwrap());
        for version in vector.versions() {
            assert_spelled(copy.to_bytes_with(&WriteOptions::new().version(version)), vector, "built");
        }
    }
}

#[test]
fn a_value_is_written_at_an_older_version_as_python_writes_or_refuses_it() {
    let written = vectors_with(&["dump", "hex"]);
    for vector in vectors_with(&["dump"]) {
        // A release that cannot write the value at all gets it from one that can.
        let same_value = written.iter().filter(|other| other.json["dump"] == vector.json["dump"]);
        let source = same_value.max_by_key(|other| (other.release == vector.release, other.versions().max())).unwrap();
        for version in vector.versions() {
            let options = WriteOptions::new().release(vector.release).version(version);
            let outcome = source.parse().unwrap().to_bytes_with(&options);
            if vector.has("hex") {
                assert_spelled(outcome, vector, "converted");
            } else {
                assert_eq!(outcome.map_err(|error| error.kind()), Err(ErrorKind::Inexpressible), "{vector}");
            }
        }
    }
}

#[test]
fn a_pyc_is_made_from_its_parts() {
    for vector in vectors_with(&["pyc"]) {
        let (release, source) = (vector.release, vector.json["pyc"].as_str().unwrap().as_bytes());
        let header = match vector.json["mode"].as_str().unwrap() {
            "timestamp" => Header::timestamp(release, vector.json["mtime"].as_u64().unwrap(), source.len() as u64),
            "checked-hash" => Header::checked_hash(release, source).unwrap(),
            _ => Header::unchecked_hash(release, source).unwrap(),
        };
        assert_eq!(Header::parse(&vector.bytes).unwrap(), header, "{vector}");
        assert_eq!(header.source_hash(source).map(Vec::from), vector.json["source_hash"].as_str().map(unhex));
        assert_bytes(Pyc::new(header, rebuilt(&vector.parse().unwrap())).unwrap().to_bytes(), vector, "built");
    }
}

/// Adds the names of the tags that spell a value, and `end` and `reference` for the tags of those shapes.
fn collect_tags(root: Value<'_>, tags: &mut BTreeSet<&'static str>) {
    let (mut pending, mut seen) = (vec![root], HashSet::new());
    while let Some(value) = pending.pop() {
        tags.extend(value.tag_name());
        if !seen.insert(value.id()) {
            let is_constant = matches!(value.kind(), Kind::None | Kind::Bool | Kind::StopIteration | Kind::Ellipsis);
            tags.extend((!is_constant).then_some("reference"));
            continue;
        }
        tags.extend(value.entries().map(|_| "end"));
        pending.extend(value.items().into_iter().flatten());
        pending.extend(value.entries().into_iter().flatten().flat_map(|(key, item)| [key, item]));
        pending.extend(value.as_code().into_iter().flat_map(|code| code.fields().map(|(_, field)| field)));
    }
}

fn reads(release: Release, tag: &Json) -> bool {
    let version = |key: &str| Some(tag[key].as_str()?.parse::<Release>().unwrap().python_version());
    let own = release.python_version();
    let is_refused = tag["refused_by"].as_array().is_some_and(|names| names.contains(&release.name().into()));
    !is_refused && version("from").is_none_or(|from| from <= own) && version("until").is_none_or(|until| own <= until)
}

fn is_among(tag: &Json, found: &BTreeSet<&str>) -> bool {
    found.contains(tag[if tag.get("kind").is_some() { "name" } else { "shape" }].as_str().unwrap())
}

/// The interpreters that read it are too old to describe a value, so real files stand in for its vectors.
const TAG_OF_SAMPLES: &str = "OLD_CODE";

#[test]
fn every_tag_has_a_vector_from_each_interpreter_that_reads_it() {
    let spec = spec("tags.toml");
    let tags = spec["tag"].as_array().unwrap();
    for release in releases() {
        let mut found = BTreeSet::new();
        for vector in VECTORS.iter().filter(|vector| vector.release == release && vector.has("value")) {
            collect_tags(vector.parse().unwrap().root(), &mut found);
        }
        for tag in tags.iter().filter(|tag| reads(release, tag)) {
            assert!(is_among(tag, &found), "{release} has no vector for {}: add a value to values.py", tag["name"]);
        }
    }
    // A release can be in the spec before its interpreter is at hand, so its new tags may wait for their vectors.
    let newest = releases().map(Release::python_version).max().unwrap();
    for tag in tags.iter().filter(|tag| tag["name"] != TAG_OF_SAMPLES) {
        let is_newer = tag["from"].as_str().unwrap().parse::<Release>().unwrap().python_version() > newest;
        let has_vector = releases().any(|release| reads(release, tag));
        assert!(has_vector || is_newer, "{} has no vector: run generate.py", tag["name"]);
    }
}

#[test]
#[ignore = "needs the samples"]
fn corpus_has_the_tag_that_no_vector_has() {
    for path in samples("python/1.0") {
        let bytes = fs::read(path).unwrap();
        let pyc = Pyc::parse(&bytes).unwrap();
        assert_eq!(pyc.code().value().tag_name(), Some(TAG_OF_SAMPLES));
        assert!(pyc.code().filename().unwrap().as_bytes().unwrap().ends_with(b".py"));
    }
}
