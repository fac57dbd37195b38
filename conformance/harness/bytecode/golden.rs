//! The stored answers, which need no Python.

use super::{answers, difference, interpreters, listing};
use crate::support::{project, unhex};
use marshalry::python::Release;
use serde_json::Value as Json;
use std::{collections::BTreeSet, fs};

/// The marshalled code objects of an interpreter's vectors, and its answer for each.
fn vectors(interpreter: &str) -> (Vec<Vec<u8>>, Vec<answers::Answer>) {
    let text = fs::read_to_string(project(&format!("conformance/bytecode/vectors/{interpreter}.txt"))).unwrap();
    (text.lines().filter_map(|line| line.strip_prefix("value\t")).map(unhex).collect(), answers::parse(&text))
}

#[test]
fn listings_are_those_of_each_release() {
    let mut differences = Vec::new();
    for interpreter in interpreters() {
        let (release, (values, answers)) = (interpreter.parse().unwrap(), vectors(&interpreter));
        assert!(values.len() > 3 && values.len() == answers.len(), "{interpreter}");
        for (bytes, answer) in values.iter().zip(&answers) {
            let found = difference(&listing(bytes, release), answer, release);
            differences.extend(found.map(|found| format!("{interpreter}: {found}")));
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

/// The names of the opcodes in a table of the spec.
fn opnames(tables: &[Json], name: &str) -> BTreeSet<String> {
    let table = tables.iter().find(|table| table["name"] == name).unwrap();
    let listed = |key: &str| table[key].as_array().into_iter().flatten();
    let mut names = table["base"].as_str().map(|base| opnames(tables, base)).unwrap_or_default();
    names.retain(|name| listed("remove").all(|removed| removed != name));
    names.extend(listed("opcodes").map(|row| row["name"].as_str().unwrap().to_owned()));
    names
}

#[test]
fn the_vectors_have_every_opcode_of_their_release() {
    let spec: Json = toml::from_str(&fs::read_to_string(project("spec/opcodes.toml")).unwrap()).unwrap();
    for interpreter in interpreters() {
        let release: Release = interpreter.parse().unwrap();
        let mut missing = opnames(spec["table"].as_array().unwrap(), release.name());
        for code in vectors(&interpreter).0.iter().flat_map(|bytes| listing(bytes, release)) {
            for instruction in code["instructions"].as_array().unwrap() {
                missing.remove(instruction["opname"].as_str().unwrap());
            }
        }
        assert!(missing.is_empty(), "no vector of {interpreter} has {missing:?}");
    }
}

#[test]
fn what_each_compiler_wrote_has_its_release_among_the_candidates() {
    for interpreter in interpreters() {
        let release: Release = interpreter.parse().unwrap();
        // The first vector is made up, to have every opcode.
        for bytes in &vectors(&interpreter).0[1..] {
            let file = marshalry::File::new(bytes).unwrap();
            assert!(file.candidates().contains(&release.name()), "{interpreter}: {:?}", file.candidates());
            file.check().unwrap();
            let mut json = String::new();
            file.to_exact_json(&mut json).unwrap();
            assert_eq!(&marshalry::from_exact_json(json.as_bytes(), &Default::default()).unwrap(), bytes);
        }
    }
}
