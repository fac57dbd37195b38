//! Looks after `fuzz/corpus/`, for all targets or those that are named.
//!
//! - `corpus prepare [TARGET...]` writes the seeds and the dictionary, and prints the name and the longest input.
//! - `corpus replay [TARGET...]` runs each input of the corpus once, for `fuzz/coverage`.

use marshalry_fuzz::{Dictionary, TARGETS, Target};
use std::collections::BTreeSet;
use std::path::Path;
use std::{env, error::Error, fs};
use toml::Value;

type Tokens = BTreeSet<Vec<u8>>;
type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (action, names): (fn(&Target, &Path) -> Outcome, _) = match arguments.split_first() {
        Some((action, names)) if action == "prepare" => (prepare, names),
        Some((action, names)) if action == "replay" => (replay, names),
        _ => return Err("usage: corpus prepare|replay [TARGET...]".into()),
    };
    if let Some(name) = names.iter().find(|name| TARGETS.iter().all(|target| target.name != *name)) {
        let known: Vec<_> = TARGETS.iter().map(|target| target.name).collect();
        return Err(format!("there is no target {name}, only {}", known.join(", ")).into());
    }
    for target in TARGETS.iter().filter(|target| names.is_empty() || names.iter().any(|name| name == target.name)) {
        action(target, &Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target.name))?;
    }
    Ok(())
}

fn prepare(target: &Target, folder: &Path) -> Outcome {
    let seeds: BTreeSet<Vec<u8>> = target.short_seeds().into_iter().collect();
    // A target whose job refuses its seeds would pass any number of runs without testing anything.
    let accepted = seeds.iter().filter(|seed| (target.job)(seed)).count();
    if accepted * 10 <= seeds.len() {
        return Err(format!("{} gets past parsing on only {accepted} of {} seeds", target.name, seeds.len()).into());
    }
    fs::create_dir_all(folder)?;
    for (number, seed) in seeds.iter().enumerate() {
        fs::write(folder.join(format!("seed-{number}")), seed)?;
    }
    fs::write(folder.with_extension("dict"), dictionary(target.dictionary)?)?;
    println!("{} {}", target.name, target.longest);
    Ok(())
}

fn replay(target: &Target, folder: &Path) -> Outcome {
    let (mut inputs, mut accepted) = (0, 0);
    for entry in fs::read_dir(folder).map_err(|error| format!("{}: {error}; run fuzz/run first", folder.display()))? {
        inputs += 1;
        accepted += usize::from((target.job)(&fs::read(entry?.path())?));
    }
    println!("{}: {accepted} of {inputs} inputs get past parsing", target.name);
    Ok(())
}

/// The text of a dictionary for libFuzzer, which refuses one that is empty.
fn dictionary(dictionary: Dictionary) -> Result<String, Box<dyn Error>> {
    let (Dictionary::Bytes(specs) | Dictionary::Names(specs)) = dictionary;
    let (mut bytes, mut names) = (Tokens::from([vec![0; 4]]), Tokens::new());
    for spec in specs {
        let text = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../spec").join(spec))?;
        collect("", &toml::from_str(&text)?, &mut bytes, &mut names);
    }
    let tokens = if matches!(dictionary, Dictionary::Names(_)) { names } else { bytes };
    let escaped = |token: &Vec<u8>| token.iter().map(|byte| format!("\\x{byte:02x}")).collect::<String>();
    Ok(tokens.iter().map(|token| format!("\"{}\"\n", escaped(token))).collect())
}

/// Takes the spec's names for JSON, and its other short strings and its numbers for the bytes.
fn collect(key: &str, value: &Value, tokens: &mut Tokens, names: &mut Tokens) {
    const LONGEST: usize = 16;
    match value {
        Value::Table(table) => table.iter().for_each(|(key, value)| collect(key, value, tokens, names)),
        Value::Array(items) => items.iter().for_each(|item| collect(key, item, tokens, names)),
        Value::String(name) if key == "name" => names.extend([format!("\"{name}\"").into_bytes()]),
        Value::String(text) if (1..=LONGEST).contains(&text.len()) => tokens.extend([text.clone().into_bytes()]),
        &Value::Integer(number) => match (u8::try_from(number), u16::try_from(number), u32::try_from(number)) {
            (Ok(byte), ..) if key != "magic" => tokens.extend([vec![byte]]),
            (_, Ok(magic), _) => tokens.extend([magic.to_le_bytes().to_vec()]),
            (.., Ok(magic)) => tokens.extend([magic.to_be_bytes().to_vec()]),
            _ => {}
        },
        _ => {}
    }
}
