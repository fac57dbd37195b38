//! From a document to Python's objects.
//!
//! A list, a dict or a set is made empty and filled later. A tuple, or any other container that cannot be changed, is
//! made after its children. So every cycle can be made that passes through a container of the first sort.

use super::Code;
use crate::error::{Failure, Result};
use crate::hashing::{Budget, Cost, DEEPEST_KEY, Keys};
use crate::input::Bounds;
use crate::objects::{Object, Pulse, Table, class, int_to_python};
use marshalry::ErrorKind;
use marshalry::python::{Data, Document, Field, Items, Kind, Value};
use pyo3::exceptions::{PyRecursionError, PyStopIteration, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyBytes, PyComplex, PyDict, PyFloat, PyFrozenSet, PyInt, PyList, PySet, PySlice, PyString, PyTuple,
};
use std::iter::Enumerate;
use std::sync::Arc;

/// Python frees a slice in a slice by recursion, without the guard that it has for other containers.
const MOST_NESTED_SLICES: u8 = 8;

#[derive(Clone)]
struct Made<'py> {
    object: Object<'py>,
    cost: Cost,
}

/// A container that waits for its children.
struct Open<'d> {
    value: Value<'d>,
    rest: Enumerate<Items<'d>>,
    put_off: PutOff,
    /// Where its children start in [`Loader::children`].
    first_child: usize,
    cost: Cost,
}

impl<'d> Open<'d> {
    #[inline]
    fn next_child(&mut self) -> Option<Value<'d>> {
        self.rest.find(|&(position, _)| !self.put_off.has(position)).map(|(_, child)| child)
    }
}

/// The positions of a code object's fields that are made only when they are asked for. Most never are.
#[derive(Clone, Copy, Default)]
struct PutOff(u64);

impl PutOff {
    fn bit(position: usize) -> u64 {
        if position < u64::BITS as usize { 1 << position } else { 0 }
    }

    fn add(&mut self, position: usize) {
        self.0 |= Self::bit(position);
    }

    fn has(self, position: usize) -> bool {
        self.0 & Self::bit(position) != 0
    }
}

/// The size of a value that [`simple`] can make: a number, a string, or a tuple of names. What is shared must be small,
/// since each code object then gets its own copy.
fn size_if_simple(value: Value<'_>) -> Option<usize> {
    const SHORT_STRING: usize = 256;
    const SHORT_TUPLE: usize = 16;
    let string_size = |value: Value<'_>| {
        let size = value.as_bytes().or(value.as_str_bytes())?.len();
        (size <= SHORT_STRING || !may_be_shared(value)).then_some(size)
    };
    match value.kind() {
        Kind::Int => Some(0),
        Kind::Tuple if value.children().len() <= SHORT_TUPLE => value.children().map(string_size).sum(),
        _ => string_size(value),
    }
}

/// Makes a field of a code object that was put off.
pub fn simple<'py>(py: Python<'py>, value: Value<'_>) -> Result<Object<'py>> {
    if value.kind() != Kind::Tuple {
        return Ok(leaf(py, value)?.object);
    }
    let names = value.children().map(|name| Ok(leaf(py, name)?.object)).collect::<Result<Vec<_>>>()?;
    Ok(PyTuple::new(py, names)?.into_any())
}

pub struct Loader<'d, 'py> {
    py: Python<'py>,
    owner: Option<&'d Arc<Document<'static>>>,
    bounds: Bounds,
    budget: Budget,
    /// What was made of each value that may be shared. It is `None` while the value is open.
    shared: Table<Option<Made<'py>>>,
    /// The containers around the one that is being made.
    outer: Vec<Open<'d>>,
    children: Vec<Made<'py>>,
    unfilled: Vec<(Value<'d>, Object<'py>)>,
    slice_depths: Table<u8>,
    pulse: Pulse,
}

fn may_be_shared(value: Value<'_>) -> bool {
    value.is_flagged() || value.is_interned()
}

#[cold]
fn refusal(value: Value<'_>, kind: ErrorKind, message: &str) -> Failure {
    Failure::at(kind, message, value.offset(), value.path())
}

impl<'d, 'py> Loader<'d, 'py> {
    /// `owner` is the document of the values, if there is code among them.
    pub fn new(py: Python<'py>, owner: Option<&'d Arc<Document<'static>>>, bounds: Bounds, length: usize) -> Self {
        Self {
            py,
            owner,
            bounds,
            budget: Budget::new(bounds.max_hashing, length),
            shared: Table::new(),
            outer: Vec::new(),
            children: Vec::new(),
            unfilled: Vec::new(),
            slice_depths: Table::new(),
            pulse: Pulse::default(),
        }
    }

