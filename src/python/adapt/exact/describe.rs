//! From values to the exact form.

use super::default_tag;
use crate::python::model::{Document, Value};
use crate::python::primitive::nodes::{self, Scalar};
use crate::python::primitive::number::split_text;
use crate::python::primitive::path;
use crate::python::spec::{Shape, Tag, mark, spec_of};
use crate::view::{Describe, Form, View};
use alloc::{borrow::Cow, vec, vec::Vec};

impl Describe for &Document<'_> {
    fn part(&self) -> Vec<(&'static str, Form<'_>)> {
        let flagged: Vec<_> = self.flagged_references.iter().map(|&ordinal| Form::Int(ordinal.into())).collect();
        let flagged = (!flagged.is_empty()).then_some(("flagged_references", Form::Array(flagged)));
        flagged.into_iter().chain([("value", Form::Child(self.root))]).collect()
    }

    fn value(&self, index: u32) -> Form<'_> {
        let value = Document::value(self, index);
        let (content, mut keys) = (content(value), spelling(value));
        let is_bare = match value.scalar() {
            Some(Scalar::None | Scalar::Bool(_)) => true,
            Some(Scalar::Int(_)) => matches!(content, Form::Int(_)),
            Some(Scalar::Text(_)) => matches!(content, Form::Text(_)),
            _ => false,
        };
        if is_bare && keys.is_empty() {
            return content;
        }
        keys.insert(0, (value.kind().name().into(), content));
        Form::Object(keys)
    }

    fn has_identity(&self, index: u32) -> bool {
        View::has_identity(self, index)
    }
}

fn content(value: Value<'_>) -> Form<'_> {
    let (node, children, release) = (value.node(), value.edges(), value.document.release.spec());
    match value.scalar() {
        Some(Scalar::None | Scalar::Constant(_)) => Form::Null,
        Some(Scalar::Bool(truth)) => Form::Bool(truth),
        Some(Scalar::Int(number)) => Form::int(number),
        Some(Scalar::Big(digits)) => Form::big_int(&digits.to_bigint()),
        Some(Scalar::Float(number)) => Form::float(number),
        Some(Scalar::Complex(real, imaginary)) => Form::Array(vec![Form::float(real), Form::float(imaginary)]),
        Some(Scalar::Text(bytes) | Scalar::Bytes(bytes)) => {
            value.as_str().map_or(Form::Bytes(bytes.into()), |text| Form::Text(text.into()))
        }
        None => match spec_of(node).shape {
            Shape::Items => Form::Children(children.into()),
            Shape::Pairs => Form::Pairs(children.as_chunks::<2>().0.as_flattened().into()),
            shape => {
                let field = |(position, &child): (usize, &u32)| {
                    let is_int = shape == Shape::Code && release.layout.fields.get(position)?.is_int();
                    let form =
                        if is_int { Form::Int(value.document.value(child).as_i64()?) } else { Form::Child(child) };
                    Some((path::field_name(node, release, position)?.into(), form))
                };
                Form::Object(children.iter().enumerate().map_while(field).collect())
            }
        },
    }
}

/// The keys that say how a value is written, where that differs from what the release would write by itself.
fn spelling(value: Value<'_>) -> Vec<(Cow<'_, str>, Form<'_>)> {
    let (node, arena) = (value.node(), &value.document.arena);
    let (tag, shape, mut keys) = (Tag::of(node), spec_of(node).shape, Vec::new());
    if default_tag(arena, node, value.document.release.spec()) != Some(tag) {
        keys.push(("tag".into(), Form::Text(tag.name().into())));
    }
    let switches =
        [("interned", value.is_interned()), ("flag", value.is_flagged()), ("flagged_end", node.has(mark::FLAGGED_END))];
    for (key, is_on) in switches {
        if is_on {
            keys.push((key.into(), Form::Bool(true)));
        }
    }
    let parts = match matches!(shape, Shape::TextFloat | Shape::TextComplex).then(|| value.scalar()).flatten() {
        Some(Scalar::Float(number)) => vec![number],
        Some(Scalar::Complex(real, imaginary)) => vec![real, imaginary],
        _ => Vec::new(),
    };
    if !parts.is_empty() && arena.bytes(node) != nodes::float_payload(&parts, shape) {
        let (first, rest) = split_text(arena.bytes(node));
        let texts = [first, split_text(rest).0].into_iter().take(parts.len());
        keys.push(("text".into(), Form::Array(texts.map(|text| Form::Bytes(text.into())).collect())));
    }
    if let (Shape::Pairs, &[key]) = (shape, value.edges().as_chunks::<2>().1) {
        keys.push(("dropped_key".into(), Form::Child(key)));
    }
    keys
}
