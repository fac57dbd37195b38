//! What holds for any input, on seeded ones.

use crate::compiler::file;
use crate::inspect::{exact, output, restored};
use crate::{packed, stored_frame, vectors};
use marshalry::ocaml::{Document, WriteOptions};
use marshalry::{Difference, File, FileOptions, Format, ShowOptions};

#[test]
fn damaged_vectors_never_panic_and_what_parses_comes_back() {
    let mut seeds: Vec<_> = vectors().into_iter().filter(|bytes| bytes.len() < 120).collect();
    seeds.extend(vec![packed(7, [3, 8, 8], &stored_frame(b"\xb0\x21a\x21b\x04\x01")); 20]);
    seeds.extend(vec![file(&[b"Caml1999O035\0\0\0\x12xy", b"V"]); 10]);
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(6), 0);
    for _ in 0..6_000 {
        let mut bytes = random.choice(&seeds).unwrap().clone();
        for _ in 0..random.u8(1..4) {
            let first = if random.bool() { 4 } else { bytes.len().min(21) - 1 };
            let at = random.usize(first..bytes.len());
            let likely = [random.u8(..), random.u8(..0x1a), 0, 1, 0x40, 0xa0];
            bytes[at] = random.choice(likely).unwrap();
        }
        let file = File::with_options(&bytes, &FileOptions::new().format(Format::Ocaml)).unwrap();
        let (style, mut text) = (ShowOptions::new(), String::new());
        let parses = file.parse().is_ok();
        assert_eq!(file.explain(&style, &mut text).is_ok(), parses);
        assert_eq!(file.show(&style, &mut text).is_ok(), parses);
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
        if parses {
            accepted += 1;
            assert_eq!(restored(&exact(&bytes)).unwrap(), bytes, "{}", exact(&bytes));
            assert_eq!(file.diff(&file, &style, &mut text).unwrap(), Difference::None);
            assert!(file.check().err().is_none_or(|error| !error.message().contains("written back")));
            let _cycles_are_refused = output(&bytes, |file, out| file.to_json(out));
        }
        if let Ok(document) = Document::parse(&bytes) {
            assert_eq!(document.to_bytes().unwrap(), bytes);
            survives_each_option(&document);
        }
    }
    assert!(accepted > 1200, "{accepted}");
}

fn survives_each_option(document: &Document) {
    let options = WriteOptions::new().limits(marshalry::Limits::new().max_output(1 << 16));
    let cases = [
        (options.clone().version(4).compressed(false), false),
        (options.clone().compat_32(true), true),
        (options.clone().no_sharing(true), true),
    ];
    for (options, may_refuse) in cases {
        match document.to_bytes_with(&options) {
            Ok(bytes) => assert_eq!(Document::parse(&bytes).unwrap(), *document),
            Err(error) => assert!(may_refuse, "{error}"),
        }
    }
}

#[cfg(feature = "arbitrary")]
#[test]
fn an_arbitrary_document_survives_writing_parsing_and_json() {
    use arbitrary::{Arbitrary, Unstructured};
    let (mut random, mut cyclic) = (fastrand::Rng::with_seed(6), 0);
    for round in 0..200 {
        let noise: Vec<u8> = std::iter::repeat_with(|| random.u8(..)).take(600).collect();
        let document = Document::arbitrary(&mut Unstructured::new(&noise)).unwrap();
        let bytes = document.to_bytes_with(&WriteOptions::new().compressed(round % 5 == 0)).unwrap();
        assert_eq!(Document::parse(&bytes).unwrap(), document);
        File::new(&bytes).unwrap().check().unwrap();
        assert_eq!(restored(&exact(&bytes)).unwrap(), bytes);
        survives_each_option(&document);
        let unshared = document.to_bytes_with(&WriteOptions::new().no_sharing(true));
        cyclic += usize::from(unshared.is_err_and(|error| error.message().contains("contains itself")));
    }
    assert!(cyclic > 4, "{cyclic}");
}
