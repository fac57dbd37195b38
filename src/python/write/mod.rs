//! From a document to bytes.

mod inner_loop;
mod prepare;
pub(crate) mod sets;
#[cfg(feature = "serde")]
pub(super) mod sink;
mod writer;

use crate::python::model::Document;
use crate::python::spec::Release;
use crate::{Limits, Result};
use alloc::vec::Vec;
use writer::Writer;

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
    pub(crate) version: Option<u8>,
    pub(crate) release: Option<Release>,
    pub(crate) limits: Option<Limits>,
    pub(crate) allow_code: bool,
    pub(crate) byte_strings: bool,
    /// Whether sets are sorted even for a release that does not sort them.
    pub(crate) sorts_sets: bool,
}

impl WriteOptions {
    /// The defaults.
    pub const fn new() -> Self {
        Self { version: None, release: None, limits: None, allow_code: true, byte_strings: false, sorts_sets: false }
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

    /// Whether text is written as byte strings of its UTF-8, keys included. That is Python 2's `str`, and what
    /// `p4 -G` reads. A dict of such strings and of 32-bit integers has the same bytes at every marshal version.
    ///
    /// A code object of Python 3 is then an error, because its names must be text.
    ///
    /// ```
    /// use marshalry::python::{Document, WriteOptions};
    ///
    /// let document = Document::parse(b"{z\x04Userz\x03ann0")?;
    /// let for_p4 = document.to_bytes_with(&WriteOptions::new().version(0).byte_strings(true))?;
    /// assert_eq!(for_p4, b"{s\x04\0\0\0Users\x03\0\0\0ann0");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[must_use]
    pub fn byte_strings(self, byte_strings: bool) -> Self {
        Self { byte_strings, ..self }
    }

    /// Whether every tag is chosen afresh.
    pub(crate) fn chooses_all_tags(&self) -> bool {
        self.version.is_some() || self.release.is_some() || self.byte_strings
    }
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl Document<'_> {
    /// Writes the value. What was parsed keeps its spelling, so an unedited document gives its input back.
    ///
    /// ```
    /// let bytes = b"\xda\x02hi"; // flagged and interned, as CPython often writes it
    /// assert_eq!(marshalry::python::Document::parse(bytes)?.to_bytes()?, bytes);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Only for a document that was built or edited. [`ErrorKind::Inexpressible`](crate::ErrorKind::Inexpressible) if
    /// its release lacks one of its kinds or cannot write one of its cycles, and
    /// [`ErrorKind::LimitExceeded`](crate::ErrorKind::LimitExceeded) past one of the [`Limits`].
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.to_bytes_with(&WriteOptions::new())
    }

    /// Writes the value with options.
    ///
    /// # Errors
    ///
    /// Those of [`to_bytes`](Self::to_bytes), for the chosen release and version.
    /// [`ErrorKind::UnsupportedVersion`](crate::ErrorKind::UnsupportedVersion) if that release lacks the version, and
    /// [`ErrorKind::CodeNotAllowed`](crate::ErrorKind::CodeNotAllowed) if the options forbid a code object that is
    /// there.
    pub fn to_bytes_with(&self, options: &WriteOptions) -> Result<Vec<u8>> {
        self.write_after(&[], options)
    }

    pub(crate) fn write_after(&self, header: &[u8], options: &WriteOptions) -> Result<Vec<u8>> {
        if self.edited || options.chooses_all_tags() || !options.allow_code {
            return self.draft().finish_after(header, options);
        }
        self.write_as_spelled(header, options.limits.as_ref().unwrap_or(&self.limits))
    }

    /// Writes a document that is not needed afterwards, which spares the copy.
    pub(crate) fn finish_after(mut self, header: &[u8], options: &WriteOptions) -> Result<Vec<u8>> {
        prepare::document(&mut self, options)?;
        self.write_as_spelled(header, &self.limits)
    }

    pub(crate) fn write_as_spelled(&self, header: &[u8], limits: &Limits) -> Result<Vec<u8>> {
        let mut writer = Writer::new(&self.arena, self.release.spec(), limits, self.arena.expected_output());
        writer.out.put_slice(header);
        writer.value(&self.arena, self.root, 0, &self.flagged_references)?;
        writer.out.put_slice(self.trailing());
        Ok(writer.out.into_vec())
    }
}
