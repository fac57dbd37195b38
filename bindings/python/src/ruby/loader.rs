//! From a Ruby document to Python's objects.

use super::{BINARY, Symbol, TEXT};
use crate::error::{Failure, Result};
use crate::hashing::{Budget, Cost, Keys};
use crate::input::Bounds;
use crate::objects::{Object, Pulse, Table, blank, class, int_to_python};
use marshalry::ErrorKind;
use marshalry::ruby::{Data, Entries, Kind, Value};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple, PyType};
use std::borrow::Cow;

pub struct Loader<'d, 'py> {
    py: Python<'py>,
    budget: Budget,
    made: Table<Object<'py>>,
    /// The text of each symbol. Where one names a class or a variable, it needs no `Symbol`.
    names: Table<Bound<'py, PyString>>,
    unfilled: Vec<(Value<'d>, Object<'py>)>,
    pulse: Pulse,
}

/// Whether a string, an array or a hash has what Python's own type has no place for.
fn has_extras(value: Value<'_>) -> bool {
    value.ivars().next().is_some() || value.class_name().is_some() || value.modules().next().is_some()
}

fn constant<'py>(class: &Bound<'py, PyType>, name: &str) -> PyResult<Object<'py>> {
    let object = blank(class)?;
    object.setattr(intern!(class.py(), "name"), name)?;
    Ok(object)
}

impl<'d, 'py> Loader<'d, 'py> {
    pub fn new(py: Python<'py>, bounds: Bounds, length: usize) -> Self {
        let budget = Budget::new(bounds.max_hashing, length);
        Self { py, budget, made: Table::new(), names: Table::new(), unfilled: Vec::new(), pulse: Pulse::default() }
    }

