//! From Python's objects to a Ruby document.

use super::{BINARY, Symbol};
use crate::error::{Failure, Result};
use crate::input::bytes_of;
use crate::objects::{Identities, Object, Pulse, class, int_from_python, is_cached_string};
use marshalry::ruby::{Builder, Document, Kind, Time};
use marshalry::{ErrorKind, Id};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

pub fn document_of(root: &Object<'_>) -> Result<Document<'static>> {
    let mut document = Document::new();
    let mut dumper = Dumper {
        builder: document.builder(),
        made: Identities::default(),
        unfilled: Vec::new(),
        pulse: Pulse::default(),
    };
    let root = dumper.begin(root)?;
    while let Some((object, id)) = dumper.unfilled.pop() {
        dumper.fill(&object, id)?;
    }
    dumper.builder.set_root(root)?;
    Ok(document)
}

struct Dumper<'d, 'py> {
    builder: Builder<'d, 'static>,
    made: Identities<'py>,
    unfilled: Vec<(Object<'py>, Id)>,
    pulse: Pulse,
}

fn text(object: &Object<'_>, attribute: &str) -> PyResult<String> {
    object.getattr(attribute)?.extract()
}

/// Whether the object is of one of the classes that can have instance variables.
fn has_extras(object: &Object<'_>) -> PyResult<bool> {
    object.get_type().is_subclass(class!(object.py(), "marshalry.ruby", "_Extras")?)
}

impl<'py> Dumper<'_, 'py> {
    /// Adds the value, without those that it holds.
    fn begin(&mut self, object: &Object<'py>) -> Result<Id> {
        self.pulse.beat(object.py())?;
        if let Some(id) = self.made.get(object) {
            return Ok(id);
        }
        let id = if has_extras(object)? {
            let id = self.begin_with_extras(object)?;
            self.unfilled.push((object.clone(), id));
            id
        } else {
            self.begin_plain(object)?
        };
        if !is_cached_string(object) {
            self.made.set(object, id);
        }
        Ok(id)
    }

    fn begin_plain(&mut self, object: &Object<'py>) -> Result<Id> {
        let (py, builder) = (object.py(), &mut self.builder);
        Ok(if object.is_none() {
            builder.nil()
        } else if let Ok(truth) = object.cast::<PyBool>() {
            builder.bool(truth.is_true())
        } else if object.is_instance_of::<PyInt>() {
            match object.extract() {
                Ok(small) => builder.int(small),
                Err(_) => builder.big_int(&int_from_python(object)?),
            }
        } else if let Ok(number) = object.cast::<PyFloat>() {
            builder.float(number.value())
        } else if let Ok(string) = object.cast::<PyString>() {
            builder.str(&string.to_cow()?)
        } else if let Ok(symbol) = object.cast::<Symbol>() {
            match &symbol.get().spelling {
                Some((bytes, encoding)) => builder.symbol_in(bytes, encoding)?,
                None => builder.symbol(&symbol.get().name.bind(py).to_cow()?),
            }
        } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
            let id = builder.array([])?;
            self.unfilled.push((object.clone(), id));
            id
        } else if object.is_instance_of::<PyDict>() {
            let id = builder.hash([])?;
            self.unfilled.push((object.clone(), id));
            id
        } else if object.is_instance(class!(py, "marshalry.ruby", "Class")?)? {
            builder.class(&text(object, "name")?)
        } else if object.is_instance(class!(py, "marshalry.ruby", "Module")?)? {
            builder.module(&text(object, "name")?)
        } else if object.is_instance(class!(py, "datetime", "datetime")?)? {
            builder.time(time_of(object)?)
        } else {
            builder.bytes(bytes_of(object).map_err(|_| Failure::unmarshallable(object))?.as_bytes())
        })
    }

    fn begin_with_extras(&mut self, object: &Object<'py>) -> Result<Id> {
        let (py, nil) = (object.py(), self.builder.nil());
        let class_name = || text(object, "class_name");
        Ok(if object.is_instance(class!(py, "marshalry.ruby", "Object")?)? {
            self.builder.object(&class_name()?, [])?
        } else if object.is_instance_of::<PyString>() || object.is_instance_of::<PyBytes>() {
            let encoding = text(object, "encoding")?;
            let bytes = self.encoded(object, &encoding)?;
            self.builder.bytes_in(&bytes, &encoding)?
        } else if object.is_instance_of::<PyList>() {
            self.builder.array([])?
        } else if object.is_instance(class!(py, "marshalry.ruby", "_HashExtras")?)? {
            self.builder.hash([])?
        } else if object.is_instance(class!(py, "marshalry.ruby", "Struct")?)? {
            self.builder.structure(&class_name()?, [])?
        } else if object.is_instance(class!(py, "marshalry.ruby", "Regexp")?)? {
            let encoding = text(object, "encoding")?;
            let source = self.encoded(&object.getattr("source")?, &encoding)?;
            self.builder.regexp(&source, object.getattr("options")?.extract()?, &encoding)?
        } else if object.is_instance(class!(py, "marshalry.ruby", "UserDefined")?)? {
            let dump = bytes_of(&object.getattr("dump")?)?;
            self.builder.user_defined(&class_name()?, dump.as_bytes(), &text(object, "encoding")?)?
        } else if object.is_instance(class!(py, "marshalry.ruby", "Data")?)? {
            self.builder.data(&class_name()?, nil)?
        } else {
            self.builder.user_marshal(&class_name()?, nil)?
        })
    }

    /// The bytes of text in an encoding. Bytes stay as they are, and so do those that text was read from.
    fn encoded(&mut self, string: &Object<'py>, encoding: &str) -> Result<Vec<u8>> {
        let Ok(string) = string.cast::<PyString>() else { return Ok(bytes_of(string)?.as_bytes().into()) };
        if let Some(spelling) = string.getattr_opt(intern!(string.py(), "_spelling"))?
            && let (bytes, read_in) = spelling.extract::<(Vec<u8>, String)>()?
            && read_in == encoding
        {
            return Ok(bytes);
        }
        if encoding == BINARY {
            return Ok(string.to_cow()?.as_bytes().into());
        }
        let id = self.builder.str_in(&string.to_cow()?, encoding)?;
        Ok(self.builder.document().get(id)?.as_bytes().unwrap_or_default().into())
    }

    fn fill(&mut self, object: &Object<'py>, id: Id) -> Result<()> {
        let (py, kind) = (object.py(), self.builder.document().get(id)?.kind());
        match kind {
            Kind::Array => {
                for item in object.try_iter()? {
                    let item = self.begin(&item?)?;
                    self.builder.push(id, item)?;
                }
            }
            Kind::Hash => {
                for (key, item) in entries(object)? {
                    let (key, item) = (self.begin(&key)?, self.begin(&item)?);
                    self.builder.push_entry(id, key, item)?;
                }
            }
            Kind::Object => self.push_fields(id, &object.getattr(intern!(py, "ivars"))?)?,
            Kind::Struct => self.push_fields(id, &object.getattr(intern!(py, "members"))?)?,
            Kind::UserMarshal | Kind::Data => {
                let dump = self.begin(&object.getattr(intern!(py, "dump"))?)?;
                self.builder.set_dump(id, dump)?;
            }
            _ => {}
        }
        if has_extras(object)? { self.add_extras(object, id, kind) } else { Ok(()) }
    }

    fn push_fields(&mut self, id: Id, fields: &Object<'py>) -> Result<()> {
        for (name, value) in entries(fields)? {
            let (name, value) = (self.builder.symbol(&name.extract::<String>()?), self.begin(&value)?);
            self.builder.push_entry(id, name, value)?;
        }
        Ok(())
    }

    fn add_extras(&mut self, object: &Object<'py>, id: Id, kind: Kind) -> Result<()> {
        let py = object.py();
        if kind == Kind::Hash {
            let default = self.begin(&object.getattr("default")?)?;
            self.builder.set_default(id, default)?;
            if object.getattr("compare_by_identity")?.is_truthy()? {
                self.builder.compare_by_identity(id)?;
            }
            if object.getattr("ruby2_keywords")?.is_truthy()? {
                self.builder.ruby2_keywords(id)?;
            }
        }
        if matches!(kind, Kind::String | Kind::Regexp | Kind::Array | Kind::Hash)
            && let Some(subclass) = object.getattr(intern!(py, "class_name"))?.extract::<Option<String>>()?
        {
            self.builder.set_class(id, &subclass)?;
        }
        for module in object.getattr(intern!(py, "modules"))?.extract::<Vec<String>>()?.iter().rev() {
            self.pulse.beat(py)?;
            self.builder.extend(id, module)?;
        }
        if kind != Kind::Object {
            for (name, value) in entries(&object.getattr(intern!(py, "ivars"))?)? {
                let value = self.begin(&value)?;
                self.builder.set_ivar(id, &name.extract::<String>()?, value)?;
            }
        }
        Ok(())
    }
}

fn entries<'py>(mapping: &Object<'py>) -> PyResult<Vec<(Object<'py>, Object<'py>)>> {
    mapping.call_method0(intern!(mapping.py(), "items"))?.try_iter()?.map(|entry| entry?.extract()).collect()
}

fn time_of(datetime: &Object<'_>) -> Result<Time> {
    let parts = datetime.py().import("marshalry.ruby")?.call_method1("_time_parts", (datetime,))?;
    let (seconds, nanoseconds, offset): (i64, u32, Option<i32>) = parts.extract()?;
    let time = Time::from_unix(seconds, nanoseconds);
    let time = offset.into_iter().fold(time, |time, offset| time?.with_utc_offset(offset));
    time.ok_or_else(|| Failure::new(ErrorKind::Inexpressible, format!("Ruby has no Time for {datetime}")))
}
