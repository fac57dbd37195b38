use crate::support::unhex;
use crate::{fault, marshal, vectors};
use marshalry::ocaml::{CustomSize, Document, ReadOptions, Stream};
use marshalry::{ErrorKind, File, Limits};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[test]
fn a_fault_has_a_kind_an_offset_and_a_path() {
    use ErrorKind::*;
    let cases = [
        (marshal([1, 3, 3], "a0 41 1a"), UnknownTag, 22, "value[1]", "0x1a is not a code"),
        (marshal([1, 3, 3], "a0 41 0400"), BadReference, 22, "value[1]", "the object 0 back"),
        (marshal([1, 3, 3], "a0 41 0402"), BadReference, 22, "value[1]", "the object 2 back"),
        (marshal([2, 5, 5], "a0 90 41"), Malformed, 23, "value[1]", "past the 3 bytes that its header states"),
        (marshal([2, 5, 5], "90 19 666f6f00 00"), UnknownCustomBlock, 21, "value[0]", "\"foo\""),
        (marshal([2, 5, 5], "90 19 1b5b00 00"), UnknownCustomBlock, 21, "value[0]", "\\u{1b}["),
        (marshal([1, 3, 3], "19 5f6e00 03 00000000"), Malformed, 24, "value", "1 or 2, not 3"),
        (marshal([1, 7, 7], "12 5f626967617272303200 00000011 00000002"), Malformed, 31, "value", "17 dimensions"),
        (marshal([1, 7, 7], "12 5f626967617272303200 00000000 0000000e"), Malformed, 31, "value", "kind 14"),
        (
            marshal([1, 8, 8], "12 5f626967617272303200 00000002 00000002 0000 ffff 4000000000000000"),
            Invalid,
            20,
            "value",
            "does not fit an int",
        ),
        (marshal([2, 5, 5], "a0 41 08 000004fc 41"), Invalid, 22, "value[1]", "tag 252 is not for blocks"),
        (marshal([1, 2, 2], "08 000004f8 41"), Invalid, 20, "value", "an object needs two fields"),
        (marshal([0, 0, 0], "08 000000f8"), Invalid, 20, "value", "an object needs two fields"),
        // `Lazy.force` crashes OCaml 5 on the first.
        (marshal([0, 0, 0], "08 000000f6"), Invalid, 20, "value", "a lazy value has no field"),
        (marshal([0, 0, 0], "08 000000fa"), Invalid, 20, "value", "a lazy value has no field"),
        (marshal([1, 2, 2], "90 11 00000008 41"), Invalid, 21, "value[0]", "no closure"),
        (marshal([1, 2, 2], "11 00000008 08 000004f7 41"), Invalid, 20, "value", "at the infix offset 8"),
    ];
    for (bytes, kind, offset, path, words) in cases {
        let error = fault(&bytes);
        assert_eq!((error.kind(), error.offset(), error.path()), (kind, Some(offset), Some(path)), "{error}");
        assert!(error.message().contains(words), "{error}");
    }
}

/// OCaml loads these, and crashes when it calls them. The golden vectors have the blocks that it refuses.
#[test]
fn a_closure_must_have_code_where_it_is_called() {
    let code = format!("10 00000098 {}", "ab".repeat(16));
    // As OCaml 4.13 lays out two mutually recursive functions. 0x67c stands for the header of the second.
    let functions = |offset: u32, header: &str, second: &str| {
        marshal([1, 6, 6], &format!("11 {offset:08x} 08 000014f7 {code} 45 {header} {second} 42"))
    };
    for offset in [12, 24] {
        Document::parse(&functions(offset, "01 067c", &code)).unwrap().validate().unwrap();
    }
    let cases = [
        (marshal([0, 0, 0], "08 000000f7"), "does not start with a code pointer"),
        (marshal([1, 3, 3], "08 000008f7 41 42"), "does not start with a code pointer"),
        (functions(24, "01 067c", "41"), "no function starts at the infix offset 24"),
        (functions(24, "01 087c", &code), "no function starts at the infix offset 24"),
        (functions(28, "01 067c", &code), "no function starts at the infix offset 28"),
        (functions(0, "01 067c", &code), "no function starts at the infix offset 0"),
    ];
    for (bytes, words) in cases {
        assert!(fault(&bytes).message().contains(words), "{}", fault(&bytes));
    }
}

