//! Legacy encodings have the characters that Ruby gives them.

use marshalry::ruby::Document;

fn decoded(bytes: &[u8], encoding: &str) -> Option<String> {
    let mut document = Document::new();
    let string = document.builder().bytes_in(bytes, encoding).unwrap();
    document.get(string).unwrap().to_text().map(String::from)
}

fn encoded(text: &str, encoding: &str) -> Option<Vec<u8>> {
    let mut document = Document::new();
    let string = document.builder().str_in(text, encoding).ok()?;
    document.get(string).unwrap().as_bytes().map(Vec::from)
}

#[test]
fn jis_and_windows_differ_in_seven_characters() {
    const JIS: &str = "\u{2014}\u{301c}\u{2016}\u{2212}\u{a2}\u{a3}\u{ac}";
    const WINDOWS: &str = "\u{2015}\u{ff5e}\u{2225}\u{ff0d}\u{ffe0}\u{ffe1}\u{ffe2}";
    let cases = [
        ("Shift_JIS", "815c81608161817c8191819281ca", JIS),
        ("Windows-31J", "815c81608161817c8191819281ca", WINDOWS),
        ("EUC-JP", "a1bda1c1a1c2a1dda1f1a1f2a2cc", JIS),
        ("CP51932", "a1bda1c1a1c2a1dda1f1a1f2a2cc", WINDOWS),
        ("ISO-2022-JP", "1b2442213d21412142215d21712172224c1b2842", JIS),
        ("KOI8-U", "aebe", "\u{255d}\u{256c}"),
    ];
    for (encoding, bytes, text) in cases {
        assert_eq!(decoded(&hex::decode(bytes).unwrap(), encoding).as_deref(), Some(text), "{encoding}");
        assert_eq!(encoded(text, encoding).map(hex::encode).as_deref(), Some(bytes), "{encoding}");
    }
    assert_eq!(encoded("\u{2015}", "Shift_JIS"), Some(vec![0x81, 0x5c]));
    assert_eq!((encoded("\u{ff5e}", "Shift_JIS"), encoded("\u{45e}", "KOI8-U")), (None, None));
}

#[test]
fn us_ascii_has_nothing_but_ascii() {
    assert_eq!((decoded("é".as_bytes(), "US-ASCII"), encoded("é", "US-ASCII")), (None, None));
}
