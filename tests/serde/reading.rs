//! Reading straight from the bytes gives what reading through a document gives: the same value, or the same error.

use crate::model::Any;
use crate::probe::{SEED, STARTS, Transcript};
use crate::support::{mutated, project, unhex};
use marshalry::{Error, ErrorKind, Limits, Result, python, ruby};
use serde::Deserialize;

const ROUNDS: usize = 15_000;

/// The short inputs among the golden vectors that real interpreters wrote.
fn vectors(file: &str) -> Vec<Vec<u8>> {
    let text = std::fs::read_to_string(project(file)).unwrap();
    let vectors = text.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let inputs: Vec<_> =
        vectors.filter_map(|vector| Some(unhex(vector.get("hex").or(vector.get("bytes"))?.as_str()?))).collect();
    assert!(!inputs.is_empty(), "{file} has no vectors");
    inputs.into_iter().filter(|bytes| bytes.len() < 300).collect()
}

/// Runs both paths on the seeds and on mutations of them, with random types and limits.
fn compare(
    seeds: &[Vec<u8>],
    header: usize,
    direct: impl Fn(&[u8], Limits, bool) -> Result<Transcript>,
    by_document: impl Fn(&[u8], Limits, bool) -> Result<Transcript>,
) {
    let mut random = fastrand::Rng::with_seed(16);
    let describe = |error: Error| format!("{error:?}");
    let mut read_directly = 0;
    for round in 0..ROUNDS {
        let bytes =
            if round % 3 == 0 { random.choice(seeds).unwrap().clone() } else { mutated(&mut random, seeds, header) };
        let limits = match random.u8(..12) {
            0 => Limits::new().max_depth(random.usize(..5)),
            1 => Limits::new().max_serde_depth(random.usize(..5)),
            2 => Limits::new().max_input(random.usize(..40)),
            _ => Limits::new().max_serde_depth(12),
        };
        let (limits, deny_trailing) = (limits.max_output(random.usize(..2000)), random.bool());
        SEED.set(random.u64(..));
        let expected = by_document(&bytes, limits, deny_trailing).map_err(describe);
        STARTS.set(0);
        let found = direct(&bytes, limits, deny_trailing).map_err(describe);
        assert_eq!(found, expected, "b\"{}\" with the seed {} and {limits:?}", bytes.escape_ascii(), SEED.get());
        read_directly += usize::from(found.is_ok() && STARTS.get() == 1);
    }
    assert!(read_directly > ROUNDS / 8, "only {read_directly} inputs were read without a document");
}

fn random_values(write: impl Fn(&Any) -> Result<Vec<u8>>) -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..200).filter_map(|_| write(&Any::random(&mut random, 3)).ok()).collect()
}

const PYTHON_SHARING: [&[u8]; 6] = [
    // Records whose keys and values are references.
    b"[\x03\0\0\0\xfb\xda\x01a\xe9\x01\0\0\x000{r\x01\0\0\0r\x02\0\0\x000r\0\0\0\0",
    // A cycle, with slots that are taken after it.
    b"\xdb\x04\0\0\0r\0\0\0\0\xfa\x01a\xa9\x01r\x01\0\0\0r\x02\0\0\0",
    b"\xfb\xfa\x01ar\0\0\0\0\xfa\x01br\x02\0\0\x000",
    b"\xa9\x02\xa9\x02\xa9\x02\xa9\x02\xa9\x02NNr\x04\0\0\0r\x03\0\0\0r\x02\0\0\0r\x01\0\0\0",
    b"\xdb\x03\0\0\0\xbe\x01\0\0\0\xa9\x01r\0\0\0\0r\x01\0\0\0r\x02\0\0\0",
    b")\x04\xec\xfb\xff\xff\xff\0\0\0\0\0\0\0\0\x08\0\xe6\x031.5r\0\0\0\0r\x01\0\0\0",
];

const RUBY_SHARING: [&[u8]; 5] = [
    b"\x04\x08[\x09o:\x06A\x07:\x07@aI\"\x06x\x06:\x06ET:\x07@bf\x081.5o;\0\x07;\x06@\x07;\x08@\x08@\x06@\x09",
    b"\x04\x08[\x09@\0I\"\x06a\x06:\x06EF[\x06@\x06@\x07",
    b"\x04\x08{\x08:\x06a@\0I:\x07\xc3\xa9\x06:\x06ET;\x07;\x06S;\0\x06;\0@\0",
    b"\x04\x08[\x07[\x07[\x07[\x07[\x0700@\x09@\x08@\x07@\x06",
    b"\x04\x08[\x09l-\x09\0\0\0\0\0\0\0\x80\"\x06x@\x06@\x07",
];

