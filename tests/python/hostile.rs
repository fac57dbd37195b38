//! Hostile input in the parts that only Python has. `tests/hostile` covers what all formats share.

use crate::{at_version, built, code_with, release};
use marshalry::python::{Builder, Document, Field, Header, NormalizeOptions, Pyc, WriteOptions};
use marshalry::{ErrorKind, Id, Limits, Result};

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

fn wrapped(b: &mut Builder, levels: usize, mut wrap: impl FnMut(&mut Builder, Id) -> Result<Id>) -> Result<Id> {
    let core = b.none();
    (0..levels).try_fold(core, |inner, _| wrap(b, inner))
}

fn normalize(document: Document) -> Result<Vec<u8>> {
    Pyc::new(Header::timestamp(document.release(), 0, 0), document)?.normalize(&NormalizeOptions::new())
}

#[test]
fn the_writer_has_the_readers_depth_limit() {
    on_small_stack(|| {
        let nested = |levels| built("3.14", |b| wrapped(b, levels, |b, inner| b.tuple([inner])));
        assert_eq!(Document::parse(&nested(1999).to_bytes().unwrap()).unwrap(), nested(1999));
        assert_eq!(nested(2000).to_bytes().unwrap_err().kind(), ErrorKind::LimitExceeded);
        let unbounded = WriteOptions::new().limits(Limits::new().max_depth(usize::MAX));
        assert_eq!(nested(100_000).to_bytes_with(&unbounded).unwrap().len(), 200_001);
    });
}

#[test]
fn nested_sets_and_code_normalize_at_the_depth_limit() {
    on_small_stack(|| {
        let sets = built("3.14", |b| {
            let yes = b.bool(true);
            wrapped(b, 1997, |b, inner| b.frozenset([inner, yes])).and_then(|set| code_with(b, &[set]))
        });
        let codes = built("3.14", |b| wrapped(b, 999, |b, inner| code_with(b, &[inner])));
        for document in [sets, codes] {
            assert_eq!(*Pyc::parse(&normalize(document.clone()).unwrap()).unwrap().document(), document);
        }
    });
}

#[test]
fn doubling_is_fine_with_references_and_refused_without() {
    let document = built("3.14", |b| {
        let (doubled, yes) = (wrapped(b, 64, |b, inner| b.tuple([inner, inner]))?, b.bool(true));
        b.frozenset([doubled, yes]).and_then(|set| code_with(b, &[set]))
    });
    document.validate().unwrap();
    assert!(at_version(&document, 3).unwrap().len() < 1000);
    let error = at_version(&document, 2).unwrap_err();
    assert!(error.kind() == ErrorKind::LimitExceeded && error.message().contains("max-output"));
    assert!(normalize(document).unwrap().len() < 1000);
}

#[test]
fn set_members_that_share_a_large_value_are_not_sorted_at_any_cost() {
    let document = built("3.14", |b| {
        let large = b.bytes(&[0; 100_000]);
        let members: Result<Vec<_>> = (0..1000)
            .map(|number| [large, b.int(number)])
            .collect::<Vec<_>>()
            .into_iter()
            .map(|pair| b.tuple(pair))
            .collect();
        b.frozenset(members?)
    });
    let options = WriteOptions::new().limits(Limits::new().max_output(1 << 20));
    assert_eq!(document.to_bytes_with(&options).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn fields_shared_by_many_code_objects_are_gone_through_once() {
    let document = built("3.14", |b| {
        let name = b.str("x");
        let (names, kinds, file) =
            (b.tuple(vec![name; 500_000])?, b.bytes(&[0x20; 500_000]), b.str(&"/".repeat(500_000)));
        let mut codes = Vec::new();
        for _ in 0..10_000 {
            codes.push(code_with(b, &[])?);
            for (field, value) in
                [(Field::Localsplusnames, names), (Field::Localspluskinds, kinds), (Field::Filename, file)]
            {
                b.set_field(*codes.last().unwrap(), field, value)?;
            }
        }
        code_with(b, &codes)
    });
    let pyc = Pyc::new(Header::timestamp(release("3.14"), 0, 0), document).unwrap();
    assert!(pyc.normalize(&NormalizeOptions::new().replace_prefix("/", "/x")).unwrap().len() < 5_000_000);
}

#[test]
fn a_tuple_that_holds_itself_is_no_key() {
    let error = Document::parse(b"\xa9\x01>\x01\0\0\0r\0\0\0\0").unwrap().validate().unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Invalid, Some("value[0][0]")));
}

#[test]
fn a_tuple_that_holds_itself_is_no_constant() {
    let document = built("3.14", |b| {
        let tuple = b.tuple([])?;
        b.push(tuple, tuple)?;
        code_with(b, &[tuple])
    });
    assert!(document.validate().unwrap_err().message().ends_with("a tuple that holds itself"));
}

#[test]
fn sorting_a_set_that_shares_nothing_repeats_nothing() {
    let document = built("3.14", |b| {
        let members: Vec<_> = (0..100).map(|number| b.str(&format!("{number:1000}"))).collect();
        b.frozenset(members)
    });
    document.to_bytes_with(&WriteOptions::new().limits(Limits::new().max_output(0))).unwrap();
}

#[test]
fn code_that_doubles_stays_shared() {
    let document = built("3.14", |b| wrapped(b, 64, |b, inner| code_with(b, &[inner, inner])));
    assert!(normalize(document).unwrap().len() < 10_000);
}
