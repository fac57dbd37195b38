//! What each target does with an input. Each tells whether the input got past parsing.

use crate::input::Input;
use crate::invariants::document::expressible;
use crate::invariants::{self, file, limits};
use arbitrary::Unstructured;
use marshalry::{ErrorKind, File, Format, from_exact_json, ocaml, python, ruby};
use std::collections::BTreeMap;

/// Parses the input as its format and, if that works, runs `$body`. In it `$checks` is the format's module of
/// invariants. The documents share their methods' names but no trait, hence the macro.
macro_rules! with_document {
    ($input:ident, |$checks:ident, $document:ident, $options:ident| $body:expr) => {
        match $input.format {
            Format::Ruby => with_document!(ruby, $input.ruby_options(), $input, $checks, $document, $options, $body),
            Format::Ocaml => with_document!(ocaml, $input.ocaml_options(), $input, $checks, $document, $options, $body),
            _ => with_document!(python, $input.python_options(), $input, $checks, $document, $options, $body),
        }
    };
    ($format:ident, $made:expr, $input:ident, $checks:ident, $document:ident, $options:ident, $body:expr) => {{
        use invariants::$format as $checks;
        let $options = $made;
        $format::Document::parse_with($input.bytes, &$options).map(|$document| $body).is_ok()
    }};
}

/// Parses a value, writes it back and validates it. A `.pyc` is left to [`normalize`], since finding out what is wrong
/// with a header takes many parses.
pub fn python(input: &[u8]) -> bool {
    let input = Input::split(input);
    let Ok(document) = python::Document::parse_with(input.bytes, &input.python_options()) else { return false };
    invariants::python::check_written_back(&document, input.bytes);
    true
}

/// Parses a value, writes it back and validates it.
pub fn ruby(input: &[u8]) -> bool {
    let input = Input::split(input);
    let Ok(document) = ruby::Document::parse_with(input.bytes, &input.ruby_options()) else { return false };
    invariants::ruby::check_written_back(&document, input.bytes);
    true
}

/// Parses a value or a compiler's file, writes it back and validates it.
pub fn ocaml(input: &[u8]) -> bool {
    let input = Input::split(input);
    if input.bytes.starts_with(b"Caml") {
        let Ok(parsed) = ocaml::CompilerFile::parse_with(input.bytes, &input.ocaml_options()) else { return false };
        assert_eq!(parsed.to_bytes().expect("what parses writes"), input.bytes);
        parsed.validate().unwrap_or_else(|error| file::assert_inert(&error.to_string()));
        return true;
    }
    // A header states the length of what follows, so most mutations would end at it. Half of the inputs get it mended.
    let mends_header = input.job.is_multiple_of(2);
    let mut bytes = input.bytes.to_vec();
    if mends_header && let Some(([0x84, 0x95, 0xa6, 0xbe, fields @ ..], payload)) = bytes.split_first_chunk_mut::<20>()
    {
        fields[..4].copy_from_slice(&(payload.len() as u32).to_be_bytes());
    }
    let Ok(mut document) = ocaml::Document::parse_with(&bytes, &input.ocaml_options()) else { return false };
    invariants::ocaml::check_written_back(&document, &bytes);
    if mends_header {
        // Wrong counts end `validate` early too, and an edit makes them right.
        let root = document.root().id();
        document.builder().set_root(root).expect("the id is the document's");
        document.validate().unwrap_or_else(|error| file::assert_inert(&error.to_string()));
    }
    true
}

pub const INSPECTIONS: u8 = 6;

/// One of the jobs that only look at a file.
pub fn inspect(input: &[u8]) -> bool {
    let input = Input::split(input);
    let check: fn(&File<'_>, bool) = match input.job % INSPECTIONS {
        0 => return with_document!(input, |checks, document, options| checks::check_accessors(&document)),
        1 => {
            return with_document!(input, |checks, document, options| checks::check_streamed(
                &document,
                input.bytes,
                &options
            ));
        }
        2 => file::check_show,
        3 => file::check_explain,
        4 => file::check_verdict,
        _ => |file, _| file::check_plain_json(file),
    };
    let Ok(file) = File::with_options(input.bytes, &input.file_options()) else { return false };
    let parses = file.parse().is_ok();
    check(&file, parses);
    parses
}

/// Takes a file to exact JSON and back.
pub fn exact_json(input: &[u8]) -> bool {
    let input = Input::split(input);
    let options = input.file_options();
    let Some(file) = File::with_options(input.bytes, &options).ok().filter(|file| file.parse().is_ok()) else {
        return false;
    };
    file::check_exact_json(&file, input.bytes, &options);
    true
}

/// Reads any text as plain JSON for Python or Ruby, or else as exact JSON.
pub fn from_json(input: &[u8]) -> bool {
    let input = Input::split(input);
    if matches!(input.format, Format::Python | Format::Ruby) {
        return invariants::json::plain(
            input.bytes,
            &marshalry::FileOptions::new().format(input.format).limits(limits()),
        );
    }
    let options = marshalry::FileOptions::new().limits(limits());
    invariants::json::check_made(from_exact_json(input.bytes, &options), |bytes| {
        if let Ok(file) = File::with_options(bytes, &options) {
            file::check_verdict(&file, file.parse().is_ok());
        }
    })
}

