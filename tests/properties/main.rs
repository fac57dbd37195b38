//! The fuzz targets' invariants, on seeded input.

#[path = "../../fuzz/invariants/mod.rs"]
mod invariants;
mod ocaml;
mod ruby;
#[path = "../support/mod.rs"]
mod support;

use fastrand::Rng;
use invariants::seeds;
use std::panic::catch_unwind;

/// Fails on a violation, and if under a tenth of the inputs got past parsing.
fn holds(invariant: fn(&[u8]) -> bool, inputs: impl IntoIterator<Item = Vec<u8>>) {
    let (mut tried, mut accepted) = (0, 0);
    for input in inputs {
        let outcome = catch_unwind(|| invariant(&input)).unwrap_or_else(|_| panic!("input: {}", hex::encode(&input)));
        (tried, accepted) = (tried + 1, accepted + usize::from(outcome));
    }
    assert!(accepted * 10 > tried, "only {accepted} of {tried} inputs were accepted");
}

fn noise(rng: &mut Rng, longest: usize) -> Vec<u8> {
    (0..rng.usize(..=longest)).map(|_| rng.u8(..)).collect()
}

fn random(count: usize) -> impl Iterator<Item = Vec<u8>> {
    let mut rng = Rng::with_seed(7);
    (0..count).map(move |_| noise(&mut rng, 600))
}

/// The seeds, and then as many mutants of them.
fn mutated(seeds: Vec<Vec<u8>>, count: usize) -> impl Iterator<Item = Vec<u8>> {
    let mut rng = Rng::with_seed(7);
    seeds.clone().into_iter().chain((0..count).map(move |_| support::mutated(&mut rng, &seeds, 0)))
}

fn vectors(format: &str) -> Vec<Vec<u8>> {
    seeds::vectors(&support::project(""), format)
}

#[test]
fn python_bytes() {
    holds(invariants::python::bytes, mutated(vectors("python"), 2000));
}

#[test]
fn python_values() {
    holds(invariants::python::values, random(400));
}

#[test]
fn ruby_bytes() {
    holds(invariants::ruby::bytes, mutated(vectors("ruby"), 2000));
}

#[test]
fn ruby_values() {
    holds(invariants::ruby::values, random(400));
}

#[test]
fn ocaml_bytes() {
    holds(invariants::ocaml::bytes, mutated(vectors("ocaml"), 2000));
}

#[test]
fn ocaml_values() {
    holds(invariants::ocaml::values, random(400));
}

#[test]
fn json() {
    holds(invariants::json::text, mutated(seeds::json(&support::project("")), 2000));
}
