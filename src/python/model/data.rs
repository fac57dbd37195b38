//! What a value holds, whatever its kind.

use super::{Code, Entries, Items, Value};
use crate::BigInt;
use crate::python::primitive::nodes::Scalar;
use crate::python::primitive::text;
use crate::python::spec::{Kind, Shape, spec_of};

include!(concat!(env!("OUT_DIR"), "/python_data.rs"));

impl<'d> Value<'d> {
    /// What the value holds, to `match` on.
    ///
    /// ```
    /// use marshalry::python::{Data, Document, Value};
    ///
    /// fn sum(value: Value) -> i64 {
    ///     match value.data() {
    ///         Data::Int(number) => number,
    ///         Data::List(items) | Data::Tuple(items) => items.map(sum).sum(),
    ///         Data::Dict(entries) => entries.map(|(_key, value)| sum(value)).sum(),
    ///         _ => 0,
    ///     }
    /// }
    ///
    /// let document = Document::parse(b"{z\x01a)\x02i\x01\0\0\0i\x02\0\0\00")?; // {"a": (1, 2)}
    /// assert_eq!(sum(document.root()), 3);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// A value may hold itself, so recursion such as this is for trusted data.
    /// [`Document::values`](super::Document::values) ends on any.
    #[inline]
    pub fn data(self) -> Data<'d> {
        self.data_of_kind().unwrap_or_else(|| match self.as_bigint() {
            Some(number) => Data::BigInt(number),
            None => Data::Surrogates(self.payload()),
        })
    }

    #[inline]
    fn payload(self) -> &'d [u8] {
        self.document.arena.bytes(self.node())
    }

    /// The values that this one holds directly, in the order written: items, keys and values in turn, or the fields
    /// of a code object or a slice.
    ///
    /// ```
    /// let document = marshalry::python::Document::parse(b"{z\x01aT0")?; // {"a": True}
    /// let children: Vec<_> = document.root().children().map(|child| child.to_string()).collect();
    /// assert_eq!(children, ["'a'", "True"]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[inline]
    pub fn children(self) -> Items<'d> {
        let edges = match spec_of(self.node()).shape {
            // Python drops a last key that has no value.
            Shape::Pairs => self.edges().as_chunks::<2>().0.as_flattened(),
            _ => self.edges(),
        };
        Items { document: self.document, rest: edges.iter() }
    }

    /// What Python's `len` counts: items, entries, bytes, or the code points of a `str`. Duplicate keys and members
    /// count as they are written.
    ///
    /// ```
    /// let document = marshalry::python::Document::parse(b")\x02u\x02\0\0\0\xc3\xa9N")?; // ("é", None)
    /// assert_eq!(document.root().len(), Some(2));
    /// assert_eq!(document.root().children().map(|item| item.len()).collect::<Vec<_>>(), [Some(1), None]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn len(self) -> Option<usize> {
        match (spec_of(self.node()).shape, self.scalar()) {
            (Shape::Items, _) => Some(self.edges().len()),
            (Shape::Pairs, _) => Some(self.edges().len() / 2),
            (_, Some(Scalar::Bytes(bytes))) => Some(bytes.len()),
            (_, Some(Scalar::Text(encoded))) => Some(text::code_points(encoded).count()),
            _ => None,
        }
    }

    /// Whether the value is `None`.
    #[inline]
    pub fn is_none(self) -> bool {
        self.kind() == Kind::None
    }
}
