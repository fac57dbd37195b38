//! A handle on one value of a document.

use super::{Document, Entries, Items};
use crate::Id;
use crate::ruby::primitive::encoding::Charset;
use crate::ruby::primitive::{float, integer};
use crate::ruby::spec::{Kind, Shape, Tag};
use crate::wire::Node;
use alloc::borrow::Cow;
use num_bigint::BigInt;

/// One value of a [`Document`]. An accessor gives `None` for a value of another kind.
///
/// ```
/// use marshalry::ruby::{Document, Kind};
///
/// // {name: "あ".encode("Shift_JIS")}
/// let document = Document::parse(b"\x04\x08{\x06:\x09nameI\"\x07\x82\xa0\x06:\x0dencoding\"\x0eShift_JIS")?;
/// let name = document.root().get("name").unwrap();
/// assert_eq!((name.kind(), name.encoding()), (Kind::String, Some("Shift_JIS")));
/// assert_eq!(name.as_bytes(), Some(&b"\x82\xa0"[..]));
/// assert_eq!(name.to_text().as_deref(), Some("あ"));
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Value<'d> {
    pub(crate) document: &'d Document<'d>,
    pub(crate) index: u32,
}

impl<'d> Value<'d> {
    #[inline]
    pub(crate) fn new(document: &'d Document<'d>, edge: u32) -> Self {
        Self { document, index: document.resolve(edge) }
    }

    #[inline]
    pub(crate) fn child(self, edge: u32) -> Self {
        Self::new(self.document, edge)
    }

    #[inline]
    pub(crate) fn core(self) -> Node {
        self.document.core(self.index)
    }

    #[inline]
    pub(crate) fn tag(self) -> Tag {
        Tag::of(self.core())
    }

