use crate::{GREET, release, support::unhex};
use marshalry::ErrorKind;
use marshalry::python::{Document, Field, Kind, Pyc, ReadOptions, Release};

#[test]
fn debug_prints_what_repr_does() {
    let cases = [
        ("67 0000000000005940", "100.0"),
        ("67 0080e03779c34143", "1e+16"),
        ("67 f168e388b5f8e43e", "1e-05"),
        ("67 2d431cebe2361a3f", "0.0001"),
        ("67 0000000000000080", "-0.0"),
        ("67 000000000000f0ff", "-inf"),
        ("79 0000000000000000 000000000000f03f", "1j"),
        ("79 000000000000f83f 00000000000000c0", "(1.5-2j)"),
        ("6c fbffffff 0000 0000 0000 0000 1000", "-18446744073709551616"),
        ("73 04000000 2700ff0a", r#"b"'\x00\xff\n""#),
        ("75 06000000 c3a9eda0801b", r"'é\ud800\x1b'"),
        ("29 01 2e", "(Ellipsis,)"),
        ("3c 00000000", "set()"),
        ("3e 01000000 54", "frozenset({True})"),
        ("7b 4e 5b00000000 30", "{None: []}"),
    ];
    for (hex, repr) in cases {
        assert_eq!(format!("{:?}", Document::parse(&unhex(hex)).unwrap().root()), repr);
    }
}

#[test]
fn python_2_has_its_own_notation_and_types() {
    let options = ReadOptions::new().release(release("2.7"));
    let bytes = unhex("28 04000000 6c010000000500 7401000000 61 5200000000 7501000000 61");
    let document = Document::parse_with(&bytes, &options).unwrap();
    let items: Vec<_> = document.root().items().unwrap().collect();
    assert_eq!(items.iter().map(|item| format!("{item:?}")).collect::<Vec<_>>(), ["5L", "'a'", "'a'", "u'a'"]);
    assert_eq!(items[1].id(), items[2].id());
    assert_ne!(items[0], Document::parse_with(b"i\x05\0\0\0", &options).unwrap().root());
    assert_eq!(Document::parse(b"l\x01\0\0\0\x05\0").unwrap(), Document::parse(b"i\x05\0\0\0").unwrap());
}

#[test]
fn old_releases_read_the_c_library_of_windows() {
    let options = ReadOptions::new().release(release("2.4"));
    assert_eq!(Document::parse_with(b"f\x07-1.#INF", &options).unwrap().root().as_f64(), Some(f64::NEG_INFINITY));
    assert_eq!(Document::parse(b"f\x07-1.#INF").unwrap_err().kind(), ErrorKind::Malformed);
}

#[test]
fn text_of_every_spelling() {
    let latin1 = Document::parse(b"z\x02a\xe9").unwrap();
    assert_eq!((latin1.root().as_str(), latin1.root().tag_name()), (Some("aé"), Some("SHORT_ASCII")));
    let surrogate = Document::parse(b"u\x04\0\0\0a\xed\xa0\x80").unwrap();
    assert_eq!(surrogate.root().as_str(), None);
    assert_eq!(surrogate.root().code_points().unwrap().collect::<Vec<_>>(), [0x61, 0xd800]);
    assert_eq!(surrogate.root().to_string_lossy().unwrap(), "a\u{fffd}");
}

#[test]
fn a_high_byte_is_found_at_any_place_and_only_inside_the_string() {
    for length in 1..70 {
        for place in 0..length {
            let mut bytes = [&[b'z', length as u8][..], &vec![b'a'; length], &[0xff; 40]].concat();
            assert_eq!(Document::parse(&bytes).unwrap().root().as_str(), Some(&*"a".repeat(length)));
            bytes[2 + place] = 0xe9;
            let document = Document::parse(&bytes).unwrap();
            assert_eq!(document.root().as_str().unwrap().chars().nth(place), Some('é'));
            assert_eq!(document.to_bytes().unwrap(), bytes);
        }
    }
}

#[test]
fn get_takes_the_last_key_and_named_fields() {
    let document = Document::parse(b"{z\x01aFz\x01aTz\x01s:NTF0").unwrap();
    assert_eq!(document.root().get("a").unwrap().as_bool(), Some(true));
    assert_eq!(document.root().get("s").unwrap().get("step").unwrap().as_bool(), Some(false));
    assert_eq!((document.root().get("b"), document.root().at(0)), (None, None));
    assert_eq!(document.root().entries().unwrap().len(), 3);
}

#[test]
fn one_set_of_accessors_serves_every_layout() {
    let pyc = Pyc::parse(GREET).unwrap();
    let greet = pyc.code().walk().nth(2).unwrap();
    assert_eq!(
        (greet.name().unwrap().as_str(), greet.argcount(), greet.firstlineno()),
        (Some("greet"), Some(1), Some(4))
    );
    assert_eq!(greet.varnames().unwrap()[0].as_str(), Some("name"));
    assert_eq!((greet.nlocals(), greet.lnotab(), greet.get(Field::Varnames)), (None, None, None));
    assert_eq!(greet.flag_names().collect::<Vec<_>>(), ["OPTIMIZED", "NEWLOCALS"]);
    assert_eq!(greet.value().get("consts").unwrap().kind(), Kind::Tuple);
}

#[test]
fn errors_say_what_and_where() {
    let cases: [(&[u8], _, _); 6] = [
        (b"{z\x01k[\x02\0\0\0N?", ErrorKind::UnknownTag, "unknown tag 0x3f ('?') (at byte 0xa, in value['k'][1])"),
        (
            b"{r\x29\0\0\0",
            ErrorKind::BadReference,
            "reference to slot 41, but only 0 slots exist (at byte 0x1, in value.keys[0])",
        ),
        (
            b"R\0\0\0\0",
            ErrorKind::UnknownTag,
            "Python 3.14 has no tag 0x52 ('R'); it is STRINGREF in Python 2.4 to 2.7 (at byte 0x0, in value)",
        ),
        (b"u\x02\0\0\0a\xff", ErrorKind::Malformed, "the text is not UTF-8 (at byte 0x6, in value)"),
        (b":N0", ErrorKind::Malformed, "NULL stands where a value is needed (at byte 0x2, in value.stop)"),
        (
            b"c\0\0\0\0\0",
            ErrorKind::Truncated,
            "the data ends too soon: 4 bytes are needed here, and only 1 are left (at byte 0x5, in code.posonlyargcount)",
        ),
    ];
    for (bytes, kind, message) in cases {
        let error = Document::parse(bytes).unwrap_err();
        assert_eq!((error.kind(), error.to_string()), (kind, message.to_owned()));
    }
}

#[test]
fn a_bad_digit_is_pointed_at() {
    for (bytes, offset) in [(b"l\x03\0\0\0\x01\0\0\x80\x01\0", 7), (b"l\x03\0\0\0\x01\0\x01\0\0\0", 9)] {
        assert_eq!(Document::parse(bytes).unwrap_err().offset(), Some(offset));
    }
}

#[test]
fn a_value_tells_where_it_is_first_written() {
    let document = Document::parse(b"[\x03\0\0\0N)\x01\xfa\x01ar\0\0\0\0").unwrap();
    let text = document.root().at(2).unwrap();
    assert_eq!((text.path().as_deref(), text.offset()), (Some("value[1][0]"), Some(8)));
}

#[test]
fn the_flag_stays_on_just_the_references_that_had_it() {
    let references = b"rr\xf2rrr\xf2r\xf2".map(|tag| [tag, 0, 0, 0, 0]);
    let bytes = [b"[\x0a\0\0\0\xda\x01a", references.as_flattened()].concat();
    assert_eq!(Document::parse(&bytes).unwrap().to_bytes().unwrap(), bytes);
}

#[test]
fn validation_errors_have_an_offset_too() {
    let error = Document::parse(b")\x02N{NT)\x01[\0\0\0\0N0").unwrap().validate().unwrap_err();
    assert_eq!(error.to_string(), "the key is an unhashable tuple (at byte 0x6, in value[1].keys[1])");
    let mut bytes = GREET.to_vec();
    bytes[16 + 1 + 3 * 4 + 3] = 0x80;
    let error = Pyc::parse(&bytes).unwrap().validate().unwrap_err();
    assert_eq!(error.to_string(), "the code field stacksize is negative (at byte 0x1d, in code.stacksize)");
}

#[test]
fn code_can_be_forbidden() {
    let error = Document::parse_with(&GREET[16..], &ReadOptions::new().allow_code(false)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::CodeNotAllowed);
    let options = marshalry::python::WriteOptions::new().allow_code(false);
    assert_eq!(
        Document::parse(&GREET[16..]).unwrap().to_bytes_with(&options).unwrap_err().kind(),
        ErrorKind::CodeNotAllowed
    );
}

#[test]
fn releases_by_name_and_number() {
    assert_eq!(release("3.14.2"), Release::default());
    assert_eq!((release("PyPy3.11").magic(), release("1.2").name()), (432, "1.1"));
    let alpha = Release::from_magic(3401).unwrap();
    assert_eq!((alpha.name(), alpha.code_fields()), ("3.8", release("3.7").code_fields()));
    assert_eq!("4.0".parse::<Release>().unwrap_err().kind(), ErrorKind::UnsupportedVersion);
}

#[test]
fn an_owned_document_outlives_its_input_and_keeps_its_ids() {
    let bytes = b")\x01z\x02hi!".to_vec();
    let document = Document::parse(&bytes).unwrap();
    let (id, owned) = (document.root().at(0).unwrap().id(), document.into_owned());
    drop(bytes);
    assert_eq!((owned.get(id).unwrap().as_str(), owned.trailing()), (Some("hi"), &b"!"[..]));
}
