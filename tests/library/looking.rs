//! `data`, `children`, `len`, `Display` and `==`. The bytes are what CPython 3.14, Ruby 3.1 and OCaml 5 wrote.

use crate::support::unhex;
use crate::{file, for_all_documents};
use marshalry::{BigInt, ShowOptions, ocaml, python, ruby};
use std::collections::HashSet;

/// `[None, True, StopIteration, ..., 7, 2**64 - 1, -2**63 - 1, 1.5, 1+2j, b"\xff", "é", "\ud800", (1,), [1, 2],
/// {"a": 1}, {1}, frozenset([2]), slice(1, None, 3), compile("1", "f", "eval")]`
const PYTHON: &str = "db130000004e54532ee907000000ec05000000ff7fff7fff7fff7f0f00ecfbffffff01000000000000000800e7000000
    000000f83ff9000000000000f03f0000000000000040f301000000fff402000000c3a9f503000000eda080a901e9010000005b02000000720a00
    0000e9020000007bda0161720a000000303c01000000720a0000003e01000000720b0000003a720a0000004ee903000000630000000000000000
    000000000100000000000000f30600000080005e0123002901720a000000a900720f000000f300000000da0166da083c6d6f64756c653e721200
    0000010000007308000000f003010101d900017210000000";

/// `[nil, true, 7, 2**64, 1.5, "あ" in Shift_JIS, "\xff".b, :sym, /a/i, [1, 2], {k: 2} with the default 5, an A with
/// @v = 1, the struct P(x: 4), String, Kernel, a U that dumps "raw", an M that dumps [1], "é" with @n = 3, "é".b]`
const RUBY: &str = "04085b183054690c6c2b0a000000000000000001006608312e3549220782a0063a0d656e636f64696e67220e5368696674
    5f4a49532206ff3a0873796d492f066101063a0645465b07690669077d063a066b6907690a6f3a0641063a0740766906533a0650063a06786909
    630b537472696e676d0b4b65726e656c753a065508726177553a064d5b066906492207c3a9073b07543a07406e69082207c3a9";

/// `(7, Error 0, "é", 1.5, [|1.5; 2.5|], 5L, [1; 2; 3], None)`
const OCAML: &str = "8495a6be0000003a00000009000000220000001e080000230047914022c3a90c000000000000f83f0e02000000000000f8
    3f0000000000000440195f6a000000000000000005a041a042a0434040";

#[test]
fn python_data_has_what_cpython_wrote() {
    use python::Data::*;
    let bytes = unhex(PYTHON);
    let document = python::Document::parse(&bytes).unwrap();
    let data: Vec<_> = document.root().children().map(python::Value::data).collect();
    assert!(matches!(data[..5], [None, Bool(true), StopIteration, Ellipsis, Int(7)]));
    assert!(
        matches!(&data[5..7], [BigInt(a), BigInt(b)] if *a == u64::MAX.into() && *b == (-(1i128 << 63) - 1).into())
    );
    assert!(matches!(data[7..10], [Float(1.5), Complex(1.0, 2.0), Bytes(b"\xff")]));
    assert!(matches!(data[10..12], [Str("é"), Surrogates(b"\xed\xa0\x80")]));
    let [Tuple(tuple), List(list), Dict(dict), Set(set), Frozenset(frozen), slice, Code(code)] = &data[12..] else {
        panic!("{data:?}")
    };
    assert!(tuple.clone().eq([1]) && list.clone().eq([1, 2]) && set.clone().eq([1]) && frozen.clone().eq([2]));
    assert!(dict.len() == 1 && dict.clone().all(|(key, value)| key == "a" && value == 1));
    assert!(matches!(*slice, Slice { start, stop, step } if start == 1 && stop.is_none() && step == 3));
    assert_eq!(code.filename().unwrap(), "f");
}

#[test]
fn ruby_data_has_what_mri_wrote() {
    use ruby::Data::*;
    let bytes = unhex(RUBY);
    let document = ruby::Document::parse(&bytes).unwrap();
    let data: Vec<_> = document.root().children().map(ruby::Value::data).collect();
    assert!(
        matches!(&data[..5], [Nil, Bool(true), Integer(7), BigInt(big), Float(1.5)] if *big == (1u128 << 64).into())
    );
    assert!(matches!(&data[5..8], [String(text), Bytes(b"\xff"), Symbol(name)] if text == "あ" && name == "sym"));
    assert!(matches!(data[8], Regexp { source: b"a", options: 1 }));
    assert!(matches!(&data[9..11], [Array(items), Hash(entries)] if items.clone().eq([1, 2]) && entries.len() == 1));
    let is_only = |entries: &ruby::Entries, name: &str, number: i32| {
        entries.len() == 1 && entries.clone().all(|(key, value)| key == name && value == number)
    };
    assert!(matches!(&data[11], Object { class, ivars } if *class == "A" && is_only(ivars, "@v", 1)));
    assert!(matches!(&data[12], Struct { class, members } if *class == "P" && is_only(members, "x", 4)));
    assert!(matches!(&data[13..15], [Class(class), Module(module)] if class == "String" && module == "Kernel"));
    assert!(matches!(&data[15], UserDefined { class, dump: b"raw" } if *class == "U"));
    assert!(matches!(&data[16], UserMarshal { class, dump } if *class == "M" && dump.children().eq([1])));

    let children = |at| document.root().at(at).unwrap().children().map(|child| child.to_string()).collect::<Vec<_>>();
    assert_eq!(children(10), [":k", "2", "5"]);
    assert_eq!(children(17), [":@n", "3"]);
    assert!(children(5).is_empty() && children(15).is_empty());
}

