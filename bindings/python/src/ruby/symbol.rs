//! The class `Symbol`. It is the commonest key, so it is hashed and compared here and not in Python.

use crate::objects::Object;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};

/// The bytes and the encoding of a symbol that is neither ASCII nor UTF-8.
pub type Spelling = (Vec<u8>, String);

/// A Ruby symbol: `Symbol("name")` is `:name`. It is hashable, and equal to no string.
#[pyclass(module = "marshalry.ruby", frozen)]
pub struct Symbol {
    /// The name, without the colon.
    #[pyo3(get)]
    pub name: Py<PyString>,
    pub spelling: Option<Spelling>,
}

#[pymethods]
impl Symbol {
    #[new]
    #[pyo3(signature = (name, _spelling = None))]
    pub fn new(name: &Bound<'_, PyString>, _spelling: Option<Spelling>) -> PyResult<Self> {
        // A subclass of `str` could hold other objects, and Python's collector does not look inside a symbol.
        let name =
            if name.is_exact_instance_of::<PyString>() { name } else { &PyString::new(name.py(), &name.to_cow()?) };
        Ok(Self { name: name.clone().unbind(), spelling: _spelling })
    }

    #[classattr]
    fn __match_args__() -> (&'static str,) {
        ("name",)
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        Ok(self.spelling == other.spelling && self.name.bind(py).as_any().eq(&other.name)?)
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        // Many spellings that are no text can have one name.
        match &self.spelling {
            Some((bytes, encoding)) => (PyBytes::new(py, bytes), encoding).into_pyobject(py)?.hash(),
            None => Ok(!self.name.bind(py).hash()?),
        }
    }

    fn __str__(&self, py: Python<'_>) -> Py<PyString> {
        self.name.clone_ref(py)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("Symbol({})", self.name.bind(py).repr()?))
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<(Object<'py>, Bound<'py, PyTuple>)> {
        Ok((this.get_type().into_any(), (&this.get().name, this.get().spelling.clone()).into_pyobject(this.py())?))
    }
}
