//! The settings of reading and of writing.

use super::CustomSize;
use crate::Limits;
use alloc::{string::String, vec::Vec};

pub(super) type CustomReader = fn(&[u8]) -> Option<(usize, CustomSize)>;

/// How to read.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(super) limits: Limits,
    pub(super) customs: Vec<(String, CustomReader)>,
}

impl ReadOptions {
    /// The default limits, and the built-in custom blocks.
    pub const fn new() -> Self {
        Self { limits: Limits::new(), customs: Vec::new() }
    }

    /// The bounds on what an input may cost.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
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

/// How to write. What is not set stays as the document was read; a new document is written as OCaml 5 would.
///
/// ```
/// use marshalry::ocaml::{Document, WriteOptions};
///
/// let packed = Document::new().to_bytes_with(&WriteOptions::new().compressed(true))?;
/// assert!(Document::parse(&packed)?.is_compressed());
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    pub(super) limits: Limits,
    pub(super) no_sharing: Option<bool>,
    pub(super) compat_32: bool,
    pub(super) compressed: Option<bool>,
    pub(super) version: Option<u32>,
}

impl WriteOptions {
    /// Nothing set.
    pub const fn new() -> Self {
        Self { limits: Limits::new(), no_sharing: None, compat_32: false, compressed: None, version: None }
    }

    /// The bound on what [`no_sharing`](Self::no_sharing) may add to the output.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Writes a shared value out at each use, as `Marshal.No_sharing` does. A cycle is then an error.
    #[must_use]
    pub fn no_sharing(self, no_sharing: bool) -> Self {
        Self { no_sharing: Some(no_sharing), ..self }
    }

    /// Refuses what a 32-bit OCaml cannot read, as `Marshal.Compat_32` does.
    #[must_use]
    pub fn compat_32(self, compat_32: bool) -> Self {
        Self { compat_32, ..self }
    }

    /// Compresses the value with zstd, which OCaml reads from 5.1 on.
    #[must_use]
    pub fn compressed(self, compressed: bool) -> Self {
        Self { compressed: Some(compressed), ..self }
    }

    /// Writes blocks as this major version of OCaml does. 4 and 5 differ in two bits of a large block's header, which
    /// readers ignore.
    #[must_use]
    pub fn version(self, major: u32) -> Self {
        Self { version: Some(major), ..self }
    }
}
