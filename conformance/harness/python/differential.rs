//! Damaged vectors get CPython's verdict. `docs/conformance.md` lists the differences that are allowed here.

use super::{VECTORS, ask, describe};
use crate::support::unhex;
use marshalry::Error;
use marshalry::python::{Document, Release, Value};
use serde_json::{Value as Json, json};
use std::collections::{BTreeMap, BTreeSet, HashSet};

const INPUTS: usize = 100_000;
const LONGEST_SEED: usize = 700;

struct Mutator {
    random: fastrand::Rng,
    seeds: Vec<&'static [u8]>,
}

impl Mutator {
    fn seed(&mut self) -> &'static [u8] {
        self.seeds[self.random.usize(..self.seeds.len())]
    }

    fn mutant(&mut self) -> Vec<u8> {
        let mut bytes = self.seed().to_vec();
        for _ in 0..self.random.usize(1..=3) {
            let (other, random) = (self.seed(), &mut self.random);
            let at = random.usize(..=bytes.len());
            let (old, stretch) = (bytes.get(at).copied().unwrap_or(0), random.usize(1..=6));
            let (removed, new) = match random.usize(..12) {
                0 => (1, vec![random.u8(..)]),
                1 => (1, vec![old ^ 1 << random.u8(..8)]),
                2 => (1, vec![old ^ 0x80]),
                3 => (1, vec![old.wrapping_add_signed(random.i8(-2..=2))]),
                4 | 5 => (1, vec![other[0]]),
                6 => (4, [0, 1, 2, -1, 255, 256, i32::MAX, i32::MIN][random.usize(..8)].to_le_bytes().to_vec()),
                7 => (stretch, vec![]),
                8 => (0, other.to_vec()),
                9 => (stretch, other[random.usize(..other.len())..].iter().copied().take(stretch).collect()),
                10 => (0, [&b"r"[..], &random.i32(0..4).to_le_bytes()].concat()),
                _ => {
                    let starts: [&[u8]; 6] =
                        [b"<\x01\0\0\0", b"\xbc\x02\0\0\0", b"\xbe\x02\0\0\0", b"\xfb", b"\xa9\x02", b"\xba"];
                    bytes = [starts[random.usize(..starts.len())], &bytes, other, b"0"].concat();
                    continue;
                }
            };
            bytes.splice(at..bytes.len().min(at + removed), new);
        }
        bytes
    }
}

/// Whether some variable is free and also local or a cell. CPython loads it, and overruns `co_freevars` if asked.
fn has_variable_of_two_kinds(root: Value<'_>) -> bool {
    let (mut pending, mut seen) = (vec![root], HashSet::new());
    while let Some(value) = pending.pop() {
        if !seen.insert(value.id()) {
            continue;
        }
        if let Some(code) = value.as_code() {
            if code.localspluskinds().unwrap().iter().any(|kind| kind & 0x80 != 0 && kind & 0x60 != 0) {
                return true;
            }
            pending.extend(code.consts().unwrap());
        }
        pending.extend(value.items().into_iter().flatten());
        pending.extend(value.entries().into_iter().flatten().flat_map(|(key, item)| [key, item]));
    }
    false
}

const NULL_IN_A_SLICE: &str = "NULL in a slice in a dict";
const TWO_KINDS: &str = "a variable of two kinds";
const COUNTS_OVERFLOW: &str = "argument counts that overflow";
const ENDLESS_CONSTANT: &str = "a constant that holds itself";

/// The listed difference that an error stands for, given that CPython loads the input.
fn refused_on_purpose(error: &Error) -> Option<&'static str> {
    let (message, path) = (error.message(), error.path()?);
    let parameters = message.strip_prefix("the code has ").and_then(|rest| rest.split(' ').next()?.parse::<u64>().ok());
    if message.starts_with("NULL") && [".start", ".stop", ".step"].iter().any(|field| path.ends_with(field)) {
        Some(NULL_IN_A_SLICE)
    } else if parameters > Some(i32::MAX as u64) {
        Some(COUNTS_OVERFLOW)
    } else {
        message.ends_with("a tuple that holds itself").then_some(ENDLESS_CONSTANT)
    }
}

