//! The shape of the project: which folder may import which, and that the docs name only paths that exist.

mod docs;
mod imports;
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};

/// The files with this extension under a folder or a file of the repository, each by its path from there.
fn files(root: &str, extension: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(support::project(root)).sort_by_file_name().into_iter();
    let paths = entries.filter_entry(|entry| entry.file_name() != "target").map(|entry| entry.unwrap().into_path());
    let wanted = paths.filter(|path| path.extension().is_some_and(|found| found == extension));
    wanted.map(|path| path.strip_prefix(support::project("")).unwrap().to_owned()).collect()
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(support::project("").join(path)).unwrap()
}
