//! A document as the format-neutral code sees it.

use super::encoding::{BINARY, Charset, UTF_8};
use super::memo::Memo;
use super::spec::{TIME_NANO_DENOMINATOR, TIME_NANO_NUMERATOR, TIME_ZONE, Tag};
use super::{Document, Kind, Value, float, integer, notation, time};
use crate::inspect::{Data, Member, Name, Notation, Spelling, View};
use crate::wire::text::{BRIEF, escaped};
use alloc::string::{String, ToString};
use alloc::{borrow::Cow, format, vec::Vec};

/// The names of the members that are no instance variables.
pub(super) const DUMP: &str = "dump";
pub(super) const DEFAULT: &str = "default";
const EXTENDED: &str = "extended";

/// The most bytes or wrapper fields that are looked through again at each use of a value.
const CHEAP: usize = 64;

/// What it takes a look through a value's bytes or wrappers to know.
#[derive(Clone)]
pub(super) struct Facts<'d> {
    pub(super) data: Data<'d>,
    pub(super) variant: Cow<'d, str>,
    pub(super) class: Option<Value<'d>>,
    pub(super) is_time: bool,
    /// The members that its wrappers give it.
    pub(super) decorations: Vec<Member>,
}

pub(super) struct RubyView<'d> {
    document: &'d Document<'d>,
    facts: Memo<Facts<'d>>,
}

impl<'d> RubyView<'d> {
    pub(super) fn new(document: &'d Document<'d>) -> Self {
        Self { document, facts: Memo::new(document.arena.nodes.len()) }
    }

    #[inline]
    fn value(&self, index: u32) -> Value<'d> {
        Value::new(self.document, index)
    }

    /// The facts are kept where working them out again at each of a million uses would take quadratic time.
    pub(super) fn facts(&self, value: Value<'d>) -> Cow<'_, Facts<'d>> {
        let (arena, wrappers) = (&self.document.arena, value.wrappers());
        let converts = !wrappers.is_empty() || value.kind() != Kind::String;
        let is_costly = (converts && value.as_bytes().unwrap_or(value.payload()).len() > CHEAP)
            || wrappers.len() > CHEAP
            || wrappers.iter().map(|&wrapper| arena.node(wrapper).len()).sum::<usize>() > CHEAP;
        let kept = is_costly.then(|| self.facts.get(value.index, || Facts::of(value))).flatten();
        kept.map_or_else(|| Cow::Owned(Facts::of(value)), Cow::Borrowed)
    }

    #[inline]
    fn resolved(&self, edges: &'d [u32]) -> Cow<'d, [u32]> {
        if !self.document.has_links {
            return edges.into();
        }
        self.resolved_links(edges)
    }

    fn resolved_links(&self, edges: &[u32]) -> Cow<'d, [u32]> {
        edges.iter().map(|&edge| self.document.resolve(edge)).collect()
    }

    #[inline(never)]
    fn converted_data(&self, value: Value<'d>) -> Data<'_> {
        match self.facts(value) {
            Cow::Owned(facts) => facts.data,
            Cow::Borrowed(Facts { data: Data::Text(text), .. }) => Data::Text(Cow::Borrowed(text)),
            Cow::Borrowed(facts) => facts.data.clone(),
        }
    }
}

impl<'d> Facts<'d> {
    /// For a container, the data is left out.
    fn of(value: Value<'d>) -> Self {
        let (time, encoding) = (value.as_time(), value.encoding());
        let data = match (value.kind(), value.as_bytes(), time) {
            (.., Some(time)) => Data::Text(time.to_string().into_bytes().into()),
            (Kind::Float, ..) => Data::Float(float::from_text(value.payload())),
            (Kind::Integer, ..) => match value.as_i64() {
                Some(small) => Data::Int(small),
                None => Data::BigInt(integer::big(value.core().marks, value.payload())),
            },
            (_, Some(bytes), _) if opened(value).is_none() => text(bytes, encoding.unwrap_or(BINARY)),
            _ => Data::Record,
        };
        let variant = match (value.kind(), value.regexp_options()) {
            _ if time.is_some() => time_variant(value).into(),
            (_, Some(options)) => format!("{}, options {options}", encoding.unwrap_or(BINARY)).into(),
            (Kind::Hash, _) => match (value.compares_by_identity(), value.is_ruby2_keywords()) {
                (true, true) => "compare_by_identity, ruby2_keywords".into(),
                (true, false) => "compare_by_identity".into(),
                (false, true) => "ruby2_keywords".into(),
                (false, false) => "".into(),
            },
            _ => encoding.unwrap_or("").into(),
        };
        let decorations = decorations(value, time.is_some()).collect();
        let class = value.class().filter(|_| can_be_decorated(value));
        Self { data, variant, class, is_time: time.is_some(), decorations }
    }
}

fn text<'d>(bytes: &'d [u8], encoding: &str) -> Data<'d> {
    match Charset::named(encoding) {
        _ if encoding == BINARY => Data::Bytes(bytes.into()),
        Charset::Utf8 => Data::Text(bytes.into()),
        charset => match charset.decode(bytes) {
            Some(Cow::Borrowed(text)) => Data::Text(text.as_bytes().into()),
            Some(Cow::Owned(text)) => Data::Text(text.into_bytes().into()),
            None => Data::Bytes(bytes.into()),
        },
    }
}

