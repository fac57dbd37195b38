//! Decodes every value through the public accessors, so that no work of parsing can hide in them.

use marshalry::{ocaml, python, ruby};

pub const NAME: &str = "marshalry, then visit every value";

pub fn python(document: &python::Document<'_>) -> u64 {
    use python::Kind;
    let digest = |value: python::Value<'_>| match value.kind() {
        Kind::Int => value.as_i64().map(i64::cast_unsigned).or_else(|| Some(value.as_bigint()?.bits())),
        Kind::Float => value.as_f64().map(f64::to_bits),
        Kind::Complex => value.as_complex().map(|(real, imaginary)| real.to_bits() ^ imaginary.to_bits()),
        Kind::Str => value.as_str().map(|text| text.len() as u64),
        Kind::Bytes => value.as_bytes().map(|bytes| bytes.len() as u64),
        _ => value.as_bool().map(u64::from),
    };
    document.values().filter_map(digest).fold(0, u64::wrapping_add)
}

pub fn ruby(document: &ruby::Document<'_>) -> u64 {
    use ruby::Kind;
    let digest = |value: ruby::Value<'_>| match value.kind() {
        Kind::Integer => value.as_i64().map(i64::cast_unsigned).or_else(|| Some(value.as_bigint()?.bits())),
        Kind::Float => value.as_f64().map(f64::to_bits),
        Kind::String | Kind::Symbol => value.as_str().map(|text| text.len() as u64),
        _ => value.as_bool().map(u64::from),
    };
    document.values().filter_map(digest).fold(0, u64::wrapping_add)
}

pub fn ocaml(document: &ocaml::Document<'_>) -> u64 {
    use ocaml::Kind;
    let digest = |value: ocaml::Value<'_>| match value.kind() {
        Kind::Int => value.as_i64().map(i64::cast_unsigned),
        Kind::Float => value.as_f64().map(f64::to_bits),
        Kind::String => value.as_bytes().map(|bytes| bytes.len() as u64),
        _ => value.tag().map(u64::from),
    };
    document.values().filter_map(digest).fold(0, u64::wrapping_add)
}
