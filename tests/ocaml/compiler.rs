use crate::marshal;
use marshalry::ErrorKind;
use marshalry::ocaml::{CompilerFile, FileKind};

/// A file from its parts, in which `V` is a value.
pub fn file(parts: &[&[u8]]) -> Vec<u8> {
    parts.iter().flat_map(|part| if *part == b"V" { marshal([1, 2, 2], "21 61") } else { part.to_vec() }).collect()
}

#[test]
fn each_kind_has_its_values() {
    let cases: [(&[&[u8]], _, _); 7] = [
        (&[b"Caml1999I035", b"V", b"V", b"V"], FileKind::Cmi, "signature crcs flags"),
        (&[b"Caml1999T035", b"V"], FileKind::Cmt, "cmt"),
        (&[b"Caml1999I035", b"V", b"V", b"V", b"Caml1999T035", b"V"], FileKind::Cmt, "signature crcs flags cmt"),
        (&[b"Caml1999O035\0\0\0\x12xy", b"V"], FileKind::Cmo, "unit"),
        (&[b"Caml1999A035\0\0\0\x10", b"V"], FileKind::Cma, "library"),
        (&[b"Caml1999y035", b"V", &[7; 16]], FileKind::Cmx, "unit"),
        (&[b"Caml1999Z035", b"V"], FileKind::Cmxa, "library"),
    ];
    for (parts, kind, names) in cases {
        let bytes = file(parts);
        let parsed = CompilerFile::parse(&bytes).unwrap().into_owned();
        assert_eq!((parsed.kind(), parsed.version()), (kind, 35));
        assert_eq!(parsed.documents().map(|(name, _)| name).collect::<Vec<_>>().join(" "), names);
        assert!(parsed.documents().all(|(_, document)| document.root().as_str() == Some("a")));
        assert_eq!(parsed.to_bytes().unwrap(), bytes);

        // A .cmt that is cut where its own part starts is a whole .cmi.
        for end in (1..bytes.len()).filter(|&end| !bytes[end..].starts_with(b"Caml")) {
            assert_eq!(CompilerFile::parse(&bytes[..end]).unwrap_err().kind(), ErrorKind::Truncated, "{kind} at {end}");
        }
    }
}

#[test]
fn the_bytes_around_an_edited_value_stay() {
    let bytes = file(&[b"Caml1999Y030", b"V", &[7; 16], b"rest"]);
    let mut parsed = CompilerFile::parse(&bytes).unwrap();
    assert_eq!((parsed.bytes("digest"), parsed.bytes("trailing")), (Some(&[7; 16][..]), Some(&b"rest"[..])));
    let mut builder = parsed.get_mut("unit").unwrap().builder();
    let one = builder.int(1);
    builder.set_root(one).unwrap();
    assert_eq!(parsed.to_bytes().unwrap(), file(&[b"Caml1999Y030", &marshal([0, 0, 0], "41"), &[7; 16], b"rest"]));
}

#[test]
fn a_fault_is_placed_in_the_file_and_named_by_its_value() {
    let cases = [
        (file(&[b"Caml1999I035", b"V", &marshal([1, 2, 2], "90 1a")]), ErrorKind::UnknownTag, 55, Some("crcs[0]")),
        (file(&[b"Caml1999O035\0\0\0\x0f", b"V"]), ErrorKind::Malformed, 12, None),
        (file(&[b"Caml1999O035\xff\0\0\0", b"V"]), ErrorKind::Truncated, 16, None),
        (file(&[b"Caml1999X035", b"V"]), ErrorKind::UnknownMagic, 0, None),
        (file(&[b"V"]), ErrorKind::UnknownMagic, 0, None),
    ];
    for (bytes, kind, offset, path) in cases {
        let error = CompilerFile::parse(&bytes).unwrap_err();
        assert_eq!((error.kind(), error.offset(), error.path()), (kind, Some(offset), path), "{error}");
    }
    let miscounted = file(&[b"Caml1999Z035", &marshal([1, 0, 0], "41")]);
    assert_eq!(CompilerFile::parse(&miscounted).unwrap().validate().unwrap_err().path(), Some("library"));
}
