//! `.pyc` files.

use super::{Header, NormalizeOptions, diagnose, normalize};
use crate::python::model::{Code, Document};
use crate::python::read::ReadOptions;
use crate::python::spec::Release;
use crate::python::write::WriteOptions;
use crate::wire::{Silent, Trace, refuse_trailing};
use crate::{Error, ErrorKind, Result};
use alloc::{format, vec::Vec};

/// A `.pyc` file: a [`Header`], a code object, and whatever bytes follow it.
///
/// ```
/// use marshalry::python::Pyc;
///
/// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
/// let pyc = Pyc::parse(bytes)?;
/// assert_eq!(pyc.release().name(), "3.14");
/// let names: Vec<_> = pyc.code().walk().filter_map(|code| code.name()?.as_str()).collect();
/// assert_eq!(names, ["<module>", "__annotate__", "greet"]);
/// assert_eq!(pyc.to_bytes()?, bytes);
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pyc<'a> {
    header: Header,
    document: Document<'a>,
}

fn same_release(header: &Header, document: &Document<'_>) -> Result<()> {
    if header.release == document.release {
        return Ok(());
    }
    let message = format!("the header is for {:?}, and the code for {:?}", header.release, document.release);
    Err(Error::new(ErrorKind::BadEdit, message))
}

impl<'a> Pyc<'a> {
    /// Joins a header and a document whose root is a code object.
    ///
    /// ```
    /// use marshalry::python::{Document, Header, Pyc};
    ///
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let code = Document::parse(&bytes[16..])?;
    /// let pyc = Pyc::new(Header::timestamp(code.release(), 0, 0), code)?;
    /// assert_eq!(pyc.to_bytes()?[16..], bytes[16..]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if they are for different releases.
    pub fn new(header: Header, document: Document<'a>) -> Result<Self> {
        same_release(&header, &document).map(|()| Self { header, document })
    }

    /// Parses a file of any known release.
    ///
    /// # Errors
    ///
    /// Those of [`Header::parse`] and [`Document::parse`]. The message names the likely cause where there is one: a
    /// wrong or missing header, converted line ends, or another implementation of Python.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Self::parse_with(bytes, &ReadOptions::new())
    }

    /// Parses a file with options.
    ///
    /// # Errors
    ///
    /// Those of [`parse`](Self::parse) and [`Document::parse_with`].
    pub fn parse_with(bytes: &'a [u8], options: &ReadOptions) -> Result<Self> {
        let pyc = Self::parse_body(Self::parse_header(bytes, options)?, bytes, options, &mut Silent)?;
        if options.deny_trailing {
            refuse_trailing(bytes, pyc.document.trailing())?;
        }
        Ok(pyc)
    }

    pub(crate) fn parse_header(bytes: &[u8], options: &ReadOptions) -> Result<Header> {
        Header::parse_as(bytes, options.release).map_err(|error| diagnose::pyc(error, bytes, options))
    }

    pub(crate) fn parse_body(
        header: Header,
        bytes: &'a [u8],
        options: &ReadOptions,
        trace: &mut impl Trace,
    ) -> Result<Self> {
        let body_options = options.clone().release(header.release);
        match Document::parse_at(bytes, header.length(), &body_options, trace) {
            Ok(document) => Ok(Self { header, document: Document { magic: Some(header.magic()), ..document } }),
            Err(error) => Err(diagnose::pyc(error, bytes, options)),
        }
    }

    /// Copies what is borrowed from the input. Ids stay valid.
    pub fn into_owned(self) -> Pyc<'static> {
        Pyc { header: self.header, document: self.document.into_owned() }
    }

    /// The header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Replaces the header.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if it is for another release.
    pub fn set_header(&mut self, header: Header) -> Result<()> {
        same_release(&header, &self.document).map(|()| self.header = header)
    }

    /// The release that the file is read as.
    pub fn release(&self) -> Release {
        self.header.release
    }

    /// The module's code object. If the file holds something else, every field is `None`, and
    /// [`validate`](Self::validate) fails.
    pub fn code(&self) -> Code<'_> {
        Code(self.document.root())
    }

    /// All that follows the header.
    pub fn document(&self) -> &Document<'a> {
        &self.document
    }

    /// The same, to [edit](Document::builder) it.
    pub fn document_mut(&mut self) -> &mut Document<'a> {
        &mut self.document
    }

    /// Leaves the header behind.
    pub fn into_document(self) -> Document<'a> {
        self.document
    }

    /// Tells whether Python would import the file.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`] if the file holds no code object, or [one that does not load](Document::validate).
    /// The same if it was read under [`ReadOptions::release`] and its header is not one of that release, which
    /// [`fix_header`](Self::fix_header) mends. An unknown magic number next to the release's own passes, since it
    /// may be that of a Python which the spec lacks.
    pub fn validate(&self) -> Result<()> {
        self.validate_code()?;
        self.header.validate().map_err(|error| error.at(0))
    }

    /// [`validate`](Self::validate) without the header.
    pub(crate) fn validate_code(&self) -> Result<()> {
        let (document, root) = (&self.document, self.document.root());
        let verdict = match root.as_code() {
            Some(_) => document.validate(),
            None => {
                let message = format!("the file holds a value of kind {}, not a code object", root.kind());
                Err(Error::new(ErrorKind::Invalid, message).at(self.header.length()))
            }
        };
        let options = ReadOptions::new().release(self.release()).limits(document.limits);
        verdict.map_err(
            |error| if document.edited { error } else { diagnose::pyc(error, document.arena.input(), &options) },
        )
    }

    /// Writes the file. An unedited one gives its input back.
    ///
    /// # Errors
    ///
    /// Those of [`Document::to_bytes`], and [`ErrorKind::BadEdit`] if the document was replaced by one of another
    /// release.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        same_release(&self.header, &self.document)?;
        self.document.write_after(&self.header.to_bytes(), &WriteOptions::new())
    }

    /// Writes the file in a canonical form, which depends on the code's value alone: not on reference counts, on
    /// which strings happened to be interned or shared, or on the hash seed.
    ///
    /// ```
    /// use marshalry::python::{NormalizeOptions, Pyc};
    ///
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let options = NormalizeOptions::new();
    /// let canonical = Pyc::parse(bytes)?.normalize(&options)?;
    /// assert_eq!(Pyc::parse(&canonical)?, Pyc::parse(bytes)?);
    /// assert_eq!(Pyc::parse(&canonical)?.normalize(&options)?, canonical);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`] if the code is not [valid](Self::validate), or if the file was read as another release
    /// than its magic number names. [`ErrorKind::Inexpressible`] if the options ask for a hash and the release is older
    /// than Python 3.7.
    pub fn normalize(&self, options: &NormalizeOptions) -> Result<Vec<u8>> {
        same_release(&self.header, &self.document)?;
        self.validate_code()?;
        normalize::pyc(self, options)
    }
}
