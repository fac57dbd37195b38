//! Values as Ruby would write or inspect them.

use super::summary::{Summary, opened};
use super::view::RubyView;
use crate::ruby::model::Value;
use crate::ruby::primitive::encoding::{BINARY, US_ASCII, UTF_8};
use crate::ruby::primitive::literal::{big_int, float, quoted, regexp, symbol};
use crate::ruby::spec::{Kind, Shape};
use crate::view::{Data, Notation, View};
use crate::wire::text::{escaped, joined};
use alloc::{format, string::String};

pub(super) fn of<'d>(view: &RubyView<'d>, value: Value<'d>, limit: usize) -> Notation {
    let around = |open: String, close, arrow| Notation { open, close, separator: ",", arrow, marks_single: false };
    // Most containers are plain, and a deep one is asked about several times.
    match value.kind() {
        Kind::Array if value.wrappers().is_empty() => return around("[".into(), "]", ""),
        Kind::Hash if value.wrappers().is_empty() => return around("{".into(), "}", " => "),
        _ => {}
    }
    let summary = view.summary(value);
    let class = summary.class.map(|class| escaped(bytes(&view.data(class.index)), limit)).unwrap_or_default();
    let record =
        |head: String, has_members: bool| around(joined(["#<", &head, if has_members { " " } else { "" }]), ">", "=");
    let (has_fields, is_decorated) = (value.edges().len() > 1, !summary.decorations.is_empty());
    let kind = if matches!(value.kind(), Kind::Array | Kind::Hash) { "" } else { value.kind().name() };
    match value.tag().shape() {
        Shape::Items => around(format!("{kind}{class}["), "]", ""),
        Shape::Pairs | Shape::PairsDefault if summary.variant.is_empty() => {
            around(format!("{kind}{class}{{"), "}", " => ")
        }
        Shape::Pairs | Shape::PairsDefault => around(format!("{kind}{class}({}){{", summary.variant), "}", " => "),
        _ if value.kind() == Kind::Struct => record(format!("struct {class}"), has_fields || is_decorated),
        Shape::ClassFields | Shape::ClassValue => record(class, has_fields || is_decorated),
        _ if opened(value).is_some() => record(class, true),
        _ => {
            let scalar = scalar(value, &summary, limit);
            match (class.is_empty(), is_decorated) {
                (true, false) => Notation { open: scalar, ..Notation::default() },
                (false, false) => Notation { open: format!("#<{class} {scalar}>"), ..Notation::default() },
                (true, true) => record(scalar, true),
                (false, true) => record(format!("{class} {scalar}"), true),
            }
        }
    }
}

fn bytes<'d>(data: &'d Data<'_>) -> &'d [u8] {
    if let Data::Text(bytes) | Data::Bytes(bytes) = data { bytes } else { &[] }
}

fn scalar(value: Value<'_>, summary: &Summary<'_>, limit: usize) -> String {
    let (text, variant) = (bytes(&summary.data), &*summary.variant);
    let encoding = |plain: &[&str]| match (variant, &summary.data) {
        _ if plain.contains(&variant) => String::new(),
        // Ruby 1.8 has no other strings, and a mark on each would say nothing.
        (BINARY, _) if value.document.flag.is_none() => String::new(),
        (BINARY, _) => ".b".into(),
        (_, Data::Text(_)) => format!(".encode({})", quoted(variant.as_bytes(), '"', usize::MAX)),
        _ => format!(".force_encoding({})", quoted(variant.as_bytes(), '"', usize::MAX)),
    };
    match (value.kind(), &summary.data) {
        (_, Data::Int(small)) => format!("{small}"),
        (_, Data::BigInt(big)) => big_int(big, limit),
        (_, Data::Float(number)) => float(*number),
        _ if value.tag().shape() == Shape::Constant => value.tag().name().to_lowercase(),
        _ if summary.is_time => format!("{} {variant}", escaped(text, usize::MAX)).trim_end().into(),
        (Kind::String, _) => quoted(text, '"', limit) + &encoding(&[UTF_8]),
        (Kind::UserDefined, Data::Bytes(_)) if variant == BINARY => quoted(text, '"', limit),
        (Kind::UserDefined, _) => quoted(text, '"', limit) + &encoding(&[UTF_8, US_ASCII]),
        (Kind::Symbol, _) => symbol(text, limit) + &encoding(&[UTF_8, US_ASCII]),
        (Kind::Regexp, _) => regexp(text, value.core().marks, limit),
        _ => escaped(text, limit),
    }
}
