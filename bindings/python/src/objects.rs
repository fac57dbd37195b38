//! What the conversions of all formats need of Python's objects.

use hashbrown::HashMap;
use marshalry::{BigInt, Id};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyInt, PyString, PyType};
use std::time::{Duration, Instant};

pub type Object<'py> = Bound<'py, PyAny>;

/// A class that is written in Python. It is imported once.
macro_rules! class {
    ($py:expr, $module:literal, $name:literal) => {{
        static CLASS: pyo3::sync::PyOnceLock<pyo3::Py<pyo3::types::PyType>> = pyo3::sync::PyOnceLock::new();
        CLASS.import($py, $module, $name)
    }};
}
pub(crate) use class;

/// An instance without attributes. Its `__init__` is not run, which would take most of the time of loading.
pub fn blank<'py>(class: &Bound<'py, PyType>) -> PyResult<Object<'py>> {
    static NEW: pyo3::sync::PyOnceLock<Py<PyAny>> = pyo3::sync::PyOnceLock::new();
    let py = class.py();
    let new = NEW.get_or_try_init(py, || py.get_type::<PyAny>().getattr("__new__").map(Bound::unbind))?;
    new.bind(py).call1((class,))
}

pub fn int_to_python<'py>(py: Python<'py>, number: &BigInt) -> PyResult<Object<'py>> {
    let arguments = (PyBytes::new(py, &number.to_signed_bytes_le()), intern!(py, "little"));
    let signed = [(intern!(py, "signed"), true)].into_py_dict(py)?;
    py.get_type::<PyInt>().call_method(intern!(py, "from_bytes"), arguments, Some(&signed))
}

pub fn int_from_python(number: &Object<'_>) -> PyResult<BigInt> {
    let py = number.py();
    let bits: usize = number.call_method0(intern!(py, "bit_length"))?.extract()?;
    let signed = [(intern!(py, "signed"), true)].into_py_dict(py)?;
    let bytes = number.call_method(intern!(py, "to_bytes"), (bits / 8 + 1, intern!(py, "little")), Some(&signed))?;
    Ok(BigInt::from_signed_bytes_le(bytes.cast::<PyBytes>()?.as_bytes()))
}

/// Something for each value of a document, such as the object that was made of it.
pub struct Table<T>(Vec<Option<T>>);

impl<T> Table<T> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    #[inline]
    pub fn get(&self, id: Id) -> Option<&T> {
        self.0.get(id.index())?.as_ref()
    }

    #[inline]
    pub fn set(&mut self, id: Id, entry: T) {
        /// Growing by many places at once is quicker.
        const STEP: usize = 64;
        if id.index() >= self.0.len() {
            self.0.resize_with(id.index() + STEP, || None);
        }
        self.0[id.index()] = Some(entry);
    }
}

/// The value that was made of each object, by the object's address. The objects are held, so that no address is reused.
#[derive(Default)]
pub struct Identities<'py>(HashMap<usize, (Object<'py>, Id)>);

impl<'py> Identities<'py> {
    pub fn get(&self, object: &Object<'py>) -> Option<Id> {
        self.0.get(&object.as_ptr().addr()).map(|&(_, id)| id)
    }

    pub fn set(&mut self, object: &Object<'py>, id: Id) {
        self.0.insert(object.as_ptr().addr(), (object.clone(), id));
    }
}

/// Whether this is a string so short that Python keeps only one of it. Its identity then says nothing, and must not
/// make two strings one in a language where they can be changed.
pub fn is_cached_string(object: &Object<'_>) -> bool {
    let is_string = object.is_exact_instance_of::<PyString>() || object.is_exact_instance_of::<PyBytes>();
    is_string && object.len().is_ok_and(|length| length <= 1)
}

/// Lets Ctrl-C end a long conversion.
#[derive(Default)]
pub struct Pulse {
    beats: u16,
    last_check: Option<Instant>,
}

impl Pulse {
    #[inline]
    pub fn beat(&mut self, py: Python<'_>) -> PyResult<()> {
        const BEATS_PER_LOOK: u16 = 1024;
        self.beats = self.beats.wrapping_add(1);
        if self.beats.is_multiple_of(BEATS_PER_LOOK) { self.check_if_due(py) } else { Ok(()) }
    }

    /// A check also runs Python's collector over all the new objects, so it must be rare.
    #[cold]
    fn check_if_due(&mut self, py: Python<'_>) -> PyResult<()> {
        const INTERVAL: Duration = Duration::from_secs(2);
        if self.last_check.get_or_insert_with(Instant::now).elapsed() >= INTERVAL {
            py.check_signals()?;
            self.last_check = None;
        }
        Ok(())
    }
}
