//! The settings of reading.

use crate::Limits;
use crate::ocaml::primitive::custom::CustomSize;
use alloc::{string::String, vec::Vec};

pub(crate) type CustomReader = fn(&[u8]) -> Option<(usize, CustomSize)>;

/// How to read.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) limits: Limits,
    pub(crate) deny_trailing: bool,
    pub(crate) customs: Vec<(String, CustomReader)>,
}

impl ReadOptions {
    /// The default limits, and the built-in custom blocks.
    pub const fn new() -> Self {
        Self { limits: Limits::new(), deny_trailing: false, customs: Vec::new() }
    }

    /// The bounds on what an input may cost.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Whether bytes after the value are an error, of the kind [`TrailingBytes`](crate::ErrorKind::TrailingBytes). By
    /// default they are [kept](crate::ocaml::Document::trailing). In a [`Stream`](super::Stream) they are the next value, whatever this says.
    ///
    /// ```
    /// use marshalry::ocaml::{Document, ReadOptions};
    ///
    /// let bytes = b"\x84\x95\xa6\xbe\0\0\0\x01\0\0\0\0\0\0\0\0\0\0\0\0\x40more";
    /// assert_eq!(Document::parse(bytes)?.trailing(), b"more");
    /// assert!(Document::parse_with(bytes, &ReadOptions::new().deny_trailing(true)).is_err());
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[must_use]
    pub fn deny_trailing(self, deny_trailing: bool) -> Self {
        Self { deny_trailing, ..self }
    }

    /// Registers a reader for the custom blocks with this identifier. The built-in ones cannot be replaced.
    ///
    /// Nothing in the data says where a custom block ends. `reader` gets the bytes from the start of the block's
    /// payload to the end of the value. It gives the payload's length and the block's size in memory, or `None` if
    /// the payload is bad.
    ///
    /// ```
    /// use marshalry::ocaml::{CustomSize, Document, ReadOptions};
    ///
    /// let bytes = b"\x84\x95\xa6\xbe\0\0\0\x08\0\0\0\x01\0\0\0\x03\0\0\0\x03\x19rgb\0\xff\x80\0";
    /// let options = ReadOptions::new().custom("rgb", |_| Some((3, CustomSize::fixed(4, 4))));
    /// let document = Document::parse_with(bytes, &options)?;
    /// assert_eq!(document.root().as_custom(), Some(("rgb", &[255, 128, 0][..])));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[must_use]
    pub fn custom(mut self, identifier: &str, reader: fn(&[u8]) -> Option<(usize, CustomSize)>) -> Self {
        self.customs.push((identifier.into(), reader));
        self
    }
}