#[test]
fn ocaml_data_has_what_ocaml_wrote() {
    use ocaml::Data::*;
    let bytes = unhex(OCAML);
    let document = ocaml::Document::parse(&bytes).unwrap();
    let data: Vec<_> = document.root().children().map(ocaml::Value::data).collect();
    assert!(matches!(&data[..2], [Int(7), Block { tag: 1, fields }] if fields.clone().eq([0])));
    assert!(matches!(&data[2..5], [String(b"\xc3\xa9"), Float(1.5), FloatArray(floats)] if floats == &[1.5, 2.5]));
    assert!(matches!(data[5], Custom { identifier: "_j", payload: [0, 0, 0, 0, 0, 0, 0, 5] }));
    assert!(matches!(data[6..], [Block { tag: 0, .. }, Int(0)]));
}

/// The lengths, with `-` for none, and `!` after a value that `is_none`.
macro_rules! lengths {
    ($format:ident, $hex:expr) => {{
        let bytes = unhex($hex);
        let document = $format::Document::parse(&bytes).unwrap();
        let length = |value: $format::Value| {
            let length = value.len().map_or("-".into(), |length| length.to_string());
            length + if value.is_none() { "!" } else { "" }
        };
        document.root().children().map(length).collect::<Vec<_>>().join(" ")
    }};
}

#[test]
fn len_counts_as_the_language_does() {
    assert_eq!(lengths!(python, PYTHON), "-! - - - - - - - - 1 1 1 1 2 1 1 1 - -");
    assert_eq!(lengths!(ruby, RUBY), "-! - - - - 1 1 3 - 2 1 1 1 - - - - 1 2");
    assert_eq!(lengths!(ocaml, OCAML), "- 1 2 - 2 - 2 -!");
    let document = python::Document::parse(b")\x03)\0z\0N").unwrap();
    assert!(document.root().children().map(python::Value::is_empty).eq([true, true, false]));
}

#[test]
fn values_compare_with_rust_scalars_of_their_own_kind_only() {
    let bytes = unhex(PYTHON);
    let document = python::Document::parse(&bytes).unwrap();
    let at = |position| document.root().at(position).unwrap();
    assert!(at(4) == 7 && at(4) == 7u8 && at(4) == 7usize && at(4) == 7i128 && 7 == at(4));
    assert!(at(4) != 8 && at(4) != 7.0 && at(4) != "7" && at(4) != true && 8 != at(4));
    assert!(at(1) == true && at(1) != false && at(1) != 1 && at(0) != false && at(0) != 0);
    assert!(at(5) == u64::MAX && at(5) != -1 && at(6) == -(1i128 << 63) - 1 && at(6) != i64::MAX);
    assert!(at(7) == 1.5 && at(7) == 1.5f32 && at(7) != 1);
    let owned = String::from("é");
    assert!(at(10) == "é" && "é" == at(10) && at(10) == owned && owned == at(10) && at(10) == *"é" && at(10) != "e");
    assert!(at(9) != "\u{fffd}" && at(11) != "\u{fffd}");
    assert_eq!([4, 5, 6, 7].map(|position| at(position).as_u64()), [Some(7), Some(u64::MAX), None, None]);
    assert_eq!(python::Document::parse(b"i\xff\xff\xff\xff").unwrap().root().as_u64(), None);
    assert_eq!(python::Document::parse(b"s\x03\0\0\0ann").unwrap().root(), "ann");

    let bytes = unhex(RUBY);
    let document = ruby::Document::parse(&bytes).unwrap();
    let at = |position| document.root().at(position).unwrap();
    assert!(at(3) == 1u128 << 64 && at(3).as_u64().is_none() && at(5) == "あ" && at(7) == "sym");
    assert!(at(8) != "a" && at(13) != "String" && at(15) != "raw");

    let bytes = unhex(OCAML);
    let document = ocaml::Document::parse(&bytes).unwrap();
    let at = |position| document.root().at(position).unwrap();
    assert!(at(2) == "é" && at(5) == 5 && at(5).as_bigint() == Some(BigInt::from(5)) && at(7) == false);
}

#[test]
fn display_pads_and_cuts_nothing_when_asked() {
    let document = python::Document::build(|builder| Ok(builder.int(7))).unwrap();
    assert_eq!(format!("{0:>3}|{0:<3}|{0}", document.root()), "  7|7  |7");
    let long = "a".repeat(500);
    let document = python::Document::build(|builder| Ok(builder.str(&long))).unwrap();
    assert!(document.root().to_string().len() < 200);
    assert_eq!(format!("{:#}", document.root()), format!("'{long}'"));
}

for_all_documents!(display_is_what_show_prints, |format, bytes, document| {
    let mut shown = String::new();
    file::<format::Kind>(&bytes).show(&ShowOptions::new(), &mut shown).unwrap();
    assert_eq!(format!("{}\n", document.root()), shown.strip_prefix("code: ").unwrap_or(&shown));
    true
});

for_all_documents!(children_lead_to_all_values_and_data_is_named_as_the_kind, |format, bytes, document| {
    let (mut reached, mut pending) = (HashSet::new(), vec![document.root()]);
    while let Some(value) = pending.pop() {
        if reached.insert(value.id()) {
            pending.extend(value.children());
            let data = format!("{:?}", value.data());
            let variant = data.split(['(', ' ']).next().unwrap();
            let is_overflow = ["BigInt", "Surrogates", "Bytes"].contains(&variant);
            assert!(is_overflow || variant == format!("{:?}", value.kind()), "{data}");
        }
    }
    // A Ruby value can hide in the wrappers of a link or a name, which `validate` refuses.
    let all: HashSet<_> = document.values().map(format::Value::id).collect();
    assert!(reached == all || reached.is_subset(&all) && document.validate().is_err());
    true
});
