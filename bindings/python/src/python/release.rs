//! Which release of Python is meant.

use crate::error::{Failure, Result};
use crate::objects::Object;
use marshalry::ErrorKind;
use marshalry::python::{Header, Release};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyInt, PyString};

/// The release that the keyword `python` names, by its name or its magic number.
pub fn named(python: Option<&Object<'_>>) -> Result<Option<Release>> {
    let Some(python) = python else { return Ok(None) };
    if let Ok(name) = python.cast::<PyString>() {
        return Ok(Some(name.to_cow()?.parse()?));
    }
    if !python.is_instance_of::<PyInt>() {
        return Err(PyTypeError::new_err("python must be a str such as \"3.10\", or a magic number").into());
    }
    let release = python.extract().ok().and_then(Release::from_magic);
    release.map(Some).ok_or_else(|| Failure::new(ErrorKind::UnknownMagic, format!("unknown magic number {python}")))
}

/// The release of this interpreter, unless it is newer than the crate.
pub fn running(py: Python<'_>) -> PyResult<Option<Release>> {
    static RUNNING: PyOnceLock<Option<Release>> = PyOnceLock::new();
    let find = || {
        let magic = py.import("importlib.util")?.getattr("MAGIC_NUMBER")?.extract()?;
        Ok(Header::for_magic(&magic).ok().map(|header| header.release()))
    };
    RUNNING.get_or_try_init(py, find).copied()
}

pub fn running_or_newest(py: Python<'_>) -> PyResult<Release> {
    Ok(running(py)?.unwrap_or_else(newest))
}

/// The release that has the most kinds of value.
pub fn newest() -> Release {
    Release::all().max_by_key(|release| (release.marshal_version(), release.python_version())).unwrap_or_default()
}

/// The names of all releases.
#[pyfunction]
pub fn releases() -> Vec<&'static str> {
    Release::all().map(Release::name).collect()
}

/// The marshal version that `dumps` writes by default.
#[pyfunction]
pub fn marshal_version(py: Python<'_>) -> PyResult<u8> {
    Ok(running_or_newest(py)?.marshal_version())
}
