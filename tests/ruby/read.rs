use crate::marshal;
use marshalry::ruby::{Document, Kind, ReadOptions, ReadStream, Stream, Value};
use marshalry::{ErrorKind, Limits};

fn shown(body: &[u8]) -> String {
    format!("{:?}", Document::parse(&marshal(body)).unwrap())
}

#[test]
fn an_error_has_its_offset_and_path() {
    let cases: [(&[u8], _, _, _); 8] = [
        (b"[\x07i\x06@\x0a", ErrorKind::BadReference, 6, "value[1]"),
        (b"o:\x06A\x06:\x07@a[\x06;\x0a", ErrorKind::BadSymlink, 13, "value.@a[0]"),
        (b"{\x06:\x06kI[\x070?", ErrorKind::UnknownTag, 11, "value[:k][1]"),
        (b"I[\x00\x06:\x07@a\"\x0aab", ErrorKind::Truncated, 12, "value.@a"),
        (b"}\x00U:\x06A\"\xfa", ErrorKind::Malformed, 8, "value.default.dump"),
        (b"[\x06o:\x06A\x06i\x06", ErrorKind::Malformed, 9, "value[0]"),
        (b"[\x07TI[\x00\x06:\x06ET", ErrorKind::Invalid, 5, "value[1]"),
        (b"[\x06u:\x09Time\x0e\0\0\0\xc0\0\0\0\0\x07", ErrorKind::Invalid, 4, "value[0]"),
    ];
    for (body, kind, offset, path) in cases {
        let error = Document::parse(&marshal(body)).and_then(|document| document.validate()).unwrap_err();
        assert_eq!((error.kind(), error.offset(), error.path()), (kind, Some(offset), Some(path)), "{error}");
    }
}

#[test]
fn every_prefix_is_truncated() {
    let bytes = marshal(b"[\x09Ie:\x06MC:\x06S\"\x06a\x06:\x06ETI\"\x06b\x06;\x07Tl+\x07abcdIu:\x06U\x06a\x06;\x07F");
    assert_eq!(Document::parse(&bytes).unwrap().root().items().unwrap().len(), 4);
    for length in 0..bytes.len() {
        assert_eq!(Document::parse(&bytes[..length]).unwrap_err().kind(), ErrorKind::Truncated, "{length}");
    }
}

