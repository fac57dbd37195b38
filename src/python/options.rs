//! Options for reading and writing.

use super::Release;
use crate::Limits;

/// How to parse.
#[derive(Clone, Debug)]
pub struct ReadOptions {
    pub(super) release: Option<Release>,
    pub(super) limits: Limits,
    pub(super) allow_code: bool,
}

impl ReadOptions {
    /// The defaults: a bare value is read as Python 3.14 reads it, and a `.pyc` as its magic number says.
    pub const fn new() -> Self {
        Self { release: None, limits: Limits::new(), allow_code: true }
    }

    /// Reads as this release does, whatever the magic number of a `.pyc` says.
    #[must_use]
    pub fn release(self, release: Release) -> Self {
        Self { release: Some(release), ..self }
    }

    /// Sets the bounds on the input. The document keeps them for writing and for serde.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Whether code objects are read, as in `marshal.loads`. They are by default.
    #[must_use]
    pub fn allow_code(self, allow_code: bool) -> Self {
        Self { allow_code, ..self }
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// How to write.
///
/// By default parsed values keep their spelling. With a version or a release, every tag is chosen afresh, as
/// that Python chooses it.
///
/// ```
/// use marshalry::python::{Document, WriteOptions};
///
/// let document = Document::parse(b"\xda\x02hi")?;
/// assert_eq!(document.to_bytes_with(&WriteOptions::new().version(2))?, b"u\x02\0\0\0hi");
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WriteOptions {
    pub(super) version: Option<u8>,
    pub(super) release: Option<Release>,
    pub(super) limits: Option<Limits>,
    pub(super) allow_code: bool,
    /// Whether sets are sorted even for a release that does not sort them.
    pub(super) sorts_sets: bool,
}

impl WriteOptions {
    /// The defaults.
    pub const fn new() -> Self {
        Self { version: None, release: None, limits: None, allow_code: true, sorts_sets: false }
    }

    /// Writes at this marshal version, as in `marshal.dumps`. The default is the release's newest.
    #[must_use]
    pub fn version(self, version: u8) -> Self {
        Self { version: Some(version), ..self }
    }

    /// Writes for this release instead of the document's. Bytecode is not translated, so a code object is an error
    /// unless both releases have the same fields.
    #[must_use]
    pub fn release(self, release: Release) -> Self {
        Self { release: Some(release), ..self }
    }

    /// Sets the bounds on depth and on repeated values, in place of those that the document was parsed with.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits: Some(limits), ..self }
    }

    /// Whether code objects are written, as in `marshal.dumps`. They are by default.
    #[must_use]
    pub fn allow_code(self, allow_code: bool) -> Self {
        Self { allow_code, ..self }
    }

    /// Whether every tag is chosen afresh.
    pub(super) fn respells(&self) -> bool {
        self.version.is_some() || self.release.is_some()
    }
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self::new()
    }
}
