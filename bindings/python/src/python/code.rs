//! The class `Code`.

use super::Parsed;
use super::dumper::Dumper;
use super::loader::simple;
use crate::error::{Failure, Result};
use crate::input::Bounds;
use crate::objects::{Object, class};
use hashbrown::{HashMap, HashSet};
use marshalry::Id;
use marshalry::python::{self, Document, Field, ReadOptions, Value, WriteOptions};
use pyo3::exceptions::{PyAttributeError, PyTypeError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyDict, PyFrozenSet, PyInt, PyIterator, PyList, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit, intern};
use std::sync::{Arc, OnceLock};

const PREFIX: &str = "co_";
/// The fields that later releases no longer store, though their code objects still have the attribute.
const COMPUTED: [Field; 5] = [Field::Varnames, Field::Cellvars, Field::Freevars, Field::Nlocals, Field::Lnotab];

/// A code object of any release, with the `co_*` attributes of that release. It is data, and cannot be run.
///
/// It is read-only, and compares by value. `replace` gives a changed copy, and `dumps` writes it.
#[pyclass(module = "marshalry", frozen)]
pub struct Code {
    document: Arc<Document<'static>>,
    id: Id,
    /// The stored fields as objects, in the order of the release. Simple ones are made when they are first asked for.
    fields: Box<[OnceLock<Py<PyAny>>]>,
    bounds: Bounds,
}

impl Code {
    pub fn new(
        document: Arc<Document<'static>>,
        id: Id,
        fields: impl Iterator<Item = Option<Py<PyAny>>>,
        bounds: Bounds,
    ) -> Self {
        let fields = fields.map(|field| field.map_or_else(OnceLock::new, OnceLock::from)).collect();
        Self { document, id, fields, bounds }
    }

    pub fn code(&self) -> Result<python::Code<'_>> {
        let value = self.document.get(self.id)?;
        value.as_code().ok_or_else(|| Failure::unknown_kind(value.kind()))
    }

    /// The objects of the stored fields, as far as they are made.
    pub fn made_fields<'py>(&self, py: Python<'py>) -> Vec<Option<Object<'py>>> {
        self.fields.iter().map(|field| Some(field.get()?.bind(py).clone())).collect()
    }

    /// The document, if this is its outermost value.
    pub fn whole_document(&self) -> Option<&Document<'static>> {
        (self.document.root().id() == self.id).then_some(&self.document)
    }

    fn position(&self, field: Field) -> Option<usize> {
        self.document.release().code_fields().iter().position(|&stored| stored == field)
    }

    fn stored<'py>(&self, py: Python<'py>, field: Field) -> Result<Option<Object<'py>>> {
        let Some(slot) = self.position(field).and_then(|position| self.fields.get(position)) else { return Ok(None) };
        if slot.get().is_none()
            && let Some(value) = self.code()?.get(field)
        {
            // If another thread was quicker, its object stays.
            let _ = slot.set(simple(py, value)?.unbind());
        }
        Ok(slot.get().map(|object| object.bind(py).clone()))
    }

    fn attribute<'py>(&self, py: Python<'py>, field: Field) -> Result<Option<Object<'py>>> {
        if let Some(stored) = self.stored(py, field)? {
            return Ok(Some(stored));
        }
        let code = self.code()?;
        Ok(match field {
            Field::Varnames => self.variables(py, code.varnames())?,
            Field::Cellvars => self.variables(py, code.cellvars())?,
            Field::Freevars => self.variables(py, code.freevars())?,
            Field::Nlocals => code.varnames().map(|names| PyInt::new(py, names.len()).into_any()),
            Field::Lnotab => code.to_lnotab().map(|table| PyBytes::new(py, &table).into_any()),
            _ => None,
        })
    }

    /// Picks these names from the objects that were made of all the variables.
    fn variables<'py>(&self, py: Python<'py>, names: Option<Vec<Value<'_>>>) -> Result<Option<Object<'py>>> {
        let all = self.code()?.localsplusnames().zip(self.stored(py, Field::Localsplusnames)?);
        let Some((names, (values, objects))) = names.zip(all) else { return Ok(None) };
        let objects: HashMap<_, _> = values.map(Value::id).zip(objects.cast::<PyTuple>()?).collect();
        let picked: Vec<_> = names.iter().filter_map(|name| objects.get(&name.id())).collect();
        Ok(Some(PyTuple::new(py, picked)?.into_any()))
    }

    fn field_to_replace(&self, name: &str) -> PyResult<Field> {
        let field = name.strip_prefix(PREFIX).and_then(Field::from_name);
        field.filter(|&field| self.position(field).is_some()).ok_or_else(|| {
            let release = self.document.release();
            let stored: Vec<_> = release.code_fields().iter().map(|field| format!("{PREFIX}{field}")).collect();
            PyTypeError::new_err(format!("a code object of {release} stores no {name}; it has {}", stored.join(", ")))
        })
    }
}

