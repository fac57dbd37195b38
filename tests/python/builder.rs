use crate::{at_version, built, code_with, release, support::unhex};
use marshalry::python::{Document, Field, Kind, WriteOptions};
use marshalry::{BigInt, ErrorKind};

#[test]
fn python_2_gets_int64_longs_and_its_string_table() {
    let document = built("2.7", |b| {
        let (name, wide, long) = (b.bytes(b"a"), b.int(1 << 40), b.long(&BigInt::from(5)));
        b.intern(name)?;
        b.tuple([name, name, wide, long])
    });
    // marshal.dumps(("a", "a", 2**40, 5L), version)
    let numbers = "49 0000000000010000 6c 01000000 0500";
    assert_eq!(document.to_bytes().unwrap(), unhex(&format!("28 04000000 740100000061 5200000000 {numbers}")));
    assert_eq!(at_version(&document, 0).unwrap(), unhex(&format!("28 04000000 730100000061 730100000061 {numbers}")));
}

#[test]
fn integers_follow_the_release_written_for() {
    let long = unhex("6c 03000000 0000 0000 0004");
    let for_2 = Document::parse(&long).unwrap().to_bytes_with(&WriteOptions::new().release(release("2.7"))).unwrap();
    assert_eq!(for_2, unhex("49 0000000000010000"));
    assert_eq!(at_version(&Document::parse(&for_2).unwrap(), 4).unwrap(), long);
}

#[test]
fn what_a_version_lacks_is_an_error_with_a_path() {
    let cycle = built("3.14", |b| {
        let list = b.list([])?;
        b.push(list, list).map(|()| list)
    });
    assert_eq!(at_version(&cycle, 3).unwrap(), unhex("db 01000000 7200000000"));
    let slice = |name| {
        built(name, |b| {
            let none = b.none();
            let slice = b.slice(none, none, none)?;
            b.list([slice])
        })
    };
    let cases = [
        (at_version(&cycle, 2), "marshal version 2 has no cycles; they need version 3 (in value[0])"),
        (at_version(&slice("3.14"), 4), "marshal version 4 has no slice; it needs version 5 (in value[0])"),
        (slice("3.13").to_bytes(), "Python 3.13 has no slice; it is in Python 3.14"),
        (built("2.2", |b| Ok(b.bool(true))).to_bytes(), "Python 2.2 has no bool; it is in Python 2.3 to "),
    ];
    for (outcome, message) in cases {
        let error = outcome.unwrap_err();
        assert!(error.kind() == ErrorKind::Inexpressible && error.to_string().starts_with(message), "{error}");
    }
    assert_eq!(at_version(&cycle, 99).unwrap_err().kind(), ErrorKind::UnsupportedVersion);
}

#[test]
fn a_reference_into_an_unfinished_value_is_refused() {
    let document = built("3.14", |b| {
        let list = b.list([])?;
        let code = code_with(b, &[list])?;
        b.push(list, code).map(|()| code)
    });
    assert_eq!(document.to_bytes().unwrap_err().path(), Some("code.consts[0][0]"));
}

#[test]
fn sets_are_sorted_from_3_11_on() {
    let order = |name| {
        let bytes = built(name, |b| {
            let members = [b.int(1), b.str("a"), b.none(), b.int(256)];
            b.frozenset(members)
        })
        .to_bytes()
        .unwrap();
        format!("{:?}", Document::parse(&bytes).unwrap().root())
    };
    assert_eq!(order("3.14"), "frozenset({None, 256, 1, 'a'})");
    assert_eq!(order("3.10"), "frozenset({1, 'a', None, 256})");
}

#[test]
fn code_is_not_moved_between_layouts() {
    let document = built("3.8", |b| code_with(b, &[]));
    assert_eq!(
        document.to_bytes_with(&WriteOptions::new().release(release("3.9"))).unwrap(),
        document.to_bytes().unwrap()
    );
    let error = document.to_bytes_with(&WriteOptions::new().release(release("3.7"))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Inexpressible);
}

#[test]
fn misfits_are_refused() {
    let mut document = Document::for_release(release("2.2"));
    let mut b = document.builder();
    let (code, one, large, text) = (code_with(&mut b, &[]).unwrap(), b.int(1), b.int(1 << 15), b.str("x"));
    let cases = [
        (b.code([(Field::Argcount, one)]).map(drop), "the code field nlocals is missing"),
        (b.code([(Field::Argcount, one), (Field::Argcount, one)]).map(drop), "the code field argcount is given twice"),
        (b.set_field(code, Field::Qualname, text), "a code object of Python 2.2 has no qualname"),
        (b.set_field(code, Field::Argcount, large), "the code field argcount is an integer of 16 bits"),
        (b.set_field(code, Field::Argcount, text), "the code field argcount is an integer of 16 bits"),
        (b.push(code, one), "this edit needs a tuple, list or set, and the value is of kind code"),
        (b.container(Kind::Dict, [one]).map(drop), "1 children do not make a value of kind dict"),
        (b.intern(one), "only strings are interned, and this is of kind int"),
        (b.str_from_code_points([0x110000]).map(drop), "a code point is at most 0x10FFFF"),
    ];
    for (outcome, message) in cases {
        let error = outcome.unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::BadEdit, message));
    }
}

/// Python 1.4 has no INT64, so a wide integer can only be a `long` there.
#[test]
fn an_integer_that_must_be_a_long_equals_one() {
    let document = built("1.4", |b| Ok(b.int(1 << 40)));
    let options = marshalry::python::ReadOptions::new().release(document.release());
    let bytes = document.to_bytes().unwrap();
    assert_eq!(bytes, b"l\x03\0\0\0\0\0\0\0\0\x04");
    assert_eq!(Document::parse_with(&bytes, &options).unwrap(), document);
}

/// The expected bytes are what `marshal.dumps` makes of what `marshal.loads` gives.
#[test]
fn choosing_tags_afresh_drops_what_python_never_writes() {
    for (odd, usual) in [(&b"\xce"[..], &b"N"[..]), (b"{NTF0", b"{NT0")] {
        assert_eq!(crate::at_version(&Document::parse(odd).unwrap(), 4).unwrap(), usual);
    }
}

#[test]
fn only_code_of_python_2_can_have_byte_strings() {
    let written = |name| built(name, |b| code_with(b, &[])).to_bytes_with(&WriteOptions::new().byte_strings(true));
    assert!(written("2.7").is_ok());
    assert_eq!(written("3.14").unwrap_err().kind(), ErrorKind::Inexpressible);
}

/// Python keeps the first of two equal members, so to sort them would change the value.
#[test]
fn a_set_with_equal_members_keeps_its_order() {
    for zeros in [[0.0, -0.0], [-0.0, 0.0]] {
        let set = built("3.14", |b| {
            let members = zeros.map(|real| b.complex(real, 1.0));
            b.frozenset(members)
        });
        let bytes = set.to_bytes().unwrap();
        let (real, _) = Document::parse(&bytes).unwrap().root().children().next().unwrap().as_complex().unwrap();
        assert_eq!(real.to_bits(), zeros[0].to_bits());
    }
}
