//! From Python's objects to an OCaml document.

use crate::error::{Failure, Result};
use crate::input::bytes_of;
use crate::objects::{Identities, Object, Pulse, class, int_from_python, is_cached_string};
use marshalry::ocaml::{Builder, Document, Value};
use marshalry::{ErrorKind, Id};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyInt, PyList, PyString, PyTuple};
use std::iter::repeat_n;

pub fn document_of(root: &Object<'_>) -> Result<Document<'static>> {
    let mut document = Document::new();
    let mut dumper =
        Dumper { builder: document.builder(), made: Identities::default(), holes: Vec::new(), pulse: Pulse::default() };
    let root = dumper.begin(root)?;
    while let Some(Hole { block, position, object }) = dumper.holes.pop() {
        let field = dumper.begin(&object)?;
        dumper.builder.replace(block, position, field)?;
    }
    dumper.builder.set_root(root)?;
    Ok(document)
}

/// A field of a block, and the object that is still to be put there.
struct Hole<'py> {
    block: Id,
    position: usize,
    object: Object<'py>,
}

struct Dumper<'d, 'py> {
    builder: Builder<'d, 'static>,
    made: Identities<'py>,
    holes: Vec<Hole<'py>>,
    pulse: Pulse,
}

impl<'py> Dumper<'_, 'py> {
    /// Adds the value, with holes for its fields.
    fn begin(&mut self, object: &Object<'py>) -> Result<Id> {
        self.pulse.beat(object.py())?;
        if object.is_instance_of::<PyInt>() && !object.is_instance(class!(object.py(), "marshalry.ocaml", "_Boxed")?)? {
            return Ok(self.builder.int(fitting(object, "an int; Z holds any integer")?));
        }
        if let Some(id) = self.made.get(object) {
            return Ok(id);
        }
        let id = self.add(object)?;
        if !is_cached_string(object) {
            self.made.set(object, id);
        }
        Ok(id)
    }

    fn add(&mut self, object: &Object<'py>) -> Result<Id> {
        let (py, builder) = (object.py(), &mut self.builder);
        let block = class!(py, "marshalry.ocaml", "Block")?;
        Ok(if object.is_instance(block)? {
            let tag = fitting(&object.getattr(intern!(py, "tag"))?, "the tag of a block")?;
            self.block(Some(tag), &object.getattr(intern!(py, "fields"))?)?
        } else if let Ok(bytes) = object.cast::<PyBytes>() {
            builder.bytes(bytes.as_bytes())
        } else if let Ok(text) = object.cast::<PyString>() {
            builder.str(&text.to_cow()?)
        } else if let Ok(number) = object.cast::<PyFloat>() {
            builder.float(number.value())
        } else if object.is_none() {
            builder.int(0)
        } else if object.is_instance_of::<PyTuple>() {
            self.block(None, object)?
        } else if object.is_instance(class!(py, "marshalry.ocaml", "FloatArray")?)? {
            builder.floats(object.extract::<Vec<f64>>()?)
        } else if let Ok(list) = object.cast::<PyList>() {
            self.list(list.iter().collect())?
        } else if object.is_instance(class!(py, "marshalry.ocaml", "Int32")?)? {
            builder.int32(fitting(object, "an int32")?)
        } else if object.is_instance(class!(py, "marshalry.ocaml", "Int64")?)? {
            builder.int64(fitting(object, "an int64")?)
        } else if object.is_instance(class!(py, "marshalry.ocaml", "Nativeint")?)? {
            builder.nativeint(fitting(object, "a nativeint")?)
        } else if object.is_instance(class!(py, "marshalry.ocaml", "Z")?)? {
            builder.big_int(&int_from_python(object)?)
        } else if object.is_instance(class!(py, "marshalry.ocaml", "_Opaque")?)? {
            builder.import(Document::parse(bytes_of(&object.getattr("_marshalled")?)?.as_bytes())?.root())?
        } else if object.is_instance(class!(py, "marshalry.ocaml", "CodePointer")?)? {
            let digest = bytes_of(&object.getattr("digest")?)?;
            builder.code_pointer(fitting(&object.getattr("offset")?, "an offset")?, digest.as_bytes())?
        } else if object.is_instance(class!(py, "marshalry.ocaml", "Infix")?)? {
            let closure = object.getattr("closure")?;
            if !closure.is_instance(block)? {
                return Err(Failure::new(ErrorKind::BadEdit, "the closure of an Infix must be a Block"));
            }
            let closure = self.begin(&closure)?;
            self.builder.infix(fitting(&object.getattr("offset")?, "an offset")?, closure)?
        } else {
            builder.bytes(bytes_of(object).map_err(|_| Failure::unmarshallable(object))?.as_bytes())
        })
    }

    /// A block with this tag, or else a tuple.
    fn block(&mut self, tag: Option<u8>, fields: &Object<'py>) -> Result<Id> {
        let fields = fields.try_iter()?.collect::<PyResult<Vec<_>>>()?;
        let blanks = repeat_n(self.builder.int(0), fields.len());
        let block = match tag {
            Some(tag) => self.builder.block(tag, blanks)?,
            None => self.builder.tuple(blanks)?,
        };
        self.holes.extend(fields.into_iter().enumerate().map(|(position, object)| Hole { block, position, object }));
        Ok(block)
    }

    /// Each cell of a list is a block of the item and the rest.
    fn list(&mut self, items: Vec<Object<'py>>) -> Result<Id> {
        let blanks = repeat_n(self.builder.int(0), items.len());
        let list = self.builder.list(blanks)?;
        let cells = std::iter::successors(Some(self.builder.document().get(list)?), |cell| cell.at(1)).map(Value::id);
        self.holes.extend(cells.zip(items).map(|(block, object)| Hole { block, position: 0, object }));
        Ok(list)
    }
}

fn fitting<T: TryFrom<i64>>(number: &Object<'_>, what: &str) -> Result<T> {
    let fitted = number.extract::<i64>().ok().and_then(|number| T::try_from(number).ok());
    fitted.ok_or_else(|| Failure::new(ErrorKind::Inexpressible, format!("the number does not fit {what}")))
}
