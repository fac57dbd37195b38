use crate::*;
use marshalry::python::{Argument, Document, Pyc};
use marshalry::{ErrorKind, FileOptions, Limits, ShowOptions};
use serde_json::{Value as Json, json};

fn json_lines(bytes: &[u8], options: DisOptions) -> Vec<Json> {
    dis(bytes, &options.json("a.pyc")).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn places(bytes: &[u8], options: DisOptions) -> Vec<String> {
    json_lines(bytes, options)
        .iter()
        .map(|code| format!("{} {}", code["place"], code["name"]).replace('"', ""))
        .collect()
}

fn pyc(bytecode: &[u8]) -> Vec<u8> {
    with_header("3.14", &code_of(&string(bytecode), b")\x01N", b")\x01z\x04a\x1b[m"))
}

#[test]
fn the_text_has_lines_labels_offsets_and_meanings() {
    let expected = r#"Disassembly of <code object f, file "m.py", line 1> at code.consts[0]:
   1         0 RESUME                   0

   2         2 LOAD_FAST_BORROW         0 (a)
             4 TO_BOOL
            12 POP_JUMP_IF_FALSE       11 (to L1)
            16 NOT_TAKEN

   3        18 LOAD_GLOBAL              1 (g + NULL)
            28 CALL                     0
            36 POP_TOP

   4  L1:   38 LOAD_GLOBAL              3 (h + NULL)
"#;
    let text = dis(&compiled("branch", "3.14"), &DisOptions::new().name("f"));
    assert!(text.starts_with(expected), "{text}");
    // Python 3.9 prints no target for this jump.
    let text = dis(&compiled("branch", "3.9"), &DisOptions::new());
    assert!(
        text.contains("POP_JUMP_IF_FALSE       10 (to 10)\n") && text.contains("   4   >>   10 LOAD_GLOBAL"),
        "{text}"
    );
    let text = dis(&compiled("long", "3.14"), &DisOptions::new());
    assert!(text.contains("ExceptionTable:\n  L1 to L2 -> L"), "{text}");
}

#[test]
fn json_has_the_documented_keys() {
    let lines = json_lines(&compiled("branch", "3.14"), DisOptions::new());
    assert_eq!((&lines[1]["path"], &lines[1]["handlers"]), (&json!("a.pyc"), &json!([])));
    let jump =
        json!({"offset": 12, "opname": "POP_JUMP_IF_FALSE", "arg": 11, "argrepr": "to L1", "line": 2, "target": 38});
    assert_eq!(lines[1]["instructions"][3], jump);
    let lines = json_lines(&compiled("long", "3.14"), DisOptions::new().name("long"));
    assert_eq!(
        lines[0]["handlers"][0],
        json!({"start": 4, "end": 26, "target": lines[0]["handlers"][1]["start"], "depth": 0, "lasti": false})
    );
}

#[test]
fn code_objects_are_picked_by_name() {
    for release in RELEASES {
        let named = |name| places(&compiled("long", release), DisOptions::new().name(name));
        assert!(matches!(&named("method")[..], [only] if only.ends_with("] method")), "{release}");
        assert_eq!(named("After.method"), named("method"));
        assert!(named("long.method").is_empty() && named("meth").is_empty() && named("<locals>").is_empty());
        assert_eq!(named("<module>"), ["code <module>"]);
    }
    assert_eq!(places(&compiled("two", "3.14"), DisOptions::new().name("second").name("first")).len(), 2);
}

#[test]
fn code_is_found_in_containers_and_in_a_row() {
    let code = &code_of(&string(&[LOAD_CONST, 0, RETURN_VALUE, 0]), b")\x01N", b")\0")[..];
    let bytes = [b"{z\x01k[\x02\0\0\0N", code, b"0", code, code].concat();
    assert_eq!(places(&bytes, DisOptions::new()), ["value['k'][1] f", "code f", "code#2 f"]);
    assert_eq!(File::new(b"[\0\0\0\0").unwrap().dis(&DisOptions::new(), &mut String::new()).unwrap(), 0);
}

#[test]
fn faults_are_marked_where_they_stand_and_the_listing_goes_on() {
    let cases: [(&[u8], usize, &str); 7] = [
        (&[127, 0], 0, "unknown opcode"),
        (&[LOAD_CONST, 9], 0, "operand out of range"),
        (&[JUMP_FORWARD, 200], 0, "jump to outside the bytecode"),
        (&[76, 200], 0, "jump to outside the bytecode"),
        (&[JUMP_FORWARD, 1, 39, 0, 0, 0, 0, 0, 0, 0], 0, "jump into the middle of an instruction"),
        (&[39, 0, 0, 0, 7, 0, 0, 0], 0, "the inline cache is not zero"),
        (&[EXTENDED_ARG, 0].repeat(4), 3, "too many EXTENDED_ARG in a row"),
    ];
    for (start, position, fault) in cases {
        let bytes = pyc(&[start, &[LOAD_CONST, 0, RETURN_VALUE, 0]].concat());
        File::new(&bytes).unwrap().check().unwrap();
        let text = dis(&bytes, &DisOptions::new());
        assert!(text.matches("!!").count() == 1 && text.contains(fault) && text.ends_with("RETURN_VALUE\n"), "{text}");
        assert_eq!(json_lines(&bytes, DisOptions::new())[0]["instructions"][position]["fault"], fault);
    }
    let text = dis(&pyc(&[RETURN_VALUE, 0, LOAD_CONST]), &DisOptions::new());
    assert!(text.ends_with("2 LOAD_CONST  !! the bytecode ends inside this instruction\n"), "{text}");
}

#[test]
fn names_cannot_act_on_a_terminal() {
    let bytes = pyc(&[LOAD_NAME, 0]);
    assert!(dis(&bytes, &DisOptions::new()).contains("(a\\u{1b}[m)"));
    assert!(dis(&bytes, &DisOptions::new().json("")).contains(r#""argrepr":"a\u001b[m""#));
}

#[test]
fn a_large_constant_is_whole_at_first_and_then_cut() {
    let consts = [&b")\x01"[..], &string(&[b'x'; 50_000])].concat();
    let bytes = with_header("3.14", &code_of(&string(&[LOAD_CONST, 0].repeat(2_000)), &consts, b")\0"));
    for options in [DisOptions::new(), DisOptions::new().json("")] {
        let text = dis(&bytes, &options);
        assert!(text.contains(&format!("b'{}'", "x".repeat(50_000))) && text.contains("x'… (50000 bytes)"));
        assert!(text.len() < 3_000_000, "{}", text.len());
    }
}

#[test]
fn a_long_integer_is_decimal() {
    let consts = [&b")\x01l"[..], &2_001u32.to_le_bytes(), &[0; 4_000], &[1, 0]].concat();
    let text = dis(&code_of(&string(&[LOAD_CONST, 0]), &consts, b")\0"), &DisOptions::new());
    assert!(text.ends_with(&format!("({})\n", marshalry::BigInt::from(1) << 30_000)));
}

#[test]
fn a_constant_that_holds_itself_is_cut() {
    let text = dis(&code_of(&string(&[LOAD_CONST, 0]), b"\xa9\x01r\0\0\0\0", b")\0"), &DisOptions::new());
    assert!(text.ends_with("((…)\n") && text.len() < 5_000);
}

#[test]
fn shared_bytecode_is_listed_up_to_the_limit_on_output() {
    let mut first = string(&[RETURN_VALUE, 0].repeat(1_000));
    first[0] |= 0x80;
    let again = code_of(b"r\0\0\0\0", b")\0", b")\0").repeat(99);
    let bytes = [&b")\x64"[..], &code_of(&first, b")\0", b")\0"), &again].concat();
    let file = File::with_options(&bytes, &FileOptions::new().limits(Limits::new().max_output(1 << 16))).unwrap();
    assert_eq!(file.dis(&DisOptions::new(), &mut String::new()).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn instructions_resolve_their_arguments_and_allocate_nothing() {
    let bytes = compiled("two", "3.14");
    let document = Document::parse(&bytes).unwrap();
    let first = document.root().as_code().unwrap().walk().nth(1).unwrap();
    assert_eq!(allocation_counter::measure(|| assert_eq!(first.instructions().count(), 4)).count_total, 0);
    let arguments: Vec<_> = first.instructions().map(|instruction| instruction.argument()).collect();
    let [Argument::Number(0), Argument::Variables(x, y), Argument::Choice(">"), Argument::None] = arguments[..] else {
        panic!("{arguments:?}")
    };
    assert_eq!((x.as_str(), y.as_str()), (Some("x"), Some("y")));
    assert_eq!(first.listing().map(|(_, argrepr)| argrepr).collect::<Vec<_>>(), ["", "x, y", ">", ""]);
}

#[test]
fn a_pre_release_has_its_own_opcodes() {
    // The first alphas of 2.7 had not yet made room for BUILD_SET, so LOAD_ATTR still had the number 105.
    let tail = b"(\0\0\0\0(\x01\0\0\0s\x01\0\0\0a(\0\0\0\0(\0\0\0\0(\0\0\0\0s\0\0\0\0s\0\0\0\0\0\0\0\0s\0\0\0\0";
    let opname = |magic: u16| {
        let bytes = [&magic.to_le_bytes()[..], b"\r\n\0\0\0\0c", &[0; 16], &string(&[105, 0, 0]), tail].concat();
        Pyc::parse(&bytes).unwrap().code().instructions().next().unwrap().opname()
    };
    assert_eq!([62191, 62201, 62211].map(opname), ["LOAD_ATTR", "BUILD_MAP", "BUILD_MAP"]);
}

#[test]
fn explain_names_the_instructions() {
    let mut text = String::new();
    File::new(&compiled("two", "3.9")).unwrap().explain(&ShowOptions::new(), &mut text).unwrap();
    assert!(text.lines().any(|line| line.contains("  6b 04  ") && line.ends_with("4: COMPARE_OP 4 (>)")), "{text}");
}
