use crate::marshal;
use marshalry::ruby::{Builder, Document, WriteOptions};
use marshalry::{ErrorKind, Id, Limits, Result};

/// The bytes after `change`, which gets the root and the root's items.
fn edited(body: &[u8], change: impl FnOnce(&mut Builder<'_, '_>, Id, &[Id]) -> Result<()>) -> Result<String> {
    let bytes = marshal(body);
    let mut document = Document::parse(&bytes)?;
    let root = document.root();
    let (root, items): (_, Vec<_>) = (root.id(), root.items().into_iter().flatten().map(|item| item.id()).collect());
    change(&mut document.builder(), root, &items)?;
    let written = document.to_bytes()?;
    assert_eq!(Document::parse(&written)?, document);
    Ok(written[2..].escape_ascii().to_string())
}

fn assert_edit(before: &[u8], after: &[u8], change: impl FnOnce(&mut Builder<'_, '_>, Id, &[Id]) -> Result<()>) {
    assert_eq!(edited(before, change).unwrap(), after.escape_ascii().to_string());
}

#[test]
fn links_and_symlinks_are_renumbered() {
    assert_edit(b"[\x09:\x06a\"\x06s;\x00@\x06", b"[\x0a[\x06:\x06b:\x06a\"\x06s;\x06@\x07", |builder, root, _| {
        let symbol = builder.symbol("b");
        let array = builder.array([symbol])?;
        builder.insert(root, 0, array)
    });
}

#[test]
fn a_link_takes_the_place_of_its_removed_target() {
    let remove_first = |builder: &mut Builder<'_, '_>, root, _: &[Id]| builder.remove(root, 0);
    assert_edit(b"[\x08\"\x06s@\x06@\x06", b"[\x07\"\x06s@\x06", remove_first);
    assert_edit(b"[\x07\"\x06s@\x01\x01", b"[\x06\"\x06s", remove_first);
    assert_edit(b"[\x07u:\x06A\x00I@\x06\x00", b"[\x06u:\x06A\x00", remove_first);
    assert_edit(b"[\x07I\"\x06a\x06:\x06ETI\"\x06b\x06;\x00F", b"[\x06I\"\x06b\x06:\x06EF", remove_first);
    assert_edit(b"[\x07oII:\x07\xc3\x89\x06:\x06ET\x00;\x00", b"[\x06I:\x07\xc3\x89\x06:\x06ET", remove_first);
    assert_edit(b"[\x07II:\x06A\x00\x00o;\x00\x00", b"[\x06oI:\x06A\x00\x00", remove_first);
}

#[test]
fn new_values_use_the_symbols_and_encoding_names_that_are_there() {
    let before = b"[\x07:\x06aI\"\x00\x06:\x0dencoding\"\x0bEUC-JP";
    let after = b"[\x09:\x06aI\"\x00\x06:\x0dencoding\"\x0bEUC-JP;\x00I\"\x07\xa4\xa2\x06;\x06@\x07";
    assert_edit(before, after, |builder, root, _| {
        let new = [builder.symbol("a"), builder.str_in("あ", "EUC-JP")?];
        new.into_iter().try_for_each(|item| builder.push(root, item))
    });
}

#[test]
fn what_is_not_touched_keeps_its_spelling() {
    assert_edit(b"[\x02\x02\x00i\x01\x01f\x0a100.0", b"[\x02\x03\x00i\x01\x01f\x0a100.00", |builder, root, _| {
        let nil = builder.nil();
        builder.push(root, nil)
    });
    assert_edit(b"[\x05", b"[\x06@\x00", |builder, root, _| builder.push(root, root));
}

#[test]
fn instance_variables_come_and_go() {
    let plain = b"[\x08I\"\x00\x06:\x06ETI\"\x06a\x06;\x00T[\x00";
    let with_ivars = b"[\x08I\"\x00\x06:\x06ETI\"\x06a\x07;\x00T:\x07@a@\x00I[\x00\x06;\x06@\x00";
    assert_edit(plain, with_ivars, |builder, root, items| {
        items[1..].iter().try_for_each(|&item| builder.set_ivar(item, "@a", root))
    });
    assert_edit(with_ivars, plain, |builder, _, items| {
        let removed: Result<Vec<_>> = items.iter().map(|&item| builder.remove_ivar(item, "@a")).collect();
        removed.map(|removed| assert_eq!(removed, [false, true, true]))
    });
    assert_edit(b"o:\x06A\x07:\x07@a0:\x07@b0", b"o:\x06B\x06:\x07@bT", |builder, root, _| {
        let yes = builder.bool(true);
        assert!(builder.remove_ivar(root, "@a")?);
        builder.set_class(root, "B")?;
        builder.set_ivar(root, "@b", yes)
    });
}

