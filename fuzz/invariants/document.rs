//! What holds for the documents of all formats. They share their methods' names but no trait, hence the macro.

use marshalry::{ErrorKind, Result};

/// The bytes, unless the value has a right to be refused.
pub fn expressible(written: Result<Vec<u8>>) -> Option<Vec<u8>> {
    let may_refuse = |kind| matches!(kind, ErrorKind::Inexpressible | ErrorKind::LimitExceeded);
    written.inspect_err(|error| assert!(may_refuse(error.kind()), "{error:?}")).ok()
}

/// Defines the checks for the `Document`, `ReadOptions` and `ReadStream` that are in scope, with the format's
/// `read_values` and `own_edit`.
macro_rules! checks {
    () => {
        /// Every check on a parsed document.
        fn check_parsed(document: Document<'_>, bytes: &[u8], options: &ReadOptions) {
            check_written_back(&document, bytes);
            check_accessors(&document);
            check_streamed(&document, bytes, options);
            check_trailing_edits(document, options);
        }

        /// A parsed document writes back exactly, and can be validated.
        pub fn check_written_back(document: &Document<'_>, bytes: &[u8]) {
            assert_eq!(document.to_bytes().expect("what parses writes"), bytes);
            if let Err(error) = document.validate() {
                super::file::assert_inert(&error.to_string());
            }
        }

        pub fn check_accessors(document: &Document<'_>) {
            super::file::assert_inert(&format!("{document:?}"));
            read_values(document);
        }

        /// An `io::Read` gives the same value as a slice.
        pub fn check_streamed(document: &Document<'_>, bytes: &[u8], options: &ReadOptions) {
            let streamed = ReadStream::with_options(bytes, options).next().expect("a value").expect("it streams");
            assert_eq!(streamed, *document);
        }

        /// The codec ignores what follows the value, which leaves those bytes to choose the edits.
        pub fn check_trailing_edits(document: Document<'_>, options: &ReadOptions) {
            let choices = document.trailing().to_vec();
            check_edits(document.into_owned(), &mut arbitrary::Unstructured::new(&choices), options);
        }

        /// What was written parses, as the same value.
        pub fn check_written(document: &Document<'_>, bytes: &[u8], options: &ReadOptions) {
            let parsed = Document::parse_with(bytes, options).expect("what was written parses");
            // Writing sorts a set, and `==` may fail to pair members that lead to a cycle. Python cannot hash those.
            let has_set = || document.values().any(|value| value.kind().to_string().ends_with("set"));
            let may_be_unpaired = || has_set() && document.validate().is_err();
            assert!(parsed == *document || may_be_unpaired(), "{parsed:?} is not {document:?}");
            assert_eq!(parsed.to_bytes().expect("what parses writes"), bytes);
        }

        fn check_edits(mut document: Document<'_>, choices: &mut arbitrary::Unstructured<'_>, options: &ReadOptions) {
            const MOST_EDITS: usize = 8;
            let mut ids: Vec<_> = document.values().map(|value| value.id()).collect();
            let mut builder = document.builder();
            ids.extend([builder.int(1 << 40), builder.str("new"), builder.float(0.5)]);
            for _ in 0..MOST_EDITS {
                let Ok(&[edit, target, item, index]) = choices.bytes(4) else { break };
                let [target, item] = [target, item].map(|choice| ids[usize::from(choice) % ids.len()]);
                let index = usize::from(index % 4);
                let outcome = match edit % 8 {
                    0 => builder.replace(target, index, item),
                    1 => builder.insert(target, index, item),
                    2 => builder.push(target, item),
                    3 => builder.remove(target, index),
                    4 => builder.set_root(item),
                    _ => own_edit(&mut builder, edit / 8, target, item, ids[index % ids.len()]),
                };
                if let Err(error) = outcome {
                    assert_eq!(error.kind(), marshalry::ErrorKind::BadEdit, "{error}");
                }
            }
            if let Some(bytes) = super::document::expressible(document.to_bytes()) {
                check_written(&document, &bytes, options);
            }
        }
    };
}

pub(super) use checks;
