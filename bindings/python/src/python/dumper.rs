//! From Python's objects to a document.

use super::{Code, release};
use crate::error::{Failure, Result};
use crate::input::bytes_of;
use crate::objects::{Identities, Object, Pulse, class, int_from_python};
use hashbrown::HashMap;
use marshalry::python::{self, Builder, Document, Field, Kind, ReadOptions, Release, Value};
use marshalry::{ErrorKind, Id};
use pyo3::exceptions::PyStopIteration;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyBytes, PyComplex, PyDict, PyFloat, PyFrozenSet, PyInt, PyList, PySet, PySlice, PyString, PyTuple,
};

pub struct Dumper<'d, 'py> {
    builder: Builder<'d, 'static>,
    made: Identities<'py>,
    unfilled: Vec<(Object<'py>, Kind, Id)>,
    /// The copy of each value that came from the document of a code object.
    copies: HashMap<Id, Id>,
    /// The release of a code object that did not fit the document.
    other_release: Option<Release>,
    pulse: Pulse,
}

/// A container of another document, the object that was made of it if that is known, and its copy.
struct Copied<'v, 'py> {
    value: Value<'v>,
    object: Option<Object<'py>>,
    copy: Id,
}

impl<'d, 'py> Dumper<'d, 'py> {
    pub fn new(document: &'d mut Document<'static>) -> Self {
        Self {
            builder: document.builder(),
            made: Identities::default(),
            unfilled: Vec::new(),
            copies: HashMap::new(),
            other_release: None,
            pulse: Pulse::default(),
        }
    }

