//! OCaml's odd spellings, compressed values and compiler files.

use crate::support::unhex;
use crate::{holds, invariants, random, vectors};
use arbitrary::Unstructured;
use marshalry::ocaml::{Document, WriteOptions};
use marshalry::{File, Limits};

/// A zstd frame that stores its payload as it is, so that damage reaches the values.
const STORED: &str = "8495a6bd 0a 10 07 03 08 08  28b52ffd 00 58 390000  b0 2161 2162 0401";

/// Vectors with a few bytes replaced, mostly by codes, so that the lengths in their headers still hold.
fn recoded(count: usize) -> impl Iterator<Item = Vec<u8>> {
    let mut seeds = vectors("ocaml");
    seeds.retain(|bytes| bytes.len() < 120);
    let value = unhex("8495a6be 00000001 00000000 00000000 00000000 41");
    seeds.extend(vec![unhex(STORED); 20]);
    seeds.extend(vec![[&b"Caml1999O035\0\0\0\x12xy"[..], &value].concat(); 10]);
    let mut random = fastrand::Rng::with_seed(6);
    (0..count).map(move |_| {
        let mut bytes = random.choice(&seeds).unwrap().clone();
        for _ in 0..random.u8(1..4) {
            let first = if random.bool() { 4 } else { bytes.len().min(21) - 1 };
            let at = random.usize(first..bytes.len());
            let likely = [random.u8(..), random.u8(..0x1a), 0, 1, 0x40, 0xa0];
            bytes[at] = random.choice(likely).unwrap();
        }
        bytes
    })
}

#[test]
fn odd_spellings() {
    assert!(invariants::ocaml::bytes(&unhex(STORED)));
    holds(invariants::ocaml::bytes, recoded(2000));
}

#[test]
fn odd_spellings_survive_each_way_of_writing() {
    holds(survives_each_option, recoded(2000));
}

fn survives_each_option(bytes: &[u8]) -> bool {
    let Ok(document) = Document::parse(bytes) else { return false };
    let options = WriteOptions::new().limits(Limits::new().max_output(1 << 16));
    let cases = [
        (options.clone().version(4).compressed(false), false),
        (options.clone().compat_32(true), true),
        (options.clone().no_sharing(true), true),
    ];
    for (options, may_refuse) in cases {
        match document.to_bytes_with(&options) {
            Ok(bytes) => assert_eq!(Document::parse(&bytes).unwrap(), document),
            Err(error) => assert!(may_refuse, "{error}"),
        }
    }
    true
}

#[test]
fn arbitrary_documents_are_valid_and_have_cycles() {
    let mut cyclic = 0;
    for noise in random(200) {
        let document: Document<'_> = Unstructured::new(&noise).arbitrary().unwrap();
        File::new(&document.to_bytes().unwrap()).unwrap().check().unwrap();
        let unshared = document.to_bytes_with(&WriteOptions::new().no_sharing(true));
        cyclic += usize::from(unshared.is_err_and(|error| error.message().contains("contains itself")));
    }
    assert!(cyclic > 4, "{cyclic}");
}