    #[inline]
    pub(crate) fn edges(self) -> &'d [u32] {
        self.document.arena.children(self.core())
    }

    /// The core's own bytes.
    #[inline]
    pub(crate) fn payload(self) -> &'d [u8] {
        self.document.arena.bytes(self.core())
    }

    /// The value's identity. Two ids are equal where Ruby's `equal?` holds, except that equal integers, floats or
    /// symbols may have several.
    #[inline]
    pub fn id(self) -> Id {
        self.document.arena.id(self.index)
    }

    /// What the value is.
    #[inline]
    pub fn kind(self) -> Kind {
        self.tag().kind().unwrap_or(Kind::Nil)
    }

    /// `true` or `false`.
    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        (self.kind() == Kind::Bool).then(|| self.tag() == Tag::True)
    }

    /// An integer that fits.
    #[inline]
    pub fn as_i64(self) -> Option<i64> {
        let core = self.core();
        match self.tag().shape() {
            Shape::Packed | Shape::Magnitude if core.is_scalar() => Some(core.bits() as i64),
            Shape::Magnitude => integer::small(core.marks, self.payload()),
            _ => None,
        }
    }

    /// Any integer.
    pub fn as_bigint(self) -> Option<BigInt> {
        let big = || (self.tag().shape() == Shape::Magnitude).then(|| integer::big(self.core().marks, self.payload()));
        self.as_i64().map(BigInt::from).or_else(big)
    }

    /// A float.
    #[inline]
    pub fn as_f64(self) -> Option<f64> {
        (self.kind() == Kind::Float).then(|| float::from_text(self.payload()))
    }

    /// The bytes of a string or a symbol, of a regexp's source, of the name of a class or a module, or those that a
    /// [user-defined](Kind::UserDefined) object dumped.
    #[inline]
    pub fn as_bytes(self) -> Option<&'d [u8]> {
        match self.tag().shape() {
            Shape::Bytes if self.kind() == Kind::Float => None,
            Shape::Bytes | Shape::BytesOptions | Shape::Symbol => Some(self.payload()),
            Shape::ClassBytes => self.edges().get(1).map(|&dump| self.child(dump).payload()),
            _ => None,
        }
    }

    /// [`as_bytes`](Self::as_bytes) as text, where that needs no conversion. Binary bytes count if they are UTF-8.
    #[inline]
    pub fn as_str(self) -> Option<&'d str> {
        match self.to_text()? {
            Cow::Borrowed(text) => Some(text),
            Cow::Owned(_) => None,
        }
    }

    /// [`as_bytes`](Self::as_bytes) as text, converted from their [`encoding`](Self::encoding). It is `None` where
    /// they are broken in that encoding, or the encoding is unknown and they are not ASCII.
    #[inline]
    pub fn to_text(self) -> Option<Cow<'d, str>> {
        self.charset().decode(self.as_bytes()?)
    }

    /// The same, with U+FFFD for what cannot be converted.
    pub fn to_string_lossy(self) -> Option<Cow<'d, str>> {
        self.as_bytes().map(|bytes| self.charset().decode_lossy(bytes))
    }

    #[inline]
    pub(crate) fn charset(self) -> Charset {
        match self.wrappers() {
            [] if self.is_flagged_ascii() => Charset::Ascii,
            [] => Charset::Utf8,
            _ => self.encoding().map_or(Charset::Utf8, Charset::named),
        }
    }

    /// Whether this is a string whose own node says that it is US-ASCII.
    #[inline]
    pub(crate) fn is_flagged_ascii(self) -> bool {
        self.tag() == Tag::String && self.core().marks == Tag::False.byte()
    }

    /// Whether this is a string or a symbol that spells `text`. The time does not grow with the value's length.
    pub(crate) fn spells(self, text: &str) -> bool {
        /// No encoding needs more for a character, with its shift sequences or a byte-order mark.
        const MOST_BYTES: usize = 8;
        matches!(self.kind(), Kind::String | Kind::Symbol)
            && self.payload().len() <= text.len().saturating_mul(MOST_BYTES)
            && match self.charset() {
                Charset::Utf8 => self.payload() == text.as_bytes(),
                charset => charset.decode(self.payload()).is_some_and(|own| own == text),
            }
    }

    /// A regexp's options, as `Regexp#options` gives them.
    pub fn regexp_options(self) -> Option<u8> {
        (self.tag().shape() == Shape::BytesOptions).then(|| self.core().marks)
    }

    /// The items of an array.
    #[inline]
    pub fn items(self) -> Option<Items<'d>> {
        (self.tag().shape() == Shape::Items).then(|| Items { document: self.document, rest: self.edges().iter() })
    }

    /// The item of an array at `index`.
    #[inline]
    pub fn at(self, index: usize) -> Option<Self> {
        self.items()?.nth(index)
    }

    /// The keys and values of a hash, the instance variables of a plain object, or the members of a struct.
    ///
    /// ```
    /// // {a: 1}
    /// let document = marshalry::ruby::Document::parse(b"\x04\x08{\x06:\x06ai\x06")?;
    /// let (key, value) = document.root().entries().unwrap().next().unwrap();
    /// assert_eq!((key.as_str(), value.as_i64()), (Some("a"), Some(1)));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[inline]
    pub fn entries(self) -> Option<Entries<'d>> {
        let run = match self.tag().shape() {
            Shape::Pairs | Shape::PairsDefault => self.edges(),
            Shape::ClassFields => self.edges().get(1..)?,
            _ => return None,
        };
        Some(Entries { document: self.document, rest: run.as_chunks().0.iter() })
    }

    /// A hash's value for the string or symbol `name`, a struct's member, or an instance variable, whose `@` may be
    /// left out. It searches from the end, because the last of two entries wins in Ruby.
    pub fn get(self, name: &str) -> Option<Self> {
        let find = |name: &str| {
            let named = |(key, _): &(Self, Self)| key.spells(name);
            self.entries().and_then(|mut entries| entries.rfind(named)).or_else(|| self.added_ivars().rfind(named))
        };
        let ivar = || {
            let name = alloc::format!("@{name}");
            self.ivars().rfind(|(key, _)| key.spells(&name))
        };
        find(name).or_else(ivar).map(|(_, value)| value)
    }

    /// What a hash gives for a missing key, if it has a default.
    pub fn hash_default(self) -> Option<Self> {
        self.edges().last().filter(|_| self.tag().shape() == Shape::PairsDefault).map(|&edge| self.child(edge))
    }

    /// The value that a [user-marshal](Kind::UserMarshal) or [data](Kind::Data) object dumped.
    ///
    /// ```
    /// // Rational(2, 3)
    /// let document = marshalry::ruby::Document::parse(b"\x04\x08U:\x0dRational[\x07i\x07i\x08")?;
    /// assert_eq!(format!("{:?}", document.root().dumped().unwrap()), "[2, 3]");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn dumped(self) -> Option<Self> {
        self.edges().get(1).filter(|_| self.tag().shape() == Shape::ClassValue).map(|&edge| self.child(edge))
    }
}
