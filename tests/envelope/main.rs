//! Wrappers, archives and `find`, on what their real producers wrote: see conformance/envelope.

mod archives;
mod find;
mod hostile;
mod live;
#[path = "../support/mod.rs"]
mod support;
mod wrappers;

use marshalry::Limits;
use marshalry::envelope::{Archive, Item};

fn golden(name: &str) -> Vec<u8> {
    std::fs::read(support::project("conformance/envelope/data").join(name)).unwrap()
}

/// The names and the contents of a folder of golden files. There must be some.
fn golden_folder(folder: &str) -> Vec<(String, Vec<u8>)> {
    let entries = std::fs::read_dir(support::project("conformance/envelope/data").join(folder)).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let files: Vec<_> = names.map(|name| (name.clone(), golden(&format!("{folder}/{name}")))).collect();
    assert!(!files.is_empty(), "{folder}");
    files
}

fn item(bytes: impl Into<Vec<u8>>) -> Item<'static> {
    Item::new(bytes.into(), &Limits::new())
}

fn archive(item: &Item<'static>) -> Archive<'static> {
    item.unwrapped().unwrap().archive().unwrap().expect("an archive")
}

fn position(bytes: &[u8], part: &[u8]) -> usize {
    bytes.windows(part.len()).position(|window| window == part).expect("the part")
}
