//! A document as the format-neutral code sees it.

use super::notation;
use super::summary::{self, CHEAP, Cache, Summary, field, opened};
use crate::ruby::model::{DEFAULT, DUMP, Document, Value};
use crate::ruby::primitive::encoding::{Charset, UTF_8};
use crate::ruby::primitive::{float, literal};
use crate::ruby::spec::{Kind, Shape, Tag};
use crate::view::{Data, Member, Name, Notation, Spelling, View};
use crate::wire::text::BRIEF;
use alloc::string::{String, ToString};
use alloc::{borrow::Cow, format, vec::Vec};

/// A shared value is asked about at each of its uses, which cost two bytes each. So what takes long to work out is kept.
pub(super) struct RubyView<'d> {
    document: &'d Document<'d>,
    summaries: Cache<Summary<'d>>,
    /// The brief notations of values without children. `show` repeats one at each use of a shared value.
    briefs: Cache<Notation>,
    /// The children of large containers, with links resolved. Serde holds them once for each turn round a cycle.
    children: Cache<Vec<u32>>,
}

impl<'d> RubyView<'d> {
    pub(super) fn new(document: &'d Document<'d>) -> Self {
        let size = document.arena.nodes.len();
        Self { document, summaries: Cache::new(size), briefs: Cache::new(size), children: Cache::new(size) }
    }

    #[inline]
    fn value(&self, index: u32) -> Value<'d> {
        Value::new(self.document, index)
    }

    /// The summary of a value that is costly to look through.
    fn cached(&self, value: Value<'d>) -> Option<&Summary<'d>> {
        Summary::is_costly(value).then(|| self.summaries.get(value.index, || Summary::of(value)))?
    }

    pub(super) fn summary(&self, value: Value<'d>) -> Cow<'_, Summary<'d>> {
        self.cached(value).map_or_else(|| Cow::Owned(Summary::of(value)), Cow::Borrowed)
    }

    #[inline(never)]
    fn converted_data(&self, value: Value<'d>) -> Data<'_> {
        match self.cached(value).map(|summary| &summary.data) {
            None => summary::data(value),
            Some(Data::Text(text)) => Data::Text(Cow::Borrowed(text)),
            Some(data) => data.clone(),
        }
    }

    /// Whether bytes that are no text by their encoding may be taken for UTF-8.
    fn is_binary(&self, value: Value<'d>) -> bool {
        self.cached(value).map_or_else(|| summary::is_binary(value), |summary| summary.is_binary)
    }

    #[inline]
    fn resolved(&self, container: Value<'d>, edges: &'d [u32]) -> Cow<'_, [u32]> {
        if !self.document.has_links {
            return edges.into();
        }
        self.resolved_links(container, edges)
    }

    fn resolved_links(&self, container: Value<'d>, edges: &[u32]) -> Cow<'_, [u32]> {
        let resolve = || edges.iter().map(|&edge| self.document.resolve(edge)).collect();
        match (edges.len() > CHEAP).then(|| self.children.get(container.index, resolve)).flatten() {
            Some(kept) => Cow::Borrowed(kept),
            None => Cow::Owned(resolve()),
        }
    }
}

#[cfg(feature = "serde")]
impl crate::serde::tree::Tree for RubyView<'_> {
    fn member(&self, index: u32, position: usize) -> Option<Member> {
        let value = self.value(index);
        // An object's first edge is its class.
        let fields = value.edges().get(1..).filter(|_| value.tag().shape() == Shape::ClassFields);
        let fields = fields.unwrap_or_default().as_chunks().0;
        if let Some(&[name, held]) = fields.get(position) {
            return Some(field((value.child(name), value.child(held))));
        }
        let unnamed = unnamed_member(value);
        match (position - fields.len()).checked_sub(unnamed.iter().len()) {
            None => unnamed,
            Some(_) if value.wrappers().is_empty() => None,
            Some(position) => match self.cached(value) {
                Some(summary) => summary.decorations.get(position).copied(),
                None => summary::decorations(value).nth(position),
            },
        }
    }
}

/// What an object dumped, or the default of a hash. Marshal has no name for either.
fn unnamed_member(value: Value<'_>) -> Option<Member> {
    let fixed = |name, value: Option<Value<'_>>| Some(Member { name: Name::Fixed(name), value: value?.index });
    fixed(DUMP, value.dumped().or_else(|| opened(value))).or(fixed(DEFAULT, value.hash_default()))
}

