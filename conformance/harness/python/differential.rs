//! Damaged vectors get CPython's verdict. `docs/conformance.md` lists the differences that are allowed here.

use super::{VECTORS, Vector, ask, describe};
use crate::support::unhex;
use marshalry::python::{Document, ReadOptions, Release, Value};
use marshalry::{Error, ErrorKind};
use serde_json::{Value as Json, json};
use std::collections::{BTreeMap, BTreeSet, HashSet};

/// How many inputs each release gets, unless `MARSHALRY_INPUTS` says otherwise.
const DEFAULT_INPUTS: usize = 10_000;
/// The interpreter reads all of its questions before it answers, so a long run is put to it in batches.
const BATCH: usize = 20_000;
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
            if code.localspluskinds().unwrap_or_default().iter().any(|kind| kind & 0x80 != 0 && kind & 0x60 != 0) {
                return true;
            }
            pending.extend(code.consts().unwrap());
        }
        pending.extend(value.items().into_iter().flatten());
        pending.extend(value.entries().into_iter().flatten().flat_map(|(key, item)| [key, item]));
    }
    false
}

/// From 3.12 on, the highest opcodes stand for what a running interpreter has attached to the code.
fn has_private_opcode(document: &Document<'_>) -> bool {
    const FIRST_PRIVATE: u8 = 247;
    let mut bytecodes = document.values().filter_map(|value| value.as_code()?.code());
    document.release().python_version() >= (3, 12)
        && bytecodes.any(|bytecode| bytecode.iter().step_by(2).any(|&opcode| opcode >= FIRST_PRIVATE))
}

const NULL_IN_A_SLICE: &str = "NULL in a slice in a dict";
const TWO_KINDS: &str = "a variable of two kinds";
const PRIVATE_OPCODE: &str = "CPython crashes on hashing code with an opcode of its own";
const COUNTS_OVERFLOW: &str = "argument counts that overflow";
const ENDLESS_CONSTANT: &str = "a constant that holds itself";
const CUT_SHORT: &str = "a number that is cut short, in Python 2";
const NULL_AS_A_VALUE: &str = "NULL in place of a dict's value, in Python 2";
const SIGN_OF_NAN: &str = "the sign of NaN as text, in Python 2";

/// The listed difference that an error stands for, given that CPython loads the input.
fn refused_on_purpose(release: Release, error: &Error) -> Option<&'static str> {
    let (message, path) = (error.message(), error.path()?);
    let parameters = message.strip_prefix("the code has ").and_then(|rest| rest.split(' ').next()?.parse::<u64>().ok());
    if release.python_version() < (3, 0) && error.kind() == ErrorKind::Truncated {
        Some(CUT_SHORT)
    } else if message.starts_with("NULL stands where a key's value") {
        Some(NULL_AS_A_VALUE)
    } else if message.starts_with("NULL") && [".start", ".stop", ".step"].iter().any(|field| path.ends_with(field)) {
        Some(NULL_IN_A_SLICE)
    } else if parameters > Some(i32::MAX as u64) {
        Some(COUNTS_OVERFLOW)
    } else {
        message.ends_with("a tuple that holds itself").then_some(ENDLESS_CONSTANT)
    }
}

fn differs_in_sign_of_nan(document: &Document<'_>, expected: &Json) -> bool {
    // The sign can also move a member of a set, so the descriptions are compared as sorted characters.
    let unsigned = |json: Json| {
        let mut characters = json.to_string().replace("fff8000000000000", "7ff8000000000000").into_bytes();
        characters.sort_unstable();
        characters
    };
    let has_nan_as_text = document.values().any(|value| {
        let parts = value.as_complex().or(value.as_f64().map(|real| (real, 0.0)));
        matches!(value.tag_name(), Some("FLOAT" | "COMPLEX")) && parts.is_some_and(|(a, b)| a.is_nan() || b.is_nan())
    });
    let (found, expected) = describe::comparable(document, expected, false);
    document.release().python_version() < (3, 0) && has_nan_as_text && unsigned(found) == unsigned(expected)
}

