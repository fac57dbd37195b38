//! Ruby's values.

use super::document::expressible;
use super::{file, limits};
use arbitrary::Unstructured;
use marshalry::ruby::{self, Builder, Document, ReadOptions, ReadStream};
use marshalry::{FileOptions, Format, Id, Result};

super::document::checks!();

/// Any bytes.
pub fn bytes(input: &[u8]) -> bool {
    let (options, as_file) = (ReadOptions::new().limits(limits()), FileOptions::new().format(Format::Ruby));
    let Ok(document) = Document::parse_with(input, &options) else {
        file::check(input, &as_file);
        return false;
    };
    file::check(&input[..input.len() - document.trailing().len()], &as_file);
    drop(ruby::from_value::<serde_json::Value>(document.root()));
    check_parsed(document, input, &options);
    true
}

fn read_values(document: &Document<'_>) {
    for value in document.values() {
        drop((value.to_text(), value.as_time(), value.nested(), value.class_name(), value.as_bigint()));
    }
}

/// A document that the bytes describe.
pub fn values(input: &[u8]) -> bool {
    let (description, choices) = input.split_at(input.len().saturating_sub(16));
    let Ok(document) = Unstructured::new(description).arbitrary::<Document<'_>>() else { return false };
    let Some(written) = expressible(document.to_bytes()) else { return false };
    check_written(&document, &written, &ReadOptions::new());
    bytes(&[&written, choices].concat())
}

fn own_edit(builder: &mut Builder<'_, '_>, edit: u8, target: Id, item: Id, key: Id) -> Result<()> {
    match edit % 10 {
        0 => builder.set_entry(target, key, item),
        1 => builder.remove_entry(target, item).map(drop),
        2 => builder.set_default(target, item),
        3 => builder.set_dump(target, item),
        4 => builder.set_ivar(target, "@a", item),
        5 => builder.remove_ivar(target, "@a").map(drop),
        6 => builder.extend(target, "Comparable"),
        7 => builder.set_class(target, "Other"),
        8 => builder.compare_by_identity(target),
        _ => builder.ruby2_keywords(target),
    }
}
