//! OCaml's values and compiler files.

use super::document::expressible;
use super::{file, limits};
use arbitrary::Unstructured;
use marshalry::ocaml::{Builder, CompilerFile, Document, ReadOptions, ReadStream, WriteOptions};
use marshalry::{Difference, FileOptions, Format, Id, Result};

super::document::checks!();

/// Any bytes.
pub fn bytes(input: &[u8]) -> bool {
    let (options, as_file) = (ReadOptions::new().limits(limits()), FileOptions::new().format(Format::Ocaml));
    if let Ok(file) = CompilerFile::parse_with(input, &options) {
        assert_eq!(file.to_bytes().expect("what parses writes"), input);
    }
    let Ok(document) = Document::parse_with(input, &options) else {
        file::check(input, &as_file);
        return false;
    };
    file::check(&input[..input.len() - document.trailing().len()], &as_file);
    check_parsed(document, input, &options);
    true
}

fn read_values(document: &Document<'_>) {
    for value in document.values() {
        drop((value.as_bigint(), value.as_bigarray(), value.as_custom(), value.floats().map(Iterator::count)));
    }
}

pub const WAYS_OF_WRITING: [fn(WriteOptions) -> WriteOptions; 5] = [
    |options| options.version(4),
    |options| options.version(5),
    |options| options.no_sharing(true),
    |options| options.compat_32(true),
    |options| options.compressed(true),
];

/// A document that the bytes describe survives every way of writing.
pub fn values(input: &[u8]) -> bool {
    let (description, choices) = input.split_at(input.len().saturating_sub(16));
    let Ok(document) = Unstructured::new(description).arbitrary::<Document<'_>>() else { return false };
    let Some(plain) = expressible(document.to_bytes()) else { return false };
    for way in WAYS_OF_WRITING {
        let Some(written) = expressible(document.to_bytes_with(&way(WriteOptions::new().limits(limits())))) else {
            continue;
        };
        check_written(&document, &written, &ReadOptions::new());
        assert_ne!(file::difference(&written, &plain, &FileOptions::new()), Difference::Value);
    }
    bytes(&[&plain, choices].concat())
}

fn own_edit(builder: &mut Builder<'_, '_>, tag: u8, target: Id, item: Id, other: Id) -> Result<()> {
    let block = builder.block(tag, [item, other])?;
    builder.push(target, block)
}
