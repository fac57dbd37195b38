use crate::{GREET, support::unhex};
use marshalry::python::{Builder, Document, Field, Pyc};
use marshalry::{ErrorKind, Id, Result};

fn edited(hex: &str, edit: impl FnOnce(&mut Builder, Id) -> Result<()>) -> Vec<u8> {
    let bytes = unhex(hex);
    let mut document = Document::parse(&bytes).unwrap();
    let root = document.root().id();
    edit(&mut document.builder(), root).unwrap();
    document.to_bytes().unwrap()
}

fn item(builder: &Builder, index: usize) -> Id {
    builder.document().root().at(index).unwrap().id()
}

#[test]
fn slots_are_renumbered() {
    let before = "29 03 fa0161 fa0162 7201000000";
    assert_eq!(edited(before, |b, root| b.remove(root, 0)), unhex("29 02 fa0162 7200000000"));
    assert_eq!(edited(before, |b, root| b.remove(root, 1)), unhex("29 02 fa0161 fa0162"));
    let moved = edited(before, |b, root| b.insert(root, 0, item(b, 1)));
    assert_eq!(moved, unhex("29 04 fa0162 fa0161 7200000000 7200000000"));
}

#[test]
fn what_is_not_touched_keeps_its_spelling() {
    let odd = "49 0100000000000000 6c 00000000 6604312e3530 7a01e9 ce 3c02000000 54 46 7b 4e b0";
    let after = edited(&format!("28 07000000 {odd} ff"), |b, root| {
        let new = b.int(7);
        b.push(root, new)
    });
    assert_eq!(after, unhex(&format!("28 08000000 {odd} 6907000000 ff")));
}

#[test]
fn newly_shared_values_get_a_flag() {
    assert_eq!(edited("29 01 7a0161", |b, root| b.push(root, item(b, 0))), unhex("29 02 fa0161 7200000000"));
}

#[test]
fn a_small_tuple_outgrows_its_tag() {
    let after = edited(&format!("29 ff {}", "4e".repeat(255)), |b, root| b.push(root, item(b, 0)));
    assert_eq!(after, unhex(&format!("28 00010000 {}", "4e".repeat(256))));
}

#[test]
fn entries_are_set_and_removed_by_value() {
    let after = edited("7b 7a0161 46 7a0162 46 7a0162 4e 30", |b, root| {
        let (a, second, c, yes) = (b.str("a"), b.str("b"), b.str("c"), b.bool(true));
        b.set_entry(root, a, yes)?;
        b.set_entry(root, c, yes)?;
        assert!(b.remove_entry(root, second)? && !b.remove_entry(root, second)?);
        Ok(())
    });
    assert_eq!(after, unhex("7b 7a0161 54 7a0163 54 30"));
}

#[test]
fn edits_of_two_lists_in_turn_match_a_vec() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut document = Document::new();
    let mut b = document.builder();
    let (lists, mut models) = ([b.list([]).unwrap(), b.list([]).unwrap()], [vec![], vec![]]);
    for number in 0..3000 {
        let which = rng.usize(..2);
        let (list, model, new) = (lists[which], &mut models[which], b.int(number));
        let index = rng.usize(..=model.len());
        match rng.u8(..4) {
            0 if index < model.len() => (b.remove(list, index).unwrap(), model.remove(index)).0,
            1 if index < model.len() => (b.replace(list, index, new).unwrap(), model[index] = number).0,
            _ => (b.insert(list, index, new).unwrap(), model.insert(index, number)).0,
        }
    }
    for (list, model) in lists.into_iter().zip(models) {
        assert!(document.get(list).unwrap().items().unwrap().map(|item| item.as_i64().unwrap()).eq(model));
    }
}

#[test]
fn code_fields_are_replaced() {
    let mut pyc = Pyc::parse(GREET).unwrap();
    let code = pyc.code().value().id();
    let mut b = pyc.document_mut().builder();
    let (line, name) = (b.int(70_000), b.str("other.py"));
    b.set_field(code, Field::Firstlineno, line).unwrap();
    b.set_field(code, Field::Filename, name).unwrap();
    let bytes = pyc.to_bytes().unwrap();
    let again = Pyc::parse(&bytes).unwrap();
    assert_eq!(again.code().firstlineno(), Some(70_000));
    let files: Vec<_> = again.code().walk().map(|code| code.filename().unwrap().as_str().unwrap()).collect();
    assert_eq!(files, ["other.py", "greet.py", "greet.py"]);
}

#[test]
fn an_id_of_another_document_is_refused() {
    let mut document = Document::parse(b")\x01N").unwrap();
    let (root, clone) = (document.root().id(), document.clone());
    let foreign = clone.root().id();
    let mut b = document.builder();
    let outcomes = [
        b.push(root, foreign),
        b.push(foreign, root),
        b.replace(root, 0, foreign),
        b.set_root(foreign),
        b.flag(foreign),
        b.list([foreign]).map(drop),
        clone.get(root).map(drop),
    ];
    assert!(outcomes.into_iter().all(|outcome| outcome.unwrap_err().kind() == ErrorKind::ForeignId));
    assert_eq!(b.remove(root, 1).unwrap_err().message(), "index 1 is out of range for 1 items");
    assert_eq!(b.replace(root, usize::MAX, root).unwrap_err().kind(), ErrorKind::BadEdit);
    assert_eq!(document.to_bytes().unwrap(), b")\x01N");
}
