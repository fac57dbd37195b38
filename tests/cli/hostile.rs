//! Well-formed Python files that are made to be costly, through the command. `tests/hostile` measures each job.

use crate::scratch::{Outcome, Scratch};

/// What a run may allocate, in KiB.
const MEMORY: usize = 512 << 10;

fn counted(tag: u8, count: usize, payload: &[u8]) -> Vec<u8> {
    [&[tag][..], &(count as u32).to_le_bytes(), payload].concat()
}

/// Each of 64 tuples holds the next one twice.
fn doubling(leaf: u8) -> Vec<u8> {
    let references = (1..64).rev().flat_map(|slot| counted(b'r', slot, b""));
    b"\xa9\x02".repeat(64).into_iter().chain([leaf, leaf]).chain(references).collect()
}

fn integer(tag: u8, bytes: usize, digit: u8) -> Vec<u8> {
    counted(tag, bytes / 2, &[digit, 0x12].repeat(bytes / 2))
}

/// A module of Python 3.14 with one constant.
fn pyc(constant: &[u8]) -> Vec<u8> {
    let (header, empty) = (b"\x2b\x0e\r\n\0\0\0\0\0\0\0\0\0\0\0\0c", &counted(b's', 0, b"")[..]);
    [header, &[0; 20][..], empty, b")\x01", constant, b")\0)\0", empty, b"z\x01fz\x01nz\x01n\x01\0\0\0", empty, empty]
        .concat()
}

/// Checks and normalizes a constant, and compares it with another. Gives the outcome of `to-json`.
fn withstands(constant: &[u8], other: &[u8], difference: &str) -> Outcome {
    let scratch = Scratch::new();
    let run = |line: &str| scratch.sh(&format!("ulimit -d {MEMORY}; {line}"));
    scratch.write("a.pyc", pyc(constant));
    scratch.write("b.pyc", pyc(other));
    assert_eq!(run("marshalry check a.pyc").fine(), "1 file checked: ok\n");
    run("cp a.pyc c.pyc && marshalry normalize c.pyc && marshalry diff --allow-spelling a.pyc c.pyc").fine();
    for job in ["diff", "diff --full"] {
        let outcome = run(&format!("marshalry {job} a.pyc b.pyc"));
        assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(1), ""));
        assert!(outcome.stdout.contains(difference), "{:.2000}", outcome.stdout);
    }
    run("marshalry to-json a.pyc")
}

#[test]
fn doubling_through_64_levels() {
    withstands(&doubling(b'N'), &doubling(b'T'), "None -> True").fails(1, "--max-output");
}

#[test]
fn doubling_in_a_member_of_a_set() {
    let set = |leaf| counted(b'>', 2, &[doubling(leaf), b"F".to_vec()].concat());
    withstands(&set(b'N'), &set(b'T'), "2 differences in value").fails(1, "--max-output");
}

#[test]
fn nesting_to_the_limit() {
    // The code object, its constants and the innermost value are the other three levels.
    let nested = |levels, leaf: &[u8]| [&b")\x01".repeat(levels), leaf].concat();
    let json = withstands(&nested(1997, b"N"), &nested(1997, b"T"), "None -> True").fine();
    assert!(json.contains(&format!("{}null{}", "[".repeat(1998), "]".repeat(1998))));

    let scratch = Scratch::new();
    scratch.write("deep.pyc", pyc(&nested(1998, b"N")));
    for job in ["show", "explain", "check", "to-json", "to-json --exact", "normalize", "diff app.pyc"] {
        scratch.sh(&format!("marshalry {job} deep.pyc")).fails(1, "--max-depth");
    }
    scratch.sh("marshalry check --max-depth 2001 deep.pyc").fine();
}

#[test]
fn json_that_nests_without_end() {
    let (scratch, deep) = (Scratch::new(), "[".repeat(100_000) + &"]".repeat(100_000));
    scratch.write("plain.json", &deep);
    scratch.write("exact.json", format!(r#"{{"marshalry": 1, "format": "python", "parts": [{{"value": {deep}}}]}}"#));
    scratch.sh("marshalry from-json --format python plain.json").fails(1, "--max-depth");
    scratch.sh("marshalry from-json --exact exact.json").fails(1, "--max-depth");
}

/// At `scale` 1 these are an integer of 4 MB and a set of a million members.
fn large_values(scale: usize) {
    let bytes = (4 << 20) / scale;
    let json = withstands(&integer(b'l', bytes, 0), &integer(b'l', bytes, 1), "1 difference in value").fine();
    assert!(json.contains(r#""consts":[{"hex":"0x"#));

    let members = 1_000_000 / scale;
    let set = |numbers: Vec<Vec<u8>>| counted(b'>', members, &numbers.concat());
    let int = |number| counted(b'i', number, b"");
    let (rising, falling) = (set((0..members).map(int).collect()), set((1..=members).rev().map(int).collect()));
    let json = withstands(&rising, &falling, "2 differences in value").fine();
    assert!(json.contains(&format!(",{}]]", members - 1)));

    let integers = |digit| counted(b'(', members / 10, &integer(b'l', 10, digit).repeat(members / 10));
    withstands(&integers(0), &integers(1), &format!("{} differences", members / 10)).fine();

    let uses = 100_000 / scale;
    let often = [integer(0x80 | b'l', bytes, 0), counted(b'r', 0, b"").repeat(uses - 1)].concat();
    withstands(&counted(b'(', uses, &often), b")\0", &format!("{uses} differences")).fails(1, "--max-output");
}

#[test]
fn large_values_at_a_small_scale() {
    large_values(50);
}

#[test]
#[ignore = "slow unless built with --release"]
fn large_values_at_full_scale() {
    large_values(1);
}

#[test]
fn an_endless_input_ends_at_the_limit() {
    Scratch::new().sh("marshalry show --max-input 2M - < /dev/zero").fails(1, "--max-input");
}

#[test]
fn nans_are_told_apart_by_their_bits() {
    let nan = |low| [b'g', low, 0, 0, 0, 0, 0, 0xf8, 0x7f];
    withstands(&nan(0), &nan(1), "(bits 0x7ff8000000000000 -> 0x7ff8000000000001)").fine();
}

#[test]
fn sharing_a_small_integer_is_not_reported() {
    let scratch = Scratch::new();
    scratch.write("a.pyc", pyc(b")\x02\xe9\x07\0\0\0r\0\0\0\0"));
    scratch.write("b.pyc", pyc(b")\x02i\x07\0\0\0i\x07\0\0\0"));
    let report = scratch.sh("marshalry diff a.pyc b.pyc").stdout;
    assert!(report.contains("same values") && !report.contains("sharing"), "{report}");
}
