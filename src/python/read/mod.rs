//! From bytes to a document.

mod reader;
mod report;
#[cfg(feature = "serde")]
pub(super) mod scan;
mod shapes;

use crate::python::model::Document;
use crate::python::spec::Release;
use crate::wire::{Cursor, Input, Silent, Trace, refuse_trailing};
use crate::{Limits, Result};

/// How to parse.
///
/// ```
/// use marshalry::python::{Document, Kind, ReadOptions};
///
/// // In Python 2 this tag makes a byte string, and in Python 3 text.
/// let options = ReadOptions::new().release("2.7".parse()?).allow_code(false);
/// assert_eq!(Document::parse_with(b"t\x01\0\0\0a", &options)?.root().kind(), Kind::Bytes);
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ReadOptions {
    pub(crate) release: Option<Release>,
    pub(crate) limits: Limits,
    pub(crate) allow_code: bool,
    pub(crate) deny_trailing: bool,
}

impl ReadOptions {
    /// The defaults: a bare value is read as Python 3.14 reads it, and a `.pyc` as its magic number says.
    pub const fn new() -> Self {
        Self { release: None, limits: Limits::new(), allow_code: true, deny_trailing: false }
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

    /// Whether bytes after the value are an error, of the kind [`TrailingBytes`](crate::ErrorKind::TrailingBytes). By
    /// default they are [kept](Document::trailing). In a [`Stream`] they are the next value, whatever this says.
    ///
    /// ```
    /// use marshalry::python::{Document, ReadOptions};
    ///
    /// let bytes = b"Nmore";
    /// assert_eq!(Document::parse(bytes)?.trailing(), b"more");
    /// assert!(Document::parse_with(bytes, &ReadOptions::new().deny_trailing(true)).is_err());
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[must_use]
    pub fn deny_trailing(self, deny_trailing: bool) -> Self {
        Self { deny_trailing, ..self }
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> Document<'a> {
    /// Parses a value as `marshal.loads` of Python 3.14 does. Bytes after it are [kept](Self::trailing).
    ///
    /// A value can be well formed and still not load, as a list in a set: [`validate`](Self::validate) tells.
    ///
    /// ```
    /// let document = marshalry::python::Document::parse(b"[\x01\0\0\0z\x02hi")?; // ["hi"]
    /// assert_eq!(document.root().at(0).unwrap().as_str(), Some("hi"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Truncated`](crate::ErrorKind::Truncated), [`ErrorKind::UnknownTag`](crate::ErrorKind::UnknownTag),
    /// [`ErrorKind::Malformed`](crate::ErrorKind::Malformed) or
    /// [`ErrorKind::BadReference`](crate::ErrorKind::BadReference) for damaged data, with the offset and the path of
    /// the fault. [`ErrorKind::LimitExceeded`](crate::ErrorKind::LimitExceeded) past one of the [`Limits`].
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Self::parse_with(bytes, &ReadOptions::new())
    }

    /// Parses a value with options.
    ///
    /// # Errors
    ///
    /// Those of [`parse`](Self::parse), and [`ErrorKind::CodeNotAllowed`](crate::ErrorKind::CodeNotAllowed) if the
    /// options forbid a code object that is there.
    pub fn parse_with(bytes: &'a [u8], options: &ReadOptions) -> Result<Self> {
        let document = Self::parse_at(bytes, 0, options, &mut Silent)?;
        if options.deny_trailing {
            refuse_trailing(bytes, document.trailing())?;
        }
        Ok(document)
    }

    pub(crate) fn parse_at(
        bytes: &'a [u8],
        start: usize,
        options: &ReadOptions,
        trace: &mut impl Trace,
    ) -> Result<Self> {
        let mut input = Cursor::whole(bytes, &options.limits)?;
        input.take(start)?;
        Ok(reader::read(&mut input, options, trace, bytes.len())?.attach(bytes.into()))
    }

    pub(crate) fn read(
        input: &mut impl Input,
        options: &ReadOptions,
        trace: &mut impl Trace,
    ) -> Result<Document<'static>> {
        reader::read(input, options, trace, 0)
    }
}

crate::wire::streams! {
    /// ```
    /// use marshalry::python::Stream;
    ///
    /// let mut numbers = Vec::new();
    /// for document in Stream::new(b"i\x01\0\0\0i\x02\0\0\0") {
    ///     numbers.extend(document?.root().as_i64());
    /// }
    /// assert_eq!(numbers, [1, 2]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
}
