use arbitrary::{Arbitrary, Unstructured};
use marshalry::ruby::Document;

#[test]
fn an_arbitrary_document_survives_writing_and_parsing() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut with_sharing = 0;
    for _ in 0..2_000 {
        let noise: Vec<u8> = std::iter::repeat_with(|| random.u8(..)).take(600).collect();
        let document = Document::arbitrary(&mut Unstructured::new(&noise)).unwrap();
        let bytes = document.to_bytes().unwrap();
        let parsed = Document::parse(&bytes).unwrap();
        assert_eq!(parsed, document);
        assert_eq!(parsed.to_bytes().unwrap(), bytes);
        with_sharing += usize::from(format!("{parsed:?}").contains("&1 "));
    }
    assert!(with_sharing > 200, "{with_sharing}");
}
