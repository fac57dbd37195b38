//! The settings of writing.

use crate::Limits;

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
    pub(crate) limits: Limits,
    pub(crate) no_sharing: Option<bool>,
    pub(crate) compat_32: bool,
    pub(crate) compressed: Option<bool>,
    pub(crate) version: Option<u32>,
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
