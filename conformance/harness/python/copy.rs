//! Makes a value afresh with the builder, from what its accessors say. No tag or spelling comes along.

use marshalry::python::{Builder, Document, Kind, Release, Value};
use marshalry::{Id, Result};
use std::collections::HashMap;

pub fn rebuilt(document: &Document<'_>) -> Document<'static> {
    let mut copy = Document::for_release(document.release());
    let mut copier =
        Copier { builder: copy.builder(), made: HashMap::new(), reverses_sets: sorts_sets(document.release()) };
    let root = copier.value(document.root()).unwrap();
    copier.builder.set_root(root).unwrap();
    copy
}

fn sorts_sets(release: Release) -> bool {
    release.python_version() >= (3, 11) && !release.name().starts_with("pypy")
}

struct Copier<'d> {
    builder: Builder<'d, 'static>,
    made: HashMap<Id, Id>,
    /// Where the writer has to sort a set, it gets the members in the wrong order.
    reverses_sets: bool,
}

impl Copier<'_> {
    fn value(&mut self, value: Value<'_>) -> Result<Id> {
        if let Some(&id) = self.made.get(&value.id()) {
            return Ok(id);
        }
        let id = self.outside(value)?;
        self.made.insert(value.id(), id);
        // These two follow from reference counts and from the interpreter's history, not from the value.
        if value.is_flagged() {
            self.builder.flag(id)?;
        }
        if value.is_interned() {
            self.builder.intern(id)?;
        }
        self.fill(id, value).map(|()| id)
    }

    /// A container is made empty, so that it can come to hold itself.
    fn outside(&mut self, value: Value<'_>) -> Result<Id> {
        if let Some(code) = value.as_code() {
            let fields = code.fields().map(|(field, value)| Ok((field, self.value(value)?)));
            let fields = fields.collect::<Result<Vec<_>>>()?;
            return self.builder.code(fields);
        }
        let builder = &mut self.builder;
        let has_long_type = builder.document().release().python_version() < (3, 0);
        let none = builder.none();
        Ok(match value.kind() {
            Kind::None => none,
            Kind::StopIteration => builder.stop_iteration(),
            Kind::Ellipsis => builder.ellipsis(),
            Kind::Bool => builder.bool(value.as_bool().unwrap()),
            Kind::Int if has_long_type && value.tag_name() == Some("LONG") => builder.long(&value.as_bigint().unwrap()),
            Kind::Int => match value.as_i64() {
                Some(small) => builder.int(small),
                None => builder.big_int(&value.as_bigint().unwrap()),
            },
            Kind::Float => builder.float(value.as_f64().unwrap()),
            Kind::Complex => value.as_complex().map(|(real, imaginary)| builder.complex(real, imaginary)).unwrap(),
            Kind::Bytes => builder.bytes(value.as_bytes().unwrap()),
            Kind::Str => match value.as_str() {
                Some(text) => builder.str(text),
                None => builder.str_from_code_points(value.code_points().unwrap())?,
            },
            Kind::Slice => builder.slice(none, none, none)?,
            kind => builder.container(kind, [])?,
        })
    }

    fn fill(&mut self, id: Id, value: Value<'_>) -> Result<()> {
        for (key, item) in value.entries().into_iter().flatten() {
            let (key, item) = (self.value(key)?, self.value(item)?);
            self.builder.set_entry(id, key, item)?;
        }
        for (index, item) in value.items().into_iter().flatten().enumerate() {
            let item = self.value(item)?;
            match value.kind() {
                Kind::Slice => self.builder.replace(id, index, item)?,
                Kind::Set | Kind::Frozenset if self.reverses_sets => self.builder.insert(id, 0, item)?,
                _ => self.builder.push(id, item)?,
            }
        }
        Ok(())
    }
}
