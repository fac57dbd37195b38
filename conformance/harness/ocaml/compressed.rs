//! Compressed values, against an OCaml that has zstd.

use super::script_of;
use super::vectors::{Vector, agree, parsed, stored};
use crate::support::{run, unhex};
use marshalry::ocaml::{CompilerFile, Document, WriteOptions};
use std::{fs, process::Command};

fn unpack_to_the_plain_ones_and_back(vectors: Vec<Vector>) {
    agree(&[], &vectors);
    let write = |bytes: &[u8], on| Document::parse(bytes).unwrap().to_bytes_with(&WriteOptions::new().compressed(on));
    // The header's numbers after the first, which is the compressor's own.
    let counts = |bytes: &[u8]| {
        bytes[5..bytes[4].into()].iter().copied().skip_while(|byte| *byte >= 0x80).skip(1).collect::<Vec<_>>()
    };
    for Vector { name, bytes, plain, .. } in vectors {
        let (theirs, plain) = (unhex(&bytes), unhex(&plain.unwrap()));
        let ours = write(&plain, true).unwrap();
        assert_eq!(counts(&ours), counts(&theirs), "{name}");
        assert_eq!([write(&theirs, false).unwrap(), write(&ours, false).unwrap()], [&plain[..]; 2], "{name}");
    }
}

#[test]
fn compressed_vectors_unpack_to_the_plain_ones_and_back() {
    unpack_to_the_plain_ones_and_back(stored("compressed"));
}

#[test]
#[ignore = "needs ocaml-zstd"]
fn live_compressed_vectors_unpack_to_the_plain_ones_and_back() {
    unpack_to_the_plain_ones_and_back(parsed(&script_of("ocaml-zstd", 4, "compressed.ml", "")));
}

/// Several blocks of zstd, with references that need each width.
fn large_value() -> Vec<u8> {
    let mut document = Document::new();
    let mut builder = document.builder();
    let strings: Vec<_> = (0..70_000).map(|number| builder.str(&number.to_string())).collect();
    let root = builder.tuple(strings.iter().chain(strings.iter().step_by(97)).copied()).unwrap();
    builder.set_root(root).unwrap();
    document.to_bytes().unwrap()
}

#[test]
#[ignore = "needs ocaml-zstd"]
fn live_each_side_reads_what_the_other_compresses() {
    // This OCaml lacks Zarith and the code of the closures, and gives an exception a new id as it reads.
    let is_portable =
        |vector: &Vector| !["zarith", "closure", "infix", "exception"].iter().any(|name| vector.name.contains(name));
    let vectors = stored("ocaml5").into_iter().filter(|vector| vector.origin == "written" && is_portable(vector));
    let plain: Vec<Vec<u8>> = vectors.map(|vector| unhex(&vector.bytes)).chain([large_value()]).collect();
    let write = |bytes: &[u8], on| Document::parse(bytes).unwrap().to_bytes_with(&WriteOptions::new().compressed(on));

    let ours: String = plain.iter().map(|bytes| hex::encode(write(bytes, true).unwrap()) + "\n").collect();
    let output = script_of("ocaml-zstd", 4, "repack.ml", &ours);
    assert!(output.lines().count() == plain.len() && plain.len() > 100);
    for (case, (line, plain)) in output.lines().zip(&plain).enumerate() {
        let (unpacked, theirs) = line.split_once(' ').unwrap();
        assert!(unhex(unpacked) == *plain, "case {case}, as OCaml reads it");
        let theirs = unhex(theirs);
        let document = Document::parse(&theirs).unwrap();
        assert!(document.is_compressed() && document.validate().is_ok() && document.to_bytes().unwrap() == theirs);
        assert!(write(&theirs, false).unwrap() == *plain, "case {case}, as OCaml compresses it");
    }
}

#[test]
#[ignore = "needs ocamlc-zstd"]
fn live_the_compiler_reads_a_compressed_interface_that_was_edited() {
    let folder = tempfile::tempdir().unwrap();
    let compile = |name: &str, source: &str| {
        fs::write(folder.path().join(name), source).unwrap();
        run(Command::new("ocamlc-zstd").current_dir(&folder).args(["-c", name]), b"");
    };
    compile("shapes.mli", "val before : int");
    let path = folder.path().join("shapes.cmi");
    let mut interface = CompilerFile::parse(&fs::read(&path).unwrap()).unwrap().into_owned();
    interface.validate().unwrap();

    let signature = interface.get_mut("signature").unwrap();
    assert!(signature.is_compressed());
    let name = signature.values().find(|value| value.at(0).and_then(|field| field.as_str()) == Some("before"));
    let name = name.unwrap().id();
    let mut builder = signature.builder();
    let after = builder.str("after");
    builder.replace(name, 0, after).unwrap();
    fs::write(&path, interface.to_bytes().unwrap()).unwrap();
    compile("user.ml", "let n : int = Shapes.after");
}