    pub fn load(&mut self, root: Value<'d>) -> Result<Object<'py>> {
        let root = self.begin(root)?;
        while let Some((value, object)) = self.unfilled.pop() {
            self.fill(value, &object)?;
        }
        Ok(root)
    }

    /// Makes the object, without the values that it holds.
    fn begin(&mut self, value: Value<'d>) -> Result<Object<'py>> {
        let py = self.py;
        self.pulse.beat(py)?;
        if let Some(known) = self.made.get(value.id()) {
            return Ok(known.clone());
        }
        let (object, is_complete) = match value.kind() {
            Kind::Nil => return Ok(py.None().into_bound(py)),
            Kind::Symbol => (self.symbol(value)?, true),
            Kind::String => self.string(value)?,
            Kind::Array if has_extras(value) => (class!(py, "marshalry.ruby", "Array")?.call0()?, false),
            Kind::Array => (PyList::empty(py).into_any(), value.at(0).is_none()),
            Kind::Hash => (self.hash(value)?, false),
            Kind::Object => (blank(class!(py, "marshalry.ruby", "Object")?)?, false),
            Kind::Struct => (blank(class!(py, "marshalry.ruby", "Struct")?)?, false),
            Kind::UserMarshal => (blank(class!(py, "marshalry.ruby", "UserMarshal")?)?, false),
            Kind::Data => (blank(class!(py, "marshalry.ruby", "Data")?)?, false),
            _ => match value.data() {
                Data::Bool(truth) => return Ok(PyBool::new(py, truth).to_owned().into_any()),
                Data::Integer(number) => return Ok(PyInt::new(py, number).into_any()),
                Data::BigInt(number) => (int_to_python(py, &number)?, true),
                Data::Float(number) => (PyFloat::new(py, number).into_any(), true),
                Data::Class(name) => (constant(class!(py, "marshalry.ruby", "Class")?, &name)?, true),
                Data::Module(name) => (constant(class!(py, "marshalry.ruby", "Module")?, &name)?, true),
                Data::ClassOrModule(name) => (constant(class!(py, "marshalry.ruby", "ClassOrModule")?, &name)?, true),
                Data::Regexp { source, options } => {
                    let text = value.to_text().filter(|text| value.encoding() != Some(BINARY) || text.is_ascii());
                    let source = text
                        .map_or_else(|| PyBytes::new(py, source).into_any(), |it| PyString::new(py, &it).into_any());
                    (class!(py, "marshalry.ruby", "Regexp")?.call1((source, options, value.encoding()))?, false)
                }
                Data::UserDefined { class, dump } => {
                    let arguments = (self.name(class), PyBytes::new(py, dump), value.encoding());
                    (class!(py, "marshalry.ruby", "UserDefined")?.call1(arguments)?, false)
                }
                _ => return Err(Failure::unknown_kind(value.kind())),
            },
        };
        if !is_complete {
            self.unfilled.push((value, object.clone()));
        }
        self.made.set(value.id(), object.clone());
        Ok(object)
    }

    fn name(&mut self, symbol: Value<'d>) -> Bound<'py, PyString> {
        if let Some(known) = self.names.get(symbol.id()) {
            return known.clone();
        }
        let name = PyString::new(self.py, &symbol.to_string_lossy().unwrap_or_default());
        self.names.set(symbol.id(), name.clone());
        name
    }

    fn symbol(&mut self, value: Value<'d>) -> PyResult<Object<'py>> {
        let (bytes, encoding) = (value.as_bytes().unwrap_or_default(), value.encoding().unwrap_or(TEXT));
        let is_plain = value.as_str().is_some_and(|text| text.is_ascii() || encoding == TEXT);
        let spelling = (!is_plain).then(|| (bytes.into(), encoding.into()));
        Ok(Bound::new(self.py, Symbol::new(&self.name(value), spelling)?)?.into_any())
    }

    /// The object, and whether it is complete.
    fn string(&mut self, value: Value<'d>) -> PyResult<(Object<'py>, bool)> {
        let (py, is_plain) = (self.py, !has_extras(value));
        let (bytes, encoding) = (value.as_bytes().unwrap_or_default(), value.encoding().unwrap_or(BINARY));
        let text = if encoding == BINARY { None } else { value.to_text() };
        let object = match text {
            Some(text) if is_plain && encoding == TEXT => PyString::new(py, &text).into_any(),
            None if is_plain && encoding == BINARY => PyBytes::new(py, bytes).into_any(),
            Some(text) => {
                // As with `blank`, the class's own constructor would take most of the time.
                let class = class!(py, "marshalry.ruby", "String")?;
                let string = py.get_type::<PyString>().call_method1(intern!(py, "__new__"), (class, &*text))?;
                string.setattr(intern!(py, "encoding"), encoding)?;
                // An encoding can have two codes for one character, so converting back might give other bytes.
                if let Cow::Owned(_) = text {
                    string.setattr(intern!(py, "_spelling"), (PyBytes::new(py, bytes), encoding))?;
                }
                string
            }
            None => class!(py, "marshalry.ruby", "Bytes")?.call1((PyBytes::new(py, bytes), encoding))?,
        };
        Ok((object, is_plain))
    }

    /// A dict that has its keys already, or an empty `Pairs` if no dict can hold them.
    fn hash(&mut self, value: Value<'d>) -> Result<Object<'py>> {
        let py = self.py;
        let has_options = value.hash_default().is_some() || value.compares_by_identity() || value.is_ruby2_keywords();
        let dict = if has_options || has_extras(value) {
            class!(py, "marshalry.ruby", "Hash")?.call0()?
        } else {
            PyDict::new(py).into_any()
        };
        match value.entries() {
            Some(entries) if self.add_keys(entries.clone(), dict.cast()?)? => Ok(dict),
            _ => Ok(class!(py, "marshalry.ruby", "Pairs")?.call0()?),
        }
    }

    /// Tells whether Python can hash the keys, at a bearable cost, and finds them all different.
    fn add_keys(&mut self, entries: Entries<'d>, dict: &Bound<'py, PyDict>) -> Result<bool> {
        let (count, mut keys) = (entries.len(), Keys::new(entries.len()));
        for (key, _) in entries {
            let cost = match (key.kind(), key.as_bytes()) {
                (Kind::String | Kind::Symbol | Kind::Class | Kind::Module, Some(bytes)) => Cost::of_string(bytes.len()),
                (Kind::Integer, _) if key.as_i64().is_none() => {
                    let bits = self.begin(key)?.call_method0(intern!(self.py, "bit_length"))?;
                    Cost::of_big_int(bits.extract()?)
                }
                (Kind::Nil | Kind::Bool | Kind::Integer, _) => Cost::SMALL,
                (Kind::Float, _) => Cost::COMPOUND,
                _ => return Ok(false),
            };
            let key = self.begin(key)?;
            if !keys.admit(&key, cost, &mut self.budget)? {
                return Ok(false);
            }
            dict.set_item(key, self.py.None())?;
        }
        Ok(dict.len() == count)
    }

    fn fill(&mut self, value: Value<'d>, object: &Object<'py>) -> Result<()> {
        let py = self.py;
        match value.data() {
            Data::Array(items) => {
                let list = object.cast::<PyList>()?;
                for item in items {
                    list.append(self.begin(item)?)?;
                }
            }
            Data::Hash(entries) => self.fill_hash(value, entries, object)?,
            Data::Object { class, .. } => object.setattr(intern!(py, "class_name"), self.name(class))?,
            Data::Struct { class, members } => {
                object.setattr(intern!(py, "class_name"), self.name(class))?;
                object.setattr(intern!(py, "members"), self.by_name(members)?)?;
            }
            Data::UserMarshal { class, dump } | Data::Data { class, dump } => {
                object.setattr(intern!(py, "class_name"), self.name(class))?;
                object.setattr(intern!(py, "dump"), self.begin(dump)?)?;
            }
            _ => {}
        }
        if object.is_exact_instance_of::<PyList>() || object.is_exact_instance_of::<PyDict>() {
            return Ok(());
        }
        self.add_extras(value, object)
    }

    fn fill_hash(&mut self, value: Value<'d>, entries: Entries<'d>, object: &Object<'py>) -> Result<()> {
        let py = self.py;
        if let Ok(dict) = object.cast::<PyDict>() {
            // The keys are taken from the dict, since making a NaN or a long integer again may give another object.
            for (key, (_, item)) in dict.keys().iter().zip(entries) {
                dict.set_item(key, self.begin(item)?)?;
            }
        } else {
            let pairs = entries.map(|(key, item)| Ok((self.begin(key)?, self.begin(item)?)));
            object.setattr(intern!(py, "pairs"), pairs.collect::<Result<Vec<_>>>()?)?;
        }
        if let Some(default) = value.hash_default() {
            object.setattr(intern!(py, "default"), self.begin(default)?)?;
        }
        if value.compares_by_identity() {
            object.setattr(intern!(py, "compare_by_identity"), true)?;
        }
        if value.is_ruby2_keywords() {
            object.setattr(intern!(py, "ruby2_keywords"), true)?;
        }
        Ok(())
    }

    fn by_name(&mut self, fields: impl Iterator<Item = (Value<'d>, Value<'d>)>) -> Result<Bound<'py, PyDict>> {
        let dict = PyDict::new(self.py);
        for (name, value) in fields {
            dict.set_item(self.name(name), self.begin(value)?)?;
        }
        Ok(dict)
    }

    fn add_extras(&mut self, value: Value<'d>, object: &Object<'py>) -> Result<()> {
        let py = self.py;
        if value.kind() == Kind::Object || value.ivars().next().is_some() {
            object.setattr(intern!(py, "ivars"), self.by_name(value.ivars())?)?;
        }
        if matches!(value.kind(), Kind::String | Kind::Regexp | Kind::Array | Kind::Hash)
            && let Some(subclass) = value.class_name()
        {
            object.setattr(intern!(py, "class_name"), self.repeated_name(&subclass)?)?;
        }
        let modules = value.modules().map(|name| self.repeated_name(&name)).collect::<Result<Vec<_>>>()?;
        if !modules.is_empty() {
            object.setattr(intern!(py, "modules"), PyTuple::new(py, modules)?)?;
        }
        Ok(())
    }

    /// The name of a subclass or a module is converted for each value that has it, so its length needs a bound.
    fn repeated_name(&self, name: &str) -> Result<Bound<'py, PyString>> {
        const LONGEST: usize = 1024;
        if name.len() > LONGEST {
            let message = format!("the name of a subclass or a module is over {LONGEST} bytes long");
            return Err(Failure::new(ErrorKind::LimitExceeded, message));
        }
        Ok(PyString::intern(self.py, name))
    }
}