impl View for RubyView<'_> {
    fn size(&self) -> usize {
        self.document.arena.nodes.len()
    }

    fn kind(&self, index: u32) -> &'static str {
        self.value(index).kind().name()
    }

    #[inline]
    fn data(&self, index: u32) -> Data<'_> {
        let value = self.value(index);
        let (core, is_bare) = (value.core(), value.wrappers().is_empty());
        match value.kind() {
            Kind::Nil => Data::Null,
            Kind::Bool => Data::Bool(value.tag() == Tag::True),
            Kind::Integer if core.is_scalar() => Data::Int(core.bits() as i64),
            Kind::Float if !float::is_slow_to_read(value.payload()) => Data::Float(float::from_text(value.payload())),
            Kind::String if is_bare && core.marks == 0 => Data::Bytes(value.payload().into()),
            Kind::String if value.is_flagged_ascii() && (core.len() > CHEAP || !value.payload().is_ascii()) => {
                self.converted_data(value)
            }
            Kind::String | Kind::Symbol if is_bare => Data::Text(value.payload().into()),
            _ => match value.tag().shape() {
                Shape::Constant => Data::Constant(value.kind().name()),
                Shape::Items => Data::Sequence(self.resolved(value, value.edges())),
                Shape::Pairs | Shape::PairsDefault => {
                    Data::Map(self.resolved(value, value.edges().as_chunks::<2>().0.as_flattened()))
                }
                Shape::ClassFields => Data::Record,
                _ => self.converted_data(value),
            },
        }
    }

    fn variant(&self, index: u32) -> Cow<'_, str> {
        let value = self.value(index);
        self.cached(value).map_or_else(|| summary::variant(value), |summary| Cow::Borrowed(&summary.variant))
    }

    fn class(&self, index: u32) -> Option<u32> {
        let value = self.value(index);
        let cached = if value.wrappers().is_empty() { None } else { self.cached(value) };
        cached.map_or_else(|| summary::class(value), |summary| summary.class).map(|class| class.index)
    }

    fn members(&self, index: u32) -> Vec<Member> {
        let value = self.value(index);
        let fields = value.entries().filter(|_| value.tag().shape() == Shape::ClassFields);
        let mut members: Vec<Member> = fields.map(|fields| fields.map(field).collect()).unwrap_or_default();
        members.extend(unnamed_member(value));
        if !value.wrappers().is_empty() {
            match self.cached(value) {
                Some(summary) => members.extend_from_slice(&summary.decorations),
                None => members.extend(summary::decorations(value)),
            }
        }
        members
    }

    /// Equal floats and integers cannot be told apart in Ruby, though Marshal links them, unless they have
    /// instance variables.
    fn has_identity(&self, index: u32) -> bool {
        let value = self.value(index);
        match value.kind() {
            Kind::Symbol => !value.is_undecorated(),
            Kind::Integer | Kind::Float => !value.wrappers().is_empty(),
            _ => value.tag().index().is_some() || !value.wrappers().is_empty(),
        }
    }

    fn notation(&self, index: u32, limit: usize) -> Notation {
        /// A shorter value is quickly spelled, and keeping its notation would take many times its size.
        const WORTH_KEEPING: usize = 8;
        let value = self.value(index);
        let make = || notation::of(self, value, limit);
        let is_kept = limit == BRIEF && summary::shown_length(value) >= WORTH_KEEPING;
        match is_kept.then(|| self.briefs.get(value.index, make)).flatten() {
            Some(kept) => Notation { open: kept.open.clone(), ..*kept },
            None => make(),
        }
    }

    fn quote(&self, _: u32, excerpt: &[u8]) -> String {
        literal::quoted(excerpt, '"', usize::MAX)
    }

    fn ordered_members(&self, index: u32) -> usize {
        let value = self.value(index);
        value.entries().filter(|_| value.kind() == Kind::Struct).map_or(0, |fields| fields.len())
    }

    fn plain(&self, index: u32) -> Option<crate::view::Form<'_>> {
        use crate::view::Form;
        let value = self.value(index);
        value.as_bytes()?;
        let content = || match self.data(index) {
            Data::Bytes(bytes) if !self.is_binary(value) => Some(Form::Base64(bytes)),
            Data::Text(bytes) | Data::Bytes(bytes) => Some(Form::Bytes(bytes)),
            _ => None,
        };
        match (value.kind(), value.regexp_options()) {
            (_, Some(options)) => Some(Form::tagged("regexp", content()?).with("options", Form::Int(options.into()))),
            (Kind::UserDefined, _) if !self.summary(value).is_time => {
                Some(Form::tagged("class", Form::Child(self.class(index)?)).with(DUMP, content()?))
            }
            _ => content(),
        }
    }

    fn can_be_key(&self, index: u32) -> bool {
        let value = self.value(index);
        matches!(value.kind(), Kind::String | Kind::Symbol)
            && (matches!(self.data(index), Data::Text(_)) || self.is_binary(value))
    }

    fn spelling(&self, index: u32) -> Vec<Spelling> {
        let (value, arena) = (self.value(index), &self.document.arena);
        let (core, mut spelling) = (value.core(), Vec::new());
        let layer = |&layer: &u32| match arena.node(layer) {
            node if node.extra == 0 => Tag::of(node).name().into(),
            node => format!("{} of width {}", Tag::of(node).name(), node.extra as i8),
        };
        let own_flag = (Tag::of(core) == Tag::String && core.marks != 0).then(|| Tag::Ivar.name().into());
        let layers = value.wrappers().iter().take(CHEAP).map(layer).chain(own_flag);
        let layers: Vec<String> = layers.chain([layer(&self.document.core_index(index))]).collect();
        spelling.push(("tags", layers.join(" ").into()));
        let is_unusual_text = |name| name != UTF_8 && Charset::named(name).decode_exactly(value.payload()).is_none();
        if value.kind() == Kind::Float || value.encoding().is_some_and(is_unusual_text) {
            spelling.push(("bytes", literal::quoted(value.payload(), '"', usize::MAX).into()));
        }
        if value.tag() == Tag::Bignum && !core.is_scalar() {
            spelling.push(("magnitude", format!("{} bytes", core.len()).into()));
        }
        let odd_links = value.edges().iter().filter(|&&edge| self.document.resolve(edge) != edge).count();
        spelling.extend((odd_links > 0).then(|| ("unusual links", odd_links.to_string().into())));
        spelling
    }
}