    /// A document for the named release, or else for that of the code in the value, or else for the running one.
    pub fn document_of(root: &Object<'py>, named: Option<Release>) -> Result<Document<'static>> {
        let mut document = Document::for_release(named.unwrap_or(release::running_or_newest(root.py())?));
        let mut dumper = Dumper::new(&mut document);
        match (dumper.add(root), dumper.other_release) {
            (Err(_), Some(other)) if named.is_none() => return Self::document_of(root, Some(other)),
            (root, _) => dumper.builder.set_root(root?)?,
        }
        Ok(document)
    }

    /// Makes the root a copy of a code object, with other values in some of its fields.
    pub fn set_changed_code(&mut self, code: python::Code<'_>, changes: &HashMap<Field, Object<'py>>) -> Result<()> {
        let mut fields = Vec::new();
        for (field, value) in code.fields() {
            fields.push(match changes.get(&field) {
                Some(object) => (field, self.add(object)?),
                None => (field, self.copy(value, None)?),
            });
        }
        let root = self.builder.code(fields)?;
        Ok(self.builder.set_root(root)?)
    }

    /// Adds an object with all that it holds.
    fn add(&mut self, root: &Object<'py>) -> Result<Id> {
        let root = self.begin(root)?;
        while let Some((object, kind, id)) = self.unfilled.pop() {
            self.fill(&object, kind, id)?;
        }
        Ok(root)
    }

    fn begin(&mut self, object: &Object<'py>) -> Result<Id> {
        self.pulse.beat(object.py())?;
        if let Some(id) = self.made.get(object) {
            return Ok(id);
        }
        let id = match container_kind(object)? {
            Some(kind) => {
                let none = self.builder.none();
                let id = match kind {
                    Kind::Slice => self.builder.slice(none, none, none)?,
                    _ => self.builder.container(kind, [])?,
                };
                self.unfilled.push((object.clone(), kind, id));
                id
            }
            None => self.leaf(object)?,
        };
        self.made.set(object, id);
        Ok(id)
    }

    fn fill(&mut self, object: &Object<'py>, kind: Kind, id: Id) -> Result<()> {
        let py = object.py();
        match kind {
            Kind::Slice => {
                for (position, name) in ["start", "stop", "step"].into_iter().enumerate() {
                    let field = self.begin(&object.getattr(name)?)?;
                    self.builder.replace(id, position, field)?;
                }
            }
            Kind::Dict | Kind::Frozendict => {
                for entry in object.call_method0(intern!(py, "items"))?.try_iter()? {
                    let (key, item) = entry?.extract()?;
                    let (key, item) = (self.begin(&key)?, self.begin(&item)?);
                    self.builder.push_entry(id, key, item)?;
                }
            }
            _ => {
                for item in object.try_iter()? {
                    let item = self.begin(&item?)?;
                    self.builder.push(id, item)?;
                }
            }
        }
        Ok(())
    }

    /// As in `marshal`, a subclass does not count as its base, and whatever has a buffer is `bytes`.
    fn leaf(&mut self, object: &Object<'py>) -> Result<Id> {
        let (py, builder) = (object.py(), &mut self.builder);
        Ok(if let Ok(text) = object.cast_exact::<PyString>() {
            match text.to_cow() {
                Ok(text) => builder.str(&text),
                Err(_) => builder.str_from_code_points(code_points(text)?)?,
            }
        } else if object.is_exact_instance_of::<PyInt>() {
            match object.extract() {
                Ok(small) => builder.int(small),
                Err(_) => builder.big_int(&int_from_python(object)?),
            }
        } else if let Ok(number) = object.cast_exact::<PyFloat>() {
            builder.float(number.value())
        } else if let Ok(truth) = object.cast_exact::<PyBool>() {
            builder.bool(truth.is_true())
        } else if let Ok(number) = object.cast_exact::<PyComplex>() {
            builder.complex(number.real(), number.imag())
        } else if object.is_none() {
            builder.none()
        } else if object.is(py.Ellipsis()) {
            builder.ellipsis()
        } else if object.is(py.get_type::<PyStopIteration>()) {
            builder.stop_iteration()
        } else if let Ok(code) = object.cast::<Code>() {
            self.copy(code.get().code()?.value(), Some(object.clone()))?
        } else if object.is_exact_instance(class!(py, "types", "CodeType")?) {
            self.real_code(object)?
        } else {
            builder.bytes(bytes_of(object).map_err(|_| Failure::unmarshallable(object))?.as_bytes())
        })
    }

    /// Only the interpreter knows all the fields of its own code objects, so it writes them, and that is read back.
    fn real_code(&mut self, code: &Object<'py>) -> Result<Id> {
        let py = code.py();
        let unknown = || Failure::new(ErrorKind::UnknownMagic, "the code objects of this Python are not known yet");
        let options = ReadOptions::new().release(release::running(py)?.ok_or_else(unknown)?);
        let bytes = py.import(intern!(py, "marshal"))?.call_method1(intern!(py, "dumps"), (code,))?;
        self.copy(Document::parse_with(bytes.cast::<PyBytes>()?.as_bytes(), &options)?.root(), None)
    }

    /// Copies a value from the document of a code object, which knows what its objects do not, such as that a number is
    /// Python 2's `long`. [`Builder::import`] would copy anew for each of many code objects what they share, which can
    /// take quadratic memory, so it gets only the values without children.
    fn copy(&mut self, root: Value<'_>, object: Option<Object<'py>>) -> Result<Id> {
        let mut unfilled = Vec::new();
        let root = self.begin_copy(root, object, &mut unfilled)?;
        while let Some(Copied { value, object, copy }) = unfilled.pop() {
            let mut objects = object.iter().flat_map(fixed_children);
            let children =
                value.children().map(|child| self.begin_copy(child, objects.next().flatten(), &mut unfilled));
            let children = children.collect::<Result<Vec<_>>>()?;
            let fields = self.builder.document().release().code_fields();
            for (position, &child) in children.iter().enumerate() {
                match value.kind() {
                    Kind::Code => self.builder.set_field(copy, fields[position], child)?,
                    Kind::Slice => self.builder.replace(copy, position, child)?,
                    _ if value.entries().is_none() => self.builder.push(copy, child)?,
                    _ if position % 2 == 1 => self.builder.push_entry(copy, children[position - 1], child)?,
                    _ => {}
                }
            }
        }
        Ok(root)
    }

    fn begin_copy<'v>(
        &mut self,
        value: Value<'v>,
        object: Option<Object<'py>>,
        unfilled: &mut Vec<Copied<'v, 'py>>,
    ) -> Result<Id> {
        // A container inside the code may be held outside it too. Equal numbers are often one object, but not one value.
        let object =
            object.filter(|_| value.items().is_some() || value.entries().is_some() || value.as_code().is_some());
        if let Some(copy) = self.copies.get(&value.id()).copied().or_else(|| self.made.get(object.as_ref()?)) {
            return Ok(copy);
        }
        let builder = &mut self.builder;
        let copy = if let Some(code) = value.as_code() {
            let (own, wanted) = (code.release(), builder.document().release());
            if own != wanted {
                self.other_release = Some(own);
                let message =
                    format!("a code object of {own} cannot be written for {wanted}: bytecode is not translated");
                return Err(Failure::new(ErrorKind::Inexpressible, message));
            }
            let zero = builder.int(0);
            builder.code(own.code_fields().iter().map(|&field| (field, zero)))?
        } else if value.kind() == Kind::Slice {
            let none = builder.none();
            builder.slice(none, none, none)?
        } else if value.children().len() > 0 {
            builder.container(value.kind(), [])?
        } else {
            builder.import(value)?
        };
        if let Some(object) = &object {
            self.made.set(object, copy);
        }
        if value.children().len() > 0 {
            unfilled.push(Copied { value, object, copy });
        }
        self.copies.insert(value.id(), copy);
        Ok(copy)
    }
}

/// The children of a tuple or a code object, which are still those that it was loaded with.
fn fixed_children<'py>(object: &Object<'py>) -> Vec<Option<Object<'py>>> {
    match object.cast::<Code>() {
        Ok(code) => code.get().made_fields(object.py()),
        Err(_) => object.cast::<PyTuple>().into_iter().flatten().map(Some).collect(),
    }
}

fn container_kind(object: &Object<'_>) -> PyResult<Option<Kind>> {
    let frozendict = class!(object.py(), "marshalry._frozendict", "frozendict")?;
    let kinds = [
        (object.is_exact_instance_of::<PyTuple>(), Kind::Tuple),
        (object.is_exact_instance_of::<PyList>(), Kind::List),
        (object.is_exact_instance_of::<PyDict>(), Kind::Dict),
        (object.is_exact_instance_of::<PySet>(), Kind::Set),
        (object.is_exact_instance_of::<PyFrozenSet>(), Kind::Frozenset),
        (object.is_exact_instance_of::<PySlice>(), Kind::Slice),
        (object.is_exact_instance(frozendict), Kind::Frozendict),
    ];
    Ok(kinds.into_iter().find_map(|(fits, kind)| fits.then_some(kind)))
}

/// For text with lone surrogates, which a Rust string cannot hold.
fn code_points(text: &Bound<'_, PyString>) -> PyResult<Vec<u32>> {
    let encoded = text.call_method1("encode", ("utf-32-le", "surrogatepass"))?;
    Ok(encoded.cast::<PyBytes>()?.as_bytes().as_chunks().0.iter().copied().map(u32::from_le_bytes).collect())
}
