//! Line tables, exception tables and flag names, against `co_lines()`, `co_positions()` and `dis`.

use super::{ask, describe, program, releases, vectors_with};
use crate::support::{corpus, samples};
use marshalry::python::{Code, Document, Field, Pyc, Release};
use serde_json::{Value as Json, json};
use std::fs;

/// As `tables` in `describe.py`.
fn decoded(code: Code<'_>, tables: &mut Vec<Json>) {
    let lines = code.lines().unwrap().map(|range| json!([range.offsets().start, range.offsets().end, range.line()]));
    let mut table = json!({ "lines": Json::from_iter(lines), "flags": Json::from_iter(code.flag_names()) });
    if let Some(positions) = code.positions() {
        table["positions"] =
            positions.map(|at| json!([at.line(), at.end_line(), at.column(), at.end_column()])).collect();
    }
    if let Some(handlers) = code.handlers() {
        table["handlers"] = handlers
            .map(|to| json!([to.offsets().start, to.offsets().end, to.target(), to.depth(), to.lasti()]))
            .collect();
    }
    tables.push(table);
    code.consts().unwrap().filter_map(|value| value.as_code()).for_each(|inner| decoded(inner, tables));
}

#[track_caller]
fn assert_tables(code: Code<'_>, expected: &Json, name: impl std::fmt::Display) -> usize {
    let mut found = Vec::new();
    decoded(code, &mut found);
    let expected = expected.as_array().unwrap_or_else(|| panic!("{name}: the interpreter gave no tables"));
    assert_eq!(found.len(), expected.len(), "{name}");
    for (found, expected) in found.iter().zip(expected) {
        assert!(found == expected, "{name}: decoded as\n{found}\nbut Python has\n{expected}");
    }
    found.len()
}

#[test]
fn tables_decode_as_in_the_vectors() {
    for vector in vectors_with(&["tables"]) {
        assert_tables(vector.parse().unwrap().root().as_code().unwrap(), &vector.json["tables"], vector);
    }
}

#[test]
#[ignore = "needs the corpus and every interpreter"]
fn corpus_tables_and_values_are_those_of_each_interpreter() {
    const FILES: usize = 40;
    /// The interpreter has little memory to describe a file in.
    const LARGEST: u64 = 80_000;
    // The corpus has no library of the older interpreters.
    for release in releases().filter(|release| matches!(release.python_version(), (2, 7) | (3, 6..))) {
        let mut files = corpus(&program(release));
        files.retain(|path| path.metadata().unwrap().len() <= LARGEST);
        let files: Vec<_> = files.iter().step_by(files.len().div_ceil(FILES)).collect();
        let questions: Vec<_> = files.iter().map(|path| json!({ "ask": "file", "path": path })).collect();
        let mut count = 0;
        for (path, answer) in files.iter().zip(ask(release, &[], &questions)) {
            let bytes = fs::read(path).unwrap();
            let pyc = Pyc::parse(&bytes).unwrap();
            count += assert_tables(pyc.code(), &answer["tables"], path.display());
            describe::compare(pyc.document(), &answer["value"], true)
                .unwrap_or_else(|difference| panic!("{}: {difference}", path.display()));
        }
        println!("{release}: {} files, {count} code objects", files.len());
    }
}

#[test]
#[ignore = "needs the samples"]
fn corpus_lines_of_releases_without_an_interpreter_cover_their_bytecode() {
    for path in samples("python") {
        let bytes = fs::read(&path).unwrap();
        let pyc = Pyc::parse(&bytes).unwrap();
        for code in pyc.code().walk() {
            let (length, has_lines) = (code.code().unwrap().len(), pyc.release().python_version() >= (1, 5));
            let end = code.lines().map(|lines| lines.last().map_or(0, |range| range.offsets().end));
            assert_eq!(end, has_lines.then_some(length), "{path:?}");
            assert!(code.positions().is_none_or(|positions| 2 * positions.count() == length), "{path:?}");
        }
    }
}

const CODE_LENGTH: usize = 600;

/// A code object of the release whose tables all have these bytes.
fn with_table(release: Release, first_line: i32, table: &[u8]) -> Document<'static> {
    let mut document = Document::for_release(release);
    let mut builder = document.builder();
    let (number, code, table) =
        (builder.int(first_line.into()), builder.bytes(&[0; CODE_LENGTH]), builder.bytes(table));
    let value = |field| match field {
        Field::Code => code,
        Field::Lnotab | Field::Linetable | Field::Exceptiontable => table,
        _ => number,
    };
    let code = builder.code(release.code_fields().iter().map(|&field| (field, value(field)))).unwrap();
    builder.set_root(code).unwrap();
    document
}

#[test]
fn any_table_gives_ranges_that_tile_part_of_the_bytecode() {
    let mut random = fastrand::Rng::with_seed(1);
    // The first lines here need fields of 32 bits. The older releases have the same table as 2.6.
    for release in releases().filter(|&release| !super::is_ancient(release)) {
        for _ in 0..2000 {
            let byte = |random: &mut fastrand::Rng| [random.u8(..), 0xff, 0x7f, 0xf0, 0x3f][random.usize(..5)];
            let table: Vec<u8> = (0..random.usize(..40)).map(|_| byte(&mut random)).collect();
            let document = with_table(release, [1, i32::MIN, i32::MAX - 99][random.usize(..3)], &table);
            let code = document.root().as_code().unwrap();
            let mut before = (0, None);
            for range in code.lines().unwrap() {
                let offsets = range.offsets();
                assert!(offsets.start == before.0 && !offsets.is_empty() && offsets.end <= CODE_LENGTH, "{table:?}");
                assert_ne!(before.1, Some(range.line()), "{table:?}");
                before = (offsets.end, Some(range.line()));
            }
            assert!(code.positions().into_iter().flatten().count() <= 8 * table.len());
            assert!(code.handlers().into_iter().flatten().count() <= table.len() / 4);
        }
    }
}

#[test]
fn a_damaged_table_gives_what_precedes_the_damage() {
    let endless_number = [0xff; 1 << 16];
    for damage in [&[0xf0][..], &[[0xf0].as_slice(), &endless_number].concat()] {
        let document = with_table(Release::default(), 7, &[&[0xd8, 4, 9], damage].concat());
        let code = document.root().as_code().unwrap();
        let lines: Vec<_> = code.lines().unwrap().map(|range| (range.offsets(), range.line())).collect();
        assert_eq!(lines, [(0..2, Some(8))]);
        assert_eq!(code.positions().unwrap().map(|at| at.end_column()).collect::<Vec<_>>(), [Some(9)]);

        let document = with_table(Release::default(), 7, &[&[0x81, 2, 5, 3], damage].concat());
        let handlers = document.root().as_code().unwrap().handlers().unwrap();
        assert_eq!(handlers.map(|handler| (handler.offsets(), handler.target())).collect::<Vec<_>>(), [(2..6, 10)]);
    }
}
