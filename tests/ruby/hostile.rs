//! The verdicts on hostile input. `tests/hostile` measures its cost.

use crate::{marshal, packed};
use marshalry::ErrorKind;
use marshalry::ruby::Document;

const DEPTH: usize = 100_000;

/// For each way to nest, a value of so many levels.
fn nested(levels: usize) -> Vec<Vec<u8>> {
    let ways: [(&[u8], &[u8]); 6] = [
        (b"[\x06", b""),
        (b"}\x00", b""),
        (b"o;\x00\x06;\x00", b""),
        (b"U;\x00", b""),
        (b"Ie;\x00[\x06", b"\x00"),
        (b"Iu;\x00\x00\x06;\x00", b""),
    ];
    let nest = |(open, close): (&[u8], &[u8])| {
        marshal(&[b"[\x07:\x06A", &open.repeat(levels - 2)[..], b"0", &close.repeat(levels - 2)].concat())
    };
    ways.map(nest).into()
}

#[test]
fn nesting_to_the_limit_comes_back() {
    for bytes in nested(DEPTH) {
        assert!(Document::parse(&bytes).unwrap().to_bytes().unwrap() == bytes);
    }
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let names = marshal(&[&b"o"[..], &b"I:\x06A\x06".repeat(DEPTH + 2)].concat());
    for bytes in nested(DEPTH + 2).into_iter().chain([names]) {
        let error = Document::parse(&bytes).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::LimitExceeded);
        assert!(error.to_string().len() < 400);
    }
    let wrappers = marshal(&[&b"I".repeat(DEPTH)[..], b"0", &vec![0; DEPTH]].concat());
    assert_eq!(Document::parse(&wrappers).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[cfg(feature = "serde")]
#[test]
fn serde_refuses_doubling() {
    #[derive(Debug, serde::Deserialize)]
    struct Tree(#[expect(dead_code, reason = "only made")] Vec<Tree>);
    // 64 arrays, each of which holds the next one twice.
    let links = (1..=64).rev().flat_map(|index| [b'@', index + 5]);
    let bytes = marshal(&[b"[\x07".repeat(64), b"[\x00".to_vec(), links.collect()].concat());
    assert_eq!(marshalry::ruby::from_slice::<Tree>(&bytes).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn claimed_counts_are_not_believed() {
    for tag in [&b"["[..], b"{", b"}", b"\"", b"l+", b"o:\x06A", b"I0"] {
        let bytes = marshal(&[tag, b"\x04\xff\xff\xff\xff"].concat());
        assert_eq!(Document::parse(&bytes).unwrap_err().kind(), ErrorKind::Truncated);
    }
}

/// An escape sequence in every place that holds text.
fn escapes() -> Vec<u8> {
    let text = b"\x0c\x1b[2J\xc2\x9b\r";
    let places: [(&[u8], &[u8]); 9] = [
        (b"\"", b""),
        (b":", b""),
        (b"/", b"\x00"),
        (b"c", b""),
        (b"f", b""),
        (b"o:", b"\x06;\x000"),
        (b"I\"\x00\x06:\x0dencoding\"", b""),
        (b"Iu:\x09Time\x0d12345678\x06:\x09zone\"", b""),
        (b"e:", b"C;\x00{\x06;\x000"),
    ];
    marshal(&[b"[\x0e".to_vec(), places.map(|(before, after)| [before, text, after].concat()).concat()].concat())
}

#[test]
fn control_characters_are_escaped() {
    let mut bytes = escapes();
    let shown = format!("{:?}", Document::parse(&bytes).unwrap());
    #[cfg(feature = "json")]
    {
        use crate::file::{difference, exact, explained, output, shown};
        let (plain, changes) =
            (output(&bytes, |file, out| file.to_json(out)).0, difference(&bytes, &marshal(b"[\0")).0);
        for text in [shown(&bytes), explained(&bytes), exact(&bytes), plain, changes] {
            assert!(text.contains("[2J") && !text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
        }
    }
    bytes.pop();
    let error = Document::parse(&bytes).unwrap_err().to_string();
    for text in [shown, error] {
        assert!(text.contains("[2J") && !text.contains(char::is_control), "{text:?}");
    }
}

#[test]
fn a_huge_integer_is_shown_in_hex() {
    let bytes = marshal(&[&b"l-"[..], &packed(2 << 20), &vec![0xab; 4 << 20]].concat());
    let shown = format!("{:?}", Document::parse(&bytes).unwrap());
    assert!(shown.starts_with("-0xabab") && shown.ends_with("… (33554432 bits)"), "{shown}");
}
