//! JSON as editors save it and as earlier releases wrote it.

use crate::scratch::Scratch;
use crate::support::{project, run};
use marshalry::{Difference, File, FileOptions, Format, ShowOptions, from_exact_json, from_json};
use serde_json::Value;
use std::collections::HashSet;
use std::fs;

/// The stored JSON of format version 1, each with the file that it describes.
fn stored() -> Vec<(String, Vec<u8>)> {
    let paths = fs::read_dir(project("tests/cli/version-1")).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension() == Some("json".as_ref())).collect();
    paths.sort();
    paths.iter().map(|path| (fs::read_to_string(path).unwrap(), fs::read(path.with_extension("")).unwrap())).collect()
}

fn restored(json: impl AsRef<[u8]>) -> Vec<u8> {
    from_exact_json(json.as_ref(), &FileOptions::new()).unwrap()
}

#[test]
fn version_1_gives_its_bytes_in_every_format() {
    let mut formats = HashSet::new();
    for (json, bytes) in stored() {
        assert_eq!(restored(&json), bytes, "{json}");
        formats.insert(File::new(&bytes).unwrap().format());
    }
    assert_eq!(formats.len(), Format::ALL.len());
}

#[test]
fn the_exact_form_survives_a_tool_that_sorts_keys() {
    for (json, bytes) in stored() {
        let mut value: Value = serde_json::from_str(&json).unwrap();
        // The order of a Ruby object's variables is part of the file.
        if value["format"] != "ruby" {
            value.sort_all_objects();
        }
        assert_eq!(restored(value.to_string()), bytes, "{json}");
    }
}

fn as_editors_save(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let encodings = |text: &str| -> [Vec<u8>; 5] {
        [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ]
    };
    [text, &marked, &text.replace('\n', "\r")].into_iter().flat_map(encodings).collect()
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    for (json, bytes) in stored() {
        as_editors_save(&json).iter().for_each(|saved| assert_eq!(restored(saved), bytes));
    }
    let options = FileOptions::new().format(Format::Python);
    for saved in as_editors_save("[\n\"é😀\"]\n7\n") {
        assert_eq!(from_json(&saved, &options).unwrap(), b"[\x01\0\0\0u\x06\0\0\0\xc3\xa9\xf0\x9f\x98\x80i\x07\0\0\0");
    }
    for saved in as_editors_save("1\n[\n \"é\", ?]") {
        let error = from_json(&saved, &options).unwrap_err().to_string();
        assert!(error.starts_with("line 3, column 7: "), "{error}");
    }
}

/// Whatever a slip of the hand does to the JSON, the result is an error or a file that parses.
#[test]
fn damaged_json_never_makes_a_damaged_file() {
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for (json, bytes) in stored() {
        let words: Vec<_> = json.split_inclusive(['"', ' ', ',']).collect();
        for _ in 0..300 {
            let mut edited = words.clone();
            let place = random.usize(..words.len());
            let like = |word: &&&str| word.chars().last() == words[place].chars().last();
            edited[place] = random.choice(words.iter().filter(like).collect::<Vec<_>>()).unwrap();
            let edited = edited.concat();
            let Ok(made) = from_exact_json(edited.as_bytes(), &FileOptions::new()) else { continue };
            let options = FileOptions::new().format(File::new(&bytes).unwrap().format());
            let release = serde_json::from_str::<Value>(&edited).unwrap()["release"].as_str().map(str::parse);
            let options = release.into_iter().map(Result::unwrap).fold(options, FileOptions::python);
            let verdict = File::with_options(&made, &options).and_then(|file| file.parse());
            assert!(verdict.is_ok(), "{verdict:?}\n{edited}");
            accepted += usize::from(made != bytes);
        }
    }
    assert!(accepted > 50, "{accepted}");
}

/// Each job on a damaged file ends with an error or a result, and a result is right.
#[test]
fn damaged_files_go_through_every_job() {
    let (mut random, style) = (fastrand::Rng::with_seed(2), ShowOptions::new());
    for (_, whole) in stored() {
        let original = File::new(&whole).unwrap();
        if original.parse().is_err() {
            continue; // It needs a release to be named.
        }
        for _ in 0..150 {
            let mut bytes = whole.clone();
            bytes[random.usize(..whole.len())] = random.u8(..);
            let Ok(file) = File::new(&bytes) else { continue };
            let (mut text, mut json) = (String::new(), String::new());
            let parses = file.parse().is_ok();
            assert_eq!(file.explain(&style, &mut text).is_ok(), parses);
            assert_eq!(file.show(&style, &mut text).is_ok(), parses);
            assert_eq!(
                original.diff(&file, &style, &mut text).ok().map(|it| it == Difference::None),
                parses.then(|| bytes == whole)
            );
            assert!(parses || file.check().is_err());
            if file.to_json(&mut json).is_ok() {
                json.lines().for_each(|line| drop(serde_json::from_str::<Value>(line).unwrap()));
            }
            assert!(!(text + &json).contains(|c: char| c.is_control() && c != '\n'));
            let mut exact = String::new();
            assert_eq!(file.to_exact_json(&mut exact).is_ok(), parses);
            assert!(!parses || restored(&exact) == bytes, "{exact}");
        }
    }
}

#[test]
#[ignore = "needs python3.14"]
fn live_python_runs_an_edited_file_and_loads_plain_json() {
    let scratch = Scratch::new();
    let json = scratch.sh("marshalry to-json --exact app.pyc").fine();
    scratch.write("app.json", json.replace("Hello,", &"Grüß dich, ".repeat(30)));
    let output = scratch.sh("marshalry from-json --exact app.json -o edited.pyc && python3.14 edited.pyc Ada").fine();
    assert_eq!(output, "Grüß dich, ".repeat(30) + " Ada\n");

    let plain = r#"{"a": [1, -0.0, 1e300, 123456789012345678901234567890, null, true, "\u00e9\ud83d\ude00"], "": {}}"#;
    let script =
        "import json, marshal, sys; assert repr(marshal.load(sys.stdin.buffer)) == repr(json.loads(sys.argv[1]))";
    let bytes = from_json(plain.as_bytes(), &FileOptions::new().format(Format::Python)).unwrap();
    run(scratch.command("python3.14").args(["-c", script, plain]), &bytes);
}

#[test]
fn empty_input_is_a_stream_of_no_records() {
    let scratch = Scratch::new();
    assert_eq!(scratch.sh("marshalry to-json - && : > none.marshal && marshalry to-json none.marshal").fine(), "");
    scratch.sh(": > empty.pyc && marshalry to-json empty.pyc").fails(1, "the file is empty");
}

#[test]
fn strings_and_keys_are_of_the_kind_asked_for() {
    let scratch = Scratch::new();
    let made = |options: &str| {
        scratch.sh(&format!(r#"echo '{{"a": "b"}}' | marshalry from-json {options} - -o out"#)).fine();
        scratch.read("out")
    };
    // marshal.dumps({b"a": b"b"}, 0) in Python 2.7, and Marshal.dump({a: "b"}) in Ruby.
    assert_eq!(made("--format python --python 2.7 --strings bytes"), b"{s\x01\0\0\0as\x01\0\0\0b0");
    assert_eq!(made("--format ruby --keys symbols"), b"\x04\x08{\x06:\x06aI\"\x06b\x06:\x06ET");
    assert_eq!(made("--format ruby --keys strings"), made("--format ruby"));
    scratch.sh("marshalry from-json --format ruby --strings bytes -").fails(2, "--strings is for --format python");
}
