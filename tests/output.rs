//! What the format-neutral jobs write, where sharing, cycles or depth make it hard.
#![cfg(all(feature = "json", feature = "ocaml", feature = "ruby"))]

mod support;

use arbitrary::{Arbitrary, Unstructured};
use marshalry::{
    Difference, ErrorKind, File, FileOptions, Format, JsonOptions, Limits, Result, ShowOptions, ocaml, python, ruby,
};
use serde_json::{Value, json};
use support::unhex;

fn to_json(bytes: &[u8], options: &JsonOptions, limits: Limits) -> Result<String> {
    let mut text = String::new();
    File::with_options(bytes, &FileOptions::new().limits(limits))?.to_json_with(options, &mut text)?;
    Ok(text.trim_end().into())
}

fn plain(bytes: &[u8]) -> Result<String> {
    to_json(bytes, &JsonOptions::new(), Limits::new())
}

fn with_refs(bytes: &[u8]) -> String {
    to_json(bytes, &JsonOptions::new().refs(true), Limits::new()).unwrap()
}

/// No shared container may be repeated.
fn with_all_refs(bytes: &[u8]) -> String {
    to_json(bytes, &JsonOptions::new().refs(true), Limits::new().max_output(0)).unwrap()
}

/// An OCaml value of so many blocks, whose sizes in words nothing here looks at.
fn ocaml_value(objects: usize, data: &[u8]) -> Vec<u8> {
    let header = [0x8495a6be, data.len(), objects, 0, 0].map(|number| (number as u32).to_be_bytes());
    [header.as_flattened(), data].concat()
}

