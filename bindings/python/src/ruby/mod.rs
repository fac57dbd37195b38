//! Ruby's Marshal. The classes of its values, but for `Symbol`, are in `ruby.py`.

mod dumper;
mod loader;
mod symbol;

pub use symbol::Symbol;

use crate::error::Result;
use crate::input::{Bounds, ValueReader, bytes_of};
use crate::objects::Object;
use marshalry::ruby::{Document, ReadOptions, ReadStream, WriteOptions};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

/// The encodings of a plain `str` and of plain `bytes`.
const TEXT: &str = "UTF-8";
const BINARY: &str = "ASCII-8BIT";

#[pyfunction]
pub fn loads_ruby<'py>(data: &Object<'py>, limits: &Bound<'py, PyDict>) -> Result<Object<'py>> {
    let (py, bytes, bounds) = (data.py(), bytes_of(data)?, Bounds::from_keywords(Some(limits))?);
    let (bytes, options) = (bytes.as_bytes(), ReadOptions::new().limits(bounds.limits));
    let document = py.detach(|| validated(Document::parse_with(bytes, &options)))?;
    loader::Loader::new(py, bounds, bytes.len()).load(document.root())
}

#[pyfunction]
pub fn load_ruby<'py>(file: &Object<'py>, limits: &Bound<'py, PyDict>) -> Result<Object<'py>> {
    let (py, bounds) = (file.py(), Bounds::from_keywords(Some(limits))?);
    let (mut reader, options) = (ValueReader::new(file)?, ReadOptions::new().limits(bounds.limits));
    let document = reader.parse(py, |reader| ReadStream::with_options(reader, &options).next().map(validated))??;
    loader::Loader::new(py, bounds, reader.into_bytes().len()).load(document.root())
}

fn validated(parsed: marshalry::Result<Document<'_>>) -> marshalry::Result<Document<'_>> {
    parsed.and_then(|document| document.validate().map(|()| document))
}

#[pyfunction]
pub fn dumps_ruby<'py>(value: &Object<'py>, limits: &Bound<'py, PyDict>) -> Result<Bound<'py, PyBytes>> {
    let options = WriteOptions::new().limits(Bounds::from_keywords(Some(limits))?.limits);
    let document = dumper::document_of(value)?;
    let bytes = value.py().detach(|| document.validate().and_then(|()| document.to_bytes_with(&options)))?;
    Ok(PyBytes::new(value.py(), &bytes))
}

/// The Unix seconds, the nanoseconds and the offset from UTC, if the object is a `Time`.
#[pyfunction]
pub fn ruby_time(value: &Object<'_>) -> Result<Option<(i64, u32, Option<i32>)>> {
    let time = dumper::document_of(value)?.root().as_time();
    Ok(time.map(|time| (time.unix_seconds(), time.nanoseconds(), time.utc_offset())))
}