#[test]
fn the_command_is_not_told_to_call_the_library() {
    for bytes in [marshal([1, 3, 3], "19 666f6f00 00"), b"Caml1999I035".to_vec()] {
        assert!(fault(&bytes).message().contains("ocaml::"));
        assert!(!fault(&bytes).worded_for_command().message().contains("::"));
    }
}

#[test]
fn wrong_counts_are_kept_and_reported() {
    let cases = [
        (marshal([2, 3, 3], "a0 41 42"), 8, "counts 2 objects, but the value has 1"),
        (marshal([1, 4, 3], "a0 41 42"), 12, "counts 4 words on 32 bits, but the value has 3"),
        (marshal([1, 3, 0], "a0 41 42"), 16, "counts 0 words on 64 bits, but the value has 3"),
        (marshal([0, 3, 3], "a0 41 0401"), 8, "counts 0 objects, but the value has 1"),
        (marshal([1, 3, 3], "a0 41 42 ffff"), 4, "counts 2 bytes after the value"),
        (unhex("8495a6bf 00000000 0000000000000001 0000000000000000 0000000000000009 41"), 24, "9 words on 64"),
    ];
    for (bytes, offset, words) in cases {
        let mut document = Document::parse(&bytes).unwrap();
        assert_eq!(document.to_bytes().unwrap(), bytes);
        let error = document.validate().unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Invalid, Some(offset)));
        assert!(error.message().contains(words), "{error}");

        let root = document.root().id();
        document.builder().set_root(root).unwrap();
        Document::parse(&document.to_bytes().unwrap()).unwrap().validate().unwrap();
    }
}

#[test]
fn every_cut_is_an_early_end() {
    for bytes in vectors().iter().filter(|bytes| bytes.len() < 200 && Document::parse(bytes).is_ok()) {
        for end in 0..bytes.len() {
            assert_eq!(fault(&bytes[..end]).kind(), ErrorKind::Truncated, "{}", hex::encode(&bytes[..end]));
        }
    }
}

#[test]
fn bytes_after_the_value_are_kept() {
    let bytes = [marshal([1, 2, 2], "21 61"), b"more".to_vec()].concat();
    let document = Document::parse(&bytes).unwrap().into_owned();
    assert_eq!((document.root().as_str(), document.trailing()), (Some("a"), &b"more"[..]));
    assert_eq!(document.to_bytes().unwrap(), bytes);
}

#[test]
fn a_list_ends_in_nil() {
    let items = |counts, payload| {
        let bytes = marshal(counts, payload);
        let document = Document::parse(&bytes).unwrap();
        document.root().list().map(|list| list.map(|item| item.as_i64().unwrap()).collect::<Vec<_>>())
    };
    assert_eq!(items([0, 0, 0], "40"), Some(vec![]));
    assert_eq!(items([2, 6, 6], "a0 41 a0 42 40"), Some(vec![1, 2]));
    assert_eq!(items([2, 6, 6], "a0 41 a0 42 43"), None);
    assert_eq!(items([3, 9, 9], "a0 40 a0 41 a0 42 0402"), None);
}

#[test]
fn all_values_are_met_in_the_order_written() {
    let bytes = marshal([3, 11, 11], "d0 41 2161 05 0001 19 5f6900 00000007 41");
    let document = Document::parse(&bytes).unwrap();
    let rest: Vec<_> = document.values().skip(1).map(|value| format!("{value:?}")).collect();
    assert_eq!(rest, ["1", "\"a\"", "7l", "1"]);
}

#[test]
fn equality_ignores_spelling_and_sharing() {
    let parsed = |counts, payload| Document::parse(&marshal(counts, payload)).unwrap().into_owned();
    assert_eq!(parsed([2, 5, 5], "a0 2161 0401"), parsed([3, 7, 7], "08 00000800 090161 2161"));
    assert_eq!(parsed([1, 3, 3], "a0 41 0401"), parsed([2, 6, 6], "a0 41 a0 41 0402"));
    assert_ne!(parsed([1, 2, 2], "90 41"), parsed([1, 2, 2], "91 41"));
    assert_ne!(parsed([1, 3, 3], "19 5f6900 00000007"), parsed([1, 3, 3], "19 5f6e00 01 00000007"));
    assert_ne!(parsed([1, 3, 3], "a0 41 40"), parsed([1, 2, 2], "90 41"));
}