#[test]
fn python_is_read_alike_by_both_paths() {
    for (release, file) in [("3.14", "3.14.jsonl"), ("2.7", "2.7.jsonl")] {
        let release = release.parse().unwrap();
        let mut seeds = vectors(&format!("conformance/python/vectors/{file}"));
        seeds.extend(random_values(|value| python::to_vec_with(value, &python::WriteOptions::new().release(release))));
        seeds.extend(PYTHON_SHARING.repeat(seeds.len() / 20).into_iter().map(<[u8]>::to_vec));
        let options = |limits, deny| python::ReadOptions::new().release(release).limits(limits).deny_trailing(deny);
        compare(
            &seeds,
            0,
            |bytes, limits, deny| python::from_slice_with(bytes, &options(limits, deny)),
            |bytes, limits, deny| {
                python::from_value(python::Document::parse_with(bytes, &options(limits, deny))?.root())
            },
        );
    }
}

#[test]
fn ruby_is_read_alike_by_both_paths() {
    let mut seeds = vectors("conformance/ruby/vectors.jsonl");
    seeds.extend(random_values(ruby::to_vec));
    seeds.extend(RUBY_SHARING.repeat(seeds.len() / 10).into_iter().map(<[u8]>::to_vec));
    let options = |limits, deny| ruby::ReadOptions::new().limits(limits).deny_trailing(deny);
    compare(
        &seeds,
        1,
        |bytes, limits, deny| ruby::from_slice_with(bytes, &options(limits, deny)),
        |bytes, limits, deny| ruby::from_value(ruby::Document::parse_with(bytes, &options(limits, deny))?.root()),
    );
}

#[derive(Debug, Deserialize, PartialEq)]
struct Named<'a> {
    name: &'a str,
}

#[test]
fn a_fault_in_an_ignored_field_is_refused() {
    let with_other = |other: &[u8]| [b"{z\x04namez\x01az\x01x", other, b"0"].concat();
    assert_eq!(python::from_slice::<Named>(&with_other(b")\x01N")).unwrap(), Named { name: "a" });
    for (other, kind) in [
        (&b")\x01r\0\0\0\0"[..], ErrorKind::BadReference),
        (b"u\x01\0\0\0\xff", ErrorKind::Malformed),
        (b"l\x01\0\0\0\0\0", ErrorKind::Malformed),
        (b"?", ErrorKind::UnknownTag),
    ] {
        assert_eq!(python::from_slice::<Named>(&with_other(other)).unwrap_err().kind(), kind);
    }
    let error = ruby::from_slice::<Named>(b"\x04\x08{\x07:\x09name\"\x06a:\x06x[\x06;\x20").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BadSymlink);
}

#[test]
fn ordinary_data_needs_no_document() {
    #[derive(Deserialize, serde::Serialize)]
    struct Record<'a> {
        name: &'a str,
        scores: Option<(u64, i8)>,
    }
    let records: Vec<_> = (0..10_000).map(|_| Record { name: "ann", scores: Some((u64::MAX, -1)) }).collect();
    let result_size = size_of_val(&records[..]) as u64;
    let bytes = python::to_vec(&records).unwrap();
    let heap =
        allocation_counter::measure(|| assert_eq!(python::from_slice::<Vec<Record>>(&bytes).unwrap().len(), 10_000));
    assert_eq!(heap.bytes_max, result_size);
    let bytes = ruby::to_vec(&records).unwrap();
    let heap =
        allocation_counter::measure(|| assert_eq!(ruby::from_slice::<Vec<Record>>(&bytes).unwrap().len(), 10_000));
    // Ruby can link to any of a record's four objects, so the offset of each is kept.
    assert!(heap.bytes_max < 2 * result_size, "{heap:?}");
}

#[test]
fn a_long_string_that_is_shared_counts_against_the_limit_on_output() {
    let uses = b"r\0\0\0\0".repeat(1999);
    let bytes = [&b"[\xd0\x07\0\0\xfa\xff"[..], &[b'x'; 255], &uses].concat();
    assert_eq!(python::from_slice::<Vec<&str>>(&bytes).unwrap().len(), 2000);
    let options = python::ReadOptions::new().limits(Limits::new().max_output(10_000));
    assert_eq!(python::from_slice_with::<Vec<&str>>(&bytes, &options).unwrap_err().kind(), ErrorKind::LimitExceeded);
}
