//! The heap stays within 32 times the input, plus a constant.

use crate::{marshal, packed};
use marshalry::ruby::{Document, ReadStream};

const CONSTANT: usize = 128 << 10;
/// Just past a power of two, where a vector that doubles has wasted the most.
const COUNT: usize = if cfg!(debug_assertions) { 1 << 13 } else { 1 << 18 } + 8;

type Job = (&'static str, fn(&[u8]));

const JOBS: &[Job] = &[
    ("parse", |bytes| drop(Document::parse(bytes))),
    ("read", |bytes| drop(ReadStream::new(bytes).next())),
    ("write", |bytes| drop(Document::parse(bytes).and_then(|document| document.to_bytes()))),
    ("validate", |bytes| drop(Document::parse(bytes).and_then(|document| document.validate()))),
    ("values", |bytes| drop(Document::parse(bytes).map(|document| document.values().count()))),
    ("check", |bytes| drop(marshalry::File::new(bytes).and_then(|file| file.check()))),
];

fn assert_bounded(inputs: impl IntoIterator<Item = Vec<u8>>, constant: usize) {
    let mut excesses = Vec::new();
    for bytes in inputs {
        for (name, job) in JOBS {
            let peak = allocation_counter::measure(|| job(&bytes)).bytes_max as usize;
            if peak > 32 * bytes.len() + constant {
                let end = bytes[bytes.len() - 20..].escape_ascii();
                excesses.push(format!("{name} takes {} times …{end}", peak / bytes.len()));
            }
        }
    }
    assert!(excesses.is_empty(), "{excesses:#?}");
}

#[test]
fn the_smallest_values_are_bounded() {
    let items: [&[u8]; 17] = [
        b"0",
        b"i\0",
        b"\"\0",
        b":\0",
        b"[\0",
        b"@\x05",
        b"I0\0",
        b"I0\xfa",
        b"I0\xff\0",
        b"I\"\0\0",
        b"II0\xfa\xfa",
        b"IIIIIIII0\xfa\xfa\xfa\xfa\xfa\xfa\xfa\xfa",
        b"I@\0\0",
        b"o:\0\xfa",
        b"u:\0\0",
        b"e:\x000",
        b"[\x06[\x06I0\xfa",
    ];
    // The last item is invalid, so that `validate` has to find its place.
    let array = |item: &[u8]| marshal(&[&b"["[..], &packed(COUNT + 1), &item.repeat(COUNT), b"c\0"].concat());
    assert_bounded(items.map(array), CONSTANT);
}

#[test]
fn the_deepest_values_are_bounded() {
    const LEVELS: usize = if cfg!(debug_assertions) { 1 << 13 } else { 1 << 16 } + 8;
    let ways: [(&[u8], &[u8]); 5] =
        [(b"[\x06", b""), (b"}\0", b""), (b"U:\0", b""), (b"I[\x06", b"\0"), (b"IIIIIIII[\x06", &[0; 8])];
    let nest =
        |(open, close): (&[u8], &[u8])| marshal(&[open.repeat(LEVELS), b"0".into(), close.repeat(LEVELS)].concat());
    // The stack of open containers, which the limit on depth bounds.
    assert_bounded(ways.map(nest), CONSTANT + 64 * LEVELS);
}

#[test]
fn claimed_counts_cost_nothing() {
    let claims = [&b"["[..], b"{", b"o:\x06A", b"I0"].map(|tag| [tag, &packed(2_000_000), b":\x06a"].concat());
    assert_bounded(claims.map(|claim| marshal(&claim.repeat(1_900))), CONSTANT);
}
