use crate::{GREET, built, code_with, release, support::unhex};
use marshalry::ErrorKind;
use marshalry::python::{Header, Invalidation, Pyc, ReadOptions};

fn module(name: &str) -> Vec<u8> {
    let document = built(name, |b| {
        let newline = b.int(10);
        code_with(b, &[newline])
    });
    Pyc::new(Header::timestamp(release(name), 1, 2), document).unwrap().to_bytes().unwrap()
}

#[track_caller]
fn fails_with(bytes: &[u8], hint: &str) {
    let error = Pyc::parse(bytes).and_then(|pyc| pyc.validate()).unwrap_err();
    assert!(error.message().contains(hint), "{error}");
}

#[test]
fn each_form_of_header() {
    let stamped = |name| Header::timestamp(release(name), (1 << 32) + 1, (1 << 32) + 2).to_bytes();
    assert_eq!(stamped("2.7"), unhex("03f30d0a 01000000"));
    assert_eq!(stamped("3.6"), unhex("330d0d0a 01000000 02000000"));
    assert_eq!(stamped("3.14"), unhex("2b0e0d0a 00000000 01000000 02000000"));
    let unchecked = Header::unchecked_hash(release("3.14"), b"x = 1\n").unwrap();
    assert_eq!(unchecked.to_bytes(), unhex("2b0e0d0a 01000000 1db2b6325ca282a7"));
    assert_eq!(Header::checked_hash(release("3.6"), b"").unwrap_err().kind(), ErrorKind::Inexpressible);

    let check_bit_alone = unhex("2b0e0d0a 02000000 01000000 02000000");
    let header = Header::parse(&check_bit_alone).unwrap();
    assert_eq!(header.invalidation(), Invalidation::Timestamp { mtime: 1, size: Some(2) });
    assert_eq!(header.to_bytes(), check_bit_alone);
}

#[test]
fn faults_of_a_header_are_distinct() {
    let (stamped, hashed) = (Header::timestamp(release("3.14"), 1, 2), Header::parse(GREET).unwrap());
    stamped.check_source_stamp((1 << 32) + 1, 2).unwrap();
    hashed.check_source_hash(include_bytes!("../../examples/data/greet.py")).unwrap();
    let outcomes = [
        (stamped.check_source_stamp(5, 2), ErrorKind::StaleTimestamp),
        (stamped.check_source_stamp(1, 5), ErrorKind::StaleTimestamp),
        (hashed.check_source_hash(b""), ErrorKind::StaleHash),
        (hashed.check_source_stamp(1, 2), ErrorKind::Inexpressible),
        (Header::parse(&unhex("2b0e0d0a 04000000 0000000000000000")).map(drop), ErrorKind::UnknownFlags),
        (Header::parse(&unhex("93880d0a 00000000 0000000000000000")).map(drop), ErrorKind::UnknownMagic),
        (Header::parse(&GREET[..15]).map(drop), ErrorKind::Truncated),
    ];
    for (outcome, kind) in outcomes {
        assert_eq!(outcome.unwrap_err().kind(), kind);
    }
}

#[test]
fn bytes_after_the_code_are_kept() {
    let bytes = [GREET, b"signature"].concat();
    let pyc = Pyc::parse(&bytes).unwrap();
    assert_eq!((pyc.document().trailing(), pyc.to_bytes().unwrap()), (&b"signature"[..], bytes.clone()));
}

#[test]
fn a_header_of_another_release_is_refused() {
    let error = Pyc::parse(GREET).unwrap().set_header(Header::timestamp(release("3.8"), 0, 0)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BadEdit);
}

#[test]
fn an_unknown_magic_number_can_be_overridden() {
    let bytes = [&3580u16.to_le_bytes(), &GREET[2..]].concat();
    fails_with(&bytes, "unknown magic number 3580; the nearest known is 3571 (Python 3.13). Try --python 3.13");
    let pyc = Pyc::parse_with(&bytes, &ReadOptions::new().release(release("3.14"))).unwrap();
    assert_eq!((pyc.header().magic(), pyc.to_bytes().unwrap()), (3580, bytes.clone()));
    fails_with(&[&[0x99, 0x53], &GREET[2..16], b"?"].concat(), "It may come from another implementation");
}

#[test]
fn a_wrong_header_is_named_and_the_advice_works() {
    let forms = [("2.7", 8), ("3.6", 12), ("3.8", 16), ("3.14", 16)];
    for (header, header_length) in forms {
        for (body, body_start) in forms.into_iter().filter(|&(body, _)| body != header) {
            let whole_header = [&module(header)[..header_length], &module(body)[body_start..]].concat();
            let magic_alone = [&module(header)[..4], &module(body)[4..]].concat();
            for bytes in [whole_header, magic_alone] {
                let error = Pyc::parse(&bytes).and_then(|pyc| pyc.validate()).unwrap_err();
                let advice =
                    error.message().split_once("wrong header. Try --python ").unwrap_or_else(|| panic!("{error}")).1;
                let pyc = Pyc::parse_with(&bytes, &ReadOptions::new().release(release(advice))).unwrap();
                assert_eq!(pyc.code().consts().unwrap().next().unwrap().as_i64(), Some(10), "{header} on {body}");
                assert_eq!(pyc.to_bytes().unwrap(), bytes);
            }
        }
    }
}

#[test]
fn a_missing_header_is_named() {
    fails_with(&GREET[16..], "The file has no .pyc header: it is a bare code object of Python 3.11 to ");
    fails_with(&module("3.8")[16..], "a bare code object of Python 3.8 to 3.10");
}

#[test]
fn converted_line_ends_are_named() {
    for name in ["2.7", "3.8", "3.14"] {
        let text: String = module(name).into_iter().map(char::from).collect();
        let conversions = [
            text.replace('\n', "\r\n"),
            text.replace("\r\n", "\n"),
            text.replace("\r\n", "\n").replace('\r', "\n"),
            text.replace('\n', "\r"),
            text.replace("\r\n", "\n").replace('\n', "\r\n"),
        ];
        for converted in conversions {
            fails_with(&converted.chars().map(|c| c as u8).collect::<Vec<_>>(), "line-end conversion");
        }
    }
}

/// Python 2.7, 3.6 and 3.7 run such code, and 3.8 does not.
#[test]
fn negative_flags_are_refused_from_3_8_on() {
    for (name, loads) in [("2.7", true), ("3.7", true), ("3.8", false), ("3.14", false)] {
        let document = crate::built(name, |b| {
            let (code, flags) = (crate::code_with(b, &[])?, b.int(i32::MIN.into()));
            b.set_field(code, marshalry::python::Field::Flags, flags).map(|()| code)
        });
        assert_eq!(document.validate().is_ok(), loads, "{name}");
    }
}
