//! Files that OCaml's compilers wrote.

use crate::support::{corpus, run, samples};
use marshalry::File;
use marshalry::ocaml::CompilerFile;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Checks each file, and takes every `stride`th small one through the exact JSON too.
fn check_all(paths: &[PathBuf], stride: usize) {
    for (position, path) in paths.iter().enumerate() {
        let bytes = std::fs::read(path).unwrap();
        let file = File::new(&bytes).unwrap();
        file.check().unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        if position % stride == 0 && bytes.len() < 500_000 {
            assert!(CompilerFile::parse(&bytes).unwrap().to_bytes().unwrap() == bytes, "{}", path.display());
            #[cfg(feature = "json")]
            assert!(crate::inspect::restored(&crate::inspect::exact(&bytes)).unwrap() == bytes, "{}", path.display());
        }
    }
}

fn module_name(path: &Path) -> String {
    let bytes = std::fs::read(path).unwrap();
    let file = CompilerFile::parse(&bytes).unwrap();
    file.get("signature").unwrap().root().at(0).unwrap().as_str().unwrap().into()
}

#[test]
#[ignore = "needs MARSHALRY_CORPUS"]
fn corpus_interfaces_and_typed_trees() {
    let paths = [corpus("ocaml4"), corpus("ocaml5")].concat();
    check_all(&paths, 25);
    for path in paths.iter().filter(|path| path.extension().unwrap() == "cmi") {
        assert!(path.file_stem().unwrap().eq_ignore_ascii_case(module_name(path)), "{}", path.display());
    }
}

#[test]
#[ignore = "needs MARSHALRY_SAMPLES"]
fn corpus_compressed_interfaces() {
    let paths = samples("ocaml-zstd");
    check_all(&paths, 1);
    let names: Vec<_> = paths.iter().map(|path| module_name(path)).collect();
    assert_eq!(names, ["Dune__exe__Main", "Dune__exe__Osteroids", "Osteroids"]);
}

#[test]
#[ignore = "needs ocamlc and ocamlc5"]
fn live_installed_objects_and_libraries() {
    for compiler in ["ocamlc", "ocamlc5"] {
        let folder = String::from_utf8(run(Command::new(compiler).arg("-where"), b"")).unwrap();
        let entries = walkdir::WalkDir::new(folder.trim()).sort_by_file_name().into_iter();
        let paths: Vec<_> = entries.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file()).collect();
        for extension in ["cmo", "cma", "cmx", "cmxa"] {
            let of_kind: Vec<_> =
                paths.iter().filter(|path| path.extension() == Some(extension.as_ref())).cloned().collect();
            assert!(!of_kind.is_empty(), "{compiler} has no .{extension}");
            check_all(&of_kind, 10);
        }
    }
}
