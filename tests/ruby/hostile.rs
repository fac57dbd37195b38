//! Inputs that would overflow a stack, or take hours, if anything were recursive or quadratic.

use crate::{marshal, packed};
use marshalry::ErrorKind;
use marshalry::ruby::Document;

const DEPTH: usize = 100_000;

/// Everything that the library and the command can do with any document.
fn exercise(bytes: &[u8]) {
    let document = Document::parse(bytes).unwrap();
    assert!(document.to_bytes().unwrap() == bytes);
    assert!(document.validate().err().is_none_or(|error| error.message().contains("on a name")));
    assert!(document == document.clone().into_owned());
    assert!(format!("{document:#?}").len() < 100 * bytes.len());
    assert!(document.root().get("missing").is_none());
    assert!(document.values().count() < bytes.len());
    #[cfg(feature = "serde")]
    if let Err(error) = marshalry::ruby::from_slice::<serde::de::IgnoredAny>(bytes) {
        assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    }
    #[cfg(feature = "json")]
    {
        use crate::file::{difference, exact, explained, output, restored, shown};
        let json = exact(bytes);
        assert!(restored(&json).unwrap() == bytes);
        assert_eq!(difference(bytes, bytes).1, marshalry::Difference::None);
        let (plain, result) = output(bytes, |file, out| file.to_json(out));
        // A symbol that names its own instance variables is a cycle.
        let is_cycle =
            |error: &marshalry::Error| error.kind() == ErrorKind::Inexpressible && document.validate().is_err();
        assert!(result.err().is_none_or(|error| error.kind() == ErrorKind::LimitExceeded || is_cycle(&error)));
        for text in [json, plain, shown(bytes), explained(bytes)] {
            assert!(text.len() < 200 * bytes.len());
        }
    }
}

fn on_small_stack(job: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(job).unwrap().join().unwrap();
}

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

/// Objects whose `_dump` is a stream with the next object.
fn streams_in_streams(levels: usize) -> Vec<u8> {
    const HEAD: usize = 10;
    let heads = (0..levels).rev().flat_map(|inside| marshal(&[&b"u:\x06A"[..], &packed(inside * HEAD + 3)].concat()));
    heads.chain(marshal(b"0")).collect()
}

#[test]
fn the_depth_limit_fits_a_small_stack() {
    on_small_stack(|| {
        for bytes in nested(DEPTH) {
            assert!(Document::parse(&bytes).unwrap().to_bytes().unwrap() == bytes);
        }
        // No function that calls itself fits this many times either.
        nested(DEPTH / 25).iter().chain([&streams_in_streams(DEPTH / 25)]).for_each(|bytes| exercise(bytes));
    });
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

/// 64 arrays, each of which holds the next one twice.
fn doubling() -> Vec<u8> {
    let links = (1..=64).rev().flat_map(|index| [b'@', index + 5]);
    marshal(&[b"[\x07".repeat(64), b"[\x00".to_vec(), links.collect()].concat())
}

#[test]
fn sharing_is_not_expanded() {
    exercise(&doubling());
    #[cfg(feature = "serde")]
    {
        #[derive(Debug, serde::Deserialize)]
        struct Tree(#[expect(dead_code, reason = "only made")] Vec<Tree>);
        let error = marshalry::ruby::from_slice::<Tree>(&doubling()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    }
}

/// Arrays of one costly value and many uses of it.
fn heavily_shared(count: usize) -> Vec<Vec<u8>> {
    let long = |fill: &[u8]| [packed(16 * count), fill.repeat(16 * count / fill.len())].concat();
    let sjis = b"\x06:\x0dencoding\"\x0eShift_JIS";
    let link = b"@\x06";
    let cases: [(Vec<u8>, &[u8]); 12] = [
        ([&b"I\""[..], &long(b"\x82\xa0"), sjis].concat(), link),
        ([&b"I:"[..], &long(b"\x82\xa0"), sjis].concat(), b"o;\x00\x06;\x000"),
        ([&b":"[..], &long(b"A")].concat(), b"C;\x00[\x00"),
        ([&b"f"[..], &long(b"0")].concat(), link),
        ([&b"l+"[..], &packed(8 * count), &vec![0; 16 * count]].concat(), link),
        ([&b"l+"[..], &packed(8 * count), &vec![7; 16 * count]].concat(), link),
        ([&b"I\"\x00"[..], &packed(count), b":\x06ET", &b";\x00F".repeat(count - 1)].concat(), link),
        ([&b"e:\x06M"[..], &b"e;\x00".repeat(count), b"\"\x00"].concat(), link),
        ([&b"Iu:\x09Time\x0d12345678"[..], &packed(count), b":\x09zone0", &b";\x060".repeat(count - 1)].concat(), link),
        ([&b"\""[..], &long(b"x")].concat(), b"I\"\x00\x06:\x0dencoding@\x06"),
        ([&b"\""[..], &long(b"x")].concat(), b"Iu:\x09Time\x0d12345678\x06:\x09zone@\x06"),
        ([&b"I:\x06a"[..], &packed(count), &b";\x00F".repeat(count)].concat(), b"o;\x00\x06;\x000"),
    ];
    cases.map(|(value, usage)| marshal(&[&b"["[..], &packed(count + 1), &value, &usage.repeat(count)].concat())).into()
}

/// The work is measured by the bytes allocated. The time would do as well, but is not the same twice.
#[test]
fn ten_times_the_uses_of_ten_times_the_value_cost_ten_times_the_work() {
    let count = if cfg!(debug_assertions) { 100 } else { 2_000 };
    let work = |bytes: &[u8]| allocation_counter::measure(|| exercise(bytes)).bytes_total;
    for (case, (small, large)) in heavily_shared(count).iter().zip(heavily_shared(10 * count)).enumerate() {
        let (small, large) = (work(small), work(&large));
        assert!(large < 20 * small, "case {case}: {small}, then {large}");
    }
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
