//! What the view says of a value that can be known only by going through its bytes or its wrappers: its text in UTF-8,
//! its class, its instance variables.

use crate::ruby::model::{TimeIvars, Value};
use crate::ruby::primitive::encoding::{BINARY, Charset};
use crate::ruby::primitive::time::is_local;
use crate::ruby::primitive::{float, integer};
use crate::ruby::spec::{Kind, Shape, TIME_UTC};
use crate::view::{Data, Member, Name};
use crate::wire::text::{BRIEF, escaped};
use alloc::string::{String, ToString};
use alloc::{borrow::Cow, boxed::Box, format, vec::Vec};
use core::cell::OnceCell;

/// The name of a member that is a module.
const EXTENDED: &str = "extended";

/// Up to this many bytes, or fields in wrappers, a value is gone through anew at each use. Beyond it, the result is
/// kept: a file could otherwise link to one long value a million times, and take quadratic time.
pub(super) const CHEAP: usize = 64;

/// The results of this file's functions for one value.
#[derive(Clone)]
pub(super) struct Summary<'d> {
    pub(super) data: Data<'d>,
    pub(super) variant: Cow<'d, str>,
    pub(super) class: Option<Value<'d>>,
    pub(super) is_time: bool,
    pub(super) is_binary: bool,
    /// The instance variables and modules that its wrappers give it.
    pub(super) decorations: Vec<Member>,
}

impl<'d> Summary<'d> {
    pub(super) fn of(value: Value<'d>) -> Self {
        let (is_time, decorations) = (value.as_time().is_some(), decorations(value).collect());
        let is_binary = is_binary(value);
        Self { data: data(value), variant: variant(value), class: class(value), is_time, is_binary, decorations }
    }

    /// Whether the summary of this value is worth keeping.
    pub(super) fn is_costly(value: Value<'_>) -> bool {
        let (arena, wrappers) = (&value.document.arena, value.wrappers());
        let converts = !wrappers.is_empty() || value.kind() != Kind::String || value.is_flagged_ascii();
        (converts && shown_length(value) > CHEAP)
            || (value.kind() == Kind::Float && float::is_slow_to_read(value.payload()))
            || wrappers.len() > CHEAP
            || wrappers.iter().map(|&wrapper| arena.node(wrapper).len()).sum::<usize>() > CHEAP
    }
}

/// How many bytes of its own the view must go through for a value. Those of an opened stream belong to the values in
/// it: were they counted again, each level of streams within streams would keep a summary for eleven bytes of input.
pub(super) fn shown_length(value: Value<'_>) -> usize {
    if opened(value).is_some() { 0 } else { value.as_bytes().unwrap_or(value.payload()).len() }
}

/// The data of a value that is no container. A container gets `Data::Record`.
pub(super) fn data(value: Value<'_>) -> Data<'_> {
    match (value.kind(), value.as_bytes(), value.as_time()) {
        (.., Some(time)) => Data::Text(time.to_string().into_bytes().into()),
        (Kind::Float, ..) => Data::Float(float::from_text(value.payload())),
        _ if matches!(value.tag().shape(), Shape::Packed | Shape::Magnitude) => match value.as_i64() {
            Some(small) => Data::Int(small),
            None => Data::BigInt(integer::big(value.core().marks, value.payload())),
        },
        (_, Some(bytes), _) if opened(value).is_none() => text(bytes, value.encoding().unwrap_or(BINARY)),
        _ => Data::Record,
    }
}

pub(super) fn variant(value: Value<'_>) -> Cow<'_, str> {
    match (value.kind(), value.regexp_options()) {
        _ if value.as_time().is_some() => time_variant(value).into(),
        (_, Some(options)) => format!("{}, options {options}", value.encoding().unwrap_or(BINARY)).into(),
        (Kind::Hash, _) => match (value.compares_by_identity(), value.is_ruby2_keywords()) {
            (true, true) => "compare_by_identity, ruby2_keywords".into(),
            (true, false) => "compare_by_identity".into(),
            (false, true) => "ruby2_keywords".into(),
            (false, false) => "".into(),
        },
        _ => value.encoding().unwrap_or("").into(),
    }
}

pub(super) fn is_binary(value: Value<'_>) -> bool {
    value.encoding() == Some(BINARY)
}

pub(super) fn class(value: Value<'_>) -> Option<Value<'_>> {
    // MRI refuses a symbol with a class.
    value.class().filter(|_| value.kind() != Kind::Symbol)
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
    let ivars = TimeIvars::of(time);
    let zone = ivars.zone.and_then(Value::as_bytes).filter(|&zone| zone != TIME_UTC.as_bytes());
    // Ruby ignores the zone of a time that is flagged as UTC.
    let zone = zone.filter(|_| time.as_bytes().is_some_and(is_local));
    let fine = ivars.nanoseconds().filter(|(_, parts)| parts.bits() > 1);
    let fine = fine.map(|(numerator, denominator)| format!("+{}/{denominator} ns", numerator % &denominator));
    zone.map(|zone| escaped(zone, BRIEF)).into_iter().chain(fine).collect::<Vec<_>>().join(" ")
}

/// The value of the stream in a `_dump` payload, in a document that has been opened.
pub(super) fn opened(value: Value<'_>) -> Option<Value<'_>> {
    value.edges().get(2).filter(|_| value.kind() == Kind::UserDefined).map(|&root| value.child(root))
}

pub(super) fn decorations(value: Value<'_>) -> impl Iterator<Item = Member> {
    let is_time = value.as_time().is_some();
    // A time's text stands for its own instance variables, but not for an object among them.
    let is_in_text = move |&(name, held): &(Value<'_>, Value<'_>)| {
        is_time
            && TimeIvars::default().place(name).is_some()
            && matches!(held.kind(), Kind::Nil | Kind::Integer | Kind::String)
            && held.is_undecorated()
    };
    let ivars = value.written_ivars().filter(move |ivar| !is_in_text(ivar)).map(field);
    let modules = value.module_symbols().map(|module| Member { name: Name::Fixed(EXTENDED), value: module.index });
    ivars.chain(modules)
}

pub(super) fn field((name, value): (Value<'_>, Value<'_>)) -> Member {
    Member { name: Name::Value(name.index), value: value.index }
}

const PAGE: usize = 256;

type Cells<T> = Box<[OnceCell<T>]>;

/// Results by node, each worked out once. Unlike a map, it can lend a result while others are added. It allocates a
/// page of cells at a time, so a document without costly values pays nothing.
pub(super) struct Cache<T> {
    size: usize,
    pages: OnceCell<Cells<Cells<Box<T>>>>,
}

impl<T> Cache<T> {
    pub(super) fn new(size: usize) -> Self {
        Self { size, pages: OnceCell::new() }
    }

    /// The result for a node, made at the first call. It is `None` only for an index beyond the size.
    pub(super) fn get(&self, index: u32, make: impl FnOnce() -> T) -> Option<&T> {
        fn cells<T>(count: usize) -> Cells<T> {
            (0..count).map(|_| OnceCell::new()).collect()
        }
        let page = self.pages.get_or_init(|| cells(self.size.div_ceil(PAGE))).get(index as usize / PAGE)?;
        Some(page.get_or_init(|| cells(PAGE)).get(index as usize % PAGE)?.get_or_init(|| Box::new(make())))
    }
}
