//! Frozendict is in the spec and nowhere in the Rust, so it shows that a new kind needs no more than that.

use super::vectors_with;
use marshalry::python::{Document, Field, Kind, NormalizeOptions, Pyc};

const SOURCE: &str = "v = frozendict({u'k v': [1], (2,): frozendict()})";

#[test]
fn it_is_built_and_printed() {
    let mut document = Document::for_release("3.15".parse().unwrap());
    let mut builder = document.builder();
    let (key, one, two) = (builder.str("k v"), builder.int(1), builder.int(2));
    let (list, tuple, empty) =
        (builder.list([one]).unwrap(), builder.tuple([two]).unwrap(), builder.frozendict([]).unwrap());
    let root = builder.frozendict([(key, list), (tuple, empty)]).unwrap();
    builder.set_root(root).unwrap();
    let golden = vectors_with(&["hex"]).into_iter().find(|vector| vector.json["dump"] == SOURCE).unwrap();
    assert_eq!(document, golden.parse().unwrap());
    assert_eq!(format!("{:?}", document.root()), "frozendict({'k v': [1], (2,): frozendict()})");
}

#[test]
fn equal_ones_are_merged_by_normalize() {
    let golden = vectors_with(&["pyc"]).into_iter().find(|vector| vector.release.name() == "3.15").unwrap();
    let mut pyc = Pyc::parse(&golden.bytes).unwrap();
    let code = pyc.code().value().id();
    let mut builder = pyc.document_mut().builder();
    let twins = [(); 2].map(|()| {
        let entry = (builder.str("k"), builder.float(0.5));
        builder.frozendict([entry]).unwrap()
    });
    let consts = builder.tuple(twins).unwrap();
    builder.set_field(code, Field::Consts, consts).unwrap();

    let canonical = pyc.normalize(&NormalizeOptions::new()).unwrap();
    let normalized = Pyc::parse(&canonical).unwrap();
    assert_eq!(normalized, pyc);
    let consts: Vec<_> = normalized.code().consts().unwrap().collect();
    assert_eq!((consts[0].kind(), consts[0].id()), (Kind::Frozendict, consts[1].id()));
}

#[cfg(feature = "cli")]
#[test]
fn the_command_shows_it_and_converts_it_both_ways() {
    let golden = vectors_with(&["hex"]).into_iter().find(|vector| vector.json["dump"] == SOURCE).unwrap();
    let command = |arguments: &str, input: &[u8]| {
        crate::support::run(
            std::process::Command::new(env!("CARGO_BIN_EXE_marshalry")).args(arguments.split(' ')),
            input,
        )
    };
    let text = |arguments| String::from_utf8(command(arguments, &golden.bytes)).unwrap();
    assert!(text("show --python 3.15 -").starts_with("frozendict({"));
    assert_eq!(text("to-json --python 3.15 -"), "[[\"k v\",[1]],[[2],{}]]\n");
    assert_eq!(command("from-json --exact -", text("to-json --exact --python 3.15 -").as_bytes()), golden.bytes);
}
