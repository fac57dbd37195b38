//! Inputs to start from.

use marshalry::File;
use std::{fs, path::Path};

/// Larger vectors test a length, and would only slow a fuzzer.
const LARGEST: usize = 4096;

/// The bytes of a format's golden vectors. `project` is the repository's root.
pub fn vectors(project: &Path, format: &str) -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for entry in walkdir::WalkDir::new(project.join("conformance").join(format)).sort_by_file_name() {
        let path = entry.expect("the vectors are there").into_path();
        if path.extension().is_none_or(|extension| extension != "jsonl") {
            continue;
        }
        for line in fs::read_to_string(&path).expect("the vectors are text").lines() {
            // A vector may nest too deeply for serde_json.
            let vector: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
            seeds.extend(["hex", "bytes"].iter().filter_map(|key| hex::decode(vector[key].as_str()?).ok()));
        }
    }
    seeds.retain(|seed| seed.len() <= LARGEST);
    assert!(!seeds.is_empty(), "no vectors for {format}");
    seeds
}

/// The vectors of all formats, as plain and as exact JSON.
pub fn json(project: &Path) -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for vector in ["python", "ruby", "ocaml"].iter().flat_map(|format| vectors(project, format)) {
        let Ok(file) = File::with_options(&vector, &marshalry::FileOptions::new().limits(super::limits())) else {
            continue;
        };
        for convert in [File::to_json, File::to_exact_json] {
            let mut text = String::new();
            if convert(&file, &mut text).is_ok() && text.len() <= LARGEST {
                seeds.push(text.into_bytes());
            }
        }
    }
    seeds
}
