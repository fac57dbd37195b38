//! A folder imports only from those below it, in `src/` and in each format.

use crate::{files, read};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::path::Path;

/// From the bottom up. Folders in one row may not import each other.
const LAYERS: &[&[&str]] =
    &[&["wire"], &["view"], &["inspect"], &["json"], &["serde"], FORMATS, &["envelope"], &["file"]];
const FORMATS: &[&str] = &["python", "ruby", "ocaml"];
const ROOMS: &[&str] =
    &["spec", "primitive", "model", "read", "write", "edit", "bytecode", "validate", "container", "adapt"];

type ModulePath = Vec<String>;

fn layer(folder: &str) -> Option<usize> {
    LAYERS.iter().position(|row| row.contains(&folder))
}

fn room(name: &str) -> Option<usize> {
    ROOMS.iter().position(|&known| known == name)
}

/// Why the module `from` may not name `to`, if it may not.
fn fault(from: &[String], to: &[String]) -> Option<&'static str> {
    let (Some(own), Some(other)) = (from.first(), to.first()) else { return None };
    if own != other {
        // A name that `lib.rs` exports counts for the folder that it comes from.
        let home = if layer(other).is_some() { other.clone() } else { home_of_export(other) };
        return (*own != home && layer(&home) >= layer(own)).then_some("that folder is not below this one");
    }
    let (Some(own_room), true) = (from.get(1), FORMATS.contains(&own.as_str())) else { return None };
    match (room(own_room), to.get(1).map(|name| room(name))) {
        (None, _) => Some("this file is in none of the rooms"),
        (_, Some(None)) => Some("name the room that it comes from, and not the format's re-export"),
        (Some(own), Some(Some(other))) if other > own => Some("that room is above this one"),
        _ => None,
    }
}

fn home_of_export(name: &str) -> String {
    let exports = paths_in(read(Path::new("src/lib.rs")).replace("pub use ", "pub use crate::").parse().unwrap(), &[]);
    let home = exports.into_iter().find(|path| path.last().is_some_and(|last| last == name));
    // What `lib.rs` takes from another crate is below every folder.
    home.map(|path| path[0].clone()).filter(|folder| layer(folder).is_some()).unwrap_or("wire".into())
}

/// Every path that starts with `crate` or `super`, in full. Comments and test modules do not count.
fn paths_in(source: TokenStream, module: &[String]) -> Vec<ModulePath> {
    let tokens: Vec<_> = source.into_iter().collect();
    let (mut paths, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        match &tokens[at..] {
            [TokenTree::Ident(keyword), TokenTree::Ident(name), TokenTree::Group(body), ..] if keyword == "mod" => {
                if name != "tests" {
                    paths.extend(paths_in(body.stream(), &[module, &[name.to_string()]].concat()));
                }
                at += 3;
            }
            // `pub(in crate::python)` names a module without importing from it.
            [TokenTree::Ident(keyword), TokenTree::Group(_), ..] if keyword == "pub" => at += 2,
            [TokenTree::Ident(start), TokenTree::Punct(colon), ..]
                if (start == "crate" || start == "super") && colon.as_char() == ':' =>
            {
                at += read_path(&tokens[at..], module.to_vec(), &mut paths);
            }
            [TokenTree::Group(group), ..] => {
                paths.extend(paths_in(group.stream(), module));
                at += 1;
            }
            _ => at += 1,
        }
    }
    paths
}

/// Adds the paths of one `a::b::{c, d::e}`, and tells how many tokens that was.
fn read_path(tokens: &[TokenTree], mut path: ModulePath, paths: &mut Vec<ModulePath>) -> usize {
    let is_colon = |at: usize| matches!(tokens.get(at), Some(TokenTree::Punct(punct)) if punct.as_char() == ':');
    let mut at = 0;
    loop {
        match tokens.get(at) {
            Some(TokenTree::Ident(name)) if name == "crate" => path.clear(),
            Some(TokenTree::Ident(name)) if name == "super" => drop(path.pop()),
            Some(TokenTree::Ident(name)) if name == "self" => {}
            Some(TokenTree::Ident(name)) => path.push(name.to_string()),
            Some(TokenTree::Group(list)) if list.delimiter() == Delimiter::Brace => {
                let items: Vec<_> = list.stream().into_iter().collect();
                let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ',');
                for item in items.split(is_comma).filter(|item| !item.is_empty()) {
                    read_path(item, path.clone(), paths);
                }
                return at + 1;
            }
            _ => {}
        }
        if !(is_colon(at + 1) && is_colon(at + 2)) {
            paths.push(path);
            return at + 1;
        }
        at += 3;
    }
}

fn faults(file: &Path, source: &str) -> Vec<String> {
    let parts =
        file.with_extension("").iter().skip(1).map(|part| part.to_str().unwrap().to_owned()).collect::<Vec<_>>();
    let module: ModulePath = parts.into_iter().filter(|part| part != "mod" && part != "lib").collect();
    assert!(module.first().is_none_or(|folder| layer(folder).is_some()), "{} is in no known folder", file.display());
    let paths = paths_in(source.parse().unwrap(), &module);
    let described =
        |path: ModulePath| Some(format!("{}: {}: {}", file.display(), path.join("::"), fault(&module, &path)?));
    paths.into_iter().filter_map(described).collect()
}

#[test]
fn no_import_goes_against_the_order() {
    let sources = files("src", "rs").into_iter().filter(|file| !file.starts_with("src/bin"));
    let faults: Vec<_> = sources.flat_map(|file| faults(&file, &read(&file))).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn each_way_of_going_against_it_is_noticed() {
    let cases = [
        ("src/wire/arena.rs", "use crate::view::View;", 1),
        ("src/view/mod.rs", "use crate::{Error, File};", 1),
        ("src/ruby/read/mod.rs", "fn f() { crate::python::g(); }", 1),
        ("src/python/model/value.rs", "use super::super::{spec::Kind, write::Writer, validate};", 2),
        ("src/python/model/value.rs", "use crate::python::Pyc;", 1),
        ("src/python/helpers.rs", "use super::spec::Kind;", 1),
        ("src/python/write/mod.rs", "use super::{model::Document, read}; use crate::{BigInt, wire::Node};", 0),
        ("src/wire/arena.rs", "// crate::file\nmod tests { use crate::file::File; }", 0),
    ];
    for (file, source, count) in cases {
        assert_eq!(faults(Path::new(file), source).len(), count, "{file}: {source}");
    }
}
