use crate::{fault, generated};

#[track_caller]
fn refuses(file: &str, from: &str, to: &str, expected: &str) {
    let message = fault(file, from, to);
    assert!(message.starts_with(expected), "{message}");
}

#[test]
fn bad_tags() {
    let cases = [
        (
            r#"byte = "z""#,
            r#"byte = "Z""#,
            "tag SHORT_ASCII_INTERNED: duplicate byte 'Z', which tag SHORT_ASCII has too",
        ),
        (r#"byte = "R""#, r#"byte = "s""#, "tag STRINGREF: duplicate byte 's', which tag STRING has too"),
        (r#"byte = "z""#, r#"byte = "zz""#, r#"tag SHORT_ASCII: "zz" is not one ASCII character"#),
        (r#"byte = "z""#, "byte = 0xfa", "tag SHORT_ASCII: the byte has the flag bit set"),
        (r#"shape = "digits""#, r#"shape = "limbs""#, "tag LONG: unknown variant `limbs`"),
        (r#"byte = "l""#, "byte = \"l\"\ncolour = 1", "tag LONG: unknown field `colour`"),
        (r#"kind = "list""#, r#"kind = "array""#, "tag LIST: unknown kind `array`"),
        (r#"name = "LIST""#, r#"name = "TUPLE""#, "tag TUPLE: the name is used twice"),
        (r#"name = "LIST""#, r#"name = "A LIST""#, "tag A LIST: a name is a letter"),
        (r#"slot = "before-contents""#, r#"slot = "never""#, "tag TUPLE: the slot of this shape is before-"),
        (r#"from = "3.14""#, r#"from = "3.99""#, "tag SLICE: no release in releases.toml lies between"),
        (r#"from = "3.14""#, r#"from = "pi""#, "tag SLICE: `pi` is not a version"),
        ("[flag]", "stray = 1\n[flag]", "stray: unknown key"),
    ];
    for (from, to, expected) in cases {
        refuses("tags.toml", from, to, &format!("spec/tags.toml: {expected}"));
    }
}

#[test]
fn bad_kinds() {
    let cases = [
        (
            r#"byte = "[""#,
            "byte = \"[\"\nwritten_until = \"3.13\"",
            "kind list: release 3.14 can read it but not write it",
        ),
        (r#"{ utf8 = "i32" }"#, r#"{ utf8 = "u8" }"#, "kind str: release 1.6 can read it but not write it"),
        (r#"kind = "list""#, r#"kind = "tuple""#, "kind list: no tag builds it"),
        (r#"{ items = "u8" }"#, r#""pairs""#, "kind tuple: tag TUPLE holds items, but tag SMALL_TUPLE holds pairs"),
    ];
    for (from, to, expected) in cases {
        refuses("tags.toml", from, to, &format!("spec/tags.toml: {expected}"));
    }
}

#[test]
fn bad_layouts() {
    let cases = [
        ("count = 16", "count = 15", "layout 3.11: the field count is 15, but 16 fields are listed"),
        (r#""localspluskinds","#, r#""kinds","#, "layout 3.11: unknown field `kinds`"),
        (r#""localspluskinds","#, r#""code","#, "layout 3.11: field `code` is listed twice"),
        (r#"type = "count""#, r#"type = "u128""#, "field argcount: unknown variant `u128`"),
    ];
    for (from, to, expected) in cases {
        refuses("tags.toml", from, to, &format!("spec/tags.toml: {expected}"));
    }
}

#[test]
fn bad_releases() {
    let cases = [
        ("[3600, 3627]", "[3571, 3627]", "release 3.13: its magic numbers overlap those of release 3.14"),
        ("magic = 3627", "magic = 3628", "release 3.14: magic 3628 is out of range"),
        (r#"layout = "3.11""#, r#"layout = "4.0""#, "release 3.11: unknown layout `4.0`"),
        ("hash = \"siphash24\"\n", "", "release 3.7: a header with flags needs a hash"),
        (r#"default = "3.14""#, r#"default = "4.0""#, "default: unknown release `4.0`"),
        (r#"name = "3.13""#, r#"name = "next""#, "release next: a name ends in a version"),
    ];
    for (from, to, expected) in cases {
        refuses("releases.toml", from, to, &format!("spec/releases.toml: {expected}"));
    }
}

#[test]
fn a_new_kind_gets_its_dispatch_and_its_constructor() {
    let addition = r#"
        [[kind]]
        name = "range"
        doc = "A range."
        hashable = "by-contents"
        notation = { open = "range(", close = ")" }

        [[tag]]
        name = "RANGE"
        byte = "~"
        kind = "range"
        shape = { fields = ["first", "last"] }
        slot = "after-contents"
        since = 5
        from = "3.14"

        [[field]]"#;
    let rust = generated("tags.toml", "[[field]]", addition).unwrap();
    let words = rust.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("Some(Tag::Range) => self.open(Tag::Range, marks_of(byte), 2)"));
    assert!(words.contains("payload: Payload::Items, byte: 126, width: 0"));
    assert!(rust.contains("pub fn range(&mut self, first: Id, last: Id) -> Result<Id>"));
}
