//! Whatever `validate` passes, OCaml 5 must load as the same value.
//!
//! The reverse is not tried, as OCaml trusts parts of its input and could crash on the rest.

use super::script;
use super::vectors::stored;
use crate::support::unhex;
use marshalry::ocaml::Document;
use std::collections::BTreeSet;

const HEADER: usize = 20;
const INPUTS: usize = 20_000;

/// What `docs/ocaml.md` lists as passing although OCaml 5 on 64 bits refuses it, in OCaml's words.
const LISTED: [&str; 3] = ["unknown code module", "OCaml 4.08.0 (or prior)", "produced on a 32-bit platform"];

/// Distinct mutants of the vectors that pass. Setting the root again makes the header's counts right.
fn passing_mutants() -> BTreeSet<Vec<u8>> {
    let seeds = stored("ocaml5").into_iter().map(|vector| unhex(&vector.bytes));
    let seeds: Vec<_> = seeds.filter(|bytes| (HEADER + 1..150).contains(&bytes.len())).collect();
    let (mut random, mut mutants) = (fastrand::Rng::with_seed(5), BTreeSet::new());
    while mutants.len() < INPUTS {
        let mut bytes = crate::support::mutated(&mut random, &seeds, HEADER);
        let length = (bytes.len() - HEADER) as u32;
        bytes[4..8].copy_from_slice(&length.to_be_bytes());
        let Ok(mut document) = Document::parse(&bytes) else { continue };
        let root = document.root().id();
        document.builder().set_root(root).unwrap();
        if document.validate().is_ok() && document.trailing().is_empty() {
            mutants.insert(document.to_bytes().unwrap());
        }
    }
    mutants
}

#[test]
#[ignore = "needs ocaml5"]
fn live_mutated_values_that_pass_are_loaded_by_ocaml_5() {
    let mutants = passing_mutants();
    let output = script(5, "reload.ml", &mutants.iter().map(|bytes| hex::encode(bytes) + "\n").collect::<String>());
    assert_eq!(output.lines().count(), INPUTS);
    let (mut refused, mut compared) = (0, 0);
    for (bytes, line) in mutants.iter().zip(output.lines()) {
        let input = hex::encode(bytes);
        if line.starts_with("refused") {
            assert!(LISTED.iter().any(|reason| line.contains(reason)), "{input}: {line}");
            refused += 1;
            continue;
        }
        // OCaml changes objects and forced lazy values as it reads, and misreads DOUBLE_ARRAY64_LITTLE.
        let ours = Document::parse(bytes).unwrap();
        if ours.values().all(|value| !matches!(value.tag(), Some(248 | 250))) && !bytes[HEADER..].contains(&0x17) {
            assert_eq!(Document::parse(&unhex(line)).ok(), Some(ours), "{input}");
            compared += 1;
        }
    }
    println!("{compared} loaded as the same value, and {refused} were refused for a listed reason");
    assert!(compared > INPUTS / 2);
}
