//! `build`, `import`, `write_to` and `deny_trailing`.

use crate::for_all_documents;
use crate::support::{corpus, project, unhex};
use marshalry::python::{Document, Pyc, ReadOptions, Release, Stream};
use marshalry::{ErrorKind, ocaml, python, ruby};
use std::{fs, io};

fn release(name: &str) -> Release {
    name.parse().unwrap()
}

fn greet() -> Vec<u8> {
    fs::read(project("examples/data/greet.pyc")).unwrap()
}

#[test]
fn build_passes_on_an_error_and_refuses_a_foreign_root() {
    let foreign = Document::new().root().id();
    assert_eq!(Document::build(|_| Ok(foreign)).unwrap_err().kind(), ErrorKind::ForeignId);
    assert_eq!(ruby::Document::build(|_| Ok(foreign)).unwrap_err().kind(), ErrorKind::ForeignId);
    assert_eq!(ocaml::Document::build(|_| Ok(foreign)).unwrap_err().kind(), ErrorKind::ForeignId);
    assert_eq!(Document::build(|builder| builder.code([])).unwrap_err().kind(), ErrorKind::BadEdit);
}

for_all_documents!(an_import_is_equal_and_as_shared_even_when_written, |format, bytes, document| {
    let copy = format::Document::build(|builder| builder.import(document.root())).unwrap();
    assert_eq!(copy, document);
    let containers = |document: &format::Document| document.values().filter(|it| it.children().count() > 0).count();
    assert_eq!(containers(&copy), containers(&document));
    if document.validate().is_ok() {
        let written = copy.to_bytes().unwrap();
        let again = format::Document::parse(&written).unwrap();
        assert_eq!(again, document);
        assert_eq!(containers(&again), containers(&document));
    }
    true
});

#[test]
fn a_part_is_imported_without_the_rest_and_two_imports_share_nothing() {
    // a = []; ([a, a], "left out")
    let other = Document::parse(b")\x02[\x02\0\0\0\xdb\0\0\0\0r\0\0\0\0z\x08left out").unwrap();
    let part = other.root().at(0).unwrap();
    let document = Document::build(|builder| {
        let copies = [builder.import(part)?, builder.import(part)?];
        builder.tuple(copies)
    });
    assert_eq!(document.unwrap().root().to_string(), "([&1 [], *1 []], [&2 [], *2 []])");
}

#[test]
fn an_import_gets_the_tags_of_its_new_release() {
    // Python 2.7: marshal.dumps((5L, 5, "a", u"a"))
    let bytes = unhex("28040000006c0100000005006905000000740100000061750100000061");
    let old = Document::parse_with(&bytes, &ReadOptions::new().release(release("2.7"))).unwrap();
    let copy_for = |name, source: &Document| {
        Document::build_for(release(name), |builder| builder.import(source.root())).unwrap().to_bytes()
    };
    assert_eq!(copy_for("2.7", &old).unwrap(), bytes);
    // Python 3: marshal.dumps((5, 5, b"a", "a"), 2), where 2 is the newest version of 3.3.
    assert_eq!(copy_for("3.3", &old).unwrap(), unhex("280400000069050000006905000000730100000061750100000061"));

    // Digits are only a spelling in Python 3, and do not make a `long`.
    let digits = Document::parse(b"l\x01\0\0\0\x05\0").unwrap();
    assert_eq!(copy_for("2.7", &digits).unwrap(), b"i\x05\0\0\0");
    assert_eq!(copy_for("3.8", &Document::parse(b":NNN").unwrap()).unwrap_err().kind(), ErrorKind::Inexpressible);
}

#[test]
fn code_is_imported_into_its_own_release_only() {
    let bytes = greet();
    let pyc = Pyc::parse(&bytes).unwrap();
    let copy = |release| Document::build_for(release, |builder| builder.import(pyc.code().value()));
    assert_eq!(Pyc::new(*pyc.header(), copy(pyc.release()).unwrap()).unwrap().to_bytes().unwrap(), bytes);
    // 3.13 has the same fields, and other opcodes.
    assert_eq!(copy(release("3.13")).unwrap_err().kind(), ErrorKind::Inexpressible);
}

