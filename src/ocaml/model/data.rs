//! What a value holds, whatever its kind.

use super::{Items, Value, node};
use crate::ocaml::spec::Kind;
use alloc::vec::Vec;

/// What a value holds, to `match` on, with a variant for each [`Kind`]. [`Value::data`] gives it, and has an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Data<'d> {
    /// An immediate integer: also a `bool`, a `char`, `()`, `[]`, `None` and any constant constructor.
    Int(i64),
    /// A tuple, a record, an array, a constructor with arguments, a closure, or the cell of a [list](Value::list).
    Block {
        /// The number of its constructor, or 0 for a tuple, a record or an array.
        tag: u8,
        /// What it holds.
        fields: Items<'d>,
    },
    /// A `string` or `bytes`.
    String(&'d [u8]),
    /// A boxed `float`.
    Float(f64),
    /// A `float array`, or a record of floats.
    FloatArray(Vec<f64>),
    /// A custom block. [`Value::as_bigint`] and [`Value::as_bigarray`] read the built-in ones.
    Custom {
        /// Its name, such as `_j` for an `int64`.
        identifier: &'d str,
        /// What its `serialize` function wrote.
        payload: &'d [u8],
    },
    /// The code of a closure.
    CodePointer {
        /// Where the code lies in the program.
        offset: u32,
        /// The digest of that program.
        digest: &'d [u8],
    },
    /// One of several mutually recursive functions.
    Infix {
        /// Where it starts in the closure, in bytes.
        offset: u32,
        /// The closure that the functions share.
        closure: Value<'d>,
    },
}

impl<'d> Value<'d> {
    /// What the value holds, to `match` on.
    ///
    /// ```
    /// use marshalry::ocaml::{Data, Document};
    ///
    /// // Marshal.to_string (Error 3.5) []
    /// let bytes = b"\x84\x95\xa6\xbe\0\0\0\x0a\0\0\0\x02\0\0\0\x05\0\0\0\x04\x91\x0c\0\0\0\0\0\0\x0c\x40";
    /// let document = Document::parse(bytes)?;
    /// let result = match document.root().data() {
    ///     Data::Block { tag: 0, mut fields } => Ok(fields.next()),
    ///     Data::Block { tag: 1, mut fields } => Err(fields.next()),
    ///     _ => panic!("this is no result"),
    /// };
    /// assert!(result.is_err_and(|reason| reason.unwrap() == 3.5));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn data(self) -> Data<'d> {
        // Each accessor is asked only of the kind that has it, so none of them fails.
        self.data_of_kind().unwrap_or(Data::Int(0))
    }

    fn data_of_kind(self) -> Option<Data<'d>> {
        match self.kind() {
            Kind::Int => self.as_i64().map(Data::Int),
            Kind::Block => self.tag().map(|tag| Data::Block { tag, fields: self.children() }),
            Kind::String => self.as_bytes().map(Data::String),
            Kind::Float => self.as_f64().map(Data::Float),
            Kind::FloatArray => self.floats().map(|floats| Data::FloatArray(floats.collect())),
            Kind::Custom => self.as_custom().map(|(identifier, payload)| Data::Custom { identifier, payload }),
            Kind::CodePointer => self.as_code_pointer().map(|(offset, digest)| Data::CodePointer { offset, digest }),
            Kind::Infix => self.as_infix().map(|(offset, closure)| Data::Infix { offset, closure }),
        }
    }

    /// The values that this one holds directly: a block's fields, or the closure of an infix pointer. The floats of a
    /// float array are no values of their own.
    ///
    /// ```
    /// // Marshal.to_string (1, 2) []
    /// let bytes = b"\x84\x95\xa6\xbe\0\0\0\x03\0\0\0\x01\0\0\0\x03\0\0\0\x03\xa0\x41\x42";
    /// let document = marshalry::ocaml::Document::parse(bytes)?;
    /// assert_eq!(document.root().children().collect::<Vec<_>>(), [1, 2]);
    /// assert_eq!(document.root().len(), Some(2));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[inline]
    pub fn children(self) -> Items<'d> {
        Items { document: self.document, rest: node::fields(self.arena(), self.arena().node(self.index)).iter() }
    }

    /// The number of a block's fields, of a string's bytes or of a float array's floats. The cell of a list has two
    /// fields, and [`list`](Self::list) tells the number of items.
    pub fn len(self) -> Option<usize> {
        match self.kind() {
            Kind::Block => Some(self.children().len()),
            Kind::String => Some(self.as_bytes()?.len()),
            _ => Some(self.floats()?.len()),
        }
    }

    /// Whether the value is `None`. That is the integer 0, as are `()`, `[]` and `false`.
    #[inline]
    pub fn is_none(self) -> bool {
        node::is_nil(self.arena().node(self.index))
    }
}
