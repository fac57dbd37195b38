//! The tables in `docs/python-spec.md` are those of the spec. `MARSHALRY_UPDATE_DOCS=1` rewrites them.

use super::spec;
use crate::support::project;
use serde_json::Value as Json;
use std::{env, fs};

const MARKER: &str = "<!-- The rest of this page is generated from spec/. -->\n";

fn text(value: &Json) -> String {
    match value {
        Json::Null => String::new(),
        Json::String(text) => text.clone(),
        Json::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(", "),
        Json::Object(entries) => entries.iter().map(|(key, item)| format!("{key}: {}", text(item))).collect(),
        other => other.to_string(),
    }
}

fn table(title: &str, columns: &str, rows: impl Iterator<Item = Vec<String>>) -> String {
    let rule = "|---".repeat(columns.split('|').count());
    let rows: String = rows.map(|cells| format!("| {} |\n", cells.join(" | "))).collect();
    format!("\n## {title}\n\n| {columns} |\n{rule}|\n{rows}")
}

fn entries<'j>(spec: &'j Json, array: &str) -> impl Iterator<Item = &'j Json> + use<'j> {
    spec[array].as_array().into_iter().flatten()
}

fn tag_row(tag: &Json) -> Vec<String> {
    let cells = ["name", "kind", "shape", "slot", "since", "from", "until"].map(|key| text(&tag[key]));
    [format!("`{}`", text(&tag["byte"]))].into_iter().chain(cells).collect()
}

/// A row for each stretch of pre-releases that differs, and one for the release.
fn release_rows(release: &Json) -> Vec<Vec<String>> {
    let number = |value: &Json| value.as_u64().or(release["magic"].as_u64()).unwrap();
    let names = [&release["name"]].into_iter().chain(entries(release, "also")).map(text).collect::<Vec<_>>().join(", ");
    let mut first = number(&release["range"][0]);
    let row = |stage: &Json| {
        let last = number(stage.get("until").unwrap_or(&release["range"][1]));
        let name = if stage.get("until").is_some() { format!("{names}, early") } else { names.clone() };
        let magics = if first == last { last.to_string() } else { format!("{first} to {last}") };
        first = last + 1;
        let cells =
            ["header", "hash", "version", "layout", "lines"].map(|key| text(stage.get(key).unwrap_or(&release[key])));
        [name, magics].into_iter().chain(cells).collect()
    };
    entries(release, "early").chain([release]).map(row).collect()
}

fn layout_row(layout: &Json) -> Vec<String> {
    vec![text(&layout["name"]), layout["int"].as_str().unwrap_or("i32").into(), text(&layout["fields"])]
}

/// The page as it stands, and as it would be with the tables of the spec.
fn page_and_current() -> (String, String) {
    let (tags, releases) = (spec("tags.toml"), spec("releases.toml"));
    let tables = [
        table(
            "Tags",
            "Byte | Name | Kind | Shape | Slot | Since version | From | Until",
            entries(&tags, "tag").map(tag_row),
        ),
        table(
            "Releases",
            "Release | Magic numbers | Header | Hash | Marshal version | Layout | Lines",
            entries(&releases, "release").flat_map(release_rows),
        ),
        table("Layouts", "Layout | Integers | Fields", entries(&tags, "layout").map(layout_row)),
    ];
    let path = project("docs/python-spec.md");
    let page = fs::read_to_string(&path).unwrap();
    let current = [page.split_once(MARKER).unwrap().0, MARKER, &tables.concat()].concat();
    if env::var_os("MARSHALRY_UPDATE_DOCS").is_some() {
        fs::write(&path, &current).unwrap();
        return (current.clone(), current);
    }
    (page, current)
}

const UPDATE: &str = "Run: MARSHALRY_UPDATE_DOCS=1 cargo test --test conformance docs";

/// This lets the page lack the rows of a release that is being added.
#[test]
fn no_row_of_the_docs_is_wrong() {
    let (page, current) = page_and_current();
    for row in page.lines() {
        assert!(current.lines().any(|line| line == row), "out of date: {row}\n{UPDATE}");
    }
}

#[test]
#[ignore = "a new release is complete only with its vectors, so this runs with the live tests"]
fn live_no_row_of_the_docs_is_missing() {
    let (page, current) = page_and_current();
    assert!(page == current, "out of date. {UPDATE}");
}
