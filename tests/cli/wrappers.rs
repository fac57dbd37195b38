//! Wrapped data through the command. `tests/envelope` has each wrapper and each producer.

use crate::scratch::Scratch;
use crate::support::project;
use serde_json::{Value, json};
use std::fs;

#[test]
fn every_wrapped_sample_prints_as_its_bare_data_does() {
    let scratch = Scratch::new();
    for folder in ["python", "ruby"].map(|name| project("conformance/envelope/data/wrapped").join(name)) {
        let bare = scratch.sh(&format!("marshalry to-json '{}/bare'", folder.display())).fine();
        for file in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
            // A sample is named after its producer and then its wrappers.
            let Some((_, wrappers)) = file.file_name().unwrap().to_str().unwrap().split_once(',') else { continue };
            for input in ["", "- <"] {
                let outcome = scratch.sh(&format!("marshalry to-json {input} '{}'", file.display()));
                assert_eq!(outcome.stdout, bare, "{}", file.display());
                outcome.fails(0, &format!(": unwrapped {wrappers}\n"));
            }
        }
    }
}

#[test]
fn the_exact_form_names_the_wrappers_and_from_json_packs_again() {
    let scratch = Scratch::new();
    scratch.sh("marshalry to-json --exact data.gz -o data.json").fails(0, "unwrapped gzip");
    let exact: Value = serde_json::from_slice(&scratch.read("data.json")).unwrap();
    assert_eq!(exact["wrappers"], json!(["gzip"]));
    scratch.sh("marshalry from-json --exact data.json --wrap gzip,base64 -o new.txt").fine();
    scratch.sh("gzip -dc data.gz > old && base64 -d new.txt | gzip -dc | cmp - old").fine();
}

#[test]
fn a_wrapped_pyc_is_shown_and_fails_check() {
    let scratch = Scratch::new();
    scratch.sh("gzip -c app.pyc > packed.pyc && cp packed.pyc app.pyc.gz").fine();
    assert_eq!(scratch.sh("marshalry show packed.pyc").stdout, scratch.sh("marshalry show app.pyc").fine());
    scratch.sh("marshalry check packed.pyc").fails(1, "Python would not import it");
    scratch.sh("marshalry check app.pyc.gz").fails(0, "unwrapped gzip");
    scratch.sh("marshalry extract app.pyc.gz -o out && cmp out/app.pyc app.pyc").fails(0, "unwrapped gzip");
}

#[test]
fn normalize_keeps_a_file_in_its_wrappers() {
    let scratch = Scratch::new();
    scratch.sh("gzip -c twin.pyc > a.pyc && cp a.pyc b.pyc && marshalry normalize app.pyc").fine();
    scratch.sh("marshalry normalize a.pyc && marshalry normalize b.pyc -o b.pyc").fails(0, "unwrapped gzip");
    scratch.sh("gzip -dc < a.pyc | cmp - app.pyc && gzip -dc < b.pyc | cmp - app.pyc").fine();
    assert_eq!(scratch.sh("marshalry normalize --check a.pyc").stdout, "1 file: 0 would change\n");
}

#[test]
fn a_wrapper_is_a_difference_in_spelling() {
    let scratch = Scratch::new();
    scratch.sh("gzip -dc data.gz > bare && marshalry diff bare data.gz").fails(1, "unwrapped gzip");
    scratch.sh("marshalry diff --allow-spelling bare data.gz").fails(0, "unwrapped gzip");
}

#[test]
fn a_bomb_is_refused_by_the_name_of_the_flag_that_lifts_the_limit() {
    let scratch = Scratch::new();
    scratch.sh(r"(printf 's\0\0\0\1'; head -c 16777216 /dev/zero) | gzip -1 > bomb").fine();
    for job in ["show", "check", "find", "extract -o out", "to-json"] {
        scratch.sh(&format!("marshalry {job} bomb")).fails(1, "--max-decompressed");
    }
    scratch.sh("marshalry check --max-decompressed 17M bomb").fails(0, "unwrapped gzip");
}
