//! What a parsed file costs.

use crate::support::corpus;
use marshalry::python::Pyc;

#[test]
#[ignore = "needs the corpus"]
fn corpus_parsed_files_take_less_heap_than_their_size() {
    for folder in ["python2.7", "python3.10", "python3.13", "python3.14"] {
        let (mut size, mut heap) = (0, 0);
        for file in corpus(folder) {
            let (bytes, mut pyc) = (std::fs::read(file).unwrap(), None);
            heap += allocation_counter::measure(|| pyc = Some(Pyc::parse(&bytes).unwrap())).bytes_current;
            size += bytes.len() as i64;
        }
        println!("{folder}: {heap} bytes of heap for {size} of files");
        assert!(0 < heap && heap <= size, "{folder}: {heap} bytes of heap for {size} of files");
    }
}
