//! Bare values as a `File`, which is how the command sees them.

use crate::{GREET, release, support::unhex};
use marshalry::{ErrorKind, File, FileOptions, Format, ShowOptions};

fn bare(bytes: &[u8]) -> File<'_> {
    File::with_options(bytes, &FileOptions::new().format(Format::Python)).unwrap()
}

fn shown(bytes: &[u8]) -> String {
    let mut text = String::new();
    bare(bytes).show(&ShowOptions::new(), &mut text).unwrap();
    text
}

fn explained(bytes: &[u8]) -> String {
    let mut text = String::new();
    bare(bytes).explain(&ShowOptions::new(), &mut text).unwrap();
    text
}

const RECORD: &[u8] = b"{s\x01\0\0\0ki\x07\0\0\x000";

/// `marshal.loads` takes each of these.
#[test]
fn bytes_that_can_be_no_record_are_trailing() {
    let (code, two_records) = (&GREET[16..], [RECORD, RECORD].concat());
    let cases: [(&[u8], &[u8]); 6] = [
        (code, b"\0"),
        (code, b"signature"),
        (code, b"True?"),
        (RECORD, b"\x01\x02"),
        (RECORD, b"0"),
        (&two_records, b"\n"),
    ];
    for (values, extra) in cases {
        let bytes = [values, extra].concat();
        bare(&bytes).check().unwrap();
        assert!(shown(&bytes).lines().last().unwrap().starts_with(&format!("trailing: {} byte", extra.len())));
        assert!(explained(&bytes).contains("Python ignores these"));
        #[cfg(feature = "json")]
        {
            let mut json = String::new();
            bare(&bytes).to_exact_json(&mut json).unwrap();
            assert_eq!(marshalry::from_exact_json(json.as_bytes(), &FileOptions::new()).unwrap(), bytes);
        }
    }
}

/// A loop over `marshal.load` raises on each of these.
#[test]
fn a_damaged_record_is_an_error() {
    let code = &GREET[16..];
    let cases: [&[&[u8]]; 6] = [
        &[b"T", b"his is text"],
        &[RECORD, &RECORD[..8]],
        &[RECORD, b"[\x02\0\0\0N"],
        &[RECORD, RECORD, b"\x01", &RECORD[1..]],
        &[RECORD, RECORD, &[0; 13]],
        &[code, &code[..40]],
    ];
    for pieces in cases {
        assert!(bare(&pieces.concat()).check().is_err(), "{pieces:?}");
    }
}

/// Python 3.4.5 and 3.5.5 raise "unknown type code", and the others load 1.
#[test]
fn int64_does_not_load_in_3_4_and_3_5() {
    for (hex, offset) in [("490100000000000000", 0), ("5b02000000 4e 490100000000000000", 6)] {
        for (name, loads) in [("2.7", true), ("3.4", false), ("3.5", false), ("3.6", true), ("3.14", true)] {
            let bytes = unhex(hex);
            let file = File::with_options(&bytes, &FileOptions::new().python(release(name))).unwrap();
            file.parse().unwrap();
            let fault = file.check().err().map(|error| (error.kind(), error.offset()));
            assert_eq!(fault, (!loads).then_some((ErrorKind::UnknownTag, Some(offset))), "{name}");
        }
    }
    let built = crate::built("3.4", |builder| Ok(builder.int(1 << 40)));
    built.validate().unwrap();
    assert_eq!(built.to_bytes().unwrap(), unhex("6c03000000 0000 0000 0004"));
}

#[test]
fn explain_tells_an_empty_container_from_one_that_is_left_out() {
    let text = explained(&unhex("db05000000 a900 3c00000000 7201000000 7200000000 3e00000000"));
    for meaning in [" ()", " set()", "slot 1: ()", "slot 0: […]", " frozenset()"] {
        assert!(text.lines().any(|line| line.ends_with(meaning)), "{meaning} in\n{text}");
    }
}

#[test]
fn diff_quotes_bytes_as_python_does() {
    let long = |last: u8| [&b"s\xc9\0\0\0"[..], &[b'a'; 200], &[last]].concat();
    let mut text = String::new();
    bare(&long(5)).diff(&bare(&long(0xff)), &ShowOptions::new(), &mut text).unwrap();
    assert!(text.contains(r"b'\x05'") && text.contains(r"b'\xff'"), "{text}");
}

#[test]
fn explain_tells_of_a_key_that_python_drops() {
    assert!(explained(b"{NTF0").contains("the last key is dropped"));
    assert!(explained(b"{NT0").ends_with("end of the dict\n"));
}

#[test]
fn explain_has_a_row_for_each_tag() {
    let rows = "\
00000000  7b                       DICT                          dict
00000001  da 01 6b                 SHORT_ASCII_INTERNED      #0    keys[0]: 'k'
00000004  5b 02 00 00 00           LIST                            ['k']: list of 2
00000009  72 00 00 00 00           REF                               [0]: slot 0: 'k'
0000000e  4e                       NONE                              [1]: None
0000000f  30                       NULL                            end of the dict
";
    assert_eq!(explained(b"{\xda\x01k[\x02\0\0\0r\0\0\0\0N0").split_once('\n').unwrap().1, rows);
}
