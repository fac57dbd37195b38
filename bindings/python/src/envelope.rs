//! Wrappers, archives, and the search in any bytes.

use crate::error::{Failure, Result};
use crate::input::{Bounds, bytes_of, read_source};
use crate::objects::{Object, class};
use marshalry::envelope::{self, Item, Wrapper};
use marshalry::{ErrorKind, Limits};
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyIterator, PyList, PyString};
use std::sync::{Mutex, PoisonError};

/// The bytes of any source. A member or a find goes on with the budget of the input that it came from, so that archives
/// inside archives cannot multiply it.
pub fn item_of(source: &Object<'_>, limits: &Limits) -> Result<Item<'static>> {
    if let Ok(member) = source.cast::<Member>() {
        let member = &member.get().0;
        return Ok(source.py().detach(|| member.read())?);
    }
    if let Ok(find) = source.cast::<Find>() {
        let find = &find.get().0;
        return Ok(source.py().detach(|| find.to_item()));
    }
    Ok(Item::new(read_source(source, limits)?, limits))
}

fn item_within(source: &Object<'_>, limits: Option<&Bound<'_, PyDict>>) -> Result<Item<'static>> {
    item_of(source, &Bounds::from_keywords(limits)?.limits)
}

/// Takes compression, base64, a cookie's signature and the like off a path, bytes, a binary file or a `Member`.
///
/// Data without a wrapper comes back as it is.
#[pyfunction]
#[pyo3(signature = (source, /, **limits))]
pub fn unwrap<'py>(source: &Object<'py>, limits: Option<&Bound<'py, PyDict>>) -> Result<Object<'py>> {
    let (py, item) = (source.py(), item_within(source, limits)?);
    let item = py.detach(|| item.unwrapped())?;
    let wrappers: Vec<_> = item.wrappers().iter().map(|wrapper| wrapper.name()).collect();
    Ok(class!(py, "marshalry._tuples", "Unwrapped")?.call1((PyBytes::new(py, item.bytes()), wrappers, item.notes()))?)
}

/// Puts wrappers on, innermost first, as in `wrap(data, ["zlib", "base64"])`.
#[pyfunction]
#[pyo3(signature = (data, wrappers, /))]
pub fn wrap<'py>(data: &Object<'py>, wrappers: Vec<String>) -> Result<Bound<'py, PyBytes>> {
    let wrappers = wrappers.iter().map(|name| name.parse()).collect::<marshalry::Result<Vec<Wrapper>>>()?;
    let bytes = bytes_of(data)?;
    let bytes = bytes.as_bytes();
    Ok(PyBytes::new(data.py(), &data.py().detach(|| envelope::wrap(bytes, &wrappers))?))
}

/// Opens a zip, a wheel, a tar or a PyInstaller program, from a path, bytes, a binary file or a `Member`.
#[pyfunction]
#[pyo3(signature = (source, /, **limits))]
pub fn open_archive(source: &Object<'_>, limits: Option<&Bound<'_, PyDict>>) -> Result<Archive> {
    let item = item_within(source, limits)?;
    let archive = source.py().detach(|| match item.archive()? {
        Some(archive) => Ok(Some(archive)),
        None => item.unwrapped()?.archive(),
    })?;
    archive.map(Archive).ok_or_else(|| Failure::new(ErrorKind::UnknownFormat, "this is no archive of a known kind"))
}

/// The members of an archive, in the order of their names. Iterate over it, or look one up by its name.
#[pyclass(module = "marshalry", frozen, mapping)]
pub struct Archive(envelope::Archive<'static>);

impl Archive {
    fn by_name(&self, name: &Bound<'_, PyString>) -> PyResult<Option<Member>> {
        let name = name.call_method1("encode", ("utf-8", "surrogateescape"))?;
        Ok(self.0.by_name(name.cast::<PyBytes>()?.as_bytes()).map(Member))
    }
}

#[pymethods]
impl Archive {
    /// "zip", "tar", "PyInstaller" or "PYZ".
    #[getter]
    fn kind(&self) -> &'static str {
        self.0.kind().name()
    }

    /// The `Error` that says why members may be missing, or None.
    #[getter]
    fn damage(&self) -> Option<PyErr> {
        self.0.damage().map(|error| Failure::from(error.clone()).into())
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(py, self.0.members().map(Member))?.try_iter()
    }

    fn __getitem__(&self, name: &Bound<'_, PyString>) -> PyResult<Member> {
        self.by_name(name)?.ok_or_else(|| PyKeyError::new_err(name.clone().unbind()))
    }

    fn __contains__(&self, name: &Bound<'_, PyString>) -> PyResult<bool> {
        Ok(self.by_name(name)?.is_some())
    }

    fn __repr__(&self) -> String {
        format!("<Archive {} of {} members>", self.kind(), self.0.len())
    }
}

