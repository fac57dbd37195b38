//! Data that was taken for text on its way.

use crate::scratch::Scratch;
use crate::support::unhex;

/// `{"gold" => 5, "mana" => 200}` as Ruby dumps it, `{"gold": 10, "mana": 200}` as Python does, and `("gold\n", 200)`
/// as OCaml does. Each has a line feed, and a byte above ASCII.
const DUMPS: [&str; 3] = [
    "04087b07492209676f6c64063a064554690a4922096d616e61063b00546901c8",
    "7bda04676f6c64e90a000000da046d616e61e9c800000030",
    "8495a6be0000000a000000020000000600000005a025676f6c640a0100c8",
];

fn as_latin_1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

fn with_crlf(bytes: &[u8]) -> Vec<u8> {
    as_latin_1(bytes).replace('\n', "\r\n").chars().map(|c| c as u8).collect()
}

fn through_powershell(bytes: &[u8]) -> Vec<u8> {
    format!("\u{feff}{}\r\n", as_latin_1(&with_crlf(bytes))).encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn the_cause_is_named_for_each_format_and_job() {
    let scratch = Scratch::new();
    for dump in DUMPS.map(unhex).into_iter().chain([scratch.read("app.pyc")]) {
        scratch.write("sound", &dump);
        scratch.sh("marshalry check sound").fine();
        let accidents = [
            (with_crlf(&dump), "line-end conversion"),
            (through_powershell(&dump), "UTF-16, as PowerShell"),
            (["\u{feff}".as_bytes(), &dump].concat(), "byte order mark"),
            (as_latin_1(&dump).into_bytes(), "Latin-1"),
        ];
        for (damaged, cause) in accidents {
            scratch.write("damaged", &damaged);
            for job in ["check", "show", "explain", "to-json", "diff sound"] {
                let stderr = scratch.sh(&format!("marshalry {job} damaged")).stderr;
                assert_eq!(stderr.matches(cause).count(), 1, "{job} {}: {stderr}", hex::encode(&damaged));
            }
        }
    }
}

#[test]
fn a_conversion_that_changes_the_value_in_silence_is_named() {
    let scratch = Scratch::new();
    scratch.write("save", unhex("04087b06492209676f6c64063a064554690d0a"));
    let outcome = scratch.sh("marshalry to-json save");
    assert_eq!(outcome.stdout, "{\"gold\":8}\n");
    outcome.warns("1 byte is left over after the data (at byte 0x12). A line-end conversion");
}

#[test]
fn left_over_bytes_get_a_warning_from_every_job() {
    let scratch = Scratch::new();
    for dump in DUMPS.map(unhex).into_iter().chain([scratch.read("app.pyc")]) {
        scratch.write("sound", &dump);
        scratch.write("longer", [&dump[..], b"\0\0"].concat());
        for job in
            ["check", "check --json", "show", "explain", "to-json", "to-json --exact", "diff --allow-spelling sound"]
        {
            scratch.sh(&format!("marshalry {job} longer")).warns("longer: 2 bytes are left over");
        }
    }
    scratch.sh("marshalry normalize longer").warns("2 bytes are left over");
}

#[test]
fn a_header_for_a_release_that_would_crash_on_the_code_gets_a_warning() {
    let said = Scratch::new().sh("marshalry fix-header app.pyc --python 3.12 -o other.pyc 2>&1").fine();
    assert!(said.contains("the header is that of Python 3.12, but the bytecode fits only Python 3.14"), "{said}");
}