    pub fn load(&mut self, root: Value<'d>) -> Result<Object<'py>> {
        let root = self.make(root)?.object;
        while let Some((value, container)) = self.unfilled.pop() {
            self.fill(value, &container)?;
        }
        Ok(root)
    }

    #[inline(always)]
    fn make(&mut self, value: Value<'d>) -> Result<Made<'py>> {
        match self.begin(value)? {
            Some(made) => Ok(made),
            None => self.make_from_children(value),
        }
    }

    fn make_from_children(&mut self, value: Value<'d>) -> Result<Made<'py>> {
        let mut open = self.open(value);
        loop {
            let made = match open.next_child() {
                Some(child) => match self.begin(child)? {
                    Some(made) => made,
                    None => {
                        let inner = self.open(child);
                        self.outer.push(std::mem::replace(&mut open, inner));
                        continue;
                    }
                },
                None => {
                    let made = self.finish(&open)?;
                    let Some(outer) = self.outer.pop() else { return Ok(made) };
                    open = outer;
                    made
                }
            };
            open.cost = open.cost.holding(made.cost);
            self.children.push(made);
        }
    }

    fn open(&self, value: Value<'d>) -> Open<'d> {
        let (mut cost, mut put_off) = (Cost::COMPOUND, PutOff::default());
        for (position, (field, child)) in value.as_code().into_iter().flat_map(|code| code.fields()).enumerate() {
            if !matches!(field, Field::Consts | Field::Names)
                && let Some(bytes) = size_if_simple(child)
            {
                put_off.add(position);
                cost = cost.holding(Cost::of_string(bytes));
            }
        }
        Open { value, rest: value.children().enumerate(), put_off, first_child: self.children.len(), cost }
    }

    /// Makes the object, unless it is a container that needs its children first.
    #[inline(always)]
    fn begin(&mut self, value: Value<'d>) -> Result<Option<Made<'py>>> {
        let (py, may_be_shared) = (self.py, may_be_shared(value));
        self.pulse.beat(py)?;
        if may_be_shared && let Some(known) = self.shared.get(value.id()) {
            let message = "a tuple holds itself, and Python would crash on hashing it";
            return known.clone().map(Some).ok_or_else(|| refusal(value, ErrorKind::Invalid, message));
        }
        let small = |object: Object<'py>| Some(Made { object, cost: Cost::SMALL });
        let made = match value.kind() {
            Kind::List => small(self.fill_later(value, PyList::empty(py).into_any())),
            Kind::Dict => small(self.fill_later(value, PyDict::new(py).into_any())),
            Kind::Set => small(self.fill_later(value, PySet::empty(py)?.into_any())),
            Kind::Tuple | Kind::Frozenset | Kind::Frozendict | Kind::Slice | Kind::Code => None,
            _ => Some(leaf(py, value)?),
        };
        if may_be_shared {
            self.shared.set(value.id(), made.clone());
        }
        Ok(made)
    }

    fn fill_later(&mut self, value: Value<'d>, container: Object<'py>) -> Object<'py> {
        if value.children().len() > 0 {
            self.unfilled.push((value, container.clone()));
        }
        container
    }

    fn fill(&mut self, value: Value<'d>, container: &Object<'py>) -> Result<()> {
        if let Ok(list) = container.cast_exact::<PyList>() {
            for item in value.children() {
                list.append(self.make(item)?.object)?;
            }
        } else if let Some(entries) = value.entries() {
            let (dict, mut keys) = (container.cast_exact::<PyDict>()?, Keys::new(entries.len()));
            for (key, item) in entries {
                let (made, item) = (self.make(key)?, self.make(item)?.object);
                self.add_key(&mut keys, key, &made, || dict.set_item(&made.object, item))?;
            }
        } else {
            let (set, mut keys) = (container.cast_exact::<PySet>()?, Keys::new(value.children().len()));
            for member in value.children() {
                let made = self.make(member)?;
                self.add_key(&mut keys, member, &made, || set.add(&made.object))?;
            }
        }
        Ok(())
    }

    /// Calls `add`, if Python can hash and compare the key at a bearable cost.
    #[inline]
    fn add_key(
        &mut self,
        keys: &mut Keys,
        key: Value<'d>,
        made: &Made<'py>,
        add: impl FnOnce() -> PyResult<()>,
    ) -> Result<()> {
        if made.cost.depth > DEEPEST_KEY {
            let message = format!("a key or set member nests over {DEEPEST_KEY} deep, too deep for Python to hash");
            return Err(refusal(key, ErrorKind::LimitExceeded, &message));
        }
        let added = match keys.admit(&made.object, made.cost, &mut self.budget) {
            Ok(true) => add(),
            Ok(false) => {
                let steps = self.bounds.max_hashing;
                let message =
                    format!("hashing the keys and set members takes over {steps} steps, the limit max_hashing");
                return Err(refusal(key, ErrorKind::LimitExceeded, &message));
            }
            Err(error) => Err(error),
        };
        added.map_err(|error| self.key_failure(key, error))
    }

    #[cold]
    fn key_failure(&self, key: Value<'d>, error: PyErr) -> Failure {
        if error.is_instance_of::<PyTypeError>(self.py) || error.is_instance_of::<PyRecursionError>(self.py) {
            return refusal(key, ErrorKind::Invalid, &format!("this Python cannot use the value as a key: {error}"));
        }
        error.into()
    }

    fn finish(&mut self, open: &Open<'d>) -> Result<Made<'py>> {
        let (py, value) = (self.py, open.value);
        let object = match (value.kind(), self.owner) {
            (Kind::Tuple, _) => self.take_children(open)?.into_any(),
            (Kind::Code, Some(owner)) => {
                let mut made = self.children.drain(open.first_child..).map(|child| child.object.unbind());
                let field = |position| if open.put_off.has(position) { None } else { made.next() };
                let fields = (0..value.children().len()).map(field);
                Bound::new(py, Code::new(owner.clone(), value.id(), fields, self.bounds))?.into_any()
            }
            (Kind::Slice, _) => self.slice(open)?,
            (Kind::Frozenset, _) => self.frozenset(open)?,
            (Kind::Frozendict, _) => self.frozendict(open)?,
            (kind, _) => return Err(Failure::unknown_kind(kind)),
        };
        let made = Made { object, cost: open.cost };
        if may_be_shared(value) {
            self.shared.set(value.id(), Some(made.clone()));
        }
        Ok(made)
    }

    fn take_children(&mut self, open: &Open<'d>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(self.py, self.children.drain(open.first_child..).map(|child| child.object))
    }

    fn slice(&mut self, open: &Open<'d>) -> Result<Object<'py>> {
        let inner = open.value.children().filter_map(|child| self.slice_depths.get(child.id())).max();
        let depth = inner.map_or(1, |inner| inner + 1);
        if depth > MOST_NESTED_SLICES {
            let message = format!("slices nest over {MOST_NESTED_SLICES} deep, too deep for Python to free safely");
            return Err(refusal(open.value, ErrorKind::LimitExceeded, &message));
        }
        self.slice_depths.set(open.value.id(), depth);
        Ok(self.py.get_type::<PySlice>().call1(self.take_children(open)?)?)
    }

    fn frozenset(&mut self, open: &Open<'d>) -> Result<Object<'py>> {
        let members = self.children.split_off(open.first_child);
        let mut keys = Keys::new(members.len());
        for (member, made) in open.value.children().zip(&members) {
            self.add_key(&mut keys, member, made, || Ok(()))?;
        }
        let set = PyFrozenSet::new(self.py, members.into_iter().map(|made| made.object));
        set.map(Bound::into_any).map_err(|error| self.key_failure(open.value, error))
    }

    fn frozendict(&mut self, open: &Open<'d>) -> Result<Object<'py>> {
        let children = self.children.split_off(open.first_child);
        let entries = children.as_chunks().0;
        let (dict, mut keys) = (PyDict::new(self.py), Keys::new(entries.len()));
        for (key, [made, item]) in open.value.children().step_by(2).zip(entries) {
            self.add_key(&mut keys, key, made, || dict.set_item(&made.object, &item.object))?;
        }
        Ok(class!(self.py, "marshalry._frozendict", "frozendict")?.call1((dict,))?)
    }
}

/// Python checks the UTF-8 as it decodes it, so that is not done here too.
#[inline]
fn text<'py>(py: Python<'py>, utf8: &[u8]) -> PyResult<Made<'py>> {
    let with_surrogates = |_| PyString::from_encoded_object(&PyBytes::new(py, utf8), None, Some(c"surrogatepass"));
    let object = PyString::from_bytes(py, utf8).or_else(with_surrogates)?.into_any();
    Ok(Made { object, cost: Cost::of_string(utf8.len()) })
}

#[inline(always)]
fn leaf<'py>(py: Python<'py>, value: Value<'_>) -> Result<Made<'py>> {
    if let Some(utf8) = value.as_str_bytes() {
        return Ok(text(py, utf8)?);
    }
    let (object, cost) = match value.data() {
        Data::None => (py.None().into_bound(py), Cost::SMALL),
        Data::Bool(truth) => (PyBool::new(py, truth).to_owned().into_any(), Cost::SMALL),
        Data::StopIteration => (py.get_type::<PyStopIteration>().into_any(), Cost::SMALL),
        Data::Ellipsis => (py.Ellipsis().into_bound(py), Cost::SMALL),
        Data::Int(number) => (PyInt::new(py, number).into_any(), Cost::SMALL),
        Data::BigInt(number) => (int_to_python(py, &number)?, Cost::of_big_int(number.bits())),
        Data::Float(number) => (PyFloat::new(py, number).into_any(), Cost::COMPOUND),
        Data::Complex(real, imaginary) => (PyComplex::from_doubles(py, real, imaginary).into_any(), Cost::COMPOUND),
        Data::Bytes(bytes) => (PyBytes::new(py, bytes).into_any(), Cost::of_string(bytes.len())),
        _ => return Err(Failure::unknown_kind(value.kind())),
    };
    Ok(Made { object, cost })
}
