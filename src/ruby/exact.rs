//! A document as exact JSON. What MRI would spell the same way anyhow is left unsaid.

use super::encoding::{self, BINARY, Charset, US_ASCII, UTF_8};
use super::intern::symbol_encoding;
use super::spec::{MAJOR, MINOR, Shape, Tag};
use super::{Document, Kind, Value, float, integer};
use crate::inspect::{Describe, Form};
use crate::wire::Node;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::{borrow::Cow, format, vec, vec::Vec};
use base64::prelude::{BASE64_STANDARD, Engine};

/// A longer symbol is labelled, so that its text stands only once.
const LONGEST_REPEATED: usize = 128;

pub(super) struct Exact<'d> {
    document: &'d Document<'d>,
    /// For each node, whether restoring would intern it: a symbol, a float or the name of an encoding.
    interned: Vec<bool>,
    links_floats: bool,
    /// The encoding that most strings have, and therefore need not state.
    encoding: &'d str,
}

/// A value's wrappers, where they are in MRI's order.
#[derive(Default)]
struct Wrappers<'d> {
    encoding: Option<&'d str>,
    ivars: &'d [u32],
    modules: Vec<u32>,
    subclass: Option<u32>,
    by_identity: bool,
}

impl<'d> Exact<'d> {
    pub(super) fn new(document: &'d Document<'d>) -> Self {
        let interned = vec![false; document.arena.nodes.len()];
        let mut exact = Self { document, interned, links_floats: true, encoding: UTF_8 };
        let mut uses = vec![0u32; document.arena.nodes.len()];
        document.arena.edges.iter().for_each(|&edge| uses[edge as usize] += 1);
        // In this order: the names of encodings go by plain symbols, and encoded symbols by those names.
        exact.intern_symbols(|symbol| symbol.wrappers().is_empty());
        exact.intern_encoding_names(&uses);
        exact.intern_symbols(|symbol| !symbol.wrappers().is_empty());
        exact.intern_floats(&uses);
        let mut strings = BTreeMap::new();
        for string in document.values().filter(|value| value.kind() == Kind::String && uses[value.index as usize] > 0) {
            let encoding = exact.wrappers(string).and_then(|wrappers| wrappers.encoding).unwrap_or(BINARY);
            *strings.entry(encoding).or_insert(0) += usize::from(!exact.is_interned(string.index));
        }
        exact.encoding = strings.into_iter().max_by_key(|&(_, count)| count).map_or(UTF_8, |(encoding, _)| encoding);
        exact
    }