#[test]
fn a_registered_reader_takes_each_form_of_its_block() {
    let counted = |rest: &[u8]| Some((1 + usize::from(*rest.first().filter(|n| **n < 9)?), CustomSize::varying(4, 8)));
    let options = ReadOptions::new().custom("x", counted);
    for head in ["12 7800", "19 7800", "18 7800 00000004 0000000000000008"] {
        let bytes = marshal([2, 6, 6], &format!("a0 {head} 02abcd 47"));
        let document = Document::parse_with(&bytes, &options).unwrap();
        assert_eq!(document.root().at(0).unwrap().as_custom(), Some(("x", &[2, 0xab, 0xcd][..])));
        assert_eq!(document.root().at(1).unwrap().as_i64(), Some(7));
        document.validate().unwrap();
        assert_eq!(document.to_bytes().unwrap(), bytes);
    }
    for payload in ["12 7800 09", "12 7800 08 00"] {
        let error = Document::parse_with(&marshal([1, 3, 3], payload), &options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Malformed);
    }
}

#[test]
fn limits_are_kept() {
    let bytes = marshal([2, 4, 4], "90 90 41");
    let parse = |limits| Document::parse_with(&bytes, &ReadOptions::new().limits(limits)).map(drop);
    parse(Limits::new().max_depth(3).max_input(23)).unwrap();
    assert!(parse(Limits::new().max_depth(2)).unwrap_err().message().contains("max-depth"));
    assert!(parse(Limits::new().max_input(22)).unwrap_err().message().contains("max-input"));
}

#[test]
fn a_channel_gives_its_values_and_then_its_fault() {
    let channel = [marshal([0, 0, 0], "41"), marshal([1, 2, 2], "21 61"), marshal([0, 0, 0], "1a")].concat();
    let expected = [Ok("1".into()), Ok("\"a\"".into()), Err(Some(63))];
    let told =
        |item: marshalry::Result<Document>| item.map(|value| format!("{:?}", value.root())).map_err(|e| e.offset());
    assert_eq!(Stream::new(&channel).map(told).collect::<Vec<_>>(), expected);
    #[cfg(feature = "std")]
    {
        use marshalry::ocaml::ReadStream;
        assert_eq!(ReadStream::new(&channel[..]).map(told).collect::<Vec<_>>(), expected);
        assert_eq!(ReadStream::new(&channel[..43]).count(), 2);
        assert_eq!(ReadStream::new(&channel[..45]).last().unwrap().unwrap_err().kind(), ErrorKind::Truncated);
        let mut stream = ReadStream::new(&channel[..]);
        stream.next().unwrap().unwrap();
        assert_eq!(stream.into_inner(), &channel[21..]);
    }
}

/// Each is the `int32` 7. OCaml 4 loads both, and OCaml 5 only the second.
#[test]
fn only_the_form_of_an_older_ocaml_gets_a_warning() {
    for (payload, warnings) in [("12 5f6900 00000007", 1), ("19 5f6900 00000007", 0)] {
        let (bytes, heard) = (marshal([1, 3, 3], payload), AtomicUsize::new(0));
        File::new(&bytes).unwrap().on_warning(&|_| _ = heard.fetch_add(1, Relaxed)).check().unwrap();
        assert_eq!(heard.into_inner(), warnings, "{payload}");
    }
}

#[cfg(feature = "serde")]
#[test]
fn a_document_keeps_the_limits_that_it_was_parsed_with() {
    let bytes = marshal([2, 4, 4], "90 90 41");
    let serializes = |limits| {
        let document = Document::parse_with(&bytes, &ReadOptions::new().limits(limits)).unwrap();
        serde_json::to_string(&document).is_ok()
    };
    assert_eq!([Limits::new(), Limits::new().max_serde_depth(1)].map(serializes), [true, false]);
}
