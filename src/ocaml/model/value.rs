//! A handle on one value of a document.

use super::custom::Custom;
use super::view::DocumentView;
use super::{Document, node};
use crate::ocaml::primitive::bigarray::Bigarray;
use crate::ocaml::primitive::custom::Decoded;
use crate::ocaml::spec::Kind;
use crate::wire::{Arena, Node, slice_iterator};
use crate::{Id, view};
use alloc::{borrow::Cow, string::String};
use core::{fmt, iter::FusedIterator, slice};
use num_bigint::BigInt;

/// One value of a [`Document`]. An accessor gives `None` for a value of another kind.
///
/// ```
/// use marshalry::ocaml::{Document, Kind};
///
/// // Marshal.to_string (Error 3.5) []
/// let bytes = b"\x84\x95\xa6\xbe\0\0\0\x0a\0\0\0\x02\0\0\0\x05\0\0\0\x04\x91\x0c\0\0\0\0\0\0\x0c\x40";
/// let document = Document::parse(bytes)?;
/// let result = document.root();
/// assert_eq!((result.kind(), result.tag()), (Kind::Block, Some(1)));
/// assert_eq!(result.at(0).and_then(|field| field.as_f64()), Some(3.5));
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
        Self { document, index: node::resolve(&document.arena, edge) }
    }

    #[inline]
    pub(crate) fn arena(self) -> &'d Arena<'d> {
        &self.document.arena
    }

    #[inline]
    fn of_kind(self, kind: Kind) -> Option<Node> {
        Some(self.arena().node(self.index)).filter(|node| node::kind(*node) == kind)
    }

    fn content(self) -> Option<Decoded<'d>> {
        Custom::of(self.arena(), self.of_kind(Kind::Custom)?).content()
    }

    /// The value's identity. Integers and empty blocks have none in OCaml, so their ids tell nothing.
    #[inline]
    pub fn id(self) -> Id {
        self.arena().id(self.index)
    }

    /// What the value is.
    #[inline]
    pub fn kind(self) -> Kind {
        node::kind(self.arena().node(self.index))
    }

    /// The integer 0 or 1.
    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        Some(node::int_value(self.of_kind(Kind::Int)?)).filter(|value| matches!(value, 0 | 1)).map(|value| value == 1)
    }

    /// An `int`, `int32`, `int64` or `nativeint`, or a Zarith integer or a `nat` of the Num library that fits.
    #[inline]
    pub fn as_i64(self) -> Option<i64> {
        self.of_kind(Kind::Int).map(node::int_value).or_else(|| self.content()?.to_i64())
    }

    /// An integer of any of those types and of any size.
    pub fn as_bigint(self) -> Option<BigInt> {
        self.as_i64().map(BigInt::from).or_else(|| self.content()?.to_bigint())
    }

    /// A float.
    #[inline]
    pub fn as_f64(self) -> Option<f64> {
        self.of_kind(Kind::Float).map(|node| f64::from_bits(node.bits()))
    }

    /// A string that is UTF-8.
    #[inline]
    pub fn as_str(self) -> Option<&'d str> {
        str::from_utf8(self.as_bytes()?).ok()
    }

    /// Any string.
    #[inline]
    pub fn as_bytes(self) -> Option<&'d [u8]> {
        self.of_kind(Kind::String).map(|node| self.arena().bytes(node))
    }

    /// Any string, with U+FFFD for what is not UTF-8.
    pub fn to_string_lossy(self) -> Option<Cow<'d, str>> {
        self.as_bytes().map(String::from_utf8_lossy)
    }

    /// A bigarray.
    pub fn as_bigarray(self) -> Option<Bigarray<'d>> {
        if let Decoded::Bigarray(array) = self.content()? { Some(array) } else { None }
    }

    /// The identifier and the payload of any custom block.
    pub fn as_custom(self) -> Option<(&'d str, &'d [u8])> {
        let custom = Custom::of(self.arena(), self.of_kind(Kind::Custom)?);
        Some((custom.identifier, custom.payload))
    }

    /// The offset of a code pointer, and the digest of the program that it points into.
    pub fn as_code_pointer(self) -> Option<(u32, &'d [u8])> {
        let (digest, offset) = node::pointer_parts(self.arena(), self.of_kind(Kind::CodePointer)?);
        Some((offset, self.arena().bytes(self.arena().node(digest))))
    }

    /// The offset in bytes of an infix pointer, and the closure that it points into.
    pub fn as_infix(self) -> Option<(u32, Self)> {
        let (closure, offset) = node::pointer_parts(self.arena(), self.of_kind(Kind::Infix)?);
        Some((offset, Self::new(self.document, closure)))
    }

    /// A block's tag: the number of its constructor, or 0 for a tuple, a record or an array.
    #[inline]
    pub fn tag(self) -> Option<u8> {
        self.of_kind(Kind::Block).map(|node| node.extra)
    }

    /// A block's fields. For the items of a list, see [`list`](Self::list).
    #[inline]
    pub fn items(self) -> Option<Items<'d>> {
        self.of_kind(Kind::Block)
            .map(|node| Items { document: self.document, rest: self.arena().children(node).iter() })
    }

    /// One field of a block.
    #[inline]
    pub fn at(self, index: usize) -> Option<Self> {
        self.items()?.nth(index)
    }

    /// The items of a list. It takes a walk to the list's end to know that it is one; a cycle is not.
    ///
    /// ```
    /// // Marshal.to_string [1; 2] []
    /// let bytes = b"\x84\x95\xa6\xbe\0\0\0\x05\0\0\0\x02\0\0\0\x06\0\0\0\x06\xa0\x41\xa0\x42\x40";
    /// let document = marshalry::ocaml::Document::parse(bytes)?;
    /// let numbers: Vec<_> = document.root().list().unwrap().filter_map(|item| item.as_i64()).collect();
    /// assert_eq!(numbers, [1, 2]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn list(self) -> Option<List<'d>> {
        let (mut end, mut length) = (self.index, 0usize);
        // Brent's method finds a cycle without memory: note the cell at each power of two, and see if it comes again.
        let mut noted = end;
        while let Some((_, tail)) = node::pair(self.arena(), end) {
            (end, length) = (tail, length + 1);
            if end == noted {
                return None;
            } else if length.is_power_of_two() {
                noted = end;
            }
        }
        node::is_nil(self.arena().node(end)).then_some(List { rest: self, length })
    }

    /// The floats of a float array. OCaml writes an empty one as an empty block, which counts too.
    pub fn floats(self) -> Option<impl ExactSizeIterator<Item = f64> + DoubleEndedIterator + Clone + use<'d>> {
        let empty = || self.of_kind(Kind::Block).filter(|node| node.extra == 0 && node.len() == 0);
        self.of_kind(Kind::FloatArray).or_else(empty).map(|node| node::floats(self.arena(), node))
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        view::debug(&DocumentView::new(self.arena()), self.index, f)
    }
}

/// Compares the values, whatever their spelling and sharing. Floats compare by their bits.
impl PartialEq<Value<'_>> for Value<'_> {
    fn eq(&self, other: &Value<'_>) -> bool {
        view::equal(&DocumentView::new(self.arena()), self.index, &DocumentView::new(other.arena()), other.index)
    }
}

impl Eq for Value<'_> {}

/// The fields of a block.
#[derive(Clone)]
pub struct Items<'d> {
    pub(super) document: &'d Document<'d>,
    pub(super) rest: slice::Iter<'d, u32>,
}

slice_iterator!(Items -> Value<'d>, |document, edge| Value::new(document, *edge));

/// The items of a list.
#[derive(Clone, Debug)]
pub struct List<'d> {
    rest: Value<'d>,
    length: usize,
}

impl<'d> Iterator for List<'d> {
    type Item = Value<'d>;

    #[inline]
    fn next(&mut self) -> Option<Value<'d>> {
        let (head, tail) = node::pair(self.rest.arena(), self.rest.index)?;
        (self.rest.index, self.length) = (tail, self.length - 1);
        Some(Value { index: head, ..self.rest })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.length, Some(self.length))
    }
}

impl ExactSizeIterator for List<'_> {}
impl FusedIterator for List<'_> {}