    fn intern_symbols(&mut self, chosen: fn(Value<'_>) -> bool) {
        let mut seen = BTreeSet::new();
        for symbol in self.document.values().filter(|&value| value.kind() == Kind::Symbol && chosen(value)) {
            let Some(wrappers) = self.wrappers(symbol) else { continue };
            let only_encoded = symbol.wrappers().len() == usize::from(wrappers.encoding.is_some());
            let is_usual = only_encoded && wrappers.ivars.is_empty() && symbol.core().extra == 0;
            self.interned[symbol.index as usize] = is_usual && seen.insert((symbol.payload(), wrappers.encoding));
        }
    }

    /// A name is interned if it is the first of its text that is used for nothing else.
    fn intern_encoding_names(&mut self, uses: &[u32]) {
        let mut names = BTreeMap::new();
        for value in self.document.values().filter(|value| value.as_bytes().is_some()) {
            let ordered = self.in_order(value);
            if let Some(&[flag, name]) = ordered.and_then(|wrappers| wrappers.ivars.first_chunk())
                && let Some(text) = value.encoding_in(&[flag, name]).filter(|_| self.is_interned(flag))
            {
                names.entry(name).or_insert((text, 0)).1 += 1;
            }
        }
        let mut seen = BTreeSet::new();
        for (name, (text, count)) in names {
            let node = self.node(name);
            let is_plain = Tag::of(node) == Tag::String && (node.marks, node.extra) == (0, 0);
            let is_named = ![UTF_8, US_ASCII, BINARY].contains(&text) && encoding::canonical(text) == Some(text);
            self.interned[name as usize] = is_plain && is_named && count == uses[name as usize] && seen.insert(text);
        }
    }

    /// Rubies without flonums link no equal floats, and their files should not have to say so at each.
    fn intern_floats(&mut self, uses: &[u32]) {
        let (mut seen, mut repeats) = (BTreeSet::new(), false);
        let mut first = Vec::new();
        for value in self.document.values().filter(|&value| is_usual_flonum(value)) {
            if seen.insert(value.payload()) { first.push(value.index) } else { repeats = true }
        }
        self.links_floats = !repeats || first.iter().any(|&index| uses[index as usize] > 1);
        first.into_iter().for_each(|index| self.interned[index as usize] = self.links_floats);
    }

    fn node(&self, index: u32) -> Node {
        self.document.arena.node(index)
    }

    fn is_interned(&self, index: u32) -> bool {
        self.interned.get(index as usize) == Some(&true)
    }

    /// The wrappers if they are in MRI's order, with the encoding still among the instance variables.
    fn in_order(&self, value: Value<'d>) -> Option<Wrappers<'d>> {
        let children = |&wrapper: &u32| self.document.arena.children(self.node(wrapper));
        let (mut wrappers, mut rest) = (Wrappers::default(), value.wrappers());
        let mut take = |tag: Tag| {
            let (first, after) = rest.split_first().filter(|(first, _)| Tag::of(self.node(**first)) == tag)?;
            rest = after;
            Some(first)
        };
        if let Some(ivar) = take(Tag::Ivar) {
            let node = self.node(*ivar);
            let is_usual = node.len() > 0 && (node.marks, node.extra) == (0, 0) && value.kind() != Kind::Object;
            wrappers.ivars = is_usual.then(|| children(ivar))?;
        }
        wrappers.modules = core::iter::from_fn(|| take(Tag::Extended)).flat_map(children).copied().collect();
        let mut classes: Vec<u32> = core::iter::from_fn(|| take(Tag::UserClass)).flat_map(children).copied().collect();
        wrappers.by_identity = classes.pop_if(|last| self.is_interned(*last) && value.marks_identity(*last)).is_some();
        wrappers.subclass = classes.pop();
        (rest.is_empty() && classes.is_empty() && (value.wrappers().is_empty() || !value.tag().is_link()))
            .then_some(wrappers)
    }

    fn wrappers(&self, value: Value<'d>) -> Option<Wrappers<'d>> {
        let mut wrappers = self.in_order(value)?;
        if value.tag() == Tag::String && value.core().marks != 0 {
            wrappers.encoding = value.encoding();
        }
        if let Some((field @ &[flag, name], rest)) = wrappers.ivars.split_first_chunk()
            && value.as_bytes().is_some()
            && self.is_interned(flag)
            && (self.is_interned(name) || Tag::of(self.node(name)).shape() == Shape::Constant)
            && let Some(encoding) = value.encoding_in(field)
        {
            (wrappers.encoding, wrappers.ivars) = (Some(encoding), rest);
        }
        Some(wrappers)
    }

    /// A symbol's text, where that says all about it.
    fn bare_name(&self, index: u32) -> Option<&'d str> {
        let symbol = Value { document: self.document, index };
        let is_short = self.is_interned(index) && symbol.payload().len() <= LONGEST_REPEATED;
        let text = is_short.then(|| str::from_utf8(symbol.payload()).ok())??;
        let encoding = self.wrappers(symbol)?.encoding.unwrap_or(BINARY);
        (encoding == symbol_encoding(text.as_bytes(), UTF_8)).then_some(text)
    }

    fn name(&self, index: u32) -> Form<'d> {
        self.bare_name(index).map_or(Form::Child(index), |name| Form::Text(name.into()))
    }

    /// An object where the names are bare and distinct, else pairs.
    fn fields(&self, fields: &'d [u32]) -> Form<'d> {
        let mut seen = BTreeSet::new();
        let fields = fields.as_chunks().0.iter();
        let entry = |&[name, value]: &[u32; 2]| {
            self.bare_name(name).filter(|&name| seen.insert(name)).map(|name| (name.into(), Form::Child(value)))
        };
        let pair = |&[name, value]: &[u32; 2]| Form::Array(vec![self.name(name), Form::Child(value)]);
        let entries: Option<Vec<_>> = fields.clone().map(entry).collect();
        entries.map_or_else(|| Form::Array(fields.map(pair).collect()), Form::Object)
    }

    /// Adds the spelling of the length or count of the node `index`.
    fn sized(&self, form: Form<'d>, index: u32) -> Form<'d> {
        let lead = self.node(index).extra;
        let count = self.document.negative_counts.get(&index).filter(|_| lead != 0);
        form.with_if(lead != 0, "width", Form::Int((lead as i8).into())).with_if(
            count.is_some(),
            "count",
            Form::Int(count.copied().unwrap_or(0)),
        )
    }

    fn wrapper(&self, &index: &u32) -> Form<'d> {
        let node = self.node(index);
        let children = self.document.arena.children(node);
        match (Tag::of(node), children) {
            (Tag::Extended, &[name]) => Form::tagged("extended", self.name(name)),
            (Tag::UserClass, &[name]) => Form::tagged("subclass", self.name(name)),
            _ => {
                let form = self.sized(Form::tagged("ivars", self.fields(children)), index);
                form.with_if(node.marks != 0, "repeats", Form::Int(node.marks.into()))
            }
        }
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
            Shape::ClassFields => class().with(fields_key(tag), self.fields(edges.get(1..).unwrap_or_default())),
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

/// The key of an object's or a struct's own fields.
pub(super) fn fields_key(tag: Tag) -> &'static str {
    if tag.kind() == Some(Kind::Object) { "ivars" } else { "members" }
}

pub(super) fn is_usual_flonum(value: Value<'_>) -> bool {
    let is_bare = value.wrappers().is_empty() && value.core().extra == 0 && value.tag() == Kind::Float.tag();
    let is_usual = |number| float::is_flonum(number) && float::to_text(number).as_bytes() == value.payload();
    is_bare && value.as_f64().is_some_and(is_usual)
}

fn base64(bytes: &[u8]) -> Form<'static> {
    Form::tagged("base64", Form::Text(BASE64_STANDARD.encode(bytes).into()))
}

/// Bytes that are seldom meant as text.
fn opaque(bytes: &[u8]) -> Form<'_> {
    if bytes.iter().any(u8::is_ascii_control) { base64(bytes) } else { Form::Bytes(bytes.into()) }
}

fn text<'d>(bytes: &'d [u8], encoding: &str) -> Form<'d> {
    Charset::named(encoding).decode_exactly(bytes).map_or_else(|| base64(bytes), Form::Text)
}

