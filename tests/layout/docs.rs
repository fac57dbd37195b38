//! Every link and every path in the docs leads somewhere.

use crate::support::project;
use crate::{files, read};
use std::path::{Path, PathBuf};

/// A path in backticks or in a command is the project's own if it starts with one of these.
const FOLDERS: &[&str] =
    &[".ci", "benches", "bindings", "codegen", "conformance", "docs", "examples", "fuzz", "spec", "src", "tests"];
/// Running the commands in the docs makes these.
const MADE_BY_RUNNING: &[&str] = &["fuzz/artifacts", "fuzz/corpus", "fuzz/coverage", "fuzz/target", "benches/target"];

fn pages() -> Vec<PathBuf> {
    let top = ["README.md", "CONTRIBUTING.md", "CHANGELOG.md"];
    top.into_iter()
        .chain(["docs", "conformance", "bindings"])
        .filter(|root| project(root).exists())
        .flat_map(|root| files(root, "md"))
        .collect()
}

/// The anchors of a page's headings, as GitHub makes them.
fn anchors(page: &str) -> Vec<String> {
    let headings =
        page.lines().filter_map(|line| line.strip_prefix('#')).map(|line| line.trim_start_matches('#').trim());
    let is_kept = |c: &char| c.is_alphanumeric() || matches!(c, ' ' | '-' | '_');
    headings
        .map(|heading| heading.to_lowercase().chars().filter(is_kept).collect::<String>().replace(' ', "-"))
        .collect()
}

fn dead_links(page: &Path, text: &str) -> Vec<String> {
    let prose: String = text.split("```").step_by(2).flat_map(|prose| prose.split('`').step_by(2)).collect();
    let targets = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    let is_dead = |target: &&str| {
        let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
        let file = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
        !project("").join(&file).exists() || !(anchor.is_empty() || anchors(&read(&file)).iter().any(|it| it == anchor))
    };
    targets.filter(|target| !target.contains(':')).filter(is_dead).map(String::from).collect()
}

fn missing_paths(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !(c.is_ascii_alphanumeric() || "/._-*{<$".contains(c)));
    let is_own = |word: &&str| word.split_once('/').is_some_and(|(folder, _)| FOLDERS.contains(&folder));
    // Of a pattern such as `src/FORMAT/read` or `tests/*.rs`, the folders before the first blank to fill must exist.
    let is_literal = |part: &&str| {
        let stem = part.split('.').next().unwrap_or_default();
        let is_placeholder = stem.len() > 1 && stem != "README" && stem.chars().all(|c| c.is_ascii_uppercase());
        !is_placeholder && !part.contains(['*', '{', '<', '$'])
    };
    let paths = words
        .filter(is_own)
        .map(|word| word.trim_end_matches('.').split('/').take_while(is_literal).collect::<PathBuf>());
    let is_missing =
        |path: &PathBuf| !project("").join(path).exists() && !MADE_BY_RUNNING.iter().any(|it| path.starts_with(it));
    paths.filter(is_missing).map(|path| path.display().to_string()).collect()
}

#[test]
fn every_link_and_path_exists() {
    let mut faults = Vec::new();
    for page in pages() {
        let text = read(&page);
        let dead = dead_links(&page, &text).into_iter().chain(missing_paths(&text));
        faults.extend(dead.map(|target| format!("{}: {target}", page.display())));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn a_dead_link_or_path_is_noticed() {
    let text =
        "[a](json.md#plain-json), [b](json.md#gone), [c](gone.md), `src/lib.rs`, `src/gone.rs`, src/FORMAT/read.";
    assert_eq!(dead_links(Path::new("docs/command.md"), text), ["json.md#gone", "gone.md"]);
    assert_eq!(missing_paths(text), ["src/gone.rs"]);
}
