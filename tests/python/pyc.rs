use crate::{GREET, built, code_with, release, support::unhex};
use marshalry::python::{Header, Invalidation, NormalizeOptions, Pyc, ReadOptions, Release};
use marshalry::{ErrorKind, File, FileOptions};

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
    assert!(!error.message().contains("--"), "a program has no flags: {error}");
    let error = error.worded_for_command();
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
    fails_with(&[&[0x99, 0x70], &GREET[2..16], b"?"].concat(), "It may come from another implementation");
}

#[test]
fn a_wrong_header_is_named_and_the_advice_works() {
    let forms = [("2.7", 8), ("3.6", 12), ("3.8", 16), ("3.14", 16)];
    for (header, header_length) in forms {
        for (body, body_start) in forms.into_iter().filter(|&(body, _)| body != header) {
            let whole_header = [&module(header)[..header_length], &module(body)[body_start..]].concat();
            let magic_alone = [&module(header)[..4], &module(body)[4..]].concat();
            for bytes in [whole_header, magic_alone] {
                let error = Pyc::parse(&bytes).and_then(|pyc| pyc.validate()).unwrap_err().worded_for_command();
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
    fails_with(&module("3.14")[16..], "The file has no .pyc header: it is a bare code object of Python 3.11 to ");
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

#[test]
fn a_magic_number_past_the_newest_gets_the_newest_release() {
    let newest = Release::all().rfind(|release| !release.name().starts_with("pypy")).unwrap();
    let (known, next) = (newest.magic(), newest.magic() + 35);
    let hint = format!("unknown magic number {next}; the newest known is {known} (Python {newest})");
    let bytes = [&next.to_le_bytes(), &GREET[2..16], b"?"].concat();
    fails_with(&bytes, &format!("{hint}. Try --python {newest}"));
}

/// The first bytes are those of files that these implementations wrote, or that their sources lay down.
#[test]
fn other_implementations_are_named_and_no_release_is_offered() {
    let starts = [
        ("2a530d0a 00000000 801cc468 74000000 c359000000", "GraalPy"),
        ("31616561 00000000 801cc468 74000000 6325000000", "RustPython"),
        ("b50b0d0a 00000000 801cc468 74000000 6325000000", "RustPython"),
        ("b7f20d0a acb7cd4d 639022fa02061b0000", "Dropbox"),
        ("4d06001f 0501", "MicroPython"),
        ("cafebabe 00000032", "Jython"),
    ];
    for (start, name) in starts {
        let bytes = unhex(start);
        let error = File::new(&bytes).and_then(|file| file.check()).unwrap_err().worded_for_command().to_string();
        assert!(error.contains(name) && !error.contains("nearest") && !error.contains("Try"), "{error}");
    }
    let zeroed = [&[0; 16], &module("3.8")[16..]].concat();
    fails_with(&zeroed, "00 00): the header is zeroed. The body fits Python 3.8 to 3.10. Try --python 3.10");
}

/// `import` raises ImportError, EOFError or ValueError on each of these. A live test asks every interpreter.
#[test]
fn a_wrong_header_is_read_but_not_valid() {
    let (sound, options) = (module("3.11"), ReadOptions::new().release(release("3.11")));
    let headers = [
        (sound[..12].to_vec(), "its header has 12 bytes, and must have 16"),
        (vec![0; 16], "its magic number is zeroed"),
        (module("3.8")[..16].to_vec(), "its magic number is that of Python 3.8"),
        // This number is near that of 3.11, but those of 3.12 and 3.13 are nearer.
        ([&3580u16.to_le_bytes(), &sound[2..16]].concat(), "it starts with fc 0d 0d 0a"),
        ([b"abcd", &sound[4..16]].concat(), "it starts with 61 62 63 64"),
    ];
    for (header, reason) in headers {
        let bytes = [&header, &sound[16..]].concat();
        let pyc = Pyc::parse_with(&bytes, &options).unwrap();
        assert_eq!(pyc.code().consts().unwrap().next().unwrap().as_i64(), Some(10));
        let file = File::with_options(&bytes, &FileOptions::new().python(release("3.11"))).unwrap();
        for error in [pyc.validate().unwrap_err(), file.check().unwrap_err()] {
            let message = error.worded_for_command().to_string();
            assert!(message.contains(reason) && message.ends_with("fix-header FILE --python 3.11 -o OUT"), "{message}");
        }
    }
}

#[test]
fn a_fixed_header_keeps_what_was_sound() {
    let cases = [
        ("3.11", "a70d0d0a 01000000 1122334455667788", "a70d0d0a 01000000 1122334455667788"),
        ("3.11", "", "a70d0d0a 00000000 00000000 00000000"),
        ("3.11", "a70d0d0a", "a70d0d0a 00000000 00000000 00000000"),
        ("3.11", "a70d0d0a 01000000 02000000", "a70d0d0a 00000000 01000000 02000000"),
        ("3.11", "03000000 1122334455667788", "a70d0d0a 03000000 1122334455667788"),
        ("3.11", "00000000 00000000 01000000 02000000", "a70d0d0a 00000000 01000000 02000000"),
        ("3.11", "ffffffff ffffffff ffffffff ffffffff", "a70d0d0a 00000000 00000000 00000000"),
        ("3.11", "a70d0d0a 00000000 01000000 02000000 00000000", "a70d0d0a 00000000 01000000 02000000"),
        ("3.6", "550d0d0a 01000000 1122334455667788", "330d0d0a 00000000 00000000"),
        ("2.7", "550d0d0a 00000000 01000000 02000000", "03f30d0a 01000000"),
    ];
    for (name, old, new) in cases {
        let body = [&module(name)[unhex(new).len()..], b"signature"].concat();
        let fixed = Pyc::fix_header(&[unhex(old), body.clone()].concat(), &ReadOptions::new().release(release(name)));
        assert_eq!(fixed.unwrap(), [unhex(new), body].concat(), "{old}");
    }
}

#[test]
fn a_header_is_not_fixed_by_guessing() {
    let error = Pyc::fix_header(&module("3.8")[16..], &ReadOptions::new()).unwrap_err();
    assert!(error.kind() == ErrorKind::UnknownMagic && error.message().contains("3.8 or 3.9"), "{error}");
    for bytes in [&module("3.8"), &GREET[..100], b"N", b""] {
        assert!(Pyc::fix_header(bytes, &ReadOptions::new().release(release("3.14"))).is_err());
    }
}

#[test]
fn a_prefix_tells_whether_it_matches() {
    for name in ["2.7", "3.14"] {
        let bytes = module(name);
        let renames = |prefix| NormalizeOptions::new().strip_prefix(prefix).renames(&Pyc::parse(&bytes).unwrap());
        assert_eq!(["/src", "/src/", "/sr", "/build"].map(renames), [true, true, false, false]);
    }
}
