//! OCaml's Marshal. The classes of its values are in `ocaml.py`.

mod dumper;
mod loader;

use crate::envelope::item_of;
use crate::error::Result;
use crate::input::{Bounds, ValueReader, bytes_of};
use crate::objects::Object;
use marshalry::ocaml::{CompilerFile, Document, ReadOptions, ReadStream, WriteOptions};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

#[pyfunction]
pub fn loads_ocaml<'py>(data: &Object<'py>, limits: &Bound<'py, PyDict>) -> Result<Object<'py>> {
    let (py, bytes) = (data.py(), bytes_of(data)?);
    let (bytes, options) = (bytes.as_bytes(), read_options(limits)?);
    loader::load(py, py.detach(|| validated(Document::parse_with(bytes, &options)))?.root())
}

#[pyfunction]
pub fn load_ocaml<'py>(file: &Object<'py>, limits: &Bound<'py, PyDict>) -> Result<Object<'py>> {
    let (py, options, mut reader) = (file.py(), read_options(limits)?, ValueReader::new(file)?);
    let document = reader.parse(py, |reader| ReadStream::with_options(reader, &options).next().map(validated))??;
    loader::load(py, document.root())
}

/// The kind, the version, and the names and values.
type Contents<'py> = (&'static str, u32, Vec<(&'static str, Object<'py>)>);

#[pyfunction]
pub fn load_compiler_file<'py>(source: &Object<'py>, limits: &Bound<'py, PyDict>) -> Result<Contents<'py>> {
    let (py, options) = (source.py(), read_options(limits)?);
    let item = item_of(source, &Bounds::from_keywords(Some(limits))?.limits)?;
    let file = py.detach(|| {
        let file = CompilerFile::parse_with(item.bytes(), &options)?;
        file.validate().map(|()| file)
    })?;
    let values = file.documents().map(|(name, document)| Ok((name, loader::load(py, document.root())?)));
    Ok((file.kind().name(), file.version(), values.collect::<Result<_>>()?))
}

fn read_options(limits: &Bound<'_, PyDict>) -> PyResult<ReadOptions> {
    Ok(ReadOptions::new().limits(Bounds::from_keywords(Some(limits))?.limits))
}

fn validated(parsed: marshalry::Result<Document<'_>>) -> marshalry::Result<Document<'_>> {
    parsed.and_then(|document| document.validate().map(|()| document))
}

#[pyfunction]
pub fn dumps_ocaml<'py>(
    value: &Object<'py>,
    no_sharing: bool,
    compat_32: bool,
    compressed: bool,
    limits: &Bound<'py, PyDict>,
) -> Result<Bound<'py, PyBytes>> {
    let options = WriteOptions::new().no_sharing(no_sharing).compat_32(compat_32).compressed(compressed);
    let options = options.limits(Bounds::from_keywords(Some(limits))?.limits);
    let document = dumper::document_of(value)?;
    let bytes = value.py().detach(|| document.validate().and_then(|()| document.to_bytes_with(&options)))?;
    Ok(PyBytes::new(value.py(), &bytes))
}
