use crate::{built, marshal};
use marshalry::ocaml::{Builder, CustomSize, Document, Element, Layout, WriteOptions};
use marshalry::{ErrorKind, Id};

#[test]
fn new_values_get_the_counts_and_the_bytes_of_ocaml() {
    let cycle = built(|b| {
        let (one, two) = (b.int(1), b.int(2));
        let last = b.list([two])?;
        let first = b.tuple([one, last])?;
        b.replace(last, 1, first).map(|()| first)
    });
    let cases = [
        (built(|b| Ok(b.bool(true))), marshal([0, 0, 0], "41")),
        (built(|b| b.list([])), marshal([0, 0, 0], "40")),
        (built(|b| Ok(b.int(1 << 30))), marshal([0, 0, 0], "03 0000000040000000")),
        (built(|b| Ok(b.str("a"))), marshal([1, 2, 2], "21 61")),
        (built(|b| Ok(b.float(1.0))), marshal([1, 3, 2], "0c 000000000000f03f")),
        (built(|b| Ok(b.floats([]))), marshal([0, 0, 0], "80")),
        (built(|b| Ok(b.int64(-1))), marshal([1, 4, 3], "19 5f6a00 ffffffffffffffff")),
        (built(|b| b.block(16, [])), marshal([0, 0, 0], "08 00000310")),
        (cycle, marshal([2, 6, 6], "a0 41 a0 42 0402")),
    ];
    for (document, bytes) in cases {
        assert_eq!(document.to_bytes().unwrap(), bytes, "{document:?}");
    }
}

#[test]
fn edits_move_references_and_counts() {
    let bytes = marshal([2, 5, 5], "a0 2161 0401");
    let mut document = Document::parse(&bytes).unwrap();
    let root = document.root().id();
    let mut builder = document.builder();
    let new = builder.str("b");
    builder.insert(root, 1, new).unwrap();
    assert_eq!(builder.document().to_bytes().unwrap(), marshal([3, 8, 8], "b0 2161 2162 0402"));
    builder.remove(root, 0).unwrap();
    assert_eq!(builder.document().to_bytes().unwrap(), marshal([3, 7, 7], "a0 2162 2161"));
    (0..6).for_each(|_| builder.push(root, new).unwrap());
    assert_eq!(
        document.to_bytes().unwrap(),
        marshal([3, 13, 13], &format!("08 00002300 2162 2161 {}", "0402".repeat(6)))
    );
}

#[test]
fn a_wide_reference_whose_target_is_removed_becomes_the_value() {
    let bytes = marshal([2, 5, 5], "a0 2161 06 00000001");
    let mut document = Document::parse(&bytes).unwrap();
    let root = document.root().id();
    document.builder().remove(root, 0).unwrap();
    assert_eq!(document.to_bytes().unwrap(), marshal([2, 4, 4], "90 2161"));
}

#[test]
fn no_sharing_repeats_values_and_counts_no_objects() {
    let (shared, repeated) = (marshal([2, 5, 5], "a0 2161 0401"), marshal([0, 7, 7], "a0 2161 2161"));
    let write = |bytes, on| Document::parse(bytes).unwrap().to_bytes_with(&WriteOptions::new().no_sharing(on));
    assert_eq!(write(&shared, true).unwrap(), repeated);
    assert_eq!(write(&repeated, false).unwrap(), marshal([3, 7, 7], "a0 2161 2161"));
    let cycle = marshal([1, 3, 3], "a0 41 0401");
    assert_eq!(write(&cycle, true).unwrap_err().kind(), ErrorKind::Inexpressible);

    // A reference needs the table of objects that the count asks for.
    let mut document = Document::parse(&repeated).unwrap();
    let (root, first) = (document.root().id(), document.root().at(0).unwrap().id());
    document.builder().replace(root, 1, first).unwrap();
    assert_eq!(document.to_bytes().unwrap(), shared);
}

#[test]
fn compat_32_refuses_what_does_not_fit_and_narrows_the_rest() {
    type Make = fn(&mut Builder, usize) -> Id;
    let options = WriteOptions::new().compat_32(true);
    let second = |make: Make, size| {
        let document = built(|b| {
            let fields = [b.int(1), make(b, size)];
            b.block(1, fields)
        });
        document.to_bytes_with(&options).map(drop).map_err(|error| (error.kind(), error.path().map(String::from)))
    };
    let largest: [(Make, usize); 3] = [
        (|b, n| b.int(n as i64), (1 << 30) - 1),
        (|b, n| b.int(-(n as i64)), 1 << 30),
        (|b, n| b.bytes(&vec![0; n]), 0xff_fffb),
    ];
    for (make, size) in largest {
        assert_eq!(second(make, size), Ok(()));
        assert_eq!(second(make, size + 1), Err((ErrorKind::Inexpressible, Some("value[1]".into()))));
    }
    let wide = "13 0000000000000f00 03 0000000000000001 16 0000000000000001 3ff0000000000000 14 0000000000000001";
    let narrowed = Document::parse(&marshal([2, 7, 6], wide)).unwrap().to_bytes_with(&options).unwrap();
    assert_eq!(narrowed, marshal([2, 7, 6], "b0 41 0e01 000000000000f03f 0401"));
}

#[test]
fn an_int_of_64_bits_is_not_written() {
    let document = built(|b| {
        let wide = b.int(i64::MAX);
        b.tuple([wide])
    });
    let error = document.to_bytes().unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Inexpressible, Some("value[0]")));
    assert_eq!(document.validate().unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn bad_edits_are_refused_and_change_nothing() {
    let foreign = Document::new().root().id();
    let document = built(|b| {
        let one = b.int(1);
        let block = b.tuple([one])?;
        let refused = [
            b.block(252, [one]).map(drop),
            b.push(one, one),
            b.replace(block, 1, one),
            b.remove(block, usize::MAX),
            b.insert(block, 2, one),
            b.infix(8, one).map(drop),
            b.code_pointer(0, &[0; 15]).map(drop),
            b.bigarray(Element::Int32, Layout::C, &[2], &[0; 4]).map(drop),
            b.bigarray(Element::Char, Layout::C, &[1; 17], &[0]).map(drop),
            b.custom("a\0b", &[], CustomSize::fixed(0, 0)).map(drop),
            b.custom("_j", &[0; 7], CustomSize::fixed(8, 8)).map(drop),
            b.custom("_j", &[0; 8], CustomSize::fixed(4, 4)).map(drop),
        ];
        assert_eq!(refused.map(|outcome| outcome.unwrap_err().kind()), [ErrorKind::BadEdit; 12]);
        assert_eq!(b.push(block, foreign).unwrap_err().kind(), ErrorKind::ForeignId);
        Ok(block)
    });
    assert_eq!(document.to_bytes().unwrap(), marshal([1, 2, 2], "90 41"));
}

#[test]
fn only_what_the_root_leads_to_is_judged() {
    let document = |is_used| {
        built(|b| {
            let too_wide = b.int(i64::MAX);
            b.tuple([too_wide].into_iter().filter(|_| is_used))
        })
    };
    document(false).validate().unwrap();
    assert_eq!(
        document(true).validate().unwrap_err().message(),
        "the integer 9223372036854775807 does not fit 63 bits"
    );
}
