//! Every encoding of Ruby, both ways.

use super::encoding_spec::{Report, spec};
use super::{NEWEST, golden_text, script};
use crate::support::project;
use marshalry::ruby::Document;
use std::collections::BTreeMap;

fn decoded(bytes: &[u8], encoding: &str) -> Option<String> {
    let mut document = Document::new();
    let string = document.builder().bytes_in(bytes, encoding).unwrap();
    document.get(string).unwrap().to_text().map(String::from)
}

fn reports(lines: &str) -> Vec<Report> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Fails where a result is not Ruby's, unless it is a refusal. Gives the counts of those, in reading and in writing.
fn refusals(report: &Report, name: &str, written: impl Iterator<Item = (char, Option<Vec<u8>>)>) -> [usize; 2] {
    let (mut refused, mut wrong) = ([0, 0], Vec::new());
    let mut document = Document::new();
    for (code, theirs) in report.read() {
        let string = document.builder().bytes_in(&code, name).unwrap();
        match document.get(string).unwrap().to_text() {
            ours if ours.as_deref() == theirs.as_deref() => {}
            None => refused[0] += 1,
            Some(ours) => wrong.push(format!("{} is read as {ours:?}, not {theirs:?}", hex::encode(code))),
        }
    }
    for (c, theirs) in written {
        let string = document.builder().str_in(c.encode_utf8(&mut [0; 4]), name).ok();
        match string.and_then(|string| document.get(string).unwrap().as_bytes()) {
            ours if ours == theirs.as_deref() => {}
            None => refused[1] += 1,
            Some(ours) => wrong.push(format!("{c:?} is written as {ours:02x?}, not {theirs:02x?}")),
        }
    }
    assert!(wrong.is_empty(), "{name}: {} are wrong: {:#?}", wrong.len(), &wrong[..wrong.len().min(10)]);
    refused
}

/// Whether docs/ruby.md says that the encoding is read in full, and that it is written in full.
fn is_complete(name: &str) -> [bool; 2] {
    let both = ["ISO-8859-", "KOI8-", "Windows-125", "UTF-16", "UTF-32"].iter().any(|family| name.starts_with(family))
        || ["UTF-8", "US-ASCII", "IBM866", "TIS-620", "Windows-874", "macRoman", "macCyrillic", "macUkraine"]
            .contains(&name)
        || ["Shift_JIS", "GBK", "GB2312", "GB18030", "EUC-KR", "CP949", "CP51932"].contains(&name);
    [
        both || ["EUC-JP", "eucJP-ms", "Windows-31J", "CP950", "CP951"].contains(&name) || name.starts_with("Big5"),
        both && !["Windows-1255", "GB18030"].contains(&name),
    ]
}

fn assert_complete(refused: &BTreeMap<&str, [usize; 2]>) {
    let falls_short =
        |(name, counts): &(&&str, &[usize; 2])| (0..2).any(|way| is_complete(name)[way] && counts[way] > 0);
    assert_eq!(refused.iter().filter(falls_short).collect::<Vec<_>>(), []);
    assert!(refused.len() > 100);
}

#[test]
fn a_sample_of_each_encoding_is_converted_as_ruby_does() {
    let reports = reports(&golden_text("encodings.jsonl"));
    let mut refused = BTreeMap::new();
    for report in &reports {
        // The aliases come first, so that the counts of the name stay.
        for name in report.names.iter().rev() {
            refused.insert(report.names[0].as_str(), refusals(report, name, report.written()));
        }
    }
    assert_complete(&refused);
}

#[test]
fn the_tables_are_not_those_of_the_web() {
    assert_eq!(decoded(b"\xdb", "macRoman").as_deref(), Some("¤"));
    assert_eq!(decoded(b"\x80", "ISO-8859-9").as_deref(), Some("\u{80}"));
    for (text, encoding) in [("們", "GB2312"), ("똠", "EUC-KR"), ("€", "macRoman")] {
        assert!(Document::new().builder().str_in(text, encoding).is_err(), "{encoding}");
    }
}

#[test]
#[ignore = "needs ruby4"]
fn live_encodings_are_converted_as_ruby_does() {
    let reports = reports(&script(NEWEST, "encodings.rb", &[], ""));
    let (path, derived) = (project("spec/ruby-encodings.toml"), spec(&reports));
    if std::env::var_os("MARSHALRY_UPDATE").is_some() {
        return std::fs::write(path, derived).unwrap();
    }
    let mut refused = BTreeMap::new();
    for report in &reports {
        let name = report.names[0].as_str();
        refused.insert(name, refusals(report, name, report.all_written()));
    }
    println!("refused in reading and in writing: {refused:?}");
    assert_complete(&refused);
    assert!(std::fs::read_to_string(path).unwrap() == derived, "spec/ruby-encodings.toml is out of date");
}