fn integer(value: Value<'_>) -> Form<'_> {
    let (core, number) = (value.core(), value.as_bigint().unwrap_or_default());
    let form = Form::tagged(Kind::Integer.name(), Form::big_int(&number));
    let usual = if value.as_i64().is_some_and(integer::is_fixnum) { Tag::Fixnum } else { Tag::Bignum };
    let form = form.with_if(value.tag() != usual, "tag", Form::Text(value.tag().name().into()));
    if core.is_scalar() {
        return form;
    }
    let (sign, magnitude) = integer::spelled(&number);
    form.with_if(sign != core.marks, "sign", Form::Int(core.marks.into())).with_if(
        magnitude != value.payload(),
        "magnitude",
        base64(value.payload()),
    )
}

impl Describe for Exact<'_> {
    fn part(&self) -> Vec<(&'static str, Form<'_>)> {
        let minor = self.document.minor;
        let keys = [
            (minor != MINOR).then(|| ("marshal", Form::Text(format!("{MAJOR}.{minor}").into()))),
            Some(("encoding", Form::Text(self.encoding.into()))),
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
        form = form.with_if(is_new_tag && kind != Kind::Bool, "tag", Form::Text(tag.name().into()));
        let implied = match (kind, &form) {
            _ if wrappers.is_none() => BINARY,
            (Kind::String, _) => self.encoding,
            (Kind::Symbol, _) => symbol_encoding(value.payload(), UTF_8),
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
    let is_plain = |(_, content): &mut (Cow<'_, str>, Form<'_>)| match content {
        Form::Text(_) => kind == Kind::String,
        _ => matches!(content, Form::Null | Form::Bool(_) | Form::Int(_) | Form::Children(_)),
    };
    let only = (keys.len() == 1).then(|| keys.pop_if(is_plain)).flatten();
    only.map_or(Form::Object(keys), |(_, content)| content)
}
