//! What is Ruby's own in `show`, `explain`, `diff` and JSON.

use crate::marshal;
use marshalry::{Difference, ErrorKind, File, FileOptions, Format, Limits, Result, ShowOptions};
use serde_json::{Value as Json, json};

/// What a job writes about a file, and how it ends.
pub fn output<T>(bytes: &[u8], job: impl FnOnce(&File<'_>, &mut String) -> Result<T>) -> (String, Result<T>) {
    let (mut text, limits) = (String::new(), Limits::new().max_output(1 << 16));
    let file = File::with_options(bytes, &FileOptions::new().format(Format::Ruby).limits(limits));
    let result = file.and_then(|file| job(&file, &mut text));
    (text, result)
}

fn text(bytes: &[u8], job: impl FnOnce(&File<'_>, &mut String) -> Result<()>) -> String {
    let (text, result) = output(bytes, job);
    result.map(|()| text).unwrap()
}

pub fn shown(bytes: &[u8]) -> String {
    text(bytes, |file, out| file.show(&ShowOptions::new(), out))
}

pub fn explained(bytes: &[u8]) -> String {
    text(bytes, |file, out| file.explain(&ShowOptions::new(), out))
}

pub fn exact(bytes: &[u8]) -> String {
    text(bytes, |file, out| file.to_exact_json(out))
}

pub fn restored(json: &str) -> Result<Vec<u8>> {
    marshalry::from_exact_json(json.as_bytes(), &FileOptions::new())
}

pub fn difference(old: &[u8], new: &[u8]) -> (String, Difference) {
    let new = File::new(new).unwrap();
    let (text, result) = output(old, |old, out| old.diff(&new, &ShowOptions::new(), out));
    (text, result.unwrap())
}

/// The exact JSON of a file of one value.
pub fn envelope(value: &str) -> String {
    format!(r#"{{"marshalry": 1, "format": "ruby", "parts": [{{"encoding": "UTF-8", "value": {value}}}]}}"#)
}

const TIME: &[u8] = b"Iu:\x09Time\x0d\xef\xef\x1d\x80\0\0\0\0\x07:\x0boffseti\x02\x90\x7e:\x09zone0";
const NESTED: &[u8] = b"u:\x06A\x14\x04\x08[\x07:\x06Bu;\0\x09\x04\x08i\x0c";

#[test]
fn a_fault_in_the_first_bytes_is_told_as_one_of_ruby() {
    let kind = |bytes: &[u8]| File::new(bytes).and_then(|file| file.check()).unwrap_err().kind();
    assert_eq!(kind(b"\x04\x090"), ErrorKind::UnsupportedVersion);
    assert_eq!(kind(b"\x04\x08"), ErrorKind::Truncated);
    assert_eq!(kind(b"\x04\x08x"), ErrorKind::UnknownTag);
}

#[test]
fn the_wrappings_of_rails_are_named() {
    assert!(File::new(b"BAhpBg==\n").unwrap_err().message().contains("Ruby's Marshal in Base64"));
    assert!(File::new(b"\0\x04\x08[\x06i\x06").unwrap_err().message().contains("Rails 7.0 cache"));
}

#[test]
fn show_opens_times_and_nested_streams() {
    assert_eq!(shown(&marshal(TIME)), "#<Time 2020-01-01T00:00:00+09:00>\n");
    assert_eq!(shown(&marshal(NESTED)), "#<A dump=[:B, #<B dump=7>]>\n");
    assert_eq!(shown(&marshal(b"u:\x06A\x08\x04\x08[")), "#<A \"\\x04\\x08[\">\n");
}

#[test]
fn a_saved_game_is_a_row_of_values() {
    let bytes = [marshal(b":\x06a"), marshal(b":\x06a"), b"\0\0".into()].concat();
    assert_eq!(shown(&bytes), ":a\n:a\ntrailing: 2 bytes: 00 00\n");
    assert_eq!(text(&bytes, |file, out| file.to_json(out)), "\"a\"\n\"a\"\n");
    assert_eq!(restored(&exact(&bytes)).unwrap(), bytes);
}

#[test]
fn explain_numbers_a_dump_after_its_instance_variables() {
    let text = explained(&marshal(b"[\x07Iu:\x06A\0\x06:\x07@a\"\0@\x07"));
    let rows = text.lines().skip(2).map(|line| line[33..].split_whitespace().collect::<Vec<_>>().join(" "));
    let expected = [
        "ARRAY #0 2 items",
        "IVAR [0]: instance variables follow the value",
        "USER_DEFINED [0]",
        "SYMBOL class: :A, symbol 0",
        "0 bytes",
        "1 instance variable",
        "SYMBOL name: :@a, symbol 1",
        "STRING #1 @a: \"\"",
        "#2 the object takes its index here",
        "LINK [1]: object 2 (user-defined)",
    ];
    assert_eq!(rows.collect::<Vec<_>>(), expected);
}

#[test]
fn diff_tells_values_from_spelling() {
    let compared = |old: &[u8], new: &[u8]| difference(&marshal(old), &marshal(new));
    let (text, found) = compared(b"o:\x06A\x06:\x07@a[\x06i\x06", b"o:\x06A\x06:\x07@a[\x06i\x07");
    assert_eq!((text.lines().next(), found), (Some("! value.@a[0]: 1 -> 2"), Difference::Value));
    let (text, found) = compared(b"\"\x06a", b"I\"\x06a\x06:\x06ET");
    assert!(text.contains("ASCII-8BIT") && text.contains("UTF-8") && found == Difference::Value, "{text}");
    let (text, _) = compared(NESTED, &[&NESTED[..NESTED.len() - 1], b"\x0d"].concat());
    assert_eq!(text.lines().next(), Some("! value.dump[1].dump: 7 -> 8"));
    let spellings: [(&[u8], &[u8]); 4] = [
        (b"f\x081e2", b"f\x08100"),
        (b"i\x06", b"i\x01\x01"),
        (b"[\x07\"\0@\x06", b"[\x07\"\0\"\0"),
        (b"o:\x06A\x07:\x06a0:\x06bT", b"o:\x06A\x07:\x06bT:\x06a0"),
    ];
    for (old, new) in spellings {
        assert_eq!(compared(old, new).1, Difference::Spelling, "{}", old.escape_ascii());
    }
}

#[test]
fn plain_json_has_the_data() {
    let cases: [(&[u8], Json); 17] = [
        (b"{\x06/\x06a\0T", json!([[{"regexp": "a", "options": 0}, true]])),
        (b"{\x06c\x06AT", json!([["A", true]])),
        (b"{\x06u:\x06A\x06xT", json!([[{"class": "A", "dump": "x"}, true]])),
        (&[b"{\x06", TIME, b"T"].concat(), json!([["2020-01-01T00:00:00+09:00", true]])),
        (b"{\x06I\"\x08\xe3\x81\x82\x06:\x0dencoding\"\x0bEUC-JPT", json!([[{"base64": "44GC"}, true]])),
        (b"I/\x08\xe3\x81\x82\0\x06:\x0dencoding\"\x0bEUC-JP", json!({"regexp": {"base64": "44GC"}, "options": 0})),
        (b"[\x07I\"\x07\xc3\xa9\x06:\x06EFI\"\x07\xc3\xa9\x06;\0F", json!([{"base64": "w6k="}, {"base64": "w6k="}])),
        (b"{\x06\"\x07\xc3\xa9\"\x07\xc3\xa9", json!({"é": "é"})),
        (b"o:\x06A\x06:\x07@ai\x06", json!({"class": "A", "a": 1})),
        (b"}\x07:\x06aT\"\x06bF0", json!({"a": true, "b": false})),
        (b"{\x07:\x06aT\"\x06aF", json!([["a", true], ["a", false]])),
        (b"I\"\x07\x82\xa0\x06:\x0dencoding\"\x0eShift_JIS", json!("あ")),
        (b"\"\x06\xff", json!({"base64": "/w=="})),
        (b"/\x06a\x01", json!({"regexp": "a", "options": 1})),
        (b"u:\x06A\x06x", json!({"class": "A", "dump": "x"})),
        (TIME, json!("2020-01-01T00:00:00+09:00")),
        (NESTED, json!({"class": "A", "dump": ["B", {"class": "B", "dump": 7}]})),
    ];
    for (body, expected) in cases {
        let json = text(&marshal(body), |file, out| file.to_json(out));
        assert_eq!(serde_json::from_str::<Json>(&json).unwrap(), expected);
    }
}

#[test]
fn plain_json_becomes_what_ruby_parses_it_to() {
    let bytes = marshalry::from_json(br#"{"a": [1, 2.5, null]}"#, &FileOptions::new().format(Format::Ruby));
    assert_eq!(bytes.unwrap(), marshal(b"{\x06I\"\x06a\x06:\x06ET[\x08i\x06f\x082.50"));
}

#[test]
fn an_edit_of_exact_json_renumbers_the_links() {
    let json = exact(&marshal(b"[\x08i\x0c\"\x06s@\x06"));
    assert_eq!(restored(&json.replace('7', r#"["new"]"#)).unwrap(), marshal(b"[\x08[\x06\"\x08new\"\x06s@\x08"));
}

#[test]
fn text_beyond_ascii_is_utf_8_unless_it_says_otherwise() {
    let cases: [(_, &[u8]); 3] = [
        (r#"{"regexp": "é", "options": 16}"#, b"I/\x07\xc3\xa9\x10\x06:\x06ET"),
        (r#"{"class": "É"}"#, b"Ic\x07\xc3\x89\x06:\x06ET"),
        (r#"{"module": "É", "encoding": "ASCII-8BIT"}"#, b"m\x07\xc3\x89"),
    ];
    for (value, body) in cases {
        assert_eq!(restored(&envelope(value)).unwrap(), marshal(body));
    }
    for body in [&b"/\x07\xc3\xa9\0"[..], b"c\x07\xc3\x89", b"I\"\x07\xc3\xa9\x06:\x06EF"] {
        assert_eq!(restored(&exact(&marshal(body))).unwrap(), marshal(body));
    }
}

#[test]
fn an_edited_number_drops_its_recorded_spelling() {
    let cases: [(&[u8], _, _, &[u8]); 3] = [
        (b"f\x1b0.80000000000000004\0\x99\x9a", "0.8", "0.25", b"f\x090.25"),
        (b"l+\x07\x07\0\0\0", ": 7", ": 9", b"l+\x06\x09\0"),
        (b"i\x01\x07", ": 7", ": 300", b"i\x02\x2c\x01"),
    ];
    for (before, old, new, after) in cases {
        assert_eq!(restored(&exact(&marshal(before)).replace(old, new)).unwrap(), marshal(after), "{new}");
    }
}

#[test]
fn bad_exact_json_is_refused_with_the_reason() {
    let cases = [
        (r#"{"string": "é", "encoding": "Shift_JIS"}"#, "cannot be converted to Shift_JIS"),
        (r#"{"string": "é", "encoding": "US-ASCII"}"#, "cannot be converted to US-ASCII"),
        (r#"{"string": "", "encoding": "no name"}"#, "the name of an encoding"),
        (r#"{"object": 1}"#, "a name must be a string or a symbol"),
        (r#"{"object": "A", "members": {}}"#, "members"),
        (r#"{"user-marshal": "A"}"#, "dump"),
        (r#"{"hash": [[1]]}"#, "[key, value]"),
        (r#"{"link": 1}"#, "a link needs"),
        (r#"{"integer": 1, "tag": "ARRAY"}"#, "a tag of this kind"),
        (r#"{"ref": "gone"}"#, "gone"),
    ];
    for (value, reason) in cases {
        let error = restored(&envelope(value)).unwrap_err();
        assert!(error.kind() == ErrorKind::Json && error.message().contains(reason), "{value}: {error}");
    }
}

fn with_sorted_keys(json: &str) -> String {
    let mut value: Json = serde_json::from_str(json).unwrap();
    value.sort_all_objects();
    value.to_string()
}

#[test]
fn the_order_of_a_structs_members_is_part_of_its_value() {
    let (yx, xy) = (marshal(b"S:\x06P\x07:\x06yi\x06:\x06xi\x07"), marshal(b"S:\x06P\x07:\x06xi\x07:\x06yi\x06"));
    assert_eq!(restored(&with_sorted_keys(&exact(&yx))).unwrap(), yx);
    let unordered = envelope(r#"{"struct": "P", "members": {"y": 1, "x": 2}}"#);
    assert_eq!(restored(&unordered).unwrap(), yx);
    assert!(restored(&with_sorted_keys(&unordered)).unwrap_err().message().contains("have been sorted"));
    // Editing the members does not need an edit of the order.
    assert_eq!(
        restored(&envelope(r#"{"struct": "P", "members": {"x": 2, "y": 1}, "order": ["z", "x"]}"#)).unwrap(),
        xy
    );
}

#[test]
fn sorting_keys_does_not_change_which_encoding_wins() {
    let bytes = marshal(b"I\"\x06a\x08:\x07@a0:\x0dencoding\"\x0bEUC-JP:\x06ET");
    assert_eq!(restored(&with_sorted_keys(&exact(&bytes))).unwrap(), bytes);
}

#[test]
fn json_of_the_first_release_keeps_its_conversions() {
    let string = |bytes: &[u8], name: &str| {
        let lengths = [bytes.len(), name.len()].map(|length| [length as u8 + 5]);
        marshal(&[b"I\"", &lengths[0][..], bytes, b"\x06:\x0dencoding\"", &lengths[1], name.as_bytes()].concat())
    };
    let cases = [
        (r#"{"string": "€", "encoding": "macRoman"}"#, string(b"\xdb", "macRoman")),
        (r#"{"string": "們", "encoding": "GB2312"}"#, string(b"\x82\x83", "GB2312")),
        (r#"{"string": "é", "encoding": "latin1"}"#, string(b"\xe9", "latin1")),
        (r#"{"float": 1.0, "text": "1.e2"}"#, marshal(b"f\x091.e2")),
    ];
    for (form, bytes) in cases {
        assert_eq!(restored(&envelope(form)).unwrap(), bytes, "{form}");
        let today = exact(&bytes);
        assert!(today.contains(r#""revision": 2"#), "{today}");
        assert_eq!(restored(&today).unwrap(), bytes, "{today}");
    }
    let edited = exact(&string(b"\xc3\xc7", "GB2312")).replace('们', "們");
    assert!(restored(&edited).unwrap_err().message().contains("cannot be converted to GB2312"));
}

#[test]
fn modules_are_keys_of_an_object_in_plain_json() {
    let json = text(&marshal(b"e:\x06Me:\x06No:\x06A\0"), |file, out| file.to_json(out));
    assert_eq!(serde_json::from_str::<Json>(&json).unwrap(), json!({"class": "A", "extended": "M", "extended#2": "N"}));
}

#[test]
fn explain_counts_the_children_of_empty_containers() {
    let rows = explained(&marshal(b"[\x07[\0{\0"));
    assert!(rows.contains("[0]: 0 items") && rows.contains("[1]: 0 pairs"), "{rows}");
}

#[test]
fn explain_indents_and_names_each_place() {
    let text = explained(&marshal(b"{\x06:\x06a[\x06;\0"));
    for row in
        ["SYMBOL                          key: :a, symbol 0\n", "SYMLINK                           [0]: :a, symbol 0\n"]
    {
        assert!(text.contains(row), "{text}");
    }
}
