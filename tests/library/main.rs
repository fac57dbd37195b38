//! The names that all formats have in common: matching, comparing, pointers, `Serialize`, building and importing.

mod building;
mod looking;
mod plain;
#[path = "../support/mod.rs"]
mod support;

use arbitrary::{Arbitrary, Unstructured};
use marshalry::{ocaml, python, ruby};
use std::{fs, sync::LazyLock};

/// The inputs of each format, made once for all tests.
mod inputs {
    #![allow(non_upper_case_globals, reason = "each has the name of its format's module")]
    use super::{LazyLock, inputs};

    pub static python: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| inputs("python"));
    pub static ruby: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| inputs("ruby"));
    pub static ocaml: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| inputs("ocaml"));
}

/// The bytes of a format's golden vectors, and of arbitrary documents.
fn inputs(format: &str) -> Vec<Vec<u8>> {
    let mut inputs = Vec::new();
    for entry in walkdir::WalkDir::new(support::project("conformance").join(format)).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        if path.extension().is_some_and(|extension| extension == "jsonl") {
            for line in fs::read_to_string(&path).unwrap().lines().filter(|line| line.len() < 1500) {
                let vector: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
                inputs.extend(["hex", "bytes"].iter().filter_map(|key| hex::decode(vector[key].as_str()?).ok()));
            }
        }
    }
    inputs.sort();
    inputs.dedup();
    // Most vectors repeat a value for another release or version.
    let step = inputs.len().div_ceil(1000);
    let mut inputs: Vec<_> = inputs.into_iter().step_by(step).collect();
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..500 {
        let noise: Vec<u8> = (0..random.usize(..400)).map(|_| random.u8(..)).collect();
        let noise = Unstructured::new(&noise);
        let bytes = match format {
            "python" => python::Document::arbitrary_take_rest(noise).unwrap().to_bytes(),
            "ruby" => ruby::Document::arbitrary_take_rest(noise).unwrap().to_bytes(),
            _ => ocaml::Document::arbitrary_take_rest(noise).unwrap().to_bytes(),
        };
        inputs.extend(bytes);
    }
    inputs
}

/// Defines a test for each format, which runs the body on each of its inputs that is one whole value. The body
/// tells whether it checked anything, and `$format` is the format's module.
macro_rules! for_all_documents {
    ($test:ident, |$format:ident, $bytes:ident, $document:ident| $body:expr) => {
        mod $test {
            #[allow(unused_imports, reason = "not every body uses a name from outside")]
            use super::*;
            $crate::for_all_documents!(@one python, $format, $bytes, $document, $body);
            $crate::for_all_documents!(@one ruby, $format, $bytes, $document, $body);
            $crate::for_all_documents!(@one ocaml, $format, $bytes, $document, $body);
        }
    };
    (@one $name:ident, $format:ident, $bytes:ident, $document:ident, $body:expr) => {
        #[test]
        fn $name() {
            use marshalry::$name as $format;
            let options = $format::ReadOptions::new().deny_trailing(true).limits($crate::limits());
            let mut checked = 0;
            for $bytes in $crate::inputs::$name.iter().cloned() {
                let Ok($document) = $format::Document::parse_with(&$bytes, &options) else { continue };
                let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| $body));
                checked += usize::from(outcome.unwrap_or_else(|_| panic!("input: {}", hex::encode(&$bytes))));
            }
            assert!(checked > 300, "only {checked} documents were checked");
        }
    };
}
use for_all_documents;

/// Low, so that no input takes long.
fn limits() -> marshalry::Limits {
    marshalry::Limits::new().max_output(1 << 14)
}

/// The format that a module reads, from the name of one of its types.
fn format_of<T>() -> marshalry::Format {
    std::any::type_name::<T>().split("::").nth(1).unwrap().parse().unwrap()
}

fn file<T>(bytes: &[u8]) -> marshalry::File<'_> {
    let options = marshalry::FileOptions::new().format(format_of::<T>()).limits(limits());
    let is_python = format_of::<T>() == marshalry::Format::Python;
    let options = if is_python { options.python(python::Release::default()) } else { options };
    marshalry::File::with_options(bytes, &options).unwrap()
}
