//! Small inputs that would unpack to much, nest for ever, or be read over and over.

use crate::{archive, golden, item};
use marshalry::envelope::{Item, Wrapper, wrap};
use marshalry::{Error, ErrorKind, File, FileOptions, Limits, ocaml};

const MIB: usize = 1 << 20;

/// `count` MiB of zeros, as one stream after another.
fn bomb(wrapper: Wrapper, count: usize) -> Vec<u8> {
    wrap(&vec![0; MIB], &[wrapper]).unwrap().repeat(count)
}

fn assert_names(error: &Error, limit: &str) {
    assert!(error.kind() == ErrorKind::LimitExceeded && error.message().contains(limit), "{error}");
}

/// A zip of deflated members, each given as its name, its stated size and the index of its data in `packed`.
fn zip(packed: &[&[u8]], members: &[(String, usize, usize)], crc32: u32) -> Vec<u8> {
    let fields = |data: &[u8], size: usize, name: &str| {
        let words = [crc32, data.len() as u32, size as u32, name.len() as u32].map(u32::to_le_bytes);
        [b"\x14\0\0\0\x08\0\0\0\0\0", words.as_flattened()].concat()
    };
    let (mut bytes, mut offsets) = (vec![], vec![]);
    for data in packed {
        offsets.push(bytes.len() as u32);
        bytes.extend([b"PK\x03\x04", &fields(data, 0, "")[..], data].concat());
    }
    let start = bytes.len() as u32;
    for (name, size, index) in members {
        let (fields, offset) = (fields(packed[*index], *size, name), offsets[*index].to_le_bytes());
        bytes.extend([b"PK\x01\x02\x14\0", &fields[..], &[0; 10], &offset, name.as_bytes()].concat());
    }
    let (count, length) = ((members.len() as u16).to_le_bytes(), bytes.len() as u32 - start);
    bytes.extend(
        [&b"PK\x05\x06\0\0\0\0"[..], &count, &count, &length.to_le_bytes(), &start.to_le_bytes(), b"\0\0"].concat(),
    );
    bytes
}

/// The deflate data of some bytes, and their CRC, both taken from gzip's form.
fn deflated(bytes: &[u8]) -> (Vec<u8>, u32) {
    let gzip = wrap(bytes, &[Wrapper::Gzip]).unwrap();
    let (data, trailer) = gzip[10..].split_at(gzip.len() - 18);
    (data.into(), u32::from_le_bytes(trailer[..4].try_into().unwrap()))
}

fn zip_of(contents: &[u8], copies: usize) -> Vec<u8> {
    let (data, crc32) = deflated(contents);
    let members: Vec<_> = (0..copies).map(|index| (format!("m{index}"), contents.len(), index)).collect();
    zip(&vec![&*data; copies], &members, crc32)
}

/// The bytes of all that is inside, however deep, and the errors on the way.
fn open_all(item: &Item<'static>) -> (usize, Vec<Error>) {
    let (mut pending, mut total, mut errors) = (vec![Ok(item.clone())], 0, vec![]);
    while let Some(next) = pending.pop() {
        match next.and_then(|item| item.unwrapped()).and_then(|item| Ok((item.archive()?, item))) {
            Ok((Some(archive), _)) => pending.extend(archive.members().map(|member| member.read())),
            Ok((None, item)) => total += item.bytes().len(),
            Err(error) => errors.push(error),
        }
    }
    (total, errors)
}

#[test]
fn a_gigabyte_in_gzip_is_refused_in_little_memory() {
    let input = item(bomb(Wrapper::Gzip, 900));
    assert!(input.bytes().len() <= MIB);
    let heap = allocation_counter::measure(|| assert_names(&input.unwrapped().unwrap_err(), "max-decompressed"));
    assert!(heap.bytes_max < 32 * MIB as u64, "{heap:?}");
    let error = input.find().next().unwrap().unwrap_err();
    assert_names(&error.worded_for_command(), "--max-decompressed");
}