#[test]
fn entries_are_found_as_ruby_finds_them() {
    let before = b"}\x08\"\x06a0i\x060f\x0610T";
    assert_edit(before, b"{\x08\"\x06aFf\x0610:\x06aF", |builder, root, _| {
        let (text, symbol, one, no, nil) =
            (builder.str("a"), builder.symbol("a"), builder.int(1), builder.bool(false), builder.nil());
        builder.set_entry(root, text, no)?;
        builder.set_entry(root, symbol, no)?;
        assert_eq!((builder.remove_entry(root, one)?, builder.remove_entry(root, one)?), (true, false));
        builder.set_default(root, nil)
    });
}

#[test]
fn a_dump_is_replaced_in_place() {
    assert_edit(b"[\x07u:\x06A\x06a@\x06", b"[\x07u:\x06A\x07bc@\x06", |builder, _, items| {
        let bytes = builder.str("bc");
        builder.set_dump(items[0], bytes)
    });
}

#[test]
fn edits_that_do_not_fit_are_refused() {
    type Change = fn(&mut Builder<'_, '_>, Id, &[Id]) -> Result<()>;
    let cases: [(Change, _); 9] = [
        (|builder, root, _| builder.remove(root, 3), ErrorKind::BadEdit),
        (|builder, root, _| builder.insert(root, usize::MAX, root), ErrorKind::BadEdit),
        (|builder, root, items| builder.push(items[1], root), ErrorKind::BadEdit),
        (|builder, root, items| builder.set_ivar(items[0], "@a", root), ErrorKind::BadEdit),
        (|builder, root, items| builder.set_entry(items[1], root, root), ErrorKind::BadEdit),
        (|builder, _, _| builder.bytes_in(b"", "no name").map(drop), ErrorKind::BadEdit),
        (|builder, _, _| builder.str_in("é", "Shift_JIS").map(drop), ErrorKind::Inexpressible),
        (|builder, _, items| builder.set_ivar(items[2], "@me", items[2]), ErrorKind::Inexpressible),
        (|builder, root, _| builder.push(root, Document::new().root().id()), ErrorKind::ForeignId),
    ];
    for (position, (change, kind)) in cases.into_iter().enumerate() {
        assert_eq!(edited(b"[\x08i\x06o:\x06A\x00u;\x00\x00", change).unwrap_err().kind(), kind, "{position}");
    }
}

#[test]
fn the_writer_refuses_what_the_reader_would() {
    let bytes = marshal(b"[\x06[\x06[\x00");
    let write =
        |depth| Document::parse(&bytes)?.to_bytes_with(&WriteOptions::new().limits(Limits::new().max_depth(depth)));
    assert_eq!(write(3).unwrap(), bytes);
    assert_eq!(write(2).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn a_wrapped_value_without_an_index_cannot_be_used_twice() {
    let bytes = crate::marshal(b"[\x06e:\x06M0");
    let mut document = Document::parse(&bytes).unwrap();
    let (root, item) = (document.root().id(), document.root().items().unwrap().next().unwrap().id());
    document.builder().push(root, item).unwrap();
    assert_eq!(document.to_bytes().unwrap_err().kind(), ErrorKind::Inexpressible);
}

/// Ruby numbers such an object only after the variables of its dump, so no link from them can name it.
#[test]
fn an_object_in_the_variables_of_its_own_dump_is_refused() {
    let document = Document::build(|builder| {
        let object = builder.user_defined("A", b"x", "ASCII-8BIT")?;
        builder.set_ivar(object, "@own", object).map(|()| object)
    });
    assert!(document.unwrap().to_bytes().unwrap_err().message().contains("before it has an index"));
}
