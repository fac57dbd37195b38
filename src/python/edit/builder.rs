//! Making new values and editing containers.

use crate::python::model::{Document, Value, code};
use crate::python::primitive::{nodes, text};
use crate::python::spec::{Field, Kind, Shape, Slot, Tag, mark, spec_of};
use crate::wire::Node;
use crate::{BigInt, Error, ErrorKind, Id, Result};
use alloc::{format, string::String, vec, vec::Vec};

include!(concat!(env!("OUT_DIR"), "/python_builder.rs"));

/// Adds values to a [`Document`] and edits its containers.
///
/// An id that is used twice is one shared value, and a container [pushed](Self::push) into itself is a cycle. An
/// edit changes the container in every place that holds it: CPython often shares equal tuples between code objects.
/// Tags, flags and reference slots are settled on writing, and what was parsed and not touched keeps its spelling.
///
/// ```
/// use marshalry::python::Document;
///
/// let document = Document::build(|builder| {
///     let word = builder.str("hi");
///     builder.tuple([word, word])
/// })?;
/// assert_eq!(document.to_bytes()?, b")\x02\xfa\x02hir\0\0\0\0");
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder<'d, 'a> {
    pub(crate) document: &'d mut Document<'a>,
}

impl<'a> Document<'a> {
    /// Adds and edits values.
    pub fn builder(&mut self) -> Builder<'_, 'a> {
        self.edited = true;
        Builder { document: self }
    }
}

fn bad_edit(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::BadEdit, message)
}

/// Whether two keys are equal. The kinds are compared first, because that is much cheaper than comparing values.
fn is_key(candidate: Value<'_>, key: Value<'_>) -> bool {
    candidate.kind() == key.kind() && candidate == key
}

