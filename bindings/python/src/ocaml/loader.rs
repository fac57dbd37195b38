//! From an OCaml document to Python's objects.

use crate::error::{Failure, Result};
use crate::objects::{Object, Pulse, Table, blank, class, int_to_python};
use marshalry::ocaml::{Bigarray, Builder, Data, Document, Items, Kind, Layout, Value};
use marshalry::{BigInt, Id};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyInt, PyList};
use std::sync::LazyLock;

/// The identifier of each boxed integer, with the name of its class. The builder is asked, so that the spec stays
/// the only place that has them.
static BOXED_INTEGERS: LazyLock<[(String, &str); 4]> = LazyLock::new(|| {
    let identifier = |make: fn(&mut Builder<'_, '_>) -> Id| {
        let sample = Document::build(|builder| Ok(make(builder))).unwrap_or_default();
        sample.root().as_custom().unwrap_or_default().0.to_owned()
    };
    [
        (identifier(|builder| builder.int32(0)), "Int32"),
        (identifier(|builder| builder.int64(0)), "Int64"),
        (identifier(|builder| builder.nativeint(0)), "Nativeint"),
        (identifier(|builder| builder.big_int(&BigInt::from(u128::MAX))), "Z"),
    ]
});

pub fn load<'py>(py: Python<'py>, root: Value<'_>) -> Result<Object<'py>> {
    let mut loader = Loader { py, made: Table::new(), unfilled: Vec::new(), pulse: Pulse::default() };
    let root = loader.begin(root)?;
    while let Some((fields, list)) = loader.unfilled.pop() {
        for field in fields {
            list.append(loader.begin(field)?)?;
        }
    }
    Ok(root)
}

struct Loader<'d, 'py> {
    py: Python<'py>,
    made: Table<Object<'py>>,
    /// The fields of a block, and the list that they go into.
    unfilled: Vec<(Items<'d>, Bound<'py, PyList>)>,
    pulse: Pulse,
}

impl<'d, 'py> Loader<'d, 'py> {
    /// Makes the object, without the fields of a block.
    fn begin(&mut self, value: Value<'d>) -> Result<Object<'py>> {
        let py = self.py;
        self.pulse.beat(py)?;
        if let Some(known) = self.made.get(value.id()) {
            return Ok(known.clone());
        }
        let object = match value.data() {
            Data::Int(number) => return Ok(PyInt::new(py, number).into_any()),
            Data::String(bytes) => PyBytes::new(py, bytes).into_any(),
            Data::Float(number) => PyFloat::new(py, number).into_any(),
            Data::FloatArray(numbers) => class!(py, "marshalry.ocaml", "FloatArray")?.call1((numbers,))?,
            Data::Block { tag, fields } => {
                let (block, list) = (blank(class!(py, "marshalry.ocaml", "Block")?)?, PyList::empty(py));
                block.setattr(intern!(py, "tag"), tag)?;
                block.setattr(intern!(py, "fields"), &list)?;
                self.unfilled.push((fields, list));
                block
            }
            Data::Custom { identifier, payload } => custom(py, value, identifier, payload)?,
            Data::CodePointer { offset, digest } => {
                class!(py, "marshalry.ocaml", "CodePointer")?.call1((offset, PyBytes::new(py, digest)))?
            }
            // A block's fields wait, so this goes only one call deeper.
            Data::Infix { offset, closure } if closure.kind() == Kind::Block => {
                class!(py, "marshalry.ocaml", "Infix")?.call1((offset, self.begin(closure)?))?
            }
            _ => return Err(Failure::unknown_kind(value.kind())),
        };
        self.made.set(value.id(), object.clone());
        Ok(object)
    }
}

fn custom<'py>(py: Python<'py>, value: Value<'_>, identifier: &str, payload: &[u8]) -> Result<Object<'py>> {
    let number = value.as_bigint().map(|number| int_to_python(py, &number)).transpose()?;
    if let Some((_, class)) = BOXED_INTEGERS.iter().find(|(known, _)| known == identifier) {
        return Ok(py.import(intern!(py, "marshalry.ocaml"))?.call_method1(*class, (number,))?);
    }
    // Only the crate knows the size that such a block must state, so the object keeps it as a whole value.
    let marshalled = PyBytes::new(py, &Document::build(|builder| builder.import(value))?.to_bytes()?);
    Ok(match value.as_bigarray() {
        Some(array) => {
            let layout = if array.layout() == Layout::Fortran { "fortran" } else { "c" };
            let arguments = (array.element().name(), layout, array.dimensions(), numbers(py, &array)?, marshalled);
            class!(py, "marshalry.ocaml", "Bigarray")?.call1(arguments)?
        }
        None => {
            let arguments = (identifier, PyBytes::new(py, payload), number, marshalled);
            class!(py, "marshalry.ocaml", "Custom")?.call1(arguments)?
        }
    })
}

fn numbers<'py>(py: Python<'py>, array: &Bigarray<'_>) -> PyResult<Bound<'py, PyList>> {
    match (array.ints(), array.floats()) {
        (Some(ints), _) => PyList::new(py, ints),
        (_, Some(floats)) => PyList::new(py, floats),
        _ => Ok(PyList::empty(py)),
    }
}
