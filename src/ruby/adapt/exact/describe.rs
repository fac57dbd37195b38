//! A document as exact JSON.

use super::first_release::REVISION;
use super::order;
use super::scalars::{integer, opaque, text};
use super::wrappers::Wrappers;
use super::{Exact, defaults_to_utf8, fields_key, is_usual_flonum};
use crate::ruby::model::Value;
use crate::ruby::primitive::encoding::{BINARY, UTF_8, symbol_encoding};
use crate::ruby::primitive::{float, packed};
use crate::ruby::spec::{ENCODING_FLAG, ENCODING_NAME, Kind, MAJOR, MINOR, Shape, Tag};
use crate::view::{Describe, Form};
use alloc::{borrow::Cow, collections::BTreeSet, format, vec, vec::Vec};

/// A longer symbol is labelled, so that its text stands only once.
const LONGEST_REPEATED: usize = 128;
/// Beyond this many pairs, names are written as symbol objects, which needs no memory for each pair.
const MOST_SPELLED_PAIRS: usize = 128;

impl<'d> Exact<'d> {
    /// A symbol's text, where that says all about it.
    fn bare_name(&self, index: u32) -> Option<&'d str> {
        let symbol = Value { document: self.document, index };
        let is_short = self.is_interned(index) && symbol.payload().len() <= LONGEST_REPEATED;
        let text = is_short.then(|| str::from_utf8(symbol.payload()).ok())??;
        let encoding = self.wrappers(symbol)?.encoding.unwrap_or(BINARY);
        (encoding == symbol_encoding(text.as_bytes(), UTF_8)).then_some(text)
    }

    pub(super) fn name(&self, index: u32) -> Form<'d> {
        self.bare_name(index).map_or(Form::Child(index), |name| Form::Text(name.into()))
    }

    /// An object where the names are bare and distinct, else pairs. Pairs also keep a field that can set an encoding
    /// in its place if a tool sorts the keys, since the last such field wins.
    pub(super) fn fields(&self, fields: &'d [u32]) -> Form<'d> {
        let mut seen = BTreeSet::new();
        let fields = fields.as_chunks().0.iter();
        let entry = |&[name, value]: &[u32; 2]| {
            let may_move = |name: &&str| fields.len() == 1 || ![ENCODING_FLAG, ENCODING_NAME].contains(name);
            self.bare_name(name)
                .filter(may_move)
                .filter(|&name| seen.insert(name))
                .map(|name| (name.into(), Form::Child(value)))
        };
        let pair = |&[name, value]: &[u32; 2]| Form::Array(vec![self.name(name), Form::Child(value)]);
        // A field may be three bytes of a file, which cannot pay for a vector that grows by doubling.
        let mut entries = Vec::with_capacity(fields.len());
        entries.extend(fields.clone().map_while(entry));
        if entries.len() == fields.len() {
            Form::Object(entries)
        } else if fields.len() > MOST_SPELLED_PAIRS {
            Form::Pairs(fields.as_slice().as_flattened().into())
        } else {
            Form::Array(fields.map(pair).collect())
        }
    }

    /// Adds the spelling of the length or count of the node `index`.
    pub(super) fn sized(&self, form: Form<'d>, index: u32) -> Form<'d> {
        let (lead, count) = (self.node(index).extra as i8, self.document.negative_count(index));
        let form = form.with_if(lead != 0 && packed::is_width(lead), "width", Form::Int(lead.into()));
        count.into_iter().fold(form, |form, count| form.with("count", Form::Int(count)))
    }

    /// The kind's key with what the tag itself holds.
    fn core(&self, value: Value<'d>, encoding: &str) -> Form<'d> {
        let (core, tag, edges) = (value.core(), value.tag(), value.edges());
        let tagged = |content| Form::tagged(value.kind().name(), content);
        let class = || tagged(edges.first().map_or(Form::Null, |&class| self.name(class)));
        let last = || edges.last().map_or(Form::Null, |&last| Form::Child(last));
        match tag.shape() {
            Shape::Constant => tagged(value.as_bool().map_or(Form::Null, Form::Bool)),
            Shape::Packed | Shape::Magnitude => integer(value),
            Shape::Bytes if value.kind() == Kind::Float => {
                let number = float::from_text(value.payload());
                let is_usual = float::to_text(number).as_bytes() == value.payload();
                tagged(Form::float(number)).with_if(!is_usual, "text", opaque(value.payload()))
            }
            Shape::Bytes | Shape::Symbol => tagged(text(value.payload(), encoding)),
            Shape::BytesOptions => {
                tagged(text(value.payload(), encoding)).with("options", Form::Int(core.marks.into()))
            }
            Shape::Items => tagged(Form::Children(edges.into())),
            Shape::Pairs => tagged(Form::Pairs(edges.into())),
            Shape::PairsDefault => {
                tagged(Form::Pairs(edges.as_chunks::<2>().0.as_flattened().into())).with("default", last())
            }
            Shape::ClassFields => {
                let fields = self.fields(edges.get(1..).unwrap_or_default());
                let order = order::describe(&fields).filter(|_| value.kind() == Kind::Struct);
                let form = class().with(fields_key(tag), fields);
                order.into_iter().fold(form, |form, order| form.with(order::KEY, order))
            }
            Shape::ClassValue => class().with("dump", last()),
            Shape::ClassBytes => {
                let dump = value.as_bytes().unwrap_or_default();
                let form = class().with("dump", if encoding == BINARY { opaque(dump) } else { text(dump, encoding) });
                edges.last().into_iter().fold(form, |form, &dump| self.sized(form, dump))
            }
            _ => Form::tagged("link", last()),
        }
    }
}

impl Describe for Exact<'_> {
    fn part(&self) -> Vec<(&'static str, Form<'_>)> {
        let minor = self.document.minor;
        let keys = [
            (minor != MINOR).then(|| ("marshal", Form::Text(format!("{MAJOR}.{minor}").into()))),
            Some(("encoding", Form::Text(self.encoding.into()))),
            self.needs_revision.then_some((REVISION.0, Form::Int(REVISION.1))),
            (!self.links_floats).then_some(("link_floats", Form::Bool(false))),
            Some(("value", Form::Child(self.document.root))),
        ];
        keys.into_iter().flatten().collect()
    }

    fn value(&self, index: u32) -> Form<'_> {
        let value = Value { document: self.document, index };
        let (kind, tag, wrappers) = (value.kind(), value.tag(), self.wrappers(value));
        let encoding = wrappers.as_ref().and_then(|wrappers| wrappers.encoding).unwrap_or(BINARY);
        let mut form = self.sized(self.core(value, encoding), self.document.core_index(index));
        let is_new_tag = tag.kind().is_some() && tag != kind.tag() && tag.shape() == kind.tag().shape();
        form = form.with_if(
            is_new_tag && !matches!(kind, Kind::Bool | Kind::Integer),
            "tag",
            Form::Text(tag.name().into()),
        );
        let implied = match (kind, &form) {
            _ if wrappers.is_none() => BINARY,
            (Kind::String, _) => self.encoding,
            _ if defaults_to_utf8(kind) => symbol_encoding(value.payload(), UTF_8),
            _ => BINARY,
        };
        form = form.with_if(encoding != implied, "encoding", Form::Text(encoding.into()));
        let would_be_interned = kind == Kind::Symbol || (self.links_floats && is_usual_flonum(value));
        form = form.with_if(would_be_interned && !self.is_interned(index), "distinct", Form::Bool(true));
        form = match wrappers {
            None => form.with("wrappers", Form::Array(value.wrappers().iter().map(|it| self.wrapper(it)).collect())),
            Some(Wrappers { ivars, modules, subclass, by_identity, .. }) => {
                let modules: Vec<_> = modules.into_iter().map(|module| self.name(module)).collect();
                form.with_if(subclass.is_some(), "subclass", subclass.map_or(Form::Null, |name| self.name(name)))
                    .with_if(by_identity, "compare_by_identity", Form::Bool(true))
                    .with_if(!modules.is_empty(), "extended", Form::Array(modules))
                    .with_if(!ivars.is_empty(), "ivars", self.fields(ivars))
            }
        };
        bare(form, kind)
    }

    fn has_identity(&self, index: u32) -> bool {
        let value = Value { document: self.document, index };
        let is_object = value.tag().index().is_some() || value.tag() == Tag::Symbol;
        is_object && !(self.is_interned(index) && value.payload().len() <= LONGEST_REPEATED)
    }
}

/// Leaves the kind's key out where it is the only one, and JSON's own types tell the kind.
fn bare(form: Form<'_>, kind: Kind) -> Form<'_> {
    let Form::Object(mut keys) = form else { return form };
    let is_plain = |(_, content): &mut (Cow<'_, str>, Form<'_>)| match kind {
        Kind::String => matches!(content, Form::Text(_)),
        Kind::Integer => matches!(content, Form::Int(_)),
        _ => matches!(kind, Kind::Nil | Kind::Bool | Kind::Array),
    };
    let only = (keys.len() == 1).then(|| keys.pop_if(is_plain)).flatten();
    only.map_or(Form::Object(keys), |(_, content)| content)
}
