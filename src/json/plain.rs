//! Plain JSON, which keeps the data and drops kinds, sharing and spelling.

use super::tree::Tree;
use super::value::{Json, Shape};
use super::write::{Filler, Writer};
use super::{JsonOptions, MAX_DECIMAL_BITS};
use crate::view::children::{cells, name_bytes};
use crate::view::{Data, Factory, Form, Name, Part, Parts, View, added_by_expansion};
use crate::{Error, Limits, Result};
use alloc::{borrow::Cow, format, string::String, string::ToString, vec, vec::Vec};
use core::fmt::Write;
use num_bigint::BigInt;
use std::collections::{HashMap, HashSet};

/// Writes a line for each value. With `with_header`, the line is an object of the header and the value.
pub(crate) fn write_plain(
    parts: Parts<'_>,
    with_header: bool,
    options: &JsonOptions,
    limits: &Limits,
    out: &mut dyn Write,
) -> Result<()> {
    let (mut header, mut added) = (None, 0u64);
    for part in parts {
        match part? {
            Part::Header { fields, .. } if with_header => header = Some(Form::object(fields)),
            Part::Value { name, contents, .. } => {
                let view = if options.blocks { contents.view_without_lists() } else { contents.view() };
                let root = contents.root();
                let _ = options.refs;
                added = added.saturating_add(added_by_expansion(&*view, name, root).map_err(advise)?);
                limits.check_output(added).map_err(advise)?;
                let form = match header.take() {
                    Some(header) => Form::tagged("header", header).with(name, Form::Child(root)),
                    None => Form::Child(root),
                };
                let mut writer = Writer::new(out, None);
                writer.write(form, &mut Plain { view: &*view, digits: HashMap::new() })?;
                writer.text.push('\n');
                writer.flush()?;
            }
            _ => {}
        }
    }
    Ok(())
}

fn advise(error: Error) -> Error {
    error.with_hint("Plain JSON cannot refer back to a value; use --exact")
}

struct Plain<'d> {
    view: &'d dyn View,
    /// A long integer that is used often is converted once.
    digits: HashMap<u32, String>,
}

impl<'d> Filler<'d> for Plain<'d> {
    fn fill(&mut self, index: u32) -> Form<'d> {
        self.view.plain(index).unwrap_or_else(|| match self.view.data(index) {
            Data::Null => Form::Null,
            Data::Bool(value) => Form::Bool(value),
            Data::Int(value) => Form::Int(value),
            Data::BigInt(value) => self.big_int(index, &value),
            Data::Float(value) => float(value),
            Data::Complex(real, imaginary) => Form::tagged("real", float(real)).with("imag", float(imaginary)),
            Data::Text(bytes) | Data::Bytes(bytes) => Form::Bytes(bytes),
            Data::Constant(name) => Form::tagged("constant", Form::Text(name.into())),
            Data::Floats(floats) => Form::Array(floats.into_iter().map(float).collect()),
            Data::Ints(ints) => Form::Array(ints.into_iter().map(Form::Int).collect()),
            Data::Sequence(items) | Data::Set(items) => Form::Children(items),
            Data::Map(entries) => self.object(&entries).unwrap_or(Form::Pairs(entries)),
            Data::Cell { .. } => Form::Children(cells(self.view, index).map(|(_, head)| head).collect()),
            Data::Record => self.record(index),
        })
    }
}

