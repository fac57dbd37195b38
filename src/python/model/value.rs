//! Looking at the values of a document.

use super::{Code, Document};
use crate::python::primitive::nodes::Scalar;
use crate::python::primitive::{path, text};
use crate::python::spec::{Kind, Shape, Tag, mark, spec_of};
use crate::wire::Node;
use crate::{BigInt, Id};
use alloc::{borrow::Cow, string::String};

/// A value in a [`Document`]. An accessor gives `None` for a value of another [`Kind`].
///
/// `==` compares by value, across documents too, and ends on cycles. It is stricter than Python's: `1`, `1.0` and
/// `True` all differ, and floats are compared by their bits. For Python's `is`, compare [ids](Self::id).
/// A value also compares with Rust's integers, floats, bools and strings, as in `value == 7`.
#[derive(Clone, Copy)]
pub struct Value<'d> {
    pub(crate) document: &'d Document<'d>,
    pub(crate) index: u32,
}

impl<'d> Value<'d> {
    #[inline(always)]
    pub(crate) fn node(self) -> Node {
        self.document.arena.node(self.index)
    }

    #[inline(always)]
    pub(crate) fn scalar(self) -> Option<Scalar<'d>> {
        let node = self.node();
        Scalar::of(node, self.document.arena.bytes(node))
    }

    #[inline(always)]
    pub(crate) fn edges(self) -> &'d [u32] {
        self.document.arena.children(self.node())
    }

    #[inline(always)]
    fn bytes_if(self, kind: Kind) -> Option<&'d [u8]> {
        let node = self.node();
        (spec_of(node).kind == kind).then(|| self.document.arena.bytes(node))
    }

    /// The value's identity, and its name for the [`Builder`](crate::python::Builder).
    #[inline]
    pub fn id(self) -> Id {
        self.document.arena.id(self.index)
    }

    /// The value's type.
    #[inline]
    pub fn kind(self) -> Kind {
        spec_of(self.node()).kind
    }

    /// The name of the tag that spelled the value, such as `SHORT_ASCII`. A new value has none until it is written.
    pub fn tag_name(self) -> Option<&'static str> {
        (!self.node().has(mark::NEW)).then(|| Tag::of(self.node()).name())
    }

    /// Whether the value has `FLAG_REF`.
    #[inline]
    pub fn is_flagged(self) -> bool {
        self.node().has(mark::FLAG)
    }

    /// Whether the value is an interned string.
    #[inline]
    pub fn is_interned(self) -> bool {
        spec_of(self.node()).interned
    }

    /// A `bool`.
    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        if let Shape::Bool(value) = spec_of(self.node()).shape { Some(value) } else { None }
    }

    /// An `int` that fits.
    ///
    /// ```
    /// let document = marshalry::python::Document::parse(b"i\x2a\0\0\0")?;
    /// assert_eq!(document.root().as_i64(), Some(42));
    /// assert_eq!(document.root().as_f64(), None);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[inline]
    pub fn as_i64(self) -> Option<i64> {
        if let Scalar::Int(value) = self.scalar()? { Some(value) } else { None }
    }

    /// An `int` of any size.
    pub fn as_bigint(self) -> Option<BigInt> {
        match self.scalar()? {
            Scalar::Int(value) => Some(value.into()),
            Scalar::Big(digits) => Some(digits.to_bigint()),
            _ => None,
        }
    }

    /// A `float`.
    #[inline]
    pub fn as_f64(self) -> Option<f64> {
        if let Scalar::Float(value) = self.scalar()? { Some(value) } else { None }
    }

    /// The real and the imaginary part of a `complex`.
    pub fn as_complex(self) -> Option<(f64, f64)> {
        if let Scalar::Complex(real, imaginary) = self.scalar()? { Some((real, imaginary)) } else { None }
    }

    /// A `bytes`, or a `str` of Python 2.
    #[inline]
    pub fn as_bytes(self) -> Option<&'d [u8]> {
        self.bytes_if(Kind::Bytes)
    }

    /// A `str` that has no lone surrogate. The names in a file of Python 2 are `bytes`: [`as_text`](Self::as_text)
    /// takes those too, and [`to_string_lossy`](Self::to_string_lossy) any string.
    #[inline]
    pub fn as_str(self) -> Option<&'d str> {
        core::str::from_utf8(self.as_str_bytes()?).ok()
    }

    /// A `str` that has no lone surrogate, or a `bytes` that is UTF-8. This reads names and text in the files of
    /// Python 2, whose `str` is a byte string, as well as in those of Python 3.
    ///
    /// ```
    /// use marshalry::python::{Document, ReadOptions};
    ///
    /// let python2 = ReadOptions::new().release("2.7".parse()?);
    /// let document = Document::parse_with(b"t\x05\0\0\0greet", &python2)?;
    /// assert_eq!(document.root().as_str(), None);
    /// assert_eq!(document.root().as_text(), Some("greet"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[inline]
    pub fn as_text(self) -> Option<&'d str> {
        core::str::from_utf8(self.as_str_bytes().or(self.as_bytes())?).ok()
    }

    /// Any `str`, as `encode("utf-8", "surrogatepass")` gives it.
    #[inline]
    pub fn as_str_bytes(self) -> Option<&'d [u8]> {
        self.bytes_if(Kind::Str)
    }

    /// The code points of any `str`, surrogates included.
    pub fn code_points(self) -> Option<impl Iterator<Item = u32> + Clone + use<'d>> {
        self.as_str_bytes().map(text::code_points)
    }

    /// Any `str` or `bytes`, with U+FFFD for what is not Unicode. This reads the names of Python 2 and 3 alike.
    pub fn to_string_lossy(self) -> Option<Cow<'d, str>> {
        if let Some(bytes) = self.as_bytes() {
            return Some(String::from_utf8_lossy(bytes));
        }
        let replaced = |point| char::from_u32(point).unwrap_or(char::REPLACEMENT_CHARACTER);
        self.as_str().map(Cow::Borrowed).or_else(|| Some(self.code_points()?.map(replaced).collect()))
    }

    /// A code object.
    #[inline]
    pub fn as_code(self) -> Option<Code<'d>> {
        (self.kind() == Kind::Code).then_some(Code(self))
    }

    /// The items of a tuple, list or set in the order written, or the start, stop and step of a slice.
    ///
    /// ```
    /// let document = marshalry::python::Document::parse(b")\x02TF")?; // (True, False)
    /// let items: Vec<_> = document.root().items().unwrap().map(|item| item.as_bool()).collect();
    /// assert_eq!(items, [Some(true), Some(false)]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[inline]
    pub fn items(self) -> Option<Items<'d>> {
        matches!(spec_of(self.node()).shape, Shape::Items | Shape::Fields(_))
            .then(|| Items { document: self.document, rest: self.edges().iter() })
    }

    /// The keys and values of a mapping in the order written, duplicate keys included.
    ///
    /// ```
    /// let document = marshalry::python::Document::parse(b"{z\x02onT0")?; // {"on": True}
    /// for (key, value) in document.root().entries().unwrap() {
    ///     assert_eq!((key.as_str(), value.as_bool()), (Some("on"), Some(true)));
    /// }
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[inline]
    pub fn entries(self) -> Option<Entries<'d>> {
        matches!(spec_of(self.node()).shape, Shape::Pairs)
            .then(|| Entries { document: self.document, rest: self.edges().as_chunks().0.iter() })
    }

    /// One of the [`items`](Self::items).
    #[inline]
    pub fn at(self, index: usize) -> Option<Self> {
        self.items()?.nth(index)
    }

    /// A mapping's value for a `str` or `bytes` key, by linear search, or a field of a code object or slice. Of
    /// duplicate keys the last counts, as in Python.
    ///
    /// ```
    /// let document = marshalry::python::Document::parse(b"{z\x02onT0")?; // {"on": True}
    /// assert_eq!(document.root().get("on").and_then(|value| value.as_bool()), Some(true));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn get(self, key: &str) -> Option<Self> {
        let Some(mut entries) = self.entries() else {
            let mut names =
                (0..).map_while(|position| path::field_name(self.node(), self.document.release.spec(), position));
            return Some(self.document.value(*self.edges().get(names.position(|name| name == key)?)?));
        };
        let matches = |candidate: Self| candidate.as_str_bytes().or(candidate.as_bytes()) == Some(key.as_bytes());
        entries.rfind(|&(candidate, _)| matches(candidate)).map(|(_, value)| value)
    }
}

/// The items of a [`Value`].
#[derive(Clone)]
pub struct Items<'d> {
    pub(super) document: &'d Document<'d>,
    pub(super) rest: core::slice::Iter<'d, u32>,
}

crate::wire::slice_iterator!(Items -> Value<'d>, |document, &index| document.value(index));

/// The keys and values of a [`Value`].
#[derive(Clone)]
pub struct Entries<'d> {
    document: &'d Document<'d>,
    rest: core::slice::Iter<'d, [u32; 2]>,
}

crate::wire::slice_iterator!(Entries -> (Value<'d>, Value<'d>), |document, &[key, value]| {
    (document.value(key), document.value(value))
});
