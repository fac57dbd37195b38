//! `show`, `explain`, `diff` and JSON.

use crate::compiler::file;
use crate::support::unhex;
use crate::{marshal, packed, stored_frame};
use marshalry::{Difference, File, FileOptions, Result, ShowOptions, from_exact_json};
use serde_json::{Value, json};

fn output(bytes: &[u8], job: impl FnOnce(&File, &mut String) -> Result<()>) -> Result<String> {
    let mut text = String::new();
    job(&File::new(bytes)?, &mut text).map(|()| text)
}

fn shown(bytes: &[u8]) -> String {
    output(bytes, |file, out| file.show(&ShowOptions::new(), out)).unwrap()
}

pub fn exact(bytes: &[u8]) -> String {
    output(bytes, |file, out| file.to_exact_json(out)).unwrap()
}

pub fn restored(json: &str) -> Result<Vec<u8>> {
    from_exact_json(json.as_bytes(), &FileOptions::new())
}

fn from_part(part: Value) -> Result<Vec<u8>> {
    restored(&json!({"marshalry": 1, "format": "ocaml", "parts": [part]}).to_string())
}

const BIGARRAY: &str = "18 5f626967617272303200 00000014 0000000000000028 00000001 00000002 0002 01ff";
const DIGEST: &str = "000102030405060708090a0b0c0d0e0f";

