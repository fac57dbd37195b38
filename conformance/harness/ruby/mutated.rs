//! Verdicts and values on inputs that no Ruby wrote, against Ruby 4.0.

use super::{NEWEST, compare, is_for_hiding, loadable, script, verdict};
use crate::support::{mutated, unhex};
use marshalry::ruby::{Document, Kind, Value};
use serde_json::Value as Json;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::LazyLock;

fn setting(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |text| text.parse().unwrap())
}

/// Ruby's errors that depend on the classes of the program, which no reader of the format alone can know.
const ABOUT_CLASSES: &[&str] = &[
    "undefined class/module",
    "does not refer to",
    "not compatible",
    "not a struct",
    "needs to have",
    "dump format error (user class)",
    "\"dump format error\"",
    "prepended class",
    "allocator undefined",
    // Ruby raises this as it words "not compatible" for a member whose name has a NUL.
    "string contains null byte",
];

/// Whether the input has a value of one of Ruby's own classes that checks what it is loaded from.
fn has_checking_class(document: &Document<'_>) -> bool {
    let is_checking = |class: &str| ["Range", "Rational", "Complex", "Gem::Version"].contains(&class);
    document.values().any(|value| value.class_name().is_some_and(|class| is_checking(&class)))
}

/// Why the loaded value need not be the written one, as docs/ruby.md lists.
fn listed_difference(value: Value<'_>) -> Option<&'static str> {
    let mut names = HashSet::new();
    let keys: Vec<_> = value.entries().into_iter().flatten().map(|(key, _)| key).collect();
    static ENCODINGS: LazyLock<String> = LazyLock::new(|| super::golden_text("encodings.jsonl"));
    let is_known = |name: &str| ENCODINGS.contains(&format!("\"names\":[\"{name}\""));
    if keys.iter().enumerate().any(|(place, key)| keys[..place].contains(key))
        || !value.ivars().all(|(name, _)| names.insert(name.as_bytes()))
    {
        Some("a key or an instance variable is repeated")
    } else if value.encoding().is_some_and(|name| name != "ASCII-8BIT" && !is_known(name)) {
        Some("an encoding has an unknown or unusual name")
    } else if value.kind() == Kind::Symbol
        && value.as_str().is_some_and(str::is_ascii)
        && value.encoding() != Some("US-ASCII")
    {
        Some("Ruby drops the encoding of an ASCII symbol")
    } else if value.encoding() == Some("ISO-2022-JP") && value.to_text().is_none() {
        Some("a set of ISO-2022-JP is not converted here")
    } else if value.hash_default().is_some_and(|default| default.kind() == Kind::Nil) {
        Some("Ruby takes a default of nil for none")
    } else if value.kind() == Kind::Regexp {
        Some("Ruby changes a regexp as it compiles it")
    } else if value.class_name().as_deref() == Some("Time") {
        Some("a Time is in the local zone, or has odd fields")
    } else if value.ivars().any(|(name, _)| {
        !name.as_str().is_some_and(|name| {
            name.starts_with('@')
                && name[1..].starts_with(char::is_alphabetic)
                && name[1..].chars().all(char::is_alphanumeric)
        })
    }) {
        Some("Ruby does not list a hidden instance variable")
    } else {
        None
    }
}

/// How the two sides compare. An outcome that starts with `!` is a failure.
fn outcome(bytes: &[u8], theirs: &Json) -> String {
    let error = theirs["error"].as_str();
    match (verdict(bytes), error) {
        (Err(_), Some(_)) => return "both refuse".into(),
        (Err(ours), None) if is_for_hiding(&ours) => return "refused here, since no Ruby writes it".into(),
        (Err(ours), None) => return format!("! refused here alone: {}", ours.message()),
        (Ok(()), _) => {}
    }
    let document = Document::parse(bytes).unwrap();
    match (error, theirs.get("value")) {
        (Some(error), _)
            if ABOUT_CLASSES.iter().any(|known| error.contains(known)) || has_checking_class(&document) =>
        {
            "Ruby refuses for a class".into()
        }
        (Some(error), _) if error.starts_with("RegexpError") => "Ruby refuses a regexp that is not checked here".into(),
        (Some(error), _) => format!("! refused by Ruby alone: {}", error.chars().take(50).collect::<String>()),
        (None, None) => "both accept, and Ruby's value has no description".into(),
        (None, Some(description)) if compare::is_described(description, document.root()) => {
            "both accept, as the same value".into()
        }
        (None, Some(_)) if has_checking_class(&document) => "both accept; the class changes the value".into(),
        (None, Some(_)) => match document.values().find_map(listed_difference) {
            Some(reason) => format!("both accept; {reason}"),
            None => "! the values differ".into(),
        },
    }
}

/// Prints how often each outcome occurs, and gives the share of inputs that both read as the same value.
fn compare_with_ruby(inputs: &BTreeSet<Vec<u8>>) -> f64 {
    let lines: Vec<String> = inputs.iter().map(hex::encode).collect();
    let verdicts = script(NEWEST, "verdicts.rb", &[], &lines.join("\n"));
    assert_eq!(verdicts.lines().count(), inputs.len());
    let mut outcomes = BTreeMap::<String, Vec<&[u8]>>::new();
    for (bytes, theirs) in inputs.iter().zip(verdicts.lines()) {
        outcomes.entry(outcome(bytes, &serde_json::from_str(theirs).unwrap())).or_default().push(bytes);
    }
    for (outcome, inputs) in &mut outcomes {
        inputs.sort_by_key(|bytes| bytes.len());
        let examples: Vec<_> = inputs.iter().take(3).map(|bytes| bytes.escape_ascii().to_string()).collect();
        println!("{:7}  {outcome}, such as {}", inputs.len(), examples.join("   "));
    }
    assert!(!outcomes.keys().any(|outcome| outcome.starts_with('!')));
    outcomes["both accept, as the same value"].len() as f64 / inputs.len() as f64
}

/// `MARSHALRY_INPUTS` distinct inputs, chosen by `MARSHALRY_SEED`.
fn inputs(mut make: impl FnMut(&mut fastrand::Rng) -> Vec<u8>) -> BTreeSet<Vec<u8>> {
    let (mut random, mut inputs) = (fastrand::Rng::with_seed(setting("MARSHALRY_SEED", 7)), BTreeSet::new());
    let count = setting("MARSHALRY_INPUTS", 10_000) as usize;
    while inputs.len() < count {
        inputs.insert(make(&mut random));
    }
    inputs
}

/// A tag with a text of up to ten random pieces.
fn with_text(random: &mut fastrand::Rng, tag: u8, pieces: &[&str]) -> Vec<u8> {
    let text: String = (0..random.usize(1..=10)).map(|_| *random.choice(pieces).unwrap()).collect();
    [&[4, 8, tag, text.len() as u8 + 5], text.as_bytes()].concat()
}

#[test]
#[ignore = "needs ruby4"]
fn live_mutated_vectors_get_the_verdict_and_the_value_of_ruby() {
    let seeds: Vec<_> = loadable().map(|vector| unhex(&vector.bytes)).filter(|bytes| bytes.len() < 300).collect();
    assert!(compare_with_ruby(&inputs(|random| mutated(random, &seeds, 2))) > 0.1);
}

#[test]
#[ignore = "needs ruby4"]
fn live_random_float_text_has_the_value_of_ruby() {
    let pieces = ["0", "1", "25", "999", ".", ".", "e", "E", "-", "+", "0x", "p", "f", "_", " ", "\x0b", "\0"];
    assert_eq!(compare_with_ruby(&inputs(|random| with_text(random, b'f', &pieces))), 1.0);
}

#[test]
#[ignore = "needs ruby4"]
fn live_no_regexp_that_ruby_compiles_is_refused() {
    let pieces =
        ["a", "c", "(", ")", "(?", ":", "[", "]", "^", "-", "\\", "*", "+", "?", "|", "{1}", "#", " ", "<", "&&"];
    let regexp = |random: &mut fastrand::Rng| [with_text(random, b'/', &pieces), vec![random.u8(..8)]].concat();
    assert!(compare_with_ruby(&inputs(regexp)) > 0.1);
}
