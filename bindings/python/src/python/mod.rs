//! Python's own format: `loads`, `dumps` and `load_pyc`.

mod code;
mod dumper;
mod loader;
mod release;

pub use code::Code;
pub use release::{marshal_version, releases};

use crate::envelope::item_of;
use crate::error::{Failure, Result};
use crate::input::{Bounds, ValueReader, bytes_of, read_rest, seek_back};
use crate::objects::{Object, class};
use dumper::Dumper;
use loader::Loader;
use marshalry::python::{Document, Header, Invalidation, ReadOptions, ReadStream, Release, WriteOptions};
use marshalry::{ErrorKind, File, FileOptions, Format};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use std::sync::Arc;

/// A valid document. A code object goes on using its document, which must then own its bytes.
#[expect(clippy::large_enum_variant, reason = "one is alive at a time")]
enum Parsed<'a> {
    Data(Document<'a>),
    WithCode(Arc<Document<'static>>),
}

impl<'a> Parsed<'a> {
    fn new(bytes: &'a [u8], options: &ReadOptions, allow_code: bool) -> marshalry::Result<Self> {
        let parsed = match Document::parse_with(bytes, &options.clone().allow_code(false)) {
            Err(error) if allow_code && error.kind() == ErrorKind::CodeNotAllowed => {
                Self::WithCode(Document::parse_with(bytes, options)?.into_owned().into())
            }
            other => Self::Data(other?),
        };
        parsed.document().validate()?;
        Ok(parsed)
    }

    /// Parses as the running Python does, unless the data is plainly of another release. `doubts` gets the releases that
    /// fit as well as the one that was taken instead.
    fn of_any_release(
        bytes: &'a [u8],
        running: Release,
        allow_code: bool,
        bounds: Bounds,
        doubts: &mut Vec<&'static str>,
    ) -> marshalry::Result<Self> {
        let parse = |release| Self::new(bytes, &ReadOptions::new().release(release).limits(bounds.limits), allow_code);
        let as_running = parse(running);
        match &as_running {
            Ok(Self::Data(_)) => return as_running,
            Err(error) if matches!(error.kind(), ErrorKind::LimitExceeded | ErrorKind::CodeNotAllowed) => {
                return as_running;
            }
            _ => {}
        }
        let options = FileOptions::new().format(Format::Python).limits(bounds.limits);
        let Ok(file) = File::with_options(bytes, &options) else { return as_running };
        let candidates = file.candidates();
        if as_running.is_ok() && (candidates.is_empty() || candidates.contains(&running.name())) {
            return as_running;
        }
        let told = file.release().filter(|_| !candidates.is_empty()).and_then(|name| name.parse().ok());
        doubts.extend(candidates.iter().filter(|&&name| Some(name) != told.map(Release::name)));
        parse(told.unwrap_or_else(release::newest)).or_else(|_| {
            // The error of a `File` names the likely cause, such as another release.
            as_running.map_err(|error| file.parse().err().filter(|it| it.offset() == error.offset()).unwrap_or(error))
        })
    }

    fn document(&self) -> &Document<'a> {
        match self {
            Self::Data(document) => document,
            Self::WithCode(document) => document,
        }
    }

    fn to_python<'py>(&self, py: Python<'py>, bounds: Bounds, input_length: usize) -> Result<Object<'py>> {
        let owner = match self {
            Self::Data(_) => None,
            Self::WithCode(document) => Some(document),
        };
        Loader::new(py, owner, bounds, input_length).load(self.document().root())
    }
}

fn parse<'a>(
    py: Python<'_>,
    bytes: &'a [u8],
    named: Option<Release>,
    allow_code: bool,
    bounds: Bounds,
) -> Result<Parsed<'a>> {
    let (running, mut doubts) = (release::running_or_newest(py)?, Vec::new());
    let parsed = py.detach(|| match named {
        Some(release) => Parsed::new(bytes, &ReadOptions::new().release(release).limits(bounds.limits), allow_code),
        None => Parsed::of_any_release(bytes, running, allow_code, bounds, &mut doubts),
    });
    let parsed = parsed.map_err(|error| match Header::parse(bytes) {
        Ok(_) => Failure::with_hint(error, "The data starts like a .pyc, which load_pyc reads"),
        Err(_) => error.into(),
    })?;
    if !doubts.is_empty() {
        let (taken, others) = (parsed.document().release(), doubts.join(", "));
        let message = format!("the code is taken for {taken}, but also fits {others}; name its release with python=");
        py.import("warnings")?.call_method1("warn", (message,))?;
    }
    Ok(parsed)
}

/// Reads a value from a bytes-like object, as `marshal.loads` does. Bytes after the value are ignored.
///
/// `python` names the release that wrote it, such as "2.7". By default that is the running Python, unless the data is
/// plainly of another. A code object comes as a `Code`. Bad input raises `Error`.
#[pyfunction]
#[pyo3(signature = (data, /, *, python = None, allow_code = true, **limits))]
pub fn loads<'py>(
    data: &Object<'py>,
    python: Option<&Object<'py>>,
    allow_code: bool,
    limits: Option<&Bound<'py, PyDict>>,
) -> Result<Object<'py>> {
    let (py, bytes, bounds) = (data.py(), bytes_of(data)?, Bounds::from_keywords(limits)?);
    let bytes = bytes.as_bytes();
    parse(py, bytes, release::named(python)?, allow_code, bounds)?.to_python(py, bounds, bytes.len())
}