impl<'a> Builder<'_, 'a> {
    /// The document as it now stands.
    pub fn document(&self) -> &Document<'a> {
        self.document
    }

    #[inline]
    fn id(&self, index: u32) -> Id {
        self.document.arena.id(index)
    }

    #[inline]
    fn index(&self, id: Id) -> Result<u32> {
        self.document.arena.index(id)
    }

    #[inline]
    fn add(&mut self, node: Node) -> Id {
        let index = self.document.arena.push(node.marked(mark::NEW));
        self.id(index)
    }

    #[inline]
    fn string(&mut self, kind: Kind, bytes: &[u8]) -> Id {
        let node = self.document.arena.with_bytes(kind.tag_where(|_| true), bytes);
        self.add(node)
    }

    /// A container of any kind but code, for programs that copy values without naming each kind. The children are
    /// the items, the fields in order, or keys and values in turn.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if the kind is no container, or the number of children does not suit it.
    /// [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn container(&mut self, kind: Kind, children: impl IntoIterator<Item = Id>) -> Result<Id> {
        let children = self.document.arena.indices(children)?;
        let fits = |tag: &Tag| match tag.spec().shape {
            Shape::Items => true,
            Shape::Pairs => children.len() % 2 == 0,
            Shape::Fields(names) => children.len() == names.len(),
            _ => false,
        };
        if !kind.spec().tags.iter().any(fits) {
            return Err(bad_edit(format!("{} children do not make a value of kind {kind}", children.len())));
        }
        Ok(self.parent(kind, &children))
    }

    #[inline]
    fn parent(&mut self, kind: Kind, children: &[u32]) -> Id {
        let node = self.document.arena.with_children(kind.tag_where(|_| true), children);
        self.add(node)
    }

    /// An `int`.
    #[inline]
    pub fn int(&mut self, value: i64) -> Id {
        self.add(nodes::int(value))
    }

    /// An `int` of any size.
    pub fn big_int(&mut self, value: &BigInt) -> Id {
        let node = nodes::digits(&mut self.document.arena, value);
        self.add(node)
    }

    /// Python 2's `long`, which is a type of its own even when it is small. In Python 3 it is an `int`.
    pub fn long(&mut self, value: &BigInt) -> Id {
        if self.document.release.spec().own_types.is_empty() {
            return self.big_int(value);
        }
        let node = nodes::digits(&mut self.document.arena, value);
        let index = self.document.arena.push(node);
        self.id(index)
    }

    /// A `float`.
    #[inline]
    pub fn float(&mut self, value: f64) -> Id {
        self.add(nodes::float(value))
    }

    /// A `complex`.
    pub fn complex(&mut self, real: f64, imaginary: f64) -> Id {
        let node = nodes::complex(&mut self.document.arena, real, imaginary);
        self.add(node)
    }

    /// A `bytes`, or a `str` of Python 2.
    #[inline]
    pub fn bytes(&mut self, value: &[u8]) -> Id {
        self.string(Kind::Bytes, value)
    }

    /// A `str`, or a `unicode` of Python 2.
    #[inline]
    pub fn str(&mut self, value: &str) -> Id {
        self.string(Kind::Str, value.as_bytes())
    }

    /// A `str` that may hold surrogates.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] on a number above 0x10FFFF.
    pub fn str_from_code_points(&mut self, code_points: impl IntoIterator<Item = u32>) -> Result<Id> {
        let text = text::encode(code_points).ok_or_else(|| bad_edit("a code point is at most 0x10FFFF"))?;
        Ok(self.string(Kind::Str, &text))
    }

    /// A code object, from each of the release's [fields](crate::python::Release::code_fields) in any order.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if a field is missing, is given twice or is not one of the release, or if an integer does
    /// not fit its field. [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn code(&mut self, fields: impl IntoIterator<Item = (Field, Id)>) -> Result<Id> {
        let layout = self.document.release.code_fields();
        let mut children = vec![None; layout.len()];
        for (field, value) in fields {
            let (position, value) = self.field(field, value)?;
            if children[position].replace(value).is_some() {
                return Err(bad_edit(format!("the code field {field} is given twice")));
            }
        }
        let given = |(child, field): (Option<u32>, _)| {
            child.ok_or_else(|| bad_edit(format!("the code field {field} is missing")))
        };
        let children = children.into_iter().zip(layout).map(given).collect::<Result<Vec<u32>>>()?;
        Ok(self.parent(Kind::Code, &children))
    }

    /// The position of a field, and the node to put there.
    fn field(&mut self, field: Field, value: Id) -> Result<(usize, u32)> {
        let (release, value) = (self.document.release, self.document.get(value)?);
        let position = release.spec().layout.position(field);
        let position =
            position.ok_or_else(|| bad_edit(format!("a code object of {} has no {field}", release.title())))?;
        if !field.is_int() {
            return Ok((position, value.index));
        }
        // An integer field is written without a tag and cannot be a reference, so it gets a node of its own.
        let node = code::int_field(release.spec(), field, value.as_i64()).map_err(bad_edit)?;
        Ok((position, self.document.arena.push(node)))
    }

    /// Asks for `FLAG_REF` on a value that is not shared, as CPython sets it on whatever has other references.
    /// `None` and the other constants never get it.
    ///
    /// ```
    /// let mut document = marshalry::python::Document::new();
    /// let mut builder = document.builder();
    /// let answer = builder.int(42);
    /// builder.flag(answer)?;
    /// builder.set_root(answer)?;
    /// assert_eq!(document.to_bytes()?, b"\xe9\x2a\0\0\0"); // marshal.dumps(42)
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn flag(&mut self, value: Id) -> Result<()> {
        let (index, node) = (self.index(value)?, self.document.get(value)?.node());
        if spec_of(node).slot != Slot::Never {
            self.document.arena.set(index, nodes::set_flag(node, true));
        }
        Ok(())
    }

    /// Marks a `str` or a `bytes` as interned. It is written so where the release and the version can say it.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if the value is no string. [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn intern(&mut self, string: Id) -> Result<()> {
        let value = self.document.get(string)?;
        if !value.kind().spec().tags.iter().any(|tag| tag.spec().interned) {
            return Err(bad_edit(format!("only strings are interned, and this is of kind {}", value.kind())));
        }
        let (index, node) = (value.index, nodes::interned(value.node(), true).marked(mark::NEW));
        self.document.arena.set(index, node);
        Ok(())
    }

    /// Makes a value the outermost one. Only what it holds is written.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn set_root(&mut self, value: Id) -> Result<()> {
        self.document.root = self.index(value)?;
        Ok(())
    }

    /// The index and the length of a container that has the shape for an edit.
    fn editable(&self, container: Id, suits: fn(Shape) -> bool, needed: &str) -> Result<(u32, usize)> {
        let value = self.document.get(container)?;
        if !suits(spec_of(value.node()).shape) {
            return Err(bad_edit(format!("this edit needs {needed}, and the value is of kind {}", value.kind())));
        }
        Ok((value.index, value.node().len()))
    }

    /// Takes `removed` items out of a tuple, list or set at `index`, and puts `new` there.
    fn splice(&mut self, container: Id, index: usize, removed: usize, new: Option<Id>) -> Result<()> {
        let suits: fn(Shape) -> bool = match usize::from(new.is_some()) == removed {
            true => |shape| matches!(shape, Shape::Items | Shape::Fields(_)),
            false => |shape| shape == Shape::Items,
        };
        let (container, length) = self.editable(container, suits, "a tuple, list or set")?;
        let Some(end) = index.checked_add(removed).filter(|&end| end <= length) else {
            return Err(bad_edit(format!("index {index} is out of range for {length} items")));
        };
        let new = new.map(|id| self.index(id)).transpose()?;
        self.document.arena.splice(container, index..end, new.as_slice())
    }

    /// Replaces an item of a tuple, list, set or slice.
    ///
    /// ```
    /// use marshalry::python::Document;
    ///
    /// let mut document = Document::parse(b")\x02\xda\x01aN")?;
    /// let tuple = document.root().id();
    /// let mut builder = document.builder();
    /// let yes = builder.bool(true);
    /// builder.replace(tuple, 1, yes)?;
    /// assert_eq!(document.to_bytes()?, b")\x02\xda\x01aT");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if the container is of another kind, or the index is out of range.
    /// [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn replace(&mut self, container: Id, index: usize, item: Id) -> Result<()> {
        self.splice(container, index, 1, Some(item))
    }

    /// Inserts an item into a tuple, list or set.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if the container is of another kind, or the index is past its length.
    /// [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn insert(&mut self, container: Id, index: usize, item: Id) -> Result<()> {
        self.splice(container, index, 0, Some(item))
    }

    /// Appends an item to a tuple, list or set.
    ///
    /// ```
    /// let mut document = marshalry::python::Document::parse(b"[\0\0\0\0")?; // []
    /// let list = document.root().id();
    /// let mut builder = document.builder();
    /// let none = builder.none();
    /// builder.push(list, none)?;
    /// assert_eq!(document.to_bytes()?, b"[\x01\0\0\0N");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if the container is of another kind. [`ErrorKind::ForeignId`] if an id is of another
    /// document.
    pub fn push(&mut self, container: Id, item: Id) -> Result<()> {
        self.insert(container, self.document.get(container)?.edges().len(), item)
    }

    /// Removes an item from a tuple, list or set.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if the container is of another kind, or the index is out of range.
    /// [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn remove(&mut self, container: Id, index: usize) -> Result<()> {
        self.splice(container, index, 1, None)
    }

    /// Sets the value of the key that is [equal](Value) to `key`, by linear search, or appends the entry.
    ///
    /// ```
    /// let mut document = marshalry::python::Document::parse(b"{z\x02onT0")?; // {"on": True}
    /// let dict = document.root().id();
    /// let mut builder = document.builder();
    /// let (key, no) = (builder.str("on"), builder.bool(false));
    /// builder.set_entry(dict, key, no)?;
    /// assert_eq!(document.to_bytes()?, b"{z\x02onF0");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if the value is no mapping. [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn set_entry(&mut self, mapping: Id, key: Id, value: Id) -> Result<()> {
        let (mapping, length) = self.editable(mapping, |shape| shape == Shape::Pairs, "a mapping")?;
        let (key, entries) = (self.document.get(key)?, self.document.value(mapping).edges().as_chunks::<2>().0);
        let found = entries.iter().rposition(|entry| is_key(self.document.value(entry[0]), key));
        let (end, key, value) = (length & !1, key.index, self.index(value)?);
        match found {
            Some(entry) => self.document.arena.splice(mapping, 2 * entry + 1..2 * entry + 2, &[value]),
            None => self.document.arena.splice(mapping, end..end, &[key, value]),
        }
    }

    /// Appends an entry in constant time, without looking for an equal key.
    ///
    /// ```
    /// let mut document = marshalry::python::Document::parse(b"{z\x02onT0")?; // {"on": True}
    /// let dict = document.root().id();
    /// let mut builder = document.builder();
    /// let (key, no) = (builder.str("on"), builder.bool(false));
    /// builder.push_entry(dict, key, no)?;
    /// assert_eq!(document.to_bytes()?, b"{z\x02onTz\x02onF0");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if the value is no mapping. [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn push_entry(&mut self, mapping: Id, key: Id, value: Id) -> Result<()> {
        let (mapping, length) = self.editable(mapping, |shape| shape == Shape::Pairs, "a mapping")?;
        let (end, entry) = (length & !1, [self.index(key)?, self.index(value)?]);
        self.document.arena.splice(mapping, end..end, &entry)
    }

    /// Removes the entries whose key is equal to `key`, and tells whether there were any.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if the value is no mapping. [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn remove_entry(&mut self, mapping: Id, key: Id) -> Result<bool> {
        let (index, length) = self.editable(mapping, |shape| shape == Shape::Pairs, "a mapping")?;
        let (key, entries) = (self.document.get(key)?, self.document.value(index).edges().as_chunks::<2>().0);
        let kept = entries.iter().filter(|entry| !is_key(self.document.value(entry[0]), key));
        let kept: Vec<u32> = kept.flatten().copied().collect();
        self.document.arena.splice(index, 0..length & !1, &kept)?;
        Ok(kept.len() < length & !1)
    }

    /// Replaces a field of a code object.
    ///
    /// ```
    /// use marshalry::python::{Field, Pyc};
    ///
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let mut pyc = Pyc::parse(bytes)?;
    /// let module = pyc.code().value().id();
    /// let mut builder = pyc.document_mut().builder();
    /// let path = builder.str("/app/greet.py");
    /// builder.set_field(module, Field::Filename, path)?;
    /// assert_eq!(pyc.code().filename().unwrap().as_str(), Some("/app/greet.py"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadEdit`] if the value is no code object, the release lacks the field, or an integer does not fit
    /// it. [`ErrorKind::ForeignId`] if an id is of another document.
    pub fn set_field(&mut self, code: Id, field: Field, value: Id) -> Result<()> {
        let (code, _) = self.editable(code, |shape| shape == Shape::Code, "a code object")?;
        let (position, value) = self.field(field, value)?;
        self.document.arena.splice(code, position..position + 1, &[value])
    }
}