#[test]
fn ruby_imports_link_symbols_floats_and_encodings_as_mri_does() {
    // a = ["あ" in Shift_JIS, :a, 1.5, "x", :あ in Shift_JIS, "あ" in Shift_JIS with @n = 1]
    let one = unhex(
        "04085b0b49220782a0063a0d656e636f64696e67220e53686966745f4a49533a06616608312e3549220678063a064554493a0782a0063b
        00400749220782a0073b0040073a07406e6906",
    );
    // [a, Marshal.load(Marshal.dump(a))]
    let two = unhex(
        "04085b075b0b49220782a0063a0d656e636f64696e67220e53686966745f4a49533a06616608312e3549220678063a064554493a0782a0
        063b00400849220782a0073b0040083a07406e69065b0b49220782a0063b0040083b06400949220678063b07543b0849220782a0073b0040
        083b096906",
    );
    let other = ruby::Document::parse(&one).unwrap();
    let document = ruby::Document::build(|builder| {
        let copies = [builder.import(other.root())?, builder.import(other.root())?];
        builder.array(copies)
    });
    assert_eq!(document.unwrap().to_bytes().unwrap(), two);
}

#[test]
fn each_use_of_an_ocaml_integer_is_still_a_value_after_an_import() {
    let bytes = b"\x84\x95\xa6\xbe\0\0\0\x03\0\0\0\x01\0\0\0\x03\0\0\0\x03\xa0\x41\x41"; // (1, 1)
    let other = ocaml::Document::parse(bytes).unwrap();
    let copy = ocaml::Document::build(|builder| builder.import(other.root())).unwrap();
    assert_eq!(copy.values().filter(|value| *value == 1).count(), 2);
    assert_eq!(copy.to_bytes().unwrap(), bytes);
}

#[test]
fn write_to_reports_a_failure_that_a_buffer_would_hide() {
    let (bytes, mut written) = (greet(), Vec::new());
    let pyc = Pyc::parse(&bytes).unwrap();
    pyc.write_to(&mut written).unwrap();
    assert_eq!(written, bytes);
    let too_small = &mut [0; 8][..];
    assert_eq!(pyc.write_to(io::BufWriter::new(too_small)).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn write_to_writes_nothing_of_a_value_that_cannot_be_written() {
    let document = Document::build_for(release("3.8"), |builder| {
        let none = builder.none();
        let slice = builder.slice(none, none, none)?;
        builder.list([none, slice])
    });
    let mut written = Vec::new();
    assert_eq!(document.unwrap().write_to(&mut written).unwrap_err().kind(), ErrorKind::Inexpressible);
    assert!(written.is_empty());
}

#[test]
fn deny_trailing_names_the_first_byte_too_many() {
    macro_rules! refuses {
        ($format:ident, $parse:expr, $bytes:expr) => {{
            let (options, longer) = ($format::ReadOptions::new().deny_trailing(true), [&$bytes[..], b"ab"].concat());
            assert!($parse(&$bytes[..], &options).is_ok());
            let error = $parse(&longer, &options).map(drop).unwrap_err();
            assert_eq!((error.kind(), error.offset()), (ErrorKind::TrailingBytes, Some($bytes.len())));
            assert_eq!(error.message(), "2 bytes follow the value");
        }};
    }
    let (pyc, unit) = (greet(), ocaml::Document::new().to_bytes().unwrap());
    refuses!(python, Document::parse_with, b"N");
    refuses!(python, Pyc::parse_with, pyc);
    refuses!(python, python::from_slice_with::<()>, b"N");
    refuses!(ruby, ruby::Document::parse_with, b"\x04\x080");
    refuses!(ruby, ruby::from_slice_with::<()>, b"\x04\x080");
    refuses!(ocaml, ocaml::Document::parse_with, unit);
    assert_eq!(Stream::with_options(b"NN", &ReadOptions::new().deny_trailing(true)).flatten().count(), 2);
}

/// The languages wrote these files, so a copy whose bytes are chosen as they choose them is the file again.
#[test]
#[ignore = "needs MARSHALRY_CORPUS"]
fn corpus_files_are_written_the_same_after_an_import() {
    let sample = |folder| {
        let files = corpus(folder);
        let step = files.len().div_ceil(100);
        files.into_iter().step_by(step).map(|path| (fs::read(&path).unwrap(), path))
    };
    for (bytes, path) in ["python2.7", "python3.8", "python3.14"].into_iter().flat_map(sample) {
        let pyc = Pyc::parse(&bytes).unwrap();
        let copy = Document::build_for(pyc.release(), |builder| builder.import(pyc.code().value())).unwrap();
        assert!(Pyc::new(*pyc.header(), copy).unwrap().to_bytes().unwrap() == bytes, "{path:?}");
    }
    for (bytes, path) in sample("ruby") {
        let document = ruby::Document::parse(&bytes).unwrap();
        let copy = ruby::Document::build(|builder| builder.import(document.root())).unwrap();
        assert!(copy.to_bytes().unwrap() == bytes, "{path:?}");
    }
}
