use crate::support::unhex;
use crate::{fault, marshal, packed, stored_frame};
use marshalry::ocaml::{Document, ReadOptions, WriteOptions};
use marshalry::{ErrorKind, Limits};

/// `(a, "b", a)`, whose reference names object 1 and not the distance 2.
const PAYLOAD: &str = "b0 2161 2162 0401";
const COUNTS: [usize; 3] = [3, 8, 8];

fn sample() -> Vec<u8> {
    packed(7, COUNTS, &stored_frame(&unhex(PAYLOAD)))
}

#[test]
fn references_turn_absolute_and_back() {
    let (bytes, plain) = (sample(), marshal(COUNTS, "b0 2161 2162 0402"));
    let document = Document::parse(&bytes).unwrap();
    assert_eq!(document.to_bytes_with(&WriteOptions::new().compressed(false)).unwrap(), plain);
    let again = Document::parse(&plain).unwrap().to_bytes_with(&WriteOptions::new().compressed(true)).unwrap();
    assert_eq!(again[6..10], [7, 3, 8, 8]);
    assert_eq!(Document::parse(&again).unwrap(), document);
}

#[test]
fn the_frames_are_kept_until_the_value_changes() {
    let bytes = sample();
    let mut document = Document::parse(&bytes).unwrap();
    assert_eq!(document.to_bytes().unwrap(), bytes);
    let root = document.root().id();
    let mut builder = document.builder();
    let other = builder.str("c");
    builder.replace(root, 1, other).unwrap();
    let edited = document.to_bytes().unwrap();
    let edited = Document::parse(&edited).unwrap();
    assert!(edited.is_compressed() && edited.validate().is_ok());
    assert_eq!(edited.root().at(1).unwrap().as_str(), Some("c"));
}

#[test]
fn several_frames_and_skippable_ones_make_one_payload() {
    let frames = [stored_frame(&unhex("b0 2161")), unhex("502a4d18 01000000 ff"), stored_frame(&unhex("2162 0401"))];
    assert_eq!(Document::parse(&packed(7, COUNTS, &frames.concat())).unwrap(), Document::parse(&sample()).unwrap());
}

#[test]
fn damage_is_told() {
    let frame = stored_frame(&unhex(PAYLOAD));
    let with_checksum = [&unhex("28b52ffd 04"), &frame[5..], &[0; 4]].concat();
    let mut short_header = sample();
    short_header[4] = 9;
    let cases = [
        (packed(6, COUNTS, &frame), "more than the 6 bytes"),
        (packed(8, COUNTS, &frame), "gives 7 bytes, but the header states 8"),
        (packed(7, COUNTS, &frame[..12]), "the compressed data is damaged"),
        (packed(7, COUNTS, &frame[1..]), "the compressed data is damaged"),
        (packed(7, COUNTS, &with_checksum), "checksum"),
        (packed(7, [2, 8, 8], &frame), "counts 2 objects"),
        (
            packed(3, [1, 2, 2], &stored_frame(&unhex("90 0401"))),
            "at byte 0x1 of the decompressed data: reference to object 1",
        ),
        (short_header, "its own size as 9 bytes"),
        (unhex("8495a6bd 3f ffffffffffffffffffffff"), "over 64 bits"),
    ];
    for (bytes, words) in cases {
        assert!(fault(&bytes).message().contains(words), "{}", fault(&bytes));
    }
}

#[test]
fn the_declared_size_is_checked_before_the_frames_are_looked_at() {
    assert_eq!(fault(&packed(1 << 40, COUNTS, b"no frame")).kind(), ErrorKind::LimitExceeded);
    let limited = |size| ReadOptions::new().limits(Limits::new().max_decompressed(size));
    Document::parse_with(&sample(), &limited(7)).unwrap();
    assert!(Document::parse_with(&sample(), &limited(6)).unwrap_err().message().contains("max-decompressed"));
}
