//! The probe agrees with the spec, and finds again what is taken out of it.

use super::{releases, script, spec};
use crate::support::{project, run};
use serde_json::Value as Json;
use std::fs;

#[test]
#[ignore = "needs every interpreter"]
fn live_probe_says_that_the_spec_is_current() {
    for release in releases().filter(|release| release.python_version() >= (3, 6)) {
        let output = String::from_utf8(run(&mut script(release, "probe.py"), b"")).unwrap();
        assert!(output.ends_with(&format!("magic number {}: the spec is current\n", release.magic())), "{output}");
    }
}

/// Takes entries out of a copy of the spec, and gives the TOML that the probe then prints.
fn advice_without(release: &str, entries: &[(&str, &str)]) -> Json {
    let folder = tempfile::tempdir().unwrap();
    for file in ["tags.toml", "releases.toml", "opcodes.toml", "printable.toml"] {
        let text = fs::read_to_string(project("spec").join(file)).unwrap();
        let is_kept = |paragraph: &&str| {
            !entries.iter().any(|(array, name)| paragraph.contains(&format!("[[{array}]]\nname = \"{name}\"\n")))
        };
        fs::write(folder.path().join(file), text.split("\n\n").filter(is_kept).collect::<Vec<_>>().join("\n\n"))
            .unwrap();
    }
    let output = script(release.parse().unwrap(), "probe.py").arg(folder.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(&output.stderr));
    let advice: Json = toml::from_slice(&output.stdout).unwrap();
    assert_eq!(advice.as_object().unwrap().len(), entries.len(), "{advice}");
    advice
}

/// The entry without the keys that a person chooses.
fn found_by_experiment(entry: &Json, chosen: &[&str]) -> Json {
    entry.as_object().unwrap().clone().into_iter().filter(|(key, _)| !chosen.contains(&key.as_str())).collect()
}

#[track_caller]
fn finds_again(release: &str, entries: &[(&str, &str)], chosen: &[&str]) {
    let advice = advice_without(release, entries);
    for &(array, name) in entries {
        let spec = spec(match array {
            "release" => "releases.toml",
            "table" => "opcodes.toml",
            "unicode" => "printable.toml",
            _ => "tags.toml",
        });
        let entry = spec[array].as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap();
        assert_eq!(found_by_experiment(&advice[array][0], chosen), found_by_experiment(entry, chosen));
    }
}

#[test]
#[ignore = "needs python3.15"]
fn live_probe_prints_the_entries_of_a_new_release() {
    finds_again("3.15", &[("kind", "frozendict"), ("tag", "FROZENDICT"), ("release", "3.15")], &[]);
}

#[test]
#[ignore = "needs python3.15"]
fn live_probe_prints_the_opcodes_of_a_new_release() {
    finds_again("3.15", &[("table", "3.15"), ("unicode", "17.0.0")], &["exact_from"]);
}

#[test]
#[ignore = "needs pypy3"]
fn live_probe_prints_a_new_layout() {
    let entries = [("layout", "pypy3.11-exceptiontable"), ("release", "pypy3.11")];
    finds_again("pypy3.11", &entries, &["name", "layout", "range", "early"]);
}