#[pymethods]
impl Code {
    /// The release of Python whose code this is, such as "3.8" or "pypy3.11".
    #[getter]
    fn release(&self) -> &'static str {
        self.document.release().name()
    }

    /// The names of the flags that are set in `co_flags`, such as "GENERATOR".
    #[getter]
    fn flag_names(&self) -> Result<Vec<&'static str>> {
        Ok(self.code()?.flag_names().collect())
    }

    /// The bytecode as a list of `Instruction`, as `dis.get_instructions` of its release gives it.
    fn instructions<'py>(&self, py: Python<'py>) -> Result<Vec<Object<'py>>> {
        let class = class!(py, "marshalry._tuples", "Instruction")?;
        // The class's own constructor is written in Python, and takes longer than the decoding.
        let new = py.get_type::<PyTuple>().getattr(intern!(py, "__new__"))?;
        let instructions = self.code()?.listing().map(|(it, argrepr)| {
            new.call1((class, (it.offset(), it.opname(), it.arg(), argrepr, it.line(), it.target())))
        });
        Ok(instructions.collect::<PyResult<_>>()?)
    }

    /// Iterates over `(start, end, line)` for each stretch of bytecode, as Python 3.12 does, but for any release.
    fn co_lines<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyIterator>> {
        let lines = self.code()?.lines().into_iter().flatten();
        let lines: Vec<_> = lines.map(|range| (range.offsets().start, range.offsets().end, range.line())).collect();
        Ok(PyList::new(py, lines)?.try_iter()?)
    }

    /// Iterates over `(line, end_line, column, end_column)` for each two bytes of bytecode, if the release has columns.
    fn co_positions<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyIterator>> {
        let positions = self.code()?.positions().into_iter().flatten();
        let positions: Vec<_> = positions.map(|it| (it.line(), it.end_line(), it.column(), it.end_column())).collect();
        Ok(PyList::new(py, positions)?.try_iter()?)
    }

    /// The entries of `co_exceptiontable`, as a list of `Handler`.
    fn handlers<'py>(&self, py: Python<'py>) -> Result<Vec<Object<'py>>> {
        let class = class!(py, "marshalry._tuples", "Handler")?;
        let handlers = self.code()?.handlers().into_iter().flatten();
        let handlers =
            handlers.map(|it| class.call1((it.offsets().start, it.offsets().end, it.target(), it.depth(), it.lasti())));
        Ok(handlers.collect::<PyResult<_>>()?)
    }

    /// A list of this code object and all those among its constants at any depth, each once, parents first.
    fn walk<'py>(this: &Bound<'py, Self>) -> Result<Vec<Object<'py>>> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![this.clone().into_any()], HashSet::new());
        while let Some(object) = pending.pop() {
            if !seen.insert(object.as_ptr()) {
                continue;
            }
            if let Ok(code) = object.cast_exact::<Self>() {
                pending.extend(code.get().stored(this.py(), Field::Consts)?);
                found.push(object);
                continue;
            }
            let start = pending.len();
            for item in object.try_iter()? {
                let item = item?;
                if item.is_exact_instance_of::<Self>()
                    || item.is_exact_instance_of::<PyTuple>()
                    || item.is_exact_instance_of::<PyList>()
                    || item.is_exact_instance_of::<PyFrozenSet>()
                {
                    pending.push(item);
                }
            }
            pending[start..].reverse();
        }
        Ok(found)
    }

    /// A copy with other values in some stored fields, as in `code.replace(co_filename="app.py")`.
    ///
    /// A value that the release would not load in its field raises `Error`.
    #[pyo3(signature = (**changes))]
    fn replace<'py>(&self, py: Python<'py>, changes: Option<&Bound<'py, PyDict>>) -> Result<Object<'py>> {
        let mut fields = HashMap::new();
        for (name, value) in changes.into_iter().flatten() {
            fields.insert(self.field_to_replace(&name.extract::<String>()?)?, value);
        }
        let (release, limits) = (self.document.release(), self.bounds.limits);
        let mut document = Document::for_release(release);
        Dumper::new(&mut document).set_changed_code(self.code()?, &fields)?;
        document.validate()?;
        // Reading it back makes the copy just what a load of its bytes would be.
        let bytes = document.to_bytes_with(&WriteOptions::new().limits(limits))?;
        let parsed = Parsed::new(&bytes, &ReadOptions::new().release(release).limits(limits), true)?;
        parsed.to_python(py, self.bounds, bytes.len())
    }

    #[pyo3(signature = (**changes))]
    fn __replace__<'py>(&self, py: Python<'py>, changes: Option<&Bound<'py, PyDict>>) -> Result<Object<'py>> {
        self.replace(py, changes)
    }

    /// `__getattr__` would be asked only after a failed search, whose exception costs more than all the rest.
    fn __getattribute__<'py>(this: &Bound<'py, Self>, name: &Bound<'py, PyString>) -> Result<Object<'py>> {
        static USUAL: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let (py, code) = (this.py(), this.get());
        if let Some(field) = name.to_cow()?.strip_prefix(PREFIX).and_then(Field::from_name) {
            let missing = || PyAttributeError::new_err(format!("a code object of {} has no {name}", code.release()));
            return Ok(code.attribute(py, field)?.ok_or_else(missing)?);
        }
        let find = || py.get_type::<PyAny>().getattr("__getattribute__").map(Bound::unbind);
        Ok(USUAL.get_or_try_init(py, find)?.bind(py).call1((this, name))?)
    }

    fn __dir__(this: &Bound<'_, Self>) -> Result<Vec<String>> {
        let (mut names, code) = (this.get_type().dir()?.extract::<Vec<String>>()?, this.get());
        let computed = COMPUTED.iter().filter(|&&field| code.position(field).is_none());
        for &field in code.document.release().code_fields().iter().chain(computed) {
            names.extend(code.attribute(this.py(), field)?.map(|_| format!("{PREFIX}{field}")));
        }
        Ok(names)
    }

    fn __repr__(&self) -> Result<String> {
        let code = self.code()?;
        let [name, file] =
            [code.name(), code.filename()].map(|it| it.and_then(Value::to_string_lossy).unwrap_or_default());
        let line = code.firstlineno().map(|line| format!(", line {line}")).unwrap_or_default();
        Ok(format!("<Code {} of {}, file {file:?}{line}>", name.escape_debug(), self.release()))
    }

    fn __eq__(&self, other: &Self) -> Result<bool> {
        Ok(self.document.release() == other.document.release() && self.code()?.value() == other.code()?.value())
    }

    /// Containers are left out, as they can be very costly to hash.
    fn __hash__(&self, py: Python<'_>) -> Result<isize> {
        let mut hashed = Vec::new();
        for (field, value) in self.code()?.fields() {
            if value.items().is_none() {
                hashed.extend(self.stored(py, field)?);
            }
        }
        Ok(PyTuple::new(py, hashed)?.hash()?)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> Result<(Object<'py>, (Bound<'py, PyBytes>,))> {
        let py = this.py();
        let keywords = PyDict::new(py);
        keywords.set_item("python", this.get().document.release().magic())?;
        let loads = py.import("marshalry")?.getattr("loads")?;
        let restore = class!(py, "functools", "partial")?.call((loads,), Some(&keywords))?;
        Ok((restore, (super::dumps(this, None, None, true, None)?,)))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> std::result::Result<(), PyTraverseError> {
        self.fields.iter().try_for_each(|field| visit.call(field.get()))
    }
}