#[test]
fn each_decoder_stops_at_the_limit_whatever_window_it_is_asked_for() {
    // A window of 2 GiB, and then blocks that each repeat a byte 128 Ki times.
    let zstd = [&b"\x28\xb5\x2f\xfd\0\xa8"[..], &b"\x02\0\x10N".repeat(20_000)].concat();
    let wrappers = [Wrapper::Zlib, Wrapper::Deflate, Wrapper::Xz, Wrapper::Bzip2];
    let limits = Limits::new().max_decompressed(50_000);
    let others = wrappers.map(|wrapper| wrap(&b"NTF".repeat(20_000), &[wrapper]).unwrap());
    for bytes in others.into_iter().chain([zstd]) {
        let input = Item::new(bytes, &limits);
        let heap = allocation_counter::measure(|| assert_names(&input.unwrapped().unwrap_err(), "max-decompressed"));
        assert!(heap.bytes_max < 5 * MIB as u64, "{heap:?}");
    }
    for name in ["long-window,zstd", "sha256,xz"] {
        let input = item(golden(&format!("wrapped/python/{name}")));
        let heap = allocation_counter::measure(|| drop(input.unwrapped().unwrap()));
        assert!(heap.bytes_max < MIB as u64, "{name}: {heap:?}");
    }
}

#[test]
fn the_limit_lifts_the_budget_and_a_larger_input_has_a_larger_one() {
    let packed = bomb(Wrapper::Gzip, 15);
    assert_names(&item(&*packed).unwrapped().unwrap_err(), "over 14680064 bytes");
    let lifted = Item::new(&packed, &Limits::new().max_decompressed(15 * MIB));
    assert_eq!(lifted.unwrapped().unwrap().bytes().len(), 15 * MIB);
    assert_eq!(item([packed, vec![0; MIB + 50_000]].concat()).unwrapped().unwrap().bytes().len(), 15 * MIB);
}

#[test]
fn one_limit_covers_all_the_layers_of_an_item() {
    let inner = wrap(&[b'N'; 1000], &[Wrapper::Hex]).unwrap();
    let packed = zip_of(&wrap(&inner, &[Wrapper::Zlib]).unwrap(), 3);
    let layers = wrap(&inner, &[Wrapper::Zlib]).unwrap().len() + 2000 + 1000;
    let open = |limits: Limits| open_all(&Item::new(packed.clone(), &limits));
    assert_eq!(open(Limits::new().max_decompressed(layers)).0, 3000);
    assert_names(&open(Limits::new().max_decompressed(layers - 1)).1[2], "max-decompressed");
    assert_names(&open(Limits::new().max_memory(Limits::memory_for(layers - 1))).1[2], "max-memory");
    assert_names(&open(Limits::new().max_input(1999)).1[2], "max-input");
}

#[test]
fn the_budget_is_summed_over_members_and_the_largest_are_refused() {
    let (data, crc32) = deflated(&vec![b'N'; MIB]);
    let members: Vec<_> =
        (0..20).map(|index| (format!("{index:02}"), if index == 0 { 9 * MIB } else { MIB }, index)).collect();
    let archive = archive(&item(zip(&[&*data; 20], &members, crc32)));
    let sizes: Vec<_> = archive.members().map(|member| member.size().is_some()).collect();
    assert_eq!(sizes, [[false].as_slice(), &[true; 13], &[false; 6]].concat());
    assert_names(&archive.get(0).unwrap().read().unwrap_err(), "max-decompressed");
    // A member is paid for once, however often it is read.
    (0..3).for_each(|_| assert_eq!(archive.get(1).unwrap().read().unwrap().bytes().len(), MIB));
}

#[test]
fn a_member_that_hides_its_size_fails_alone() {
    let ((large, _), (small, crc32)) = (deflated(&vec![b'N'; MIB]), deflated(b"N"));
    let (total, errors) = open_all(&item(zip(&[&large, &small], &[("a".into(), 1, 0), ("b".into(), 1, 1)], crc32)));
    assert!(total == 1 && errors[0].message().contains("more than the 1 bytes"), "{errors:?}");
}

#[test]
fn members_that_overlap_are_refused_at_once() {
    let (data, crc32) = deflated(&vec![b'N'; MIB]);
    let members: Vec<_> = (0..1000).map(|index| (index.to_string(), MIB, 0)).collect();
    let error = item(zip(&[&data], &members, crc32)).archive().unwrap_err();
    assert_names(&error, "overlap");
    assert_names(&error, "max-decompressed");
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| (0..depth).fold(b"N".to_vec(), |inner, _| zip_of(&inner, 1));
    assert_eq!(open_all(&item(nested(32))).0, 1);
    assert_names(&open_all(&item(nested(33))).1[0], "nest over 32 deep");
    let wrapped = item(wrap(b"N", &[Wrapper::Zlib; 33]).unwrap());
    assert_names(&wrapped.unwrapped().unwrap_err(), "nest over 32 deep");
    assert_names(&wrapped.find().next().unwrap().unwrap_err(), "nest over 32 deep");
}

