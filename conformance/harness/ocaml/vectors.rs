//! The golden vectors.

use super::{script, walk::describe};
use crate::support::{project, unhex};
use marshalry::ocaml::{Document, WriteOptions};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Vector {
    pub name: String,
    pub origin: String,
    pub bytes: String,
    pub plain: Option<String>,
    pub value: Option<String>,
}

pub fn parsed(lines: &str) -> Vec<Vector> {
    let vectors: Vec<Vector> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(vectors.len() > 5);
    vectors
}

pub fn stored(name: &str) -> Vec<Vector> {
    parsed(&std::fs::read_to_string(project("conformance/ocaml").join(format!("{name}.jsonl"))).unwrap())
}

/// What a release loads must be read alike and written back. What OCaml 5 refuses must be refused, except for the
/// custom blocks that releases up to 4.07 wrote. So must a lazy value and an object without fields, which it loads.
pub fn agree(four: &[Vector], five: &[Vector]) {
    for Vector { name, bytes, value, .. } in four.iter().chain(five) {
        let input = unhex(bytes);
        let document = Document::parse(&input).and_then(|document| document.validate().map(|()| document));
        let is_refused = five.iter().any(|other| other.bytes == *bytes && other.value.is_none());
        let is_unsafe = ["atom with the tag 246", "atom with the tag 248"].contains(&name.as_str());
        assert_eq!(document.is_err(), is_unsafe || (is_refused && !name.starts_with("legacy")), "{name}");
        let (Some(value), Ok(document)) = (value, document) else { continue };
        assert_eq!(describe(document.root()), *value, "{name}");
        assert_eq!(document.to_bytes().unwrap(), input, "{name}");
    }
}

#[test]
fn values_and_verdicts_are_those_of_ocaml() {
    agree(&stored("ocaml4"), &stored("ocaml5"));
}

#[test]
#[ignore = "needs ocaml and ocaml5"]
fn live_values_and_verdicts_are_those_of_ocaml() {
    agree(&parsed(&script(4, "vectors.ml", "")), &parsed(&script(5, "vectors.ml", "")));
}

#[test]
fn big_integers_and_closures_of_both_word_sizes_are_read() {
    agree(&stored("libraries32"), &stored("libraries64"));
}

#[test]
fn one_version_is_written_as_the_other() {
    let four = stored("ocaml4");
    // A closure holds the digest of its own program.
    let is_portable =
        |vector: &&Vector| vector.origin == "written" && !vector.value.as_ref().unwrap().contains("closure");
    let mut differing = 0;
    for new in stored("ocaml5").iter().filter(is_portable) {
        if new.name == "bigarray narrow nativeint" {
            continue; // OCaml 4 never narrows these.
        }
        let Some(old) = four.iter().find(|old| old.name == new.name && old.value == new.value) else { continue };
        for (from, to, major) in [(old, new, 5), (new, old, 4)] {
            let bytes =
                Document::parse(&unhex(&from.bytes)).unwrap().to_bytes_with(&WriteOptions::new().version(major));
            assert_eq!(hex::encode(bytes.unwrap()), to.bytes, "{}", old.name);
        }
        differing += usize::from(old.bytes != new.bytes);
    }
    assert!(differing > 5, "{differing}");
}

#[cfg(feature = "json")]
#[test]
fn the_exact_json_gives_each_vector_back() {
    use marshalry::{File, FileOptions, from_exact_json};
    for Vector { name, bytes, .. } in
        ["ocaml4", "ocaml5", "compressed", "libraries32", "libraries64"].into_iter().flat_map(stored)
    {
        let (bytes, mut json) = (unhex(&bytes), String::new());
        if Document::parse(&bytes).is_ok() {
            File::new(&bytes).unwrap().to_exact_json(&mut json).unwrap();
            assert_eq!(from_exact_json(json.as_bytes(), &FileOptions::new()).unwrap(), bytes, "{name}");
        }
    }
}