/// One member of an `Archive`. `load_pyc`, `unwrap`, `open_archive` and `find` take it in place of a path.
#[pyclass(module = "marshalry", frozen)]
pub struct Member(envelope::Member<'static>);

#[pymethods]
impl Member {
    /// The name in the archive. It can be anything, such as "../x", so write no file by it.
    #[getter]
    fn name<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        PyString::from_encoded_object(&PyBytes::new(py, self.0.name()), None, Some(c"surrogateescape"))
    }

    /// The size that the archive states, if it does.
    #[getter]
    fn size(&self) -> Option<u64> {
        self.0.size()
    }

    /// Whether it is a plain file. A link or a device cannot be read.
    #[getter]
    fn is_file(&self) -> bool {
        self.0.is_file()
    }

    /// The bytes. Code that PyInstaller stored without a header gets one.
    fn read<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, py.detach(|| self.0.read())?.bytes()))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("<Member {}>", self.name(py)?.repr()?))
    }
}

/// Iterates over the marshal data anywhere in a path, bytes, a binary file or a `Member`, and gives a `Find` for each.
///
/// It looks inside literals, wrappers and the strings of what it finds. If a limit keeps it from looking somewhere, it
/// goes on, and raises `LimitError` after the last find.
#[pyfunction]
#[pyo3(signature = (source, /, **limits))]
pub fn find(source: &Object<'_>, limits: Option<&Bound<'_, PyDict>>) -> Result<Finds> {
    Ok(Finds(Mutex::new(Search { finds: item_within(source, limits)?.find(), first_error: None })))
}

struct Search {
    finds: envelope::Finds<'static>,
    first_error: Option<marshalry::Error>,
}

/// The iterator that `find` gives.
#[pyclass(module = "marshalry._native", frozen)]
pub struct Finds(Mutex<Search>);

#[pymethods]
impl Finds {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> Result<Option<Find>> {
        Ok(py.detach(|| {
            let Search { finds, first_error } = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
            for outcome in finds {
                match outcome {
                    Ok(find) => return Ok(Some(Find(find))),
                    Err(error) => *first_error = first_error.take().or(Some(error)),
                }
            }
            first_error.take().map_or(Ok(None), Err)
        })?)
    }
}

/// One piece of marshal data that `find` came upon.
#[pyclass(module = "marshalry", frozen)]
pub struct Find(envelope::Find<'static>);

#[pymethods]
impl Find {
    /// Where it starts in the searched bytes. For data that had to be decoded, that is where its literal or wrapper does.
    #[getter]
    fn offset(&self) -> usize {
        self.0.offset()
    }

    /// How many of the searched bytes it takes up.
    #[getter]
    fn length(&self) -> usize {
        self.0.length()
    }

    /// The way to it, such as "@57,literal,zlib".
    #[getter]
    fn place(&self) -> &str {
        self.0.place()
    }

    /// "pyc", "python", "ruby" or "ocaml".
    #[getter]
    fn format(&self) -> &'static str {
        self.0.format_name()
    }

    /// The releases of Python that may have written its code, the likeliest first.
    #[getter]
    fn candidates(&self, py: Python<'_>) -> Vec<&'static str> {
        py.detach(|| self.0.candidates()).iter().map(|release| release.name()).collect()
    }

    /// The marshal data itself.
    #[getter]
    fn data<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, self.0.bytes())
    }

    /// The value: a `Pyc` for the format "pyc", and else what that format's `loads` gives.
    #[pyo3(signature = (**limits))]
    fn load<'py>(this: &Bound<'py, Self>, limits: Option<&Bound<'py, PyDict>>) -> PyResult<Object<'py>> {
        this.py().import("marshalry._finds")?.call_method("load", (this,), limits)
    }

    fn __repr__(&self) -> String {
        format!("<Find {} at {}, {} bytes>", self.format(), self.place(), self.0.bytes().len())
    }
}