/// The kind of agreement, or the disagreement.
fn outcome(bytes: &[u8], answer: &Json) -> Result<&'static str, String> {
    let ours = Document::parse(bytes).and_then(|document| document.validate().map(|()| document));
    match (ours, answer.get("value"), answer.get("error")) {
        (Err(_), None, Some(_)) => Ok("both refuse"),
        (Err(_), None, None) => Ok("refused, and CPython crashes"),
        (Err(error), Some(_), _) => refused_on_purpose(&error).ok_or(format!("CPython loads it, but: {error}")),
        (Ok(_), None, Some(error)) => Err(format!("accepted, but CPython has {error}")),
        (Ok(document), ..) if has_variable_of_two_kinds(document.root()) => Ok(TWO_KINDS),
        (Ok(_), None, None) => Err("accepted, but CPython crashes".into()),
        (Ok(document), Some(value), _) => {
            assert_eq!(document.to_bytes().unwrap(), bytes);
            describe::compare(document.root(), value, false)?;
            Ok(if value.is_null() { "both accept a value too large to compare" } else { "both accept, as one value" })
        }
    }
}

#[test]
#[ignore = "needs python3.14"]
fn live_mutated_vectors_get_cpythons_verdict() {
    let release = Release::default();
    let bare = VECTORS.iter().filter(|vector| vector.release == release && !vector.has("pyc"));
    let seeds =
        bare.map(|vector| &vector.bytes[..]).filter(|bytes| (1..=LONGEST_SEED).contains(&bytes.len())).collect();
    let seed = std::env::var("MARSHALRY_SEED").map_or(1, |seed| seed.parse().unwrap());
    let (mut mutator, mut inputs) = (Mutator { random: fastrand::Rng::with_seed(seed), seeds }, BTreeSet::new());
    while inputs.len() < INPUTS {
        inputs.insert(mutator.mutant());
    }

    let questions: Vec<_> = inputs.iter().map(|bytes| json!({ "ask": "load", "hex": hex::encode(bytes) })).collect();
    let (mut counts, mut doubtful) = (BTreeMap::<_, usize>::new(), Vec::new());
    for ((bytes, question), answer) in inputs.iter().zip(&questions).zip(ask(release, &[], &questions)) {
        match outcome(bytes, &answer) {
            Ok(kind) => *counts.entry(kind).or_default() += 1,
            Err(_) => doubtful.push((bytes, question.clone())),
        }
    }
    // An earlier input may have spoiled the process, so each of these gets one to itself.
    let (doubtful, questions): (Vec<_>, Vec<_>) = doubtful.into_iter().unzip();
    let mut disagreements = Vec::new();
    for (bytes, answer) in doubtful.into_iter().zip(ask(release, &["--apart"], &questions)) {
        match outcome(bytes, &answer) {
            Ok(kind) => *counts.entry(kind).or_default() += 1,
            Err(difference) => disagreements.push(format!("{}: {difference}", hex::encode(bytes))),
        }
    }
    println!("{counts:#?}");
    disagreements.sort_by_key(String::len);
    let shortest = disagreements[..disagreements.len().min(40)].join("\n");
    assert!(disagreements.is_empty(), "{} disagreements, such as:\n{shortest}", disagreements.len());
    assert!(counts["both accept, as one value"] > INPUTS / 10 && counts["both refuse"] > INPUTS / 10);
}

#[test]
#[ignore = "needs python3.14"]
fn live_each_listed_difference_still_exists() {
    let code = |counts: [&str; 2], consts: &str, variables: &str| {
        let ([positional, keyword], name, empty) = (counts, "7a016d", "7300000000");
        let head = format!("63 {positional} 00000000 {keyword} 01000000 00000000 73020000000000");
        format!("{head} {consts} 2900 {variables} {name} {name} {name} 01000000 {empty} {empty}")
    };
    let (no_arguments, no_variables) = (["00000000"; 2], "2900 7300000000");
    let cases = [
        ("7b 3a 4e 30".to_owned(), NULL_IN_A_SLICE),
        (code(["ffffff7f"; 2], "2900", no_variables), COUNTS_OVERFLOW),
        (code(no_arguments, "2901 3a4e4e a901 7200000000", no_variables), ENDLESS_CONSTANT),
        (code(no_arguments, "2900", "2901 7a0161 7301000000a0"), TWO_KINDS),
    ];
    for (hex, difference) in cases {
        let bytes = unhex(&hex);
        let answers = ask(Release::default(), &[], &[json!({ "ask": "load", "hex": hex::encode(&bytes) })]);
        assert_eq!(outcome(&bytes, &answers[0]), Ok(difference));
    }
}
