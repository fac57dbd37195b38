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

#[test]
#[ignore = "needs ruby"]
fn live_characters_of_one_and_two_bytes_are_those_of_ruby() {
    const SCRIPT: &str = r#"
        codes = (0x80..0xff).map(&:chr) + (0x8140..0xfefe).map { [_1].pack("n") }
        %w[Shift_JIS Windows-31J EUC-JP CP51932 KOI8-R KOI8-U].product(codes) do |name, code|
          string = code.dup.force_encoding(name)
          next unless string.valid_encoding? && string.size == 1
          text = string.encode("UTF-8", undef: :replace, replace: "")
          puts [name, code.unpack1("H*"), text.ord, text.encode(name).unpack1("H*")].join(" ") unless text.empty?
        end"#;
    let lines = crate::support::run(&mut std::process::Command::new("ruby"), SCRIPT.as_bytes());
    let lines = String::from_utf8(lines).unwrap();
    let differs = |line: &&str| {
        let [name, bytes, code, back] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let text = char::from_u32(code.parse().unwrap()).unwrap().to_string();
        // Windows has two codes for some characters.
        let encodes = matches!(name, "Windows-31J" | "CP51932") || encoded(&text, name) == hex::decode(back).ok();
        decoded(&hex::decode(bytes).unwrap(), name) != Some(text) || !encodes
    };
    assert_eq!(lines.lines().filter(differs).collect::<Vec<_>>(), [""; 0]);
    assert!(lines.lines().count() > 25_000);
}