/// A field of each type that serde's readers have a fast path for.
#[derive(Debug, Default, PartialEq, serde::Deserialize, serde::Serialize)]
#[serde(default)]
pub struct Record {
    flag: bool,
    count: i64,
    ratio: Bits,
    name: Option<String>,
    pair: (u8, u8),
    table: BTreeMap<String, Vec<Record>>,
}

/// A float that equals itself even if it is NaN.
#[derive(Debug, Default, serde::Deserialize, serde::Serialize)]
#[serde(transparent)]
struct Bits(f64);

impl PartialEq for Bits {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

/// Deserializes from the bytes and from a document, which must agree. What was read must survive being serialized.
pub fn serde(input: &[u8]) -> bool {
    macro_rules! both_paths {
        ($format:ident, $bytes:expr, $options:expr) => {{
            let from_bytes = $format::from_slice_with::<serde_json::Value>($bytes, &$options);
            let Ok(document) = $format::Document::parse_with($bytes, &$options) else {
                assert!(from_bytes.is_err(), "serde reads what does not parse");
                return false;
            };
            // `from_value` has the default limits, under which expanding shared values can take seconds.
            if from_bytes.as_ref().is_err_and(|error| error.kind() == ErrorKind::LimitExceeded) {
                return false;
            }
            if document.trailing().is_empty() {
                let from_document = $format::from_value::<serde_json::Value>(document.root());
                assert_eq!(from_bytes.as_ref().ok(), from_document.as_ref().ok());
                let records = $format::from_slice_with::<Vec<Record>>($bytes, &$options).ok();
                if from_bytes.is_ok() {
                    assert_eq!(records, $format::from_value(document.root()).ok());
                }
            }
            let Ok(value) = from_bytes else { return false };
            let written = $format::to_vec(&value).expect("JSON's values can be written");
            assert_eq!($format::from_slice::<serde_json::Value>(&written).expect("what was written is read"), value);
            true
        }};
    }
    let input = Input::split(input);
    match input.format {
        Format::Ruby => both_paths!(ruby, input.bytes, input.ruby_options()),
        _ => both_paths!(python, input.bytes, input.python_options()),
    }
}

/// Parses a value, makes the edits that the bytes after it choose, and reads the result back.
pub fn edit(input: &[u8]) -> bool {
    let input = Input::split(input);
    with_document!(input, |checks, document, options| checks::check_trailing_edits(document, &options))
}

/// Builds the document that the bytes describe, writes it in one way, and reads it back.
pub fn build(input: &[u8]) -> bool {
    try_build(Input::split(input)).is_some()
}

fn try_build(input: Input<'_>) -> Option<()> {
    let mut description = Unstructured::new(input.bytes);
    match input.format {
        Format::Ruby => {
            let document: ruby::Document<'_> = description.arbitrary().ok()?;
            invariants::ruby::check_written(&document, &expressible(document.to_bytes())?, &ruby::ReadOptions::new());
        }
        Format::Ocaml => {
            let document: ocaml::Document<'_> = description.arbitrary().ok()?;
            let ways = invariants::ocaml::WAYS_OF_WRITING;
            let options = ways[usize::from(input.job) % ways.len()](ocaml::WriteOptions::new().limits(limits()));
            let written = expressible(document.to_bytes_with(&options))?;
            invariants::ocaml::check_written(&document, &written, &ocaml::ReadOptions::new());
        }
        _ => {
            let document: python::Document<'_> = description.arbitrary().ok()?;
            let version = input.job % (document.release().marshal_version() + 1);
            let options = python::WriteOptions::new().version(version).limits(limits());
            let written = expressible(document.to_bytes_with(&options))?;
            invariants::python::check_written(
                &document,
                &written,
                &python::ReadOptions::new().release(document.release()),
            );
        }
    }
    Some(())
}

/// Writes a `.pyc` back, and normalizes it twice.
pub fn normalize(input: &[u8]) -> bool {
    let (bytes, options) = (Input::split(input).bytes, python::ReadOptions::new().limits(limits()));
    let Ok(pyc) = python::Pyc::parse_with(bytes, &options) else { return false };
    assert_eq!(pyc.to_bytes().expect("what parses writes"), bytes);
    invariants::python::check_normalize(&pyc);
    true
}

/// Lists code without a header, or compares it with a copy in which one byte is changed.
pub fn bytecode(input: &[u8]) -> bool {
    let input = Input { format: Format::Python, ..Input::split(input) };
    let Ok(document) = python::Document::parse_with(input.bytes, &input.python_options()) else { return false };
    match input.job {
        // Telling the release parses the input many times, so few runs do it.
        0 => crate::bytecode::check_candidates(input.bytes),
        1..128 => crate::bytecode::check_listing(&document, input.bytes, &input.file_options()),
        _ => crate::bytecode::check_diff(&document, input.bytes, input.job.into(), &input.file_options()),
    }
    true
}
