//! The traits that callers rely on. Losing one is a compile error here.

use marshalry::{Difference, Error, ErrorKind, File, FileOptions, Format, Id, Limits, ShowOptions};
use marshalry::{ocaml, python, ruby};
use std::fmt::{Debug, Display};

macro_rules! all_are {
    (($($bounds:tt)*): $($type:ty),* $(,)?) => {
        const _: () = {
            const fn is<T: $($bounds)*>() {}
            $(is::<$type>();)*
        };
    };
}

macro_rules! alike {
    ($($format:ident),*) => {$(
        all_are!((Clone + Debug + Default + Send + Sync): $format::ReadOptions, $format::WriteOptions);
        all_are!((Clone + Debug + Default + Eq + Send + Sync): $format::Document);
        all_are!((Copy + Debug + Eq + Send + Sync): $format::Value, $format::Kind);
        all_are!((Debug + Iterator + Send + Sync): $format::Items, $format::Stream, $format::ReadStream<&[u8]>);
        all_are!((Debug + Send + Sync): $format::Builder);
        all_are!((Clone + Debug + Send + Sync): $format::Data);
        all_are!((Display): $format::Document, $format::Value);
    )*};
}

alike!(python, ruby, ocaml);
all_are!((Clone + Debug + Send + Sync): File, FileOptions, ShowOptions, python::Pyc, python::NormalizeOptions);
all_are!((Clone + Debug + Send + Sync): ocaml::Bigarray, ocaml::CompilerFile, ocaml::List, python::Entries, ruby::Entries);
all_are!((Copy + Debug + Eq + Send + Sync): Difference, ErrorKind, Format, Id, Limits, ocaml::CustomSize, ruby::Time);
all_are!((Copy + Debug + Eq + Send + Sync): python::Code, python::Field, python::Header, python::Release);
all_are!((Clone + std::error::Error + Send + Sync + 'static): Error);

#[test]
fn a_result_is_one_word() {
    assert_eq!(size_of::<marshalry::Result<()>>(), size_of::<usize>());
}

/// Each right side has the only type that the left side can be compared with. An `impl PartialEq<Value>` for the left
/// side's type would make it ambiguous, here and in every program that uses the crate.
#[test]
fn comparing_numbers_needs_no_annotation() {
    let document = python::Document::parse(b"N").unwrap();
    assert_eq!(document.trailing(), []);
    assert_eq!(document.trailing().len(), 0u64.try_into().unwrap());
    assert_eq!(document.values().filter_map(python::Value::as_i64).collect::<Vec<_>>(), []);
    assert_eq!(document.values().filter_map(python::Value::as_f64).collect::<Vec<_>>(), []);
    assert_eq!(document.values().filter_map(python::Value::as_bool).collect::<Vec<_>>(), []);
}