/// Reads one value from a binary file, as `marshal.load` does, and leaves the file just after it.
///
/// At the end of the file it raises `TruncatedError`, which is an `EOFError`. The keywords are those of `loads`.
#[pyfunction]
#[pyo3(signature = (file, /, *, python = None, allow_code = true, **limits))]
pub fn load<'py>(
    file: &Object<'py>,
    python: Option<&Object<'py>>,
    allow_code: bool,
    limits: Option<&Bound<'py, PyDict>>,
) -> Result<Object<'py>> {
    let (py, named, bounds) = (file.py(), release::named(python)?, Bounds::from_keywords(limits)?);
    let release = named.unwrap_or(release::running_or_newest(py)?);
    let options = ReadOptions::new().release(release).limits(bounds.limits).allow_code(allow_code);
    // This first pass only finds the end of the value.
    let mut reader = ValueReader::new(file)?;
    let outcome = reader.parse(py, |reader| Some(ReadStream::with_options(reader, &options).next()?.map(drop)))?;
    let mut bytes = reader.into_bytes();
    if let Err(error) = outcome {
        // Another release may read it. Only trying tells where its value ends, so the file must be able to go back.
        let is_seekable = || file.call_method0(intern!(py, "seekable")).and_then(|it| it.is_truthy()).unwrap_or(false);
        if named.is_some() || error.kind() == ErrorKind::CodeNotAllowed || !is_seekable() {
            return Err(error.into());
        }
        bytes = read_rest(file, bytes, &bounds.limits)?;
    }
    let parsed = parse(py, &bytes, named, allow_code, bounds)?;
    match parsed.document().trailing().len() {
        0 => {}
        excess => seek_back(file, excess)?,
    }
    parsed.to_python(py, bounds, bytes.len())
}

/// Gives the bytes of a value, as `marshal.dumps` does.
///
/// `python` names the release that is to read them. By default that is the release of the code objects in the value,
/// or else the running Python. `version` is the marshal version, by default that release's newest. A value that the
/// release cannot hold raises `Error`.
#[pyfunction]
#[pyo3(signature = (value, /, version = None, *, python = None, allow_code = true, **limits))]
pub fn dumps<'py>(
    value: &Object<'py>,
    version: Option<i64>,
    python: Option<&Object<'py>>,
    allow_code: bool,
    limits: Option<&Bound<'py, PyDict>>,
) -> Result<Bound<'py, PyBytes>> {
    let (py, named) = (value.py(), release::named(python)?);
    let mut options = WriteOptions::new().allow_code(allow_code).limits(Bounds::from_keywords(limits)?.limits);
    // A whole file's code is written from its own document, which knows how each value was spelled.
    let as_read = value.cast::<Code>().ok().and_then(|code| code.get().whole_document());
    let built;
    let document = match as_read.filter(|document| named.is_none_or(|release| release == document.release())) {
        Some(document) => document,
        None => {
            built = Dumper::document_of(value, named)?;
            &built
        }
    };
    if let Some(version) = version {
        // Like `marshal`, take a version that does not exist for the nearest one.
        options = options.version(version.clamp(0, document.release().marshal_version().into()) as u8);
    }
    let bytes = py.detach(|| document.to_bytes_with(&options))?;
    Ok(PyBytes::new(py, bytes.strip_suffix(document.trailing()).unwrap_or(&bytes)))
}

/// Reads a `.pyc` of any release from a path, bytes, a binary file, or the `Member` of an archive.
///
/// Compression, base64 and the like come off by themselves. `python` names the release of a file whose magic number
/// is unknown or wrong.
#[pyfunction]
#[pyo3(signature = (source, /, *, python = None, **limits))]
pub fn load_pyc<'py>(
    source: &Object<'py>,
    python: Option<&Object<'py>>,
    limits: Option<&Bound<'py, PyDict>>,
) -> Result<Object<'py>> {
    let (py, bounds) = (source.py(), Bounds::from_keywords(limits)?);
    let options = FileOptions::new().format(Format::Pyc).limits(bounds.limits);
    let options = release::named(python)?.into_iter().fold(options, FileOptions::python);
    let item = item_of(source, &bounds.limits)?;
    let (header, document, length) = py.detach(|| -> marshalry::Result<_> {
        let item = item.unwrapped()?;
        let file = File::with_options(item.bytes(), &options)?;
        let mut pyc = file.to_pyc()?;
        // Only the code is judged, since a release is named just where the header is wrong.
        let header = *pyc.header();
        pyc.set_header(Header::timestamp(pyc.release(), 0, 0))?;
        pyc.validate()?;
        Ok((header, pyc.into_document().into_owned(), item.bytes().len()))
    })?;
    let release = document.release().name();
    let code = Parsed::WithCode(document.into()).to_python(py, bounds, length)?;
    Ok(class!(py, "marshalry._tuples", "Pyc")?.call1((header_to_python(py, &header)?, release, code))?)
}

fn header_to_python<'py>(py: Python<'py>, header: &Header) -> PyResult<Object<'py>> {
    let (mode, mtime, size, hash) = match header.invalidation() {
        Invalidation::Timestamp { mtime, size } => ("timestamp", Some(mtime), size, None),
        Invalidation::CheckedHash(hash) => ("checked-hash", None, None, Some(hash)),
        Invalidation::UncheckedHash(hash) => ("unchecked-hash", None, None, Some(hash)),
        _ => ("unknown", None, None, None),
    };
    let (hash, bytes) = (hash.map(|hash| PyBytes::new(py, &hash)), PyBytes::new(py, &header.to_bytes()));
    class!(py, "marshalry._tuples", "Header")?.call1((header.magic(), mode, mtime, size, hash, bytes))
}
