//! The ways to start reading: one value, or a row of values, with options.

use crate::ruby::model::Document;
use crate::ruby::spec::{MAJOR, MINOR, Tag};
use crate::wire::{Cursor, Input, Silent, Trace, refuse_trailing};
use crate::{Limits, Result};

/// How to read.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) limits: Limits,
    pub(crate) deny_trailing: bool,
}

impl ReadOptions {
    /// The defaults.
    pub const fn new() -> Self {
        Self { limits: Limits::new(), deny_trailing: false }
    }

    /// Sets the bounds on the input.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Whether bytes after the value are an error, of the kind [`TrailingBytes`](crate::ErrorKind::TrailingBytes). By
    /// default they are [kept](Document::trailing). In a [`Stream`] they are the next value, whatever this says.
    ///
    /// ```
    /// use marshalry::ruby::{Document, ReadOptions};
    ///
    /// let bytes = b"\x04\x080more";
    /// assert_eq!(Document::parse(bytes)?.trailing(), b"more");
    /// assert!(Document::parse_with(bytes, &ReadOptions::new().deny_trailing(true)).is_err());
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[must_use]
    pub fn deny_trailing(self, deny_trailing: bool) -> Self {
        Self { deny_trailing, ..self }
    }
}

impl<'a> Document<'a> {
    /// Reads a value, as `Marshal.load` does. Bytes after it are kept as [`trailing`](Self::trailing).
    ///
    /// ```
    /// // [1, 2]
    /// let document = marshalry::ruby::Document::parse(b"\x04\x08[\x07i\x06i\x07")?;
    /// assert_eq!(document.root().at(1).and_then(|item| item.as_i64()), Some(2));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the bytes are not Marshal, end too soon, or pass the default [`Limits`]. The error has the offset and the
    /// path.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Self::parse_with(bytes, &ReadOptions::new())
    }

    /// Reads a value with the given options.
    ///
    /// ```
    /// use marshalry::{Limits, ruby::{Document, ReadOptions}};
    ///
    /// let options = ReadOptions::new().limits(Limits::new().max_depth(1));
    /// assert!(Document::parse_with(b"\x04\x08[\x060", &options).is_err());
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse), with the limits of `options`.
    pub fn parse_with(bytes: &'a [u8], options: &ReadOptions) -> Result<Self> {
        /// Real files have more bytes than this for each node, so this reserves enough for them.
        const BYTES_PER_NODE: usize = 8;
        /// A long input may be one string, so the reservation has a bound.
        const MOST_NODES: usize = 1 << 22;
        let mut input = Cursor::whole(bytes, &options.limits)?;
        let document = Document::with_capacity(MOST_NODES.min(bytes.len() / BYTES_PER_NODE));
        let document = document.fill(&mut input, options, &mut Silent)?.attach(bytes.into());
        if options.deny_trailing {
            refuse_trailing(bytes, document.trailing())?;
        }
        Ok(document)
    }

    pub(crate) fn read(
        input: &mut impl Input,
        options: &ReadOptions,
        trace: &mut impl Trace,
    ) -> Result<Document<'static>> {
        Document::new().fill(input, options, trace)
    }

    #[inline]
    fn fill(mut self, input: &mut impl Input, options: &ReadOptions, trace: &mut impl Trace) -> Result<Self> {
        (self.minor, self.root) = super::read(&mut self, input, &options.limits, trace)?;
        (self.end, self.limits) = (input.position(), options.limits);
        Ok(self)
    }
}

crate::wire::streams! {
    /// ```
    /// use marshalry::ruby::Stream;
    ///
    /// let mut sum = 0;
    /// for document in Stream::new(b"\x04\x08i\x06\x04\x08i\x07") {
    ///     sum += document?.root().as_i64().unwrap_or(0);
    /// }
    /// assert_eq!(sum, 3);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
}

/// Whether the bytes start with a version that can be read, and a value.
pub(crate) fn recognises(bytes: &[u8]) -> bool {
    matches!(*bytes, [MAJOR, minor, tag, ..] if minor <= MINOR && Tag::is_known(tag))
}

/// Whether the bytes start like a stream, if a damaged one or one of a later version.
pub(crate) fn resembles(bytes: &[u8]) -> bool {
    bytes.first() == Some(&MAJOR)
}