#[test]
fn a_cycle_is_a_pointer_and_other_sharing_is_written_out() {
    // CPython 3.14: s = [1]; d = {"s": s, "t": s}; d["a/b ~é"] = [d, {1: s}]; s = d["a/b ~é"]; s.append(s)
    let bytes = unhex(
        "fbda0173db01000000e901000000da01747202000000f507000000612f62207ec3a9db0300000072000000007b7203000000720200000030720600000030",
    );
    let error = plain(&bytes).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Inexpressible, Some("value['a/b ~é'][0]")));
    assert!(error.to_string().contains("JsonOptions::refs") && !error.to_string().contains("--"));
    assert!(error.worded_for_command().to_string().contains("--refs"));
    assert_eq!(
        with_refs(&bytes),
        r##"{"s":[1],"t":[1],"a/b ~é":[{"$ref":"#"},[[1,[1]]],{"$ref":"#/a~1b%20~0%C3%A9"}]}"##
    );
    assert_eq!(
        with_all_refs(&bytes),
        r##"{"s":[1],"t":{"$ref":"#/s"},"a/b ~é":[{"$ref":"#"},[[1,{"$ref":"#/s"}]],{"$ref":"#/a~1b%20~0%C3%A9"}]}"##
    );
    let nested = to_json(&bytes, &JsonOptions::new().refs(true).path("a"), Limits::new()).unwrap();
    assert!(nested.contains(r##"[{"$ref":"#/value"},"##), "{nested}");
}

#[test]
fn pointers_lead_through_rubys_objects_and_pairs() {
    // Ruby 3.1: an object A with @class = x and @h = {1 => y}, where x and y are arrays that hold themselves.
    assert_eq!(
        with_refs(&unhex("04086f3a0641073a0b40636c6173735b0640063a0740687b0669065b064008")),
        r##"{"class":"A","class#1":[{"$ref":"#/class%231"}],"h":[[1,[{"$ref":"#/h/0/1"}]]]}"##
    );
}

#[test]
fn a_pointer_in_a_pyc_starts_at_the_line() {
    let (no_bytes, before) = (&b"s\0\0\0\0"[..], [&b"\x2b\x0e\r\n"[..], &[0; 12], b"c", &[0; 20]].concat());
    let constants = b")\x01\xdb\x01\0\0\0r\0\0\0\0";
    let pyc = [&before, no_bytes, constants, b")\0)\0", no_bytes, b"z\0z\0z\0", &[0; 4], no_bytes, no_bytes].concat();
    let line: Value = serde_json::from_str(&with_refs(&pyc)).unwrap();
    assert_eq!(line["code"]["consts"], json!([[{"$ref": "#/code/consts/0"}]]));
}

#[test]
fn a_cycle_through_what_is_dropped_is_none() {
    // A hash that is its own default, and a string that is its own instance variable.
    assert_eq!(plain(&unhex("04087d063a066169064000")).unwrap(), r#"{"a":1}"#);
    assert_eq!(plain(&unhex("04085b074922066106 3a074078 4000 4006")).unwrap(), r#"["a","a"]"#);
}

#[test]
fn an_ocaml_list_without_end_is_written_as_its_cells() {
    // let rec c = 1 :: 2 :: c, and 0 :: c
    assert_eq!(with_refs(&ocaml_value(2, &unhex("a041a0420402"))), r##"[1,[2,{"$ref":"#"}]]"##);
    assert_eq!(with_refs(&ocaml_value(3, &unhex("a040a041a0420402"))), r##"[0,[1,[2,{"$ref":"#/1"}]]]"##);
    // let rec l = [A; B l]
    assert_eq!(with_refs(&ocaml_value(3, &unhex("a040a091040340"))), r##"[0,{"tag":1,"fields":[{"$ref":"#"}]}]"##);
}

#[test]
fn blocks_tell_a_pair_from_a_list() {
    let pair = ocaml_value(2, &unhex("a0216240"));
    assert_eq!(plain(&pair).unwrap(), r#"["b"]"#);
    assert_eq!(to_json(&pair, &JsonOptions::new().blocks(true), Limits::new()).unwrap(), r#"["b",0]"#);
}

#[test]
fn sharing_that_doubles_is_refused_or_referred_to() {
    let references: Vec<u8> = (1..64u32).rev().flat_map(|slot| [&b"r"[..], &slot.to_le_bytes()].concat()).collect();
    let doubling = [b"\xa9\x02".repeat(64), b"NN".into(), references].concat();
    let mut text = String::new();
    let error = File::new(&doubling).unwrap().to_json(&mut text).unwrap_err();
    assert_eq!((error.kind(), text.as_str()), (ErrorKind::LimitExceeded, ""));
    let json = with_refs(&doubling);
    assert!(json.ends_with(r##"{"$ref":"#/0/0"}],{"$ref":"#/0"}]"##) && json.len() < 6_000, "{json}");
}

#[test]
fn a_late_cycle_leaves_no_half_of_a_line() {
    let bytes = [&b"\xdb"[..], &20_001u32.to_le_bytes(), &[b'N'; 20_000], b"r\0\0\0\0"].concat();
    let mut text = String::new();
    let error = File::new(&bytes).unwrap().to_json(&mut text).unwrap_err();
    assert_eq!((error.path(), text.as_str()), (Some("value[20000]"), ""));
}

#[test]
fn long_pointers_count_against_the_limit() {
    // 2,000 nested blocks, and in the innermost 2,000 references to itself.
    let bytes = ocaml_value(
        2_001,
        &[&[0x90; 2_000][..], &[8], &(2_000u32 << 10).to_be_bytes(), &[4, 1].repeat(2_000)].concat(),
    );
    let error = to_json(&bytes, &JsonOptions::new().refs(true), Limits::new().max_output(1 << 20)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
}

#[test]
fn rows_with_the_same_keys_are_objects_only_where_those_are_distinct() {
    // The keys are shared: 'a' is slot 0, 'b' slot 1, and b'a' slot 2.
    let row = |keys: [u8; 2]| [&b"{r"[..], &[keys[0], 0, 0, 0], b"Tr", &[keys[1], 0, 0, 0], b"F0"].concat();
    let rows = [row([0, 1]), row([0, 2]), row([0, 0]), row([1, 2])].concat().repeat(50);
    let bytes = [&b"[\xcb\0\0\0\xfa\x01a\xfa\x01b\xf3\x01\0\0\0a"[..], &rows].concat();
    let expected = r#",{"a":true,"b":false},[["a",true],["a",false]],[["a",true],["a",false]],{"b":true,"a":false}"#;
    assert_eq!(plain(&bytes).unwrap(), format!(r#"["a","b","a"{}]"#, expected.repeat(50)));
}

#[test]
fn deep_values_come_out_whole_in_every_job() {
    // Each level is `Tag1 (7, inner, text)`.
    let nested =
        |text: u8| ocaml_value(2_000, &[[0xb1, 0x47].repeat(1_000), vec![0x41], [0x21, text].repeat(1_000)].concat());
    let bytes = nested(b'a');
    assert_eq!(plain(&bytes).unwrap(), r#"{"tag":1,"fields":[7,"#.repeat(1_000) + "1" + &r#","a"]}"#.repeat(1_000));

    let (file, mut exact, mut report) = (File::new(&bytes).unwrap(), String::new(), String::new());
    file.to_exact_json(&mut exact).unwrap();
    assert_eq!(marshalry::from_exact_json(exact.as_bytes(), &FileOptions::new()).unwrap(), bytes);

    file.diff(&File::new(&nested(b'b')).unwrap(), &ShowOptions::new().full(true), &mut report).unwrap();
    let last = "! value[1][2]: \"a\" -> \"b\"\n! value[2]: \"a\" -> \"b\"\n1000 differences in value\n";
    assert!(report.ends_with(last), "{}", &report[report.len() - 200..]);
}

#[test]
fn diff_quotes_whole_characters_and_the_formats_own_numbers() {
    let report = |left: &[u8], right: &[u8]| {
        let mut text = String::new();
        File::new(left).unwrap().diff(&File::new(right).unwrap(), &ShowOptions::new(), &mut text).unwrap();
        text
    };
    let floats = |last: f64| ocaml_value(1, &[&[0x0e, 2][..], &0.5f64.to_le_bytes(), &last.to_le_bytes()].concat());
    assert!(report(&floats(1.0), &floats(f64::INFINITY)).starts_with("! value[1]: 1. -> infinity\n"));
    let other_nan = f64::from_bits(0x7ff8_0000_0000_0001);
    assert!(report(&floats(f64::NAN), &floats(other_nan)).contains("nan -> nan (bits 0x7ff8000000000000 -> 0x7ff80"));

    let text = |end: &str| [&b"u\x34\0\0\0"[..], &[b'a'; 50], end.as_bytes()].concat();
    assert!(report(&text("é"), &text("è")).contains("(from byte 50: "));
}

#[test]
fn a_structs_fields_have_an_order_and_its_instance_variables_none() {
    // Ruby 3.1 loads all but the second as a `Struct.new(:x, :y)` with @a and @b, and calls the second incompatible.
    let dump =
        |fields: [&str; 2], ivars: [&str; 2]| format!("\x04\x08IS:\x06P\x07{}\x07{}", fields.concat(), ivars.concat());
    let (x, y, a, b) = (":\x06xT", ":\x06yF", ":\x07@aT", ":\x07@bF");
    let usual = dump([x, y], [a, b]);
    for (other, expected) in [(dump([y, x], [a, b]), Difference::Value), (dump([x, y], [b, a]), Difference::Spelling)] {
        let (left, right) = (usual.as_bytes(), other.as_bytes());
        let found = File::new(left).unwrap().diff(&File::new(right).unwrap(), &ShowOptions::new(), &mut String::new());
        assert_eq!(found.unwrap(), expected);
        let is_equal = ruby::Document::parse(left).unwrap() == ruby::Document::parse(right).unwrap();
        assert_eq!(is_equal, expected == Difference::Spelling);
    }
}

/// The value with its references followed, down to a depth.
fn unrolled(line: &Value, value: &Value, depth: usize) -> Value {
    let pointer = value.as_object().filter(|object| object.len() == 1).and_then(|object| object.get("$ref")?.as_str());
    match (pointer, value) {
        (Some(pointer), _) => {
            let mut pieces = pointer.strip_prefix('#').unwrap().split('%');
            let start = pieces.next().unwrap().as_bytes().to_vec();
            let decoded = pieces.fold(start, |so_far, piece| [so_far, unhex(&piece[..2]), piece[2..].into()].concat());
            unrolled(line, line.pointer(str::from_utf8(&decoded).unwrap()).expect(pointer), depth)
        }
        _ if depth == 0 => Value::Null,
        (_, Value::Array(items)) => items.iter().map(|item| unrolled(line, item, depth - 1)).collect(),
        (_, Value::Object(entries)) => entries.iter().map(|(key, it)| (key, unrolled(line, it, depth - 1))).collect(),
        _ => value.clone(),
    }
}

#[test]
fn references_stand_for_what_they_replace_in_any_document() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut refused, mut shortened) = (0, 0);
    for round in 0..450 {
        let noise: Vec<u8> = (0..300).map(|_| random.u8(..)).collect();
        let mut noise = Unstructured::new(&noise);
        let (format, bytes) = match round % 3 {
            0 => (Format::Python, python::Document::arbitrary(&mut noise).unwrap().to_bytes()),
            1 => (Format::Ruby, ruby::Document::arbitrary(&mut noise).unwrap().to_bytes()),
            _ => (Format::Ocaml, ocaml::Document::arbitrary(&mut noise).unwrap().to_bytes()),
        };
        let line = |refs: bool, limits: Limits| {
            let (options, mut text) = (FileOptions::new().format(format).limits(limits), String::new());
            let file = File::with_options(bytes.as_ref().ok()?, &options).ok()?;
            file.to_json_with(&JsonOptions::new().refs(refs), &mut text).ok()?;
            serde_json::from_str::<Value>(&text).ok()
        };
        let modest = Limits::new().max_output(1 << 12);
        let (Some(few), Some(all)) = (line(true, modest), line(true, Limits::new().max_output(0))) else { continue };
        assert_eq!(unrolled(&few, &few, 4), unrolled(&all, &all, 4), "{few}\n{all}");
        match line(false, modest) {
            Some(without) => assert_eq!(without, few),
            None => refused += 1,
        }
        shortened += usize::from(few != all);
    }
    assert!(refused > 10 && shortened > 10, "only {refused} needed references, and {shortened} had more");
}
