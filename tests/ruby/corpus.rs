use crate::support::{corpus, samples};
use marshalry::ruby::Document;

#[test]
#[ignore = "needs MARSHALRY_CORPUS and MARSHALRY_SAMPLES"]
fn corpus_files_are_valid_and_write_back() {
    for path in corpus("ruby").into_iter().chain(samples("ruby")) {
        let bytes = std::fs::read(&path).unwrap();
        let written = Document::parse(&bytes).and_then(|document| document.validate().and(document.to_bytes()));
        assert!(written.unwrap_or_else(|error| panic!("{}: {error}", path.display())) == bytes, "{}", path.display());
        #[cfg(feature = "json")]
        assert!(crate::file::restored(&crate::file::exact(&bytes)).unwrap() == bytes, "{}", path.display());
    }
}
