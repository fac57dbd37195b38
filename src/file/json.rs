//! Files to JSON and back.

use super::{File, FileOptions, Format};
use crate::json::{Choices, ExactFile, Json, JsonOptions, Tree, decode, read_plain, write_exact, write_plain};
use crate::{Error, ErrorKind, Result};
use alloc::{borrow::Cow, format, string::ToString, vec::Vec};
use core::{fmt, str::FromStr};

impl File<'_> {
    /// Writes plain JSON, a line for each value. Sharing is expanded within the [`Limits`](crate::Limits), and a cycle
    /// is an error.
    ///
    /// ```
    /// let mut json = String::new();
    /// marshalry::File::new(b"{z\x01a)\x02TN0N")?.to_json(&mut json)?;
    /// assert_eq!(json, "{\"a\":[true,null]}\nnull\n");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`to_json_with`](Self::to_json_with).
    pub fn to_json(&self, out: &mut dyn fmt::Write) -> Result<()> {
        self.to_json_with(&JsonOptions::new(), out)
    }

    /// The same as [`to_json`](Self::to_json), with options for cycles and for OCaml's lists.
    ///
    /// # Errors
    ///
    /// If the file is damaged, if a value contains itself and [`JsonOptions::refs`] is not set, or if repeating the
    /// shared values would pass [`Limits::max_output`](crate::Limits::max_output).
    pub fn to_json_with(&self, options: &JsonOptions, out: &mut dyn fmt::Write) -> Result<()> {
        write_plain(self.parts(), self.format == Format::Pyc, options, &self.options.limits, out)
    }

    /// Writes the JSON from which [`from_exact_json`] makes the same bytes again, in this and every later release.
    ///
    /// # Errors
    ///
    /// Fails if the file does not [`parse`](Self::parse), or `out` fails.
    pub fn to_exact_json(&self, out: &mut dyn fmt::Write) -> Result<()> {
        let release = match self.format {
            Format::Python => self.release(),
            // A magic number says more than a release's name: the layout changed within some.
            Format::Pyc => self.options.python.map(|release| release.to_string()),
            #[cfg(any(feature = "ruby", feature = "ocaml"))]
            _ => None,
        };
        write_exact(self.parts(), self.format.name(), release.as_deref(), &self.wrappers, out)
    }
}

/// Makes a value of each plain JSON value in the text, one after another. The options must name the format: bare
/// Python values, or Ruby.
///
/// ```
/// use marshalry::{FileOptions, Format};
///
/// let bytes = marshalry::from_json(b"[true, null]", &FileOptions::new().format(Format::Python))?;
/// assert_eq!(bytes, b"[\x02\0\0\0TN");
/// # Ok::<(), marshalry::Error>(())
/// ```
///
/// # Errors
///
/// Fails if the text is not JSON, if the format is not one of those two, or if a value passes the limits.
pub fn from_json(json: &[u8], options: &FileOptions) -> Result<Vec<u8>> {
    let format = options
        .format
        .ok_or_else(|| Error::new(ErrorKind::UnknownFormat, "plain JSON needs a format to be written in"))?;
    let (text, codec) = (text(json, options)?, format.codec(options));
    let choices = Choices { byte_strings: options.byte_strings, symbol_keys: options.symbol_keys };
    let (mut bytes, mut offset) = (Vec::new(), 0);
    while let Some(tree) = Tree::parse_next(&text, &mut offset)? {
        if ExactFile::is_claimed_by(&tree) {
            return Err(Json::root(&tree)
                .error("this is the exact form")
                .with_remedy("Use `from_exact_json`", "Use --exact"));
        }
        let mut builder = codec.factory(choices).ok_or_else(|| {
            let message = format!("plain JSON says too little to make the format {format} of it");
            Error::new(ErrorKind::Inexpressible, message)
                .with_remedy("Use the exact form in both directions", "Use --exact in both directions")
        })?;
        bytes.extend(read_plain(&tree, &mut *builder)?);
    }
    Ok(bytes)
}

/// Makes the file that [`File::to_exact_json`] described, with any edits. The JSON names its own format and release.
///
/// ```
/// use marshalry::{File, FileOptions};
///
/// let mut json = String::new();
/// File::new(b"\xdb\x02\0\0\0z\x02hir\0\0\0\0")?.to_exact_json(&mut json)?; // a list that holds itself
/// let edited = marshalry::from_exact_json(json.replace("hi", "hello").as_bytes(), &FileOptions::new())?;
/// assert_eq!(edited, b"\xdb\x02\0\0\0z\x05hellor\0\0\0\0");
/// # Ok::<(), marshalry::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::UnknownFormat`] for other JSON, and [`ErrorKind::Json`] with a line and a column for a fault in it.
pub fn from_exact_json(json: &[u8], options: &FileOptions) -> Result<Vec<u8>> {
    let (text, mut offset) = (text(json, options)?, 0);
    let tree = Tree::parse_next(&text, &mut offset)?.ok_or_else(empty)?;
    let exact = ExactFile::read(&tree)?;
    if let Some(more) = Tree::parse_next(&text, &mut offset)? {
        return Err(Json::root(&more).error("the exact form is one JSON value, but another follows"));
    }
    let format: Format = parsed(exact.format)?;
    if let Some(wanted) = options.format.filter(|&wanted| wanted != format) {
        return Err(exact.format.error(format!("the JSON describes the format {format}, not {wanted}")));
    }
    let python = exact.release.map(parsed).transpose()?;
    format.codec(&FileOptions { python: options.python.or(python), ..options.clone() }).restore(exact.parts)
}

fn parsed<T: FromStr<Err = Error>>(json: Json<'_>) -> Result<T> {
    json.text()?.parse().map_err(|error| json.error(error))
}

fn text<'j>(json: &'j [u8], options: &FileOptions) -> Result<Cow<'j, str>> {
    options.limits.check_input(json.len() as u64)?;
    Some(decode(json)?).filter(|text| !text.trim_ascii().is_empty()).ok_or_else(empty)
}

fn empty() -> Error {
    Error::new(ErrorKind::Json, "line 1, column 1: the file is empty")
}