impl<'d> Plain<'d> {
    fn big_int(&mut self, index: u32, value: &BigInt) -> Form<'d> {
        match value.bits() {
            ..=256 => Form::Number(value.to_string()),
            257..=MAX_DECIMAL_BITS => {
                Form::Number(self.digits.entry(index).or_insert_with(|| value.to_string()).clone())
            }
            _ => Form::tagged("hex", Form::Text(format!("{value:#x}").into())),
        }
    }

    /// A mapping as an object, if its keys are all text and distinct.
    fn object(&self, entries: &[u32]) -> Option<Form<'d>> {
        let entry = |pair: &[u32]| match self.view.data(pair[0]) {
            Data::Text(key) | Data::Bytes(key) if self.view.can_be_key(pair[0]) => {
                Some((text(key)?, Form::Child(pair[1])))
            }
            _ => None,
        };
        let entries = entries.chunks_exact(2).map(entry).collect::<Option<Vec<_>>>()?;
        let mut keys: Vec<_> = entries.iter().map(|(key, _)| key).collect();
        keys.sort_unstable();
        keys.is_sorted_by(|a, b| a < b).then_some(Form::Object(entries))
    }

    fn record(&self, index: u32) -> Form<'d> {
        let class = self.view.class(index).map(|class| (Name::Fixed("class"), class));
        let members = self.view.members(index).into_iter().map(|member| (member.name, member.value));
        let mut taken = HashSet::new();
        let entries = class.into_iter().chain(members).enumerate().map(|(position, (name, value))| {
            let name = name_bytes(self.view, name);
            let name = String::from_utf8_lossy(&name);
            let mut key = String::from(name.strip_prefix('@').unwrap_or(&name));
            while !taken.insert(key.clone()) {
                key = format!("{key}#{position}");
            }
            (key.into(), Form::Child(value))
        });
        Form::Object(entries.collect())
    }
}

fn text(bytes: Cow<'_, [u8]>) -> Option<Cow<'_, str>> {
    match bytes {
        Cow::Borrowed(bytes) => str::from_utf8(bytes).ok().map(Cow::Borrowed),
        Cow::Owned(bytes) => String::from_utf8(bytes).ok().map(Cow::Owned),
    }
}

fn float(value: f64) -> Form<'static> {
    match value {
        f64::INFINITY => Form::Text("Infinity".into()),
        f64::NEG_INFINITY => Form::Text("-Infinity".into()),
        _ if value.is_nan() => Form::Text("NaN".into()),
        _ => Form::Number(format!("{value:?}")),
    }
}

/// The bytes of the document nearest to a JSON value.
pub(crate) fn read_plain(tree: &Tree<'_>, builder: &mut dyn Factory) -> Result<Vec<u8>> {
    let root = Json::root(tree);
    // The values built for all open containers, and for each container where its own start.
    let (mut built, mut open) = (Vec::new(), vec![]);
    let mut next = Some(root);
    loop {
        if let Some(json) = next {
            match scalar(json, builder)? {
                Some(index) => built.push(index),
                None => open.push((json.shape() == Shape::Object, json.children(), built.len())),
            }
        }
        let Some((is_object, children, first)) = open.last_mut() else { return builder.finish(built[0]) };
        next = children.next();
        if next.is_none() {
            let index = if *is_object { builder.map(&built[*first..]) } else { builder.list(&built[*first..]) }?;
            built.truncate(*first);
            built.push(index);
            open.pop();
        }
    }
}

fn scalar(json: Json<'_>, builder: &mut dyn Factory) -> Result<Option<u32>> {
    let index = match json.shape() {
        Shape::Null => builder.null(),
        Shape::Bool(value) => builder.bool(value),
        Shape::Number(digits) if json.is_integer() => match digits.parse() {
            Ok(value) => builder.int(value),
            Err(_) => builder.big_int(&json.big_int()?),
        },
        Shape::Number(_) => builder.float(json.float()?),
        Shape::Text(text) => builder.text(text),
        Shape::Array => return Ok(None),
        // Only what `write_plain` would have written so is taken for bytes or an integer. The rest are mappings.
        Shape::Object => {
            let bytes = json.only("base64").and_then(Json::base64).filter(|bytes| str::from_utf8(bytes).is_err());
            let integer = json.only("hex").and_then(Json::hex).filter(|value| value.bits() > MAX_DECIMAL_BITS);
            match (bytes, integer) {
                (Some(bytes), _) => builder.bytes(&bytes),
                (_, Some(value)) => builder.big_int(&value),
                _ => return Ok(None),
            }
        }
    };
    index.map(Some)
}