#[test]
fn each_kind_has_a_notation_a_plain_and_an_exact_form() {
    let code = format!("10 00000010 {DIGEST}");
    let cases = [
        ([0, 0, 0], "00 ff", "-1", json!(-1), json!(-1)),
        ([1, 2, 2], "22 1b22", r#""\027\"""#, json!("\u{1b}\""), json!("\u{1b}\"")),
        ([1, 2, 2], "21 ff", r#""\255""#, json!({"base64": "/w=="}), json!({"string": {"base64": "/w=="}})),
        ([1, 2, 2], "22 c3a9", "\"é\"", json!("é"), json!("é")),
        ([1, 2, 2], "23 c3a9ff", r#""\195\169\255""#, json!({"base64": "w6n/"}), json!({"string": {"base64": "w6n/"}})),
        ([1, 3, 2], "0b 3ff0000000000000", "1.", json!(1.0), json!({"float": 1.0, "code": "DOUBLE_BIG"})),
        ([1, 3, 2], "0e01 000000000000f07f", "[|infinity|]", json!(["Infinity"]), json!({"float-array": ["inf"]})),
        (
            [1, 3, 2],
            "17 0000000000000001 000000000000f03f",
            "[|1.|]",
            json!([1.0]),
            json!({"float-array": [1.0], "code": "DOUBLE_ARRAY64_LITTLE"}),
        ),
        ([0, 0, 0], "80", "[||]", json!([]), json!({"block": 0, "fields": []})),
        ([1, 3, 3], "a0 41 42", "(1, 2)", json!([1, 2]), json!({"block": 0, "fields": [1, 2]})),
        ([1, 2, 2], "93 41", "Tag3 (1)", json!({"tag": 3, "fields": [1]}), json!({"block": 3, "fields": [1]})),
        ([2, 6, 6], "a0 41 a0 42 40", "[1; 2]", json!([1, 2]), json!({"list": [1, 2]})),
        ([1, 3, 3], "19 5f6900 ffffffff", "-1l", json!(-1), json!({"int32": -1})),
        ([1, 4, 3], "12 5f6a00 0000000000000007", "7L", json!(7), json!({"int64": 7, "code": "CUSTOM"})),
        (
            [1, 4, 3],
            "18 5f6e617400 00000008 0000000000000008 00000002 00000005 00000000",
            "5nat",
            json!(5),
            json!({"nat": 5}),
        ),
        (
            [1, 7, 7],
            BIGARRAY,
            "<bigarray int8_signed c_layout [2]> [|1; -1|]",
            json!([1, -1]),
            json!({"custom": "_bigarr02", "payload": {"base64": "AAAAAQAAAAIAAgH/"}}),
        ),
        (
            [0, 0, 0],
            &code,
            &format!("<code 0x10 in {DIGEST}>"),
            json!({"code-pointer": 16, "digest": DIGEST}),
            json!({"code-pointer": 16, "digest": DIGEST}),
        ),
    ];
    for (counts, payload, notation, plain, form) in cases {
        let bytes = marshal(counts, payload);
        let parsed = |text: String| serde_json::from_str::<Value>(&text).unwrap();
        assert_eq!(shown(&bytes).trim_end(), notation);
        assert_eq!(parsed(output(&bytes, |file, out| file.to_json(out)).unwrap()), plain);
        assert_eq!(parsed(exact(&bytes))["parts"][0]["value"], form);
        assert_eq!(from_part(json!({"value": form})).unwrap(), bytes);
    }
}

#[test]
fn sharing_and_cycles_are_labelled() {
    assert_eq!(shown(&marshal([2, 6, 6], "a0 41 a0 42 0402")), "&1 [1; 2; ...*1]\n");
    assert_eq!(shown(&marshal([4, 13, 13], "b0 a0 41 a0 42 40 a0 43 0402 41")), "([1; ...&1 [2]], [3; ...*1], 1)\n");
}

#[test]
fn a_compilers_file_is_shown_and_restored_part_by_part() {
    let bytes = file(&[b"Caml1999O035\0\0\0\x12xy", b"V"]);
    assert_eq!(shown(&bytes), "header: magic Caml1999O035, kind cmo\ncode: 2 bytes: 78 79\nunit: \"a\"\n");
    let longer = restored(&exact(&bytes).replace("\"xy\"", "\"xyz\"")).unwrap();
    assert_eq!(longer, file(&[b"Caml1999O035\0\0\0\x13xyz", b"V"]));
}

#[test]
fn check_places_a_wrong_count_in_the_file() {
    let channel = file(&[b"V", &marshal([1, 0, 0], "41")]);
    assert_eq!(File::new(&channel).unwrap().check().unwrap_err().offset(), Some(30));
}

#[test]
fn stray_bytes_after_a_channel_are_kept_and_a_cut_value_is_an_error() {
    let stray = file(&[b"V", b"\n"]);
    assert!(shown(&stray).contains("trailing: 1 byte"), "{}", shown(&stray));
    assert_eq!(restored(&exact(&stray)).unwrap(), stray);
    for cut in [&b"\x84"[..], b"\x84\x95\xa6\xbe\0"] {
        let error = File::new(&file(&[b"V", cut])).unwrap().check().unwrap_err();
        assert_eq!(error.kind(), marshalry::ErrorKind::Truncated);
    }
}

#[test]
fn explain_keeps_a_list_flat_and_ends_at_the_fault() {
    let (bytes, mut text) = (marshal([2, 6, 6], "a0 2161 a0 0402 1a"), String::new());
    let error = File::new(&bytes).unwrap().explain(&ShowOptions::new(), &mut text).unwrap_err();
    assert_eq!(error.offset(), Some(26));
    let rows: Vec<_> =
        text.lines().skip(6).take(4).map(|line| (line.split_whitespace().next().unwrap(), &line[65..])).collect();
    let expected = [
        ("00000014", "tag 0, 2 fields"),
        ("00000015", "  [0]: \"a\""),
        ("00000017", "[1]: tag 0, 2 fields"),
        ("00000018", "  [0]: object 1: \"a\""),
    ];
    assert_eq!(rows, expected);
}

#[test]
fn explain_shows_that_a_container_is_empty() {
    let bytes = marshal([2, 5, 5], "b0 80 81 0e00");
    let text = output(&bytes, |file, out| file.explain(&ShowOptions::new(), out)).unwrap();
    let meanings: Vec<_> = text.lines().skip(7).map(|line| line[65..].trim()).collect();
    assert_eq!(meanings, ["[0]: tag 0, 0 fields", "[1]: tag 1, 0 fields", "[2]: [||]"]);
}

#[test]
fn an_integer_with_zeros_at_its_top_is_still_a_number() {
    let bytes =
        marshal([1, 12, 7], &format!("18 5f6e617400 00000028 0000000000000028 0000000a 00000007 {}", "00".repeat(36)));
    assert_eq!(shown(&bytes), "7nat\n");
    assert_eq!(output(&bytes, |file, out| file.to_json(out)).unwrap(), "7\n");
    assert_eq!(restored(&exact(&bytes)).unwrap(), bytes);
}

#[test]
fn diff_tells_values_from_spelling() {
    let diff = |left: &[u8], right: &[u8]| {
        let mut text = String::new();
        let difference = File::new(left).unwrap().diff(&File::new(right).unwrap(), &ShowOptions::new(), &mut text);
        (difference.unwrap(), text)
    };
    let list = marshal([2, 6, 6], "a0 41 a0 42 40");
    let cases = [
        (marshal([2, 6, 6], "a0 41 a0 43 40"), Difference::Value, "value[1]: 2 -> 3"),
        (marshal([2, 6, 6], "a0 41 a0 0002 40"), Difference::Spelling, "SMALL_INT -> INT8"),
        (marshal([0, 6, 6], "a0 41 a0 42 40"), Difference::Spelling, "not counted"),
        (packed(5, [2, 6, 6], &stored_frame(&unhex("a0 41 a0 42 40"))), Difference::Spelling, "small -> compressed"),
    ];
    for (other, expected, words) in cases {
        let (difference, text) = diff(&list, &other);
        assert!(difference == expected && text.contains(words), "{text}");
    }
}

#[test]
fn an_edit_of_the_exact_form_gets_its_counts_and_codes() {
    let outgrown = json!({"value": {"block": 0, "fields": [{"int": 300, "code": "INT8"}, {"id": "s", "value": "a"}, {"ref": "s"}]}});
    assert_eq!(from_part(outgrown).unwrap(), marshal([2, 6, 6], "b0 01012c 2161 0401"));

    let compressed = packed(2, [1, 2, 2], &stored_frame(b"\x21a"));
    assert_eq!(restored(&exact(&compressed)).unwrap(), compressed);
    assert_eq!(shown(&restored(&exact(&compressed).replace("\"a\"", "\"b\"")).unwrap()), "\"b\"\n");
}

#[test]
fn a_bad_exact_form_is_refused() {
    let cases = [
        (json!({"value": null}), "an OCaml value is"),
        (json!({"value": i64::MAX}), "does not fit 63 bits"),
        (json!({"value": {"int32": 1u64 << 31}}), "does not fit the type int32"),
        (json!({"value": {"int": 1, "code": "STRING8"}}), "another kind"),
        (json!({"value": {"int": 1, "code": "INT9"}}), "no such code"),
        (json!({"value": {"block": 256, "fields": []}}), "fits u8"),
        (json!({"value": {"list": [], "tail": 1}}), "needs an item"),
        (json!({"value": {"custom": "_j", "payload": "short"}}), "not one int64"),
        (json!({"value": {"custom": "mine", "payload": ""}}), "no built-in custom block"),
        (json!({"value": {"code-pointer": 0, "digest": "00"}}), "MD5"),
        (json!({"value": {"id": "a", "infix": 0, "closure": {"ref": "a"}}}), "cannot share"),
        (json!({"value": {"id": "a", "shared": {"ref": "a"}}}), "cannot share"),
        (json!({"value": {"shared": 1}}), "cannot refer back"),
        (json!({"value": 1, "colour": 4}), "a colour is"),
        (json!({"value": 1, "model": "huge"}), "the model is"),
        (json!({"value": 1, "packed": "nothing"}), "compressed anew"),
        (json!({"header": {"magic": "Caml1999I35"}}), "expected the magic"),
    ];
    for (part, words) in cases {
        let error = from_part(part).unwrap_err();
        assert!(error.kind() == marshalry::ErrorKind::Json && error.message().contains(words), "{error}");
    }
}

#[test]
fn an_empty_float_array_is_the_atom_unless_it_has_a_code() {
    assert_eq!(from_part(json!({"value": {"float-array": []}})).unwrap(), marshal([0, 0, 0], "80"));
    for payload in ["0e00", "0d00", "0700000000"] {
        let bytes = marshal([1, 1, 1], payload);
        assert_eq!(restored(&exact(&bytes)).unwrap(), bytes);
        let error = File::new(&bytes).unwrap().check().unwrap_err();
        assert!(error.message().contains("float array is empty") && error.offset() == Some(20), "{error}");
    }
}

#[test]
fn a_small_zarith_is_a_plain_int() {
    for value in [json!({"zarith": 5}), json!({"zarith": "5", "code": "CUSTOM"})] {
        assert_eq!(from_part(json!({"value": value})).unwrap(), marshal([0, 0, 0], "45"));
    }
    let around = |number: i64| shown(&from_part(json!({"value": {"zarith": number.to_string()}})).unwrap());
    assert_eq!([around((1 << 62) - 1), around(1 << 62)], ["4611686018427387903\n", "4611686018427387904z\n"]);
    // A 32-bit OCaml boxes 2^32.
    let boxed = marshal([1, 5, 4], "18 5f7a00 0000000c 0000000000000010 00 00000008 0000000001000000");
    assert_eq!(restored(&exact(&boxed)).unwrap(), boxed);
}
