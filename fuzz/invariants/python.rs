//! Python's values and `.pyc` files.

use super::document::expressible;
use super::{file, limits};
use arbitrary::Unstructured;
use marshalry::python::{
    self, Builder, Document, Header, NormalizeOptions, Pyc, ReadOptions, ReadStream, Release, WriteOptions,
};
use marshalry::{Difference, ErrorKind, FileOptions, Format, Id, Result};

super::document::checks!();

/// Any bytes: as a `.pyc`, as a value of the default release, and of the release that the last byte picks.
pub fn bytes(input: &[u8]) -> bool {
    file::check(input, &FileOptions::new());
    if let Ok(pyc) = Pyc::parse_with(input, &ReadOptions::new().limits(limits())) {
        assert_eq!(pyc.to_bytes().expect("what parses writes"), input);
        check_normalize(&pyc);
        return bare(&input[pyc.header().to_bytes().len()..], pyc.release());
    }
    let picked = Release::all().cycle().nth(input.last().map_or(0, |&byte| byte.into())).unwrap_or_default();
    bare(input, Release::default()) | bare(input, picked)
}

fn options(release: Release) -> (ReadOptions, FileOptions) {
    (ReadOptions::new().release(release).limits(limits()), FileOptions::new().format(Format::Python).python(release))
}

fn bare(input: &[u8], release: Release) -> bool {
    let (options, as_file) = options(release);
    let Ok(document) = Document::parse_with(input, &options) else { return false };
    file::check(&input[..input.len() - document.trailing().len()], &as_file);
    drop(python::from_value::<serde_json::Value>(document.root()));
    check_parsed(document, input, &options);
    true
}

fn read_values(document: &Document<'_>) {
    for code in document.values().filter_map(|value| value.as_code()) {
        drop((code.varnames(), code.cellvars(), code.freevars(), code.flag_names().count()));
        assert!(code.lines().into_iter().flatten().all(|line| line.offsets().start <= line.offsets().end));
        assert!(code.handlers().into_iter().flatten().all(|entry| entry.offsets().start <= entry.offsets().end));
        code.positions().into_iter().flatten().for_each(drop);
    }
}

/// A document that the bytes describe survives every marshal version, and `normalize`.
pub fn values(input: &[u8]) -> bool {
    let (description, choices) = input.split_at(input.len().saturating_sub(16));
    let Ok(document) = Unstructured::new(description).arbitrary::<Document<'_>>() else { return false };
    let release = document.release();
    let (options, as_file) = options(release);
    let at = |version| expressible(document.to_bytes_with(&WriteOptions::new().version(version).limits(limits())));
    let Some(newest) = at(release.marshal_version()) else { return false };
    for bytes in (0..=release.marshal_version()).filter_map(at) {
        check_written(&document, &bytes, &options);
        assert_ne!(file::difference(&bytes, &newest, &as_file), Difference::Value);
    }
    file::check(&newest, &as_file);
    let parse = || Document::parse_with(&newest, &options).expect("what was written parses");
    check_edits(parse(), &mut Unstructured::new(choices), &options);
    let mut module = parse();
    read_values(&module);
    let code = module.values().find(|value| value.as_code().is_some()).map(|code| code.id());
    if let Some(code) = code {
        module.builder().set_root(code).expect("the id is the document's");
        check_normalize(&Pyc::new(Header::timestamp(release, 0, 0), module).expect("the releases agree"));
    }
    true
}

/// `normalize` keeps the value, and a second run changes nothing.
pub fn check_normalize(pyc: &Pyc<'_>) {
    let normalize = |pyc: &Pyc<'_>| pyc.normalize(&NormalizeOptions::new());
    if let Err(error) = pyc.validate() {
        file::assert_inert(&error.to_string());
        assert!(matches!(error.kind(), ErrorKind::Invalid | ErrorKind::UnknownTag), "{error}");
        return assert!(normalize(pyc).is_err(), "{error}");
    }
    let Some(canonical) = expressible(normalize(pyc)) else { return };
    let again = Pyc::parse(&canonical).expect("a normalized file parses");
    assert_eq!(again, *pyc);
    assert_eq!(normalize(&again).expect("it normalizes again"), canonical);
}

fn own_edit(builder: &mut Builder<'_, '_>, edit: u8, target: Id, item: Id, key: Id) -> Result<()> {
    let fields = builder.document().release().code_fields();
    match edit {
        0..4 => builder.set_entry(target, key, item),
        4..8 => builder.remove_entry(target, item).map(drop),
        8..10 => builder.flag(target),
        10..12 => builder.intern(target),
        _ => builder.set_field(target, fields[usize::from(edit) % fields.len()], item),
    }
}
