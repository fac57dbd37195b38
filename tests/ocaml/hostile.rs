//! Hostile input through every entry point.

use crate::support::unhex;
use crate::{built, fault, framed, packed};
use marshalry::ocaml::{Builder, CompilerFile, CustomSize, Document, Element, Layout, Stream, WriteOptions};
use marshalry::{BigInt, Difference, ErrorKind, File, FileOptions, Id, Limits, ShowOptions};
use std::fmt;

/// Counts what is written.
#[derive(Default)]
struct Size(usize);

impl fmt::Write for Size {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 += text.len();
        Ok(())
    }
}

/// Does every job on a 256 KiB stack. No output may be over `growth` times the input.
fn through_everything(bytes: &[u8], growth: usize) {
    let jobs = || {
        let file = File::with_options(bytes, &FileOptions::new().limits(Limits::new().max_output(1 << 20))).unwrap();
        let (style, document) = (ShowOptions::new(), Document::parse(bytes).unwrap());
        file.check().unwrap();
        assert!(document == document.clone().into_owned());
        assert!(document.values().count() <= bytes.len());
        let mut sizes: [Size; 4] = Default::default();
        file.show(&style, &mut sizes[0]).unwrap();
        file.explain(&style, &mut sizes[1]).unwrap();
        fmt::write(&mut sizes[2], format_args!("{document:?}")).unwrap();
        assert_eq!(file.diff(&file, &style, &mut sizes[3]).unwrap(), Difference::None);
        assert!(sizes.iter().all(|size| size.0 <= growth * bytes.len()), "{:?}", sizes.map(|size| size.0));
        #[cfg(feature = "json")]
        {
            let json = crate::inspect::exact(bytes);
            assert!(json.len() <= growth * bytes.len(), "{}", json.len());
            assert!(crate::inspect::restored(&json).unwrap() == bytes);
            let plain = file.to_json(&mut Size::default());
            assert!(plain.is_ok() || plain.is_err_and(|error| error.kind() == ErrorKind::LimitExceeded));
        }
    };
    std::thread::scope(|scope| {
        drop(std::thread::Builder::new().stack_size(256 << 10).spawn_scoped(scope, jobs).unwrap())
    });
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
fn depth_and_length_need_no_stack_and_give_linear_output() {
    nested_blocks(10_000);
    a_list_is_flat(10_000);
}

#[test]
#[ignore = "slow without --release"]
fn large_depth_and_length_need_no_stack_and_give_linear_output() {
    nested_blocks(200_000);
    a_list_is_flat(1_000_000);
}

fn nested_blocks(depth: usize) {
    through_everything(&framed([depth, 2 * depth, 2 * depth], &repeated(depth, "90", "41")), 150);
}

#[test]
fn chains_of_pairs_are_told_from_lists_in_linear_time() {
    let count = 5_000;
    let counts = [count, 3 * count, 3 * count];
    through_everything(&framed(counts, &repeated(count, "a0 41", "41")), 150);
    through_everything(&framed(counts, &[vec![0xa0; count], vec![0x40; count + 1]].concat()), 150);
}

fn a_list_is_flat(count: usize) {
    let (bytes, other) = (list_of_ones(count, "41"), list_of_ones(count, "42"));
    through_everything(&bytes, 100);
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
    through_everything(&document.to_bytes().unwrap(), 100);
    let error = document.to_bytes_with(&WriteOptions::new().no_sharing(true)).unwrap_err();
    assert!(error.kind() == ErrorKind::LimitExceeded && error.message().contains("max-output"));
}

#[test]
fn a_large_value_costs_nothing_at_each_reference() {
    let (uses, size) = (3_000, 40_000);
    let zarith = [&[0][..], &(size as u32).to_be_bytes(), &vec![0; size]].concat();
    let makers: [&dyn Fn(&mut Builder) -> Id; 6] = [
        &|b| b.bytes(&vec![b'x'; size]),
        &|b| b.floats(vec![0.5; size / 8]),
        &|b| b.big_int(&(BigInt::from(1) << (8 * size))),
        &|b| b.custom("_z", &zarith, CustomSize::varying(size as u32 + 4, size as u64 + 8)).unwrap(),
        &|b| b.bigarray(Element::Char, Layout::C, &[size as u64], &vec![1; size]).unwrap(),
        &|b| {
            let items = vec![b.int(1); size / 40];
            b.list(items).unwrap()
        },
    ];
    for make in makers {
        let document = built(|b| {
            let large = make(b);
            b.tuple(vec![large; uses])
        });
        through_everything(&document.to_bytes().unwrap(), 100);
    }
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
        assert_memory(bytes.len(), || drop(File::new(&bytes).unwrap().explain(&ShowOptions::new(), &mut Size(0))));
    }
}

#[test]
fn printing_and_placing_a_fault_take_little_for_each_level() {
    let depth = (1 << 14) + 100;
    let chain = framed([depth, 2 * depth, 2 * depth], &repeated(depth, "90", "41"));
    let pairs = framed([depth, 3 * depth, 3 * depth], &[vec![0xa0; depth], vec![0x41; depth + 1]].concat());
    let lists = framed([depth, 3 * depth, 3 * depth], &[vec![0xa0; depth], vec![0x40; depth + 1]].concat());
    for bytes in [&chain, &pairs, &lists] {
        // The buffers of text are the constant.
        let (file, length) = (File::new(bytes).unwrap(), bytes.len() + 2000);
        assert_memory(length, || file.show(&ShowOptions::new(), &mut Size(0)).unwrap());
        #[cfg(feature = "json")]
        if bytes == &chain {
            assert_memory(length, || file.to_json(&mut Size(0)).unwrap());
            assert_memory(length, || file.to_exact_json(&mut Size(0)).unwrap());
        }
    }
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