#[test]
fn archives_that_multiply_run_out_of_budget() {
    let bytes = (0..10).fold(vec![b'N'; 100_000], |inner, _| zip_of(&inner, 10));
    let (total, errors) = open_all(&item(bytes));
    assert!(total <= 14 * MIB);
    assert_names(&errors[0], "max-decompressed");
}

#[test]
fn compressed_ocaml_values_inside_count_too() {
    let mut document = ocaml::Document::new();
    let mut builder = document.builder();
    let string = builder.bytes(&vec![0; MIB]);
    builder.set_root(string).unwrap();
    let values = document.to_bytes_with(&ocaml::WriteOptions::new().compressed(true)).unwrap().repeat(15);
    assert!(item(&*values).unwrapped().is_ok());
    assert_names(&item(wrap(&values, &[Wrapper::Gzip]).unwrap()).unwrapped().unwrap_err(), "max-decompressed");
    assert_names(&open_all(&item(zip_of(&values, 1))).1[0], "max-decompressed");
    let input = Item::new(values, &Limits::new().max_decompressed(1000));
    assert_names(&input.find().next().unwrap().unwrap_err(), "max-decompressed");
}

#[test]
fn many_members_take_memory_in_proportion() {
    let bytes = zip_of(b"N", 70_000);
    let input = item(&*bytes);
    let heap = allocation_counter::measure(|| {
        let archive = archive(&input);
        assert_eq!((archive.len(), archive.by_name(b"m69999").unwrap().read().unwrap().bytes()), (70_000, &b"N"[..]));
    });
    assert!(heap.bytes_max < 8 * bytes.len() as u64, "{heap:?}");
}

/// Each failed parse allocates for what it read, so the bytes allocated show the work without a clock.
#[test]
fn false_starts_cost_work_in_proportion() {
    let code = golden("greet.code");
    let starts: [&[u8]; 12] = [
        b")\x01",
        b"[\xff\0\0\0",
        b"\xfb\xda\x01a",
        b"\x04\x08[\x02\xff\xffi\x02",
        b"\x04\x08",
        b"\x84\x95\xa6\xbe\0\0\x03\xff\0\0\0\0\0\0\0\0\0\0\0\0\xa0\xa0",
        b"\x84\x95\xa6\xbe",
        b"x\x9c",
        b"\x1f\x8b\x08",
        b"'\\x00\"",
        &code[..40],
        &code[..150],
    ];
    for start in starts {
        let work = |length: usize| {
            let input = item([&start.repeat(length / start.len())[..], &[0xff; 300], &code].concat());
            let measured = allocation_counter::measure(|| {
                let last = input.find().last().unwrap_or_else(|| panic!("{}", start.escape_ascii())).unwrap();
                assert_eq!(last.bytes(), code);
            });
            measured.bytes_total
        };
        let (small, large) = (work(20_000), work(80_000));
        assert!(large < 6 * small, "{}: {small} and {large}", start.escape_ascii());
    }
}

#[test]
fn a_small_input_may_unpack_to_many_bytes_but_not_to_as_many_values() {
    let counted = |tag: u8| [&[tag][..], &(4 * MIB as u32).to_le_bytes(), &vec![b'N'; 4 * MIB]].concat();
    let open = |bytes: &[u8], limits| {
        let item = Item::new(wrap(bytes, &[Wrapper::Gzip]).unwrap(), &limits).unwrapped().unwrap();
        File::from_item(&item, &FileOptions::new()).map(drop)
    };
    open(&counted(b's'), Limits::new()).unwrap();
    for dense in [counted(b'['), vec![b'N'; MIB]] {
        assert_names(&open(&dense, Limits::new()).unwrap_err(), "max-decompressed");
        open(&dense, Limits::new().max_decompressed(14 * MIB)).unwrap();
        File::from_item(&item(dense), &FileOptions::new()).unwrap();
    }
}

#[test]
fn a_search_stops_at_more_finds_than_the_input_could_hold_unpacked() {
    let value = ocaml::Document::new().to_bytes().unwrap();
    let input = item(wrap(&value.repeat(120_000), &[Wrapper::Gzip]).unwrap());
    assert_names(&input.find().last().unwrap().unwrap_err(), "max-decompressed");
}