#[test]
fn debug_is_in_the_notation_of_ruby() {
    assert_eq!(shown(b"[\x0b0Ti\xfaf\x091e20f\x08inf:\x08a b"), r#"[nil, true, -1, 1.0e+20, Infinity, :"a b"]"#);
    assert_eq!(shown(b"}\x06:\x06a\"\x07\xff#i\x06"), r#"{:a => "\xFF#", default: 1}"#);
    assert_eq!(shown(b"[\x08\"\x06aI\"\x06b\x06:\x06ETI\"\x06c\x06;\0F"), r#"["a".b, "b", "c".encode("US-ASCII")]"#);
    assert_eq!(shown(b"I\"\x07\x82\xa0\x06:\x0dencoding\"\x0eShift_JIS"), r#""あ".encode("Shift_JIS")"#);
    assert_eq!(shown(b"[\x07o:\x06A\x06:\x07@a@\x00S;\x00\x06:\x06x0"), "&1 [#<A @a=*1>, #<struct A x=nil>]");
    assert_eq!(shown(b"[\x07e:\x06MC:\x06L[\x00I/\x08a/b\x05\x06:\x06EF"), r"[L[extended: :M], /a\/b/im]");
    assert_eq!(shown(b"u:\x09Time\x0dC\x00\x1e\xc0\xf5\x5b\x5a\x10"), "#<Time 2020-01-02T03:04:05.678901Z>");
}

#[test]
fn equality_ignores_spelling_but_not_meaning() {
    let equal = |a: &[u8], b: &[u8]| Document::parse(&marshal(a)).unwrap() == Document::parse(&marshal(b)).unwrap();
    assert!(equal(b"[\x08i\x06:\x06a;\x00", b"[\x01\x03l+\x06\x01\x00:\x06a:\x06a"));
    assert!(equal(b"f\x080.8", b"f\x1b0.80000000000000004\x00\x99\x9a"));
    assert!(equal(b"I\"\x06a\x06:\x06ET", b"I\"\x06a\x06:\x0dencoding\"\x0aUTF-8"));
    let different: [&[u8]; 12] = [
        b"\"\x06a",
        b":\x06a",
        b"I\"\x06a\x06:\x06ET",
        b"I\"\x06a\x06:\x06EF",
        b"C:\x06S\"\x06a",
        b"e:\x06S\"\x06a",
        b"I\"\x06a\x06:\x07@a0",
        b"/\x06a\x00",
        b"/\x06a\x01",
        b"{\x00",
        b"}\x00T",
        b"C:\x09Hash{\x00",
    ];
    for (position, one) in different.iter().enumerate() {
        assert_eq!(different.iter().filter(|other| equal(one, other)).count(), 1, "{position}");
    }
}

#[test]
fn get_takes_the_last_entry_of_any_spelling() {
    let bytes =
        marshal(b"I{\x08:\x06ai\x06\"\x06ai\x07I\"\x07\x82\xa0\x06:\x0dencoding\"\x0eShift_JISi\x08\x06:\x07@bi\x09");
    let document = Document::parse(&bytes).unwrap();
    let get = |name| document.root().get(name).and_then(|value| value.as_i64());
    assert_eq!(["a", "あ", "b", "@b", "c"].map(get), [Some(2), Some(3), Some(4), Some(4), None]);
}

#[test]
fn a_class_name_may_have_an_encoding_as_in_ruby_4() {
    let bytes = marshal(b"[\x08Ic\x08\xc3\x89a\x06:\x06ET\"\x00@\x06");
    let document = Document::parse(&bytes).unwrap();
    let class = document.root().at(2).unwrap();
    assert_eq!((class.kind(), class.as_str(), class.encoding()), (Kind::Class, Some("Éa"), Some("UTF-8")));
    document.validate().unwrap();
    assert_eq!(document.to_bytes().unwrap(), bytes);
}

#[test]
fn a_nested_stream_opens() {
    let bytes = marshal(b"[\x07u:\x06A\x0b\x04\x08[\x06i\x0cu;\x00\x06x");
    let document = Document::parse(&bytes).unwrap();
    let nested = |index| document.root().at(index).unwrap().nested();
    assert_eq!(nested(0).unwrap().unwrap().root().at(0).unwrap().as_i64(), Some(7));
    assert!(nested(1).is_none());
}

#[test]
fn streams_count_offsets_from_their_start() {
    let bytes = [marshal(b":\x06a"), marshal(b";\x00")].concat();
    let from_slice: Vec<_> = Stream::new(&bytes).collect();
    for documents in [from_slice, ReadStream::new(bytes.as_slice()).collect()] {
        assert_eq!(documents[0].as_ref().unwrap().root().as_str(), Some("a"));
        let error = documents[1].as_ref().unwrap_err();
        assert_eq!((error.kind(), error.offset(), documents.len()), (ErrorKind::BadSymlink, Some(7), 2));
    }
}

#[test]
fn limits_are_named() {
    let bytes = marshal(b"[\x06[\x06I\"\x00\x06:\x06ET");
    let parse = |limits| Document::parse_with(&bytes, &ReadOptions::new().limits(limits));
    assert!(parse(Limits::new().max_depth(3)).is_ok());
    assert!(parse(Limits::new().max_depth(2)).unwrap_err().message().contains("max-depth"));
    assert!(parse(Limits::new().max_input(5)).unwrap_err().message().contains("max-input"));
}

#[test]
fn an_owned_document_keeps_its_trailing_bytes_and_crosses_threads() {
    let document = Document::parse(&marshal(b"\"\x06arest")).unwrap().into_owned();
    let bytes = std::thread::scope(|scope| scope.spawn(|| document.to_bytes().unwrap()).join().unwrap());
    assert_eq!((document.trailing(), bytes), (&b"rest"[..], marshal(b"\"\x06arest")));
}

#[test]
fn a_document_keeps_the_limits_that_it_was_parsed_with() {
    let bytes = marshal(&[&b"[\x06".repeat(100_000)[..], b"0"].concat());
    let deep = Document::parse_with(&bytes, &ReadOptions::new().limits(Limits::new().max_depth(100_001))).unwrap();
    assert!(deep.to_bytes().unwrap() == bytes);
    let bytes = marshal(b"u:\x06A\x0b\x04\x08[\x06i\x0c");
    let shallow = Document::parse_with(&bytes, &ReadOptions::new().limits(Limits::new().max_depth(1))).unwrap();
    assert_eq!(shallow.root().nested().unwrap().unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn values_come_once_and_in_the_order_written() {
    let bytes = marshal(
        b"[\x0aIe:\x06M[\x06i\x06\x06:\x07@ai\x07u:\x06U\x06x@\x01\x01}\x00I\"\x06s\x06:\x06ETo:\x06O\x06;\x06@\x00",
    );
    let document = Document::parse(&bytes).unwrap();
    let named = |value: Value<'_>| value.as_i64().map(|int| int.to_string()).or(value.as_str().map(String::from));
    let values: Vec<_> = document.values().map(|value| named(value).unwrap_or(value.kind().to_string())).collect();
    assert_eq!(values, ["array", "array", "1", "@a", "2", "x", "hash", "s", "object"]);
}

#[test]
fn broken_text_is_replaced_only_on_request() {
    let cases: [(&[u8], _, _); 7] = [
        (b"a\xff", "UTF-8", "a\u{fffd}"),
        (b"\x82\xa0\x82", "Shift_JIS", "あ\u{fffd}"),
        (b"a\0\0\xd8b\0c", "UTF-16LE", "a\u{fffd}b\u{fffd}"),
        (b"\0\0\0a\xff\0\0\0", "UTF-32BE", "a\u{fffd}"),
        (b"\xff\xfea\0b", "UTF-16", "a\u{fffd}"),
        (b"\0a\0b", "UTF-16", "\u{fffd}b"),
        (b"a\x80", "IBM437", "a\u{fffd}"),
    ];
    let mut document = Document::new();
    for (bytes, encoding, text) in cases {
        let string = document.builder().bytes_in(bytes, encoding).unwrap();
        let string = document.get(string).unwrap();
        assert_eq!((string.to_text(), string.to_string_lossy().as_deref()), (None, Some(text)), "{encoding}");
    }
}

#[test]
fn instance_variables_of_numbers_from_ruby_1_9_are_shown_but_not_valid() {
    let body = b"[\x07Il+\x07\0\0\0\x40\x06:\x07@aTIf\x081.5\x06;\x00@\x07";
    assert_eq!(Document::parse(&marshal(body)).unwrap().validate().unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(shown(body), "[#<1073741824 @a: true>, &1 #<1.5 @a: *1>]");
}

#[test]
fn a_wrapped_link_may_find_its_target_in_its_own_wrappers() {
    for body in [&b"C:\x06A;\0"[..], b"eI:\x06M\x06:\x06a\"\0I@\0\0"] {
        assert_eq!(Document::parse(&marshal(body)).unwrap().to_bytes().unwrap(), marshal(body));
    }
}

#[test]
fn an_object_with_marshal_dump_may_have_an_encoding_as_in_ruby_1_9() {
    let bytes = marshal(b"IU:\x06AI\"\x06s\x06:\x06ET\x06;\x06T");
    let document = Document::parse(&bytes).unwrap();
    document.validate().unwrap();
    assert_eq!(document.root().dumped().unwrap().as_str(), Some("s"));
}

#[test]
fn a_time_that_a_program_dumps_its_own_way_stays_bytes() {
    assert_eq!(shown(b"u:\x09Time\x14pre1900:0010-05"), r#"#<Time "pre1900:0010-05">"#);
}

#[test]
fn a_regexp_keeps_its_own_backslashes() {
    assert_eq!(shown(b"[\x08/\x0a\\#{a}\0/\x07#$\0/\x07\\\n\0"), r"[/\#{a}/, /#$/, /\n/]");
}

/// The verdicts are those of `Marshal.load` in Ruby 3.1 and 4.0.
#[test]
fn a_rational_and_a_complex_are_two_numbers() {
    let dumps: [(&[u8], bool, bool); 7] = [
        (b"[\x07i\x06i\x07", true, true),
        (b"[\x07i\x06i\x00", false, true),
        (b"[\x07f\x081.5i\x07", false, true),
        (b"[\x07i\x06\"\x06a", false, true),
        (b"[\x06i\x06", false, false),
        (b"[\x08i\x06i\x07i\x08", false, false),
        (b"0", false, false),
    ];
    for (dump, is_rational, is_complex) in dumps {
        let loads = |class: &[u8]| Document::parse(&marshal(&[class, dump].concat())).unwrap().validate().is_ok();
        assert_eq!((loads(b"U:\x0dRational"), loads(b"U:\x0cComplex")), (is_rational, is_complex), "{dump:?}");
    }
}

/// The verdicts are those of `Marshal.load` in Ruby 4.0.
#[test]
fn odd_names_and_variables_get_rubys_verdict() {
    let cases: [(&[u8], bool); 5] = [
        (b"c\0", false),
        (b"m\x06#", false),
        (b"I[\0\x06:\x07@a\"\x0aUTF-8", true),
        (b"I[\0\x06:\x0dencoding\"\x06x", true),
        // An object of the class É that holds itself.
        (b"oI:\x07\xc3\x89\x06:\x06ET\x06:\x07@a@\0", true),
    ];
    for (body, loads) in cases {
        let bytes = marshal(body);
        let document = Document::parse(&bytes).unwrap();
        assert_eq!((document.validate().is_ok(), document.to_bytes().unwrap()), (loads, bytes.clone()), "{body:?}");
    }
}

#[test]
fn an_unknown_tag_is_quoted() {
    assert!(Document::parse(&marshal(b"?")).unwrap_err().message().starts_with("0x3f ('?') is no tag"));
}

#[test]
fn a_value_just_at_a_limit_is_read() {
    let shallow = ReadOptions::new().limits(Limits::new().max_depth(1));
    assert!(Document::parse_with(&marshal(b"o:\x06A\0"), &shallow).is_ok());
    let wrapped = |count| marshal(&[&b"I".repeat(count)[..], b"[\0", &vec![0; count]].concat());
    assert_eq!([8, 9].map(|count| Document::parse(&wrapped(count)).is_ok()), [true, false]);
}
