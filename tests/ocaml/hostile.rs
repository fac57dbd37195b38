//! The verdicts on hostile input, and what headers that lie can cost. `tests/hostile` measures the rest.

use crate::support::unhex;
use crate::{built, fault, framed, packed};
use marshalry::ocaml::{CompilerFile, Document, Stream, WriteOptions};
use marshalry::{ErrorKind, File, ShowOptions};
use std::fmt;

struct Discard;

impl fmt::Write for Discard {
    fn write_str(&mut self, _: &str) -> fmt::Result {
        Ok(())
    }
}

fn repeated(count: usize, unit: &str, end: &str) -> Vec<u8> {
    [unhex(unit).repeat(count), unhex(end)].concat()
}

fn list_of_ones(count: usize, last: &str) -> Vec<u8> {
    framed([count, 3 * count, 3 * count], &repeated(count - 1, "a0 41", &format!("a0 {last} 40")))
}

/// The head of a block with the tag 0.
fn block(fields: usize) -> Vec<u8> {
    [&[0x08][..], &((fields as u32) << 10).to_be_bytes()].concat()
}

#[test]
fn a_list_is_flat() {
    let count = 10_000;
    let (bytes, other) = (list_of_ones(count, "41"), list_of_ones(count, "42"));
    let (file, style, mut text) = (File::new(&bytes).unwrap(), ShowOptions::new(), String::new());
    file.show(&style, &mut text).unwrap();
    assert!(text.len() < 4 * count && text.matches('[').count() == 1 && text.matches('1').count() == count);
    text.clear();
    file.diff(&File::new(&other).unwrap(), &style, &mut text).unwrap();
    assert!(text.starts_with(&format!("! value[{}]: 1 -> 2\n", count - 1)), "{text}");
    assert_eq!(Document::parse(&bytes).unwrap().root().list().unwrap().len(), count);
}

#[test]
fn doubling_is_fine_with_references_and_refused_without() {
    let document = built(|b| {
        let core = b.str("x");
        (0..64).try_fold(core, |inner, _| b.block(1, [inner, inner]))
    });
    assert!(document.to_bytes().unwrap().len() < 500);
    let error = document.to_bytes_with(&WriteOptions::new().no_sharing(true)).unwrap_err();
    assert!(error.kind() == ErrorKind::LimitExceeded && error.message().contains("max-output"));
}

#[track_caller]
fn assert_memory(length: usize, job: impl FnOnce()) {
    let peak = allocation_counter::measure(job).bytes_max as usize;
    assert!(peak <= 32 * length + (4 << 10), "{peak} bytes for {length}");
}

#[test]
fn memory_follows_the_bytes_present() {
    // Just past a power of two, where a vector that doubles has the most to spare.
    let count = (1 << 13) + 100;
    let flat = |item| [block(count), repeated(count, item, "")].concat();
    let mut payloads =
        ["41", "20", "80", "0001", "9020", "050001", "1100000000 41", "195f690000000000"].map(flat).to_vec();
    payloads.extend([repeated(count, "90", "41"), repeated(count, "90", "1a"), repeated(count, "f0", "")]);
    payloads.extend([repeated(count, "a0 20", "40"), [block(count), repeated(count / 3, "050001", "")].concat()]);
    payloads.extend([block(2_000_000).repeat(1900), unhex("0a ffffffff"), unhex("13 ffffffffffffff00")]);
    for payload in payloads {
        for claim in [0, count / 3, count, u32::MAX as usize] {
            let bytes = framed([claim; 3], &payload);
            assert_memory(bytes.len(), || {
                if let Ok(document) = Document::parse(&bytes) {
                    let _counts_may_be_wrong = document.validate();
                    assert_eq!(document.to_bytes().unwrap().len(), bytes.len());
                }
            });
        }
        let bytes = framed([count / 3; 3], &payload);
        assert_memory(bytes.len(), || drop(File::new(&bytes).unwrap().explain(&ShowOptions::new(), &mut Discard)));
    }
}

#[test]
fn placing_a_fault_takes_little_for_each_level() {
    let depth = (1 << 14) + 100;
    let invalid = framed([depth + 1, 2 * depth + 2, 2 * depth + 2], &repeated(depth, "90", "08 000004fc 41"));
    assert_memory(invalid.len() + 2000, || assert!(fault(&invalid).message().contains("tag 252")));
}

#[test]
fn deep_levels_go_on_where_they_left_off() {
    let depth = 600;
    let counts = |more| [depth + more, 4 * depth + 2 * more, 4 * depth + 2 * more];
    let nested = |core| [repeated(depth, "b1 41", core), repeated(depth, "42", "")].concat();
    let bytes = framed(counts(0), &nested("43"));
    let expected = format!("{}3{}", "Tag1 (1, ".repeat(depth), ", 2)".repeat(depth));
    assert_eq!(format!("{:?}", Document::parse(&bytes).unwrap().root()), expected);

    // The fault is the last field of the block at the depth 300.
    let mut payload = nested("43");
    let at = payload.len() - 300;
    payload.splice(at..=at, unhex("08 000004fc 41"));
    let path = format!("value{}…(276 more)…{}[2]", "[1]".repeat(12), "[1]".repeat(11));
    assert_eq!(fault(&framed(counts(1), &payload)).path(), Some(&*path));
}

#[cfg(feature = "json")]
#[test]
fn deep_json_keeps_the_order_of_later_fields() {
    let depth = 600;
    let bytes =
        framed([depth, 5 * depth, 5 * depth], &[repeated(depth, "c0 41", "44"), repeated(depth, "4243", "")].concat());
    let mut json = String::new();
    File::new(&bytes).unwrap().to_json(&mut json).unwrap();
    assert_eq!(json, format!("{}4{}\n", "[1,".repeat(depth), ",2,3]".repeat(depth)));
}

#[test]
fn many_small_values_take_little_each() {
    let channel = framed([0; 3], &[0x41]).repeat(10_000);
    assert_memory(channel.len(), || Vec::with_capacity(10_000).extend(Stream::new(&channel).map(Result::unwrap)));
    assert_memory(1, || File::new(&channel).unwrap().check().unwrap());
    let library = [b"Caml1999Z035", &channel[..]].concat();
    assert_memory(1, || CompilerFile::parse(&library).unwrap().validate().unwrap());
}

/// A frame with a window of 2 GiB that gives 128 KiB of zeros for each 4 bytes.
fn bomb(blocks: usize) -> Vec<u8> {
    [unhex("28b52ffd 00 a8"), repeated(blocks - 1, "020010 00", "030010 00")].concat()
}

#[test]
fn a_zstd_bomb_is_stopped_at_its_declared_size() {
    let frames = bomb(80_000);
    let (honest, modest) = (packed(80_000 << 17, [0; 3], &frames), packed(100, [0; 3], &frames));
    assert_memory(1, || assert_eq!(fault(&honest).kind(), ErrorKind::LimitExceeded));
    assert_memory(1 << 15, || assert!(fault(&modest).message().contains("more than the 100 bytes")));
    let large = packed(64 << 17, [0; 3], &[unhex("28b52ffd 00 38"), bomb(64).split_off(6)].concat());
    let peak = allocation_counter::measure(|| assert_eq!(fault(&large).kind(), ErrorKind::Invalid)).bytes_max;
    assert!(peak < 2 * (64 << 17), "{peak}");
    let boastful = packed(200 << 20, [u32::MAX as usize; 3], &bomb(1));
    assert_memory(1 << 15, || assert!(fault(&boastful).message().contains("gives 131072 bytes")));
}
