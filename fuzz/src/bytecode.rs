//! What holds for any bytes that stand where Python's bytecode should.

use crate::invariants::file::{assert_inert, difference};
use marshalry::python::{Document, ReadOptions};
use marshalry::{Difference, DisOptions, File, FileOptions, Format};
use serde::de::IgnoredAny;

pub fn check_listing(document: &Document<'_>, bytes: &[u8], options: &FileOptions) {
    for code in document.values().filter_map(|value| value.as_code()) {
        let offsets: Vec<usize> = code.instructions().map(|instruction| instruction.offset()).collect();
        let length = code.code().map_or(0, <[u8]>::len);
        assert!(offsets.is_sorted_by(|a, b| a < b) && offsets.last().is_none_or(|&last| last < length));
        assert_eq!(offsets.first(), (length > 0).then_some(&0));
    }
    let (file, mut text, mut json) = (File::with_options(bytes, options), String::new(), String::new());
    let Ok(file) = file else { return };
    let listed = file.dis(&DisOptions::new(), &mut text).ok();
    assert_eq!(file.dis(&DisOptions::new().json("a"), &mut json).ok(), listed);
    assert_inert(&text);
    assert_inert(&json);
    assert!(listed.is_none_or(|count| count == json.lines().count()));
    assert!(json.lines().all(|line| serde_json::from_str::<IgnoredAny>(line).is_ok()), "{json}");
}

pub fn check_candidates(bytes: &[u8]) {
    let Ok(file) = File::with_options(bytes, &FileOptions::new().format(Format::Python)) else { return };
    let (candidates, release) = (file.candidates(), file.release().expect("a bare value has a release"));
    assert!(candidates.is_empty() || candidates.contains(&release.as_str()));
}

/// Changes the byte that `choice` picks. If that changes the value, `diff` must say so.
pub fn check_diff(document: &Document<'_>, bytes: &[u8], choice: usize, options: &FileOptions) {
    let mut changed = bytes.to_vec();
    changed[choice % bytes.len()] ^= 1;
    let parses = |bytes: &[u8]| File::with_options(bytes, options).is_ok_and(|file| file.parse().is_ok());
    let other = Document::parse_with(&changed, &ReadOptions::new().release(document.release()));
    if parses(bytes) && parses(&changed) && other.is_ok_and(|other| other != *document) {
        assert_eq!(difference(bytes, &changed, options), Difference::Value);
    }
}