/// The kind of agreement, or the disagreement.
fn outcome(release: Release, bytes: &[u8], answer: &Json) -> Result<&'static str, String> {
    let ours = Document::parse_with(bytes, &ReadOptions::new().release(release))
        .and_then(|document| document.validate().map(|()| document));
    match (ours, answer.get("value"), answer.get("error")) {
        (Err(_), None, Some(_)) => Ok("both refuse"),
        (Err(_), None, None) => Ok("refused, and CPython crashes"),
        (Err(error), Some(_), _) => {
            refused_on_purpose(release, &error).ok_or(format!("CPython loads it, but: {error}"))
        }
        (Ok(_), None, Some(error)) => Err(format!("accepted, but CPython has {error}")),
        (Ok(document), ..) if has_variable_of_two_kinds(document.root()) => Ok(TWO_KINDS),
        (Ok(document), None, None) if has_private_opcode(&document) => Ok(PRIVATE_OPCODE),
        (Ok(_), None, None) => Err("accepted, but CPython crashes".into()),
        (Ok(document), Some(value), _) => {
            assert_eq!(document.to_bytes().unwrap(), bytes);
            if let Err(difference) = describe::compare(&document, value, false) {
                return differs_in_sign_of_nan(&document, value).then_some(SIGN_OF_NAN).ok_or(difference);
            }
            Ok(if value.is_null() { "both accept a value too large to compare" } else { "both accept, as one value" })
        }
    }
}

fn number_from_environment(variable: &str, default: usize) -> usize {
    std::env::var(variable).map_or(default, |number| number.parse().unwrap())
}

/// The release's own bare vectors, and those of 3.14, which has the edge cases, as far as the release has their tags.
fn seeds(release: Release) -> Vec<&'static [u8]> {
    let options = ReadOptions::new().release(release);
    let is_known =
        |bytes| !Document::parse_with(bytes, &options).is_err_and(|error| error.kind() == ErrorKind::UnknownTag);
    let suits = |vector: &&'static Vector| {
        vector.release == release || vector.release == Release::default() && is_known(&vector.bytes)
    };
    let bare = VECTORS.iter().filter(|vector| !vector.has("pyc")).filter(suits);
    bare.map(|vector| &vector.bytes[..]).filter(|bytes| (1..=LONGEST_SEED).contains(&bytes.len())).collect()
}

/// Asks the interpreter about each input and counts the agreements. Gives the other inputs, with the difference.
fn judge<'i>(
    release: Release,
    options: &[&str],
    inputs: &[&'i [u8]],
    counts: &mut BTreeMap<&'static str, usize>,
) -> Vec<(&'i [u8], String)> {
    let questions: Vec<_> = inputs.iter().map(|bytes| json!({ "ask": "load", "hex": hex::encode(bytes) })).collect();
    let mut disagreements = Vec::new();
    for (&bytes, answer) in inputs.iter().zip(ask(release, options, &questions)) {
        match outcome(release, bytes, &answer) {
            Ok(kind) => *counts.entry(kind).or_default() += 1,
            Err(difference) => disagreements.push((bytes, difference)),
        }
    }
    disagreements
}

fn mutated_vectors_get_the_verdict_of(name: &str) {
    let release: Release = name.parse().unwrap();
    let wanted = number_from_environment("MARSHALRY_INPUTS", DEFAULT_INPUTS);
    let random = fastrand::Rng::with_seed(number_from_environment("MARSHALRY_SEED", 1) as u64);
    let (mut mutator, mut inputs) = (Mutator { random, seeds: seeds(release) }, BTreeSet::new());
    while inputs.len() < wanted {
        inputs.insert(mutator.mutant());
    }

    let (mut counts, mut disagreements) = (BTreeMap::new(), Vec::new());
    for batch in inputs.iter().map(Vec::as_slice).collect::<Vec<_>>().chunks(BATCH) {
        let doubtful: Vec<_> = judge(release, &[], batch, &mut counts).into_iter().map(|(bytes, _)| bytes).collect();
        // An earlier input may have spoiled the process, so each of these gets one to itself.
        let confirmed = judge(release, &["--apart"], &doubtful, &mut counts);
        disagreements
            .extend(confirmed.iter().map(|(bytes, difference)| format!("{}: {difference}", hex::encode(bytes))));
    }
    println!("{release}: {counts:#?}");
    disagreements.sort_by_key(String::len);
    let shortest = disagreements[..disagreements.len().min(40)].join("\n");
    assert!(disagreements.is_empty(), "{} disagreements, such as:\n{shortest}", disagreements.len());
    assert!(counts["both accept, as one value"] > wanted / 10 && counts["both refuse"] > wanted / 10);
}

#[test]
#[ignore = "needs python2.7"]
fn live_mutated_2_7() {
    mutated_vectors_get_the_verdict_of("2.7");
}

#[test]
#[ignore = "needs python3.8"]
fn live_mutated_3_8() {
    mutated_vectors_get_the_verdict_of("3.8");
}

#[test]
#[ignore = "needs python3.14"]
fn live_mutated_3_14() {
    mutated_vectors_get_the_verdict_of("3.14");
}

#[test]
#[ignore = "needs python3.15"]
fn live_mutated_3_15() {
    mutated_vectors_get_the_verdict_of("3.15");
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
        assert_eq!(outcome(Release::default(), &bytes, &answers[0]), Ok(difference));
    }
}