/// What a time's text lacks: the name of its zone, and what is finer than a nanosecond.
fn time_variant(time: Value<'_>) -> String {
    let zone = time.get(TIME_ZONE).and_then(Value::as_bytes).filter(|&zone| zone != b"UTC");
    let part = |name| time.get(name).filter(|part| part.payload().len() <= CHEAP).and_then(Value::as_bigint);
    let fine = part(TIME_NANO_NUMERATOR).zip(part(TIME_NANO_DENOMINATOR)).filter(|(_, parts)| parts.bits() > 1);
    let fine = fine.map(|(numerator, denominator)| format!("+{}/{denominator} ns", numerator % &denominator));
    zone.map(|zone| escaped(zone, BRIEF)).into_iter().chain(fine).collect::<Vec<_>>().join(" ")
}

/// The value of the stream in a `_dump` payload, in a document that has been opened.
pub(super) fn opened(value: Value<'_>) -> Option<Value<'_>> {
    value.edges().get(2).filter(|_| value.kind() == Kind::UserDefined).map(|&root| value.child(root))
}

/// The wrappers of a symbol change nothing but its encoding, or make MRI refuse it.
fn can_be_decorated(value: Value<'_>) -> bool {
    value.kind() != Kind::Symbol
}

fn decorations(value: Value<'_>, is_time: bool) -> impl Iterator<Item = Member> {
    let is_shown = move |name: Value<'_>| !(is_time && time::OWN_IVARS.iter().any(|own| name.spells(own)));
    let ivars = value.added_ivars().filter(move |&(name, _)| is_shown(name)).map(field);
    let modules = value.module_symbols().map(|module| Member { name: Name::Fixed(EXTENDED), value: module.index });
    can_be_decorated(value).then(|| ivars.chain(modules)).into_iter().flatten()
}

fn field((name, value): (Value<'_>, Value<'_>)) -> Member {
    Member { name: Name::Value(name.index), value: value.index }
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
            Kind::Float if core.len() <= CHEAP => Data::Float(float::from_text(value.payload())),
            Kind::String if is_bare && core.marks == 0 => Data::Bytes(value.payload().into()),
            Kind::String | Kind::Symbol if is_bare => Data::Text(value.payload().into()),
            Kind::Array => Data::Sequence(self.resolved(value.edges())),
            Kind::Hash => Data::Map(self.resolved(value.edges().as_chunks::<2>().0.as_flattened())),
            Kind::Object | Kind::Struct => Data::Record,
            _ => self.converted_data(value),
        }
    }

    fn variant(&self, index: u32) -> Cow<'_, str> {
        match self.facts(self.value(index)) {
            Cow::Owned(facts) => facts.variant,
            Cow::Borrowed(facts) => Cow::Borrowed(&facts.variant),
        }
    }

    fn class(&self, index: u32) -> Option<u32> {
        let value = self.value(index);
        if value.wrappers().is_empty() { value.class() } else { self.facts(value).class }.map(|class| class.index)
    }

    fn members(&self, index: u32) -> Vec<Member> {
        let value = self.value(index);
        let fields = value.entries().filter(|_| value.kind() != Kind::Hash);
        let mut members: Vec<Member> = fields.map(|fields| fields.map(field).collect()).unwrap_or_default();
        let fixed = |name, value: Option<Value<'_>>| Some(Member { name: Name::Fixed(name), value: value?.index });
        members.extend(fixed(DUMP, value.dumped().or_else(|| opened(value))).or(fixed(DEFAULT, value.hash_default())));
        if !value.wrappers().is_empty() {
            members.extend_from_slice(&self.facts(value).decorations);
        }
        members
    }

    /// Equal floats and integers cannot be told apart in Ruby, though Marshal links them, unless they have
    /// instance variables.
    fn has_identity(&self, index: u32) -> bool {
        let value = self.value(index);
        match value.kind() {
            Kind::Nil | Kind::Bool | Kind::Integer | Kind::Float => !value.wrappers().is_empty(),
            kind => kind != Kind::Symbol,
        }
    }

    fn notation(&self, index: u32, limit: usize) -> Notation {
        notation::of(self, self.value(index), limit)
    }

    #[cfg(feature = "json")]
    fn plain(&self, index: u32) -> Option<crate::inspect::Form<'_>> {
        use crate::inspect::Form;
        let value = self.value(index);
        let content = || match self.data(index) {
            Data::Text(bytes) | Data::Bytes(bytes) => Some(Form::Bytes(bytes)),
            _ => None,
        };
        match (value.kind(), value.regexp_options()) {
            (_, Some(options)) => Some(Form::tagged("regexp", content()?).with("options", Form::Int(options.into()))),
            (Kind::UserDefined, _) if !self.facts(value).is_time => {
                Some(Form::tagged("class", Form::Child(self.class(index)?)).with(DUMP, content()?))
            }
            _ => None,
        }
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
            spelling.push(("bytes", notation::quoted(value.payload(), '"', usize::MAX).into()));
        }
        if value.tag() == Tag::Bignum && !core.is_scalar() {
            spelling.push(("magnitude", format!("{} bytes", core.len()).into()));
        }
        let odd_links = value.edges().iter().filter(|&&edge| self.document.resolve(edge) != edge).count();
        spelling.extend((odd_links > 0).then(|| ("unusual links", odd_links.to_string().into())));
        spelling
    }
}
