//! Fills `fuzz/corpus/` with each target's seeds, from the golden vectors, and its dictionary, from the spec.

use invariants::seeds;
use std::collections::BTreeSet;
use std::path::Path;
use std::{error::Error, fs};
use toml::Value;

type Tokens = BTreeSet<Vec<u8>>;

const FORMATS: [(&str, &[&str]); 3] =
    [("python", &["tags.toml", "releases.toml"]), ("ruby", &["ruby.toml"]), ("ocaml", &["ocaml.toml"])];

fn main() -> Result<(), Box<dyn Error>> {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut all_names = Tokens::new();
    for (format, specs) in FORMATS {
        let mut tokens = Tokens::new();
        for spec in specs {
            let spec = toml::from_str(&fs::read_to_string(project.join("spec").join(spec))?)?;
            collect("", &spec, &mut tokens, &mut all_names);
        }
        save(&project, &format!("{format}_bytes"), &seeds::vectors(&project, format), &tokens)?;
    }
    save(&project, "json", &seeds::json(&project), &all_names)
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

fn save(project: &Path, target: &str, seeds: &[Vec<u8>], tokens: &Tokens) -> Result<(), Box<dyn Error>> {
    let folder = project.join("fuzz/corpus").join(target);
    fs::create_dir_all(&folder)?;
    for (number, seed) in seeds.iter().enumerate() {
        fs::write(folder.join(format!("seed-{number}")), seed)?;
    }
    let escaped = |token: &Vec<u8>| token.iter().map(|byte| format!("\\x{byte:02x}")).collect::<String>();
    let dictionary: String = tokens.iter().map(|token| format!("\"{}\"\n", escaped(token))).collect();
    Ok(fs::write(folder.with_extension("dict"), dictionary)?)
}
