//! Changes to what a container holds.

use super::Builder;
use crate::ruby::model::Value;
use crate::ruby::spec::{Kind, Shape, Tag};
use crate::{Error, ErrorKind, Id, Result};
use alloc::{format, vec::Vec};
use core::ops::Range;

impl Builder<'_, '_> {
    /// Makes `value` the outermost value.
    ///
    /// # Errors
    ///
    /// If an id belongs to another document.
    pub fn set_root(&mut self, value: Id) -> Result<()> {
        self.document.root = self.document.arena.index(value)?;
        Ok(())
    }

    /// The value behind `id`, if it is of one of `kinds`.
    pub(crate) fn expect(&self, id: Id, kinds: &[Kind], job: &str) -> Result<Value<'_>> {
        let value = self.document.get(id)?;
        if kinds.contains(&value.kind()) { Ok(value) } else { Err(unfit(value, job)) }
    }

    /// Replaces some children of a value's core.
    pub(crate) fn splice(&mut self, value: u32, range: Range<usize>, new: &[u32]) -> Result<()> {
        let core = self.document.core_index(value);
        self.document.arena.splice(core, range, new)
    }

    fn splice_items(&mut self, array: Id, index: usize, removed: usize, new: Option<Id>) -> Result<()> {
        let array = self.expect(array, &[Kind::Array], "have items")?.index;
        let new = self.document.arena.indices(new)?;
        self.splice(array, index..index.saturating_add(removed), &new)
    }

    /// Replaces the item of an array at `index`.
    ///
    /// # Errors
    ///
    /// If `array` is no array, `index` is out of range, or an id belongs to another document.
    pub fn replace(&mut self, array: Id, index: usize, item: Id) -> Result<()> {
        self.splice_items(array, index, 1, Some(item))
    }

    /// Puts an item into an array before `index`.
    ///
    /// # Errors
    ///
    /// If `array` is no array, `index` is out of range, or an id belongs to another document.
    pub fn insert(&mut self, array: Id, index: usize, item: Id) -> Result<()> {
        self.splice_items(array, index, 0, Some(item))
    }

    /// Takes the item at `index` out of an array.
    ///
    /// # Errors
    ///
    /// If `array` is no array, `index` is out of range, or an id belongs to another document.
    pub fn remove(&mut self, array: Id, index: usize) -> Result<()> {
        self.splice_items(array, index, 1, None)
    }

    /// Appends an item to an array.
    ///
    /// ```
    /// # let mut document = marshalry::ruby::Document::new();
    /// # let mut builder = document.builder();
    /// let one = builder.int(1);
    /// let value = builder.array([])?;
    /// builder.push(value, one)?;
    /// assert_eq!(format!("{:?}", document.get(value)?), "[1]");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `array` is no array, or an id belongs to another document.
    pub fn push(&mut self, array: Id, item: Id) -> Result<()> {
        self.insert(array, self.document.get(array)?.edges().len(), item)
    }

    /// Looks for a key in a hash, an object or a struct. Gives the node of that, the places among its children of the
    /// keys that equal `key`, and the place after its last entry.
    fn find_key(&self, map: Id, key: Id) -> Result<(u32, Vec<usize>, usize)> {
        let (map, key) = (self.document.get(map)?, self.document.get(key)?);
        let places = entry_places(map, key)?;
        let by_identity = map.compares_by_identity();
        let equal = |other: Value<'_>| match key.kind() {
            kind if kind != other.kind() => false,
            Kind::Integer => key.as_bigint() == other.as_bigint(),
            Kind::String if by_identity => false,
            // ASCII text is the same key in every encoding that includes ASCII.
            Kind::String | Kind::Symbol => {
                key.payload() == other.payload()
                    && (key.encoding() == other.encoding()
                        || [key, other].iter().all(|text| text.as_str().is_some_and(str::is_ascii)))
            }
            Kind::Object | Kind::Data => false,
            Kind::Array | Kind::Hash | Kind::Struct | Kind::Regexp if by_identity => false,
            _ => key == other,
        };
        let entries = map.entries().into_iter().flatten();
        let found = entries.enumerate().filter(|(_, (other, _))| other.index == key.index || equal(*other));
        Ok((map.index, found.map(|(entry, _)| places.start + 2 * entry).collect(), places.end))
    }

    /// Sets a hash's value for `key`, or adds the entry at the end. With a symbol for `key`, it also sets a member of
    /// a struct or an instance variable of a plain object.
    ///
    /// Keys compare by value. Plain objects, and the keys of a hash that compares by identity, compare by id.
    ///
    /// ```
    /// # let mut document = marshalry::ruby::Document::new();
    /// # let mut builder = document.builder();
    /// let (key, one) = (builder.symbol("a"), builder.int(1));
    /// let value = builder.hash([])?;
    /// builder.set_entry(value, key, one)?;
    /// assert_eq!(format!("{:?}", document.get(value)?), "{:a => 1}");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `map` has no entries, the key of an object or a struct is no symbol, or an id belongs to another
    /// document.
    pub fn set_entry(&mut self, map: Id, key: Id, value: Id) -> Result<()> {
        let (map, found, end) = self.find_key(map, key)?;
        let entry = [self.document.arena.index(key)?, self.document.arena.index(value)?];
        match found.last() {
            Some(&place) => self.splice(map, place + 1..place + 2, &entry[1..]),
            None => self.splice(map, end..end, &entry),
        }
    }

    /// Appends an entry to a hash, a struct or a plain object in constant time, without looking for an equal key.
    ///
    /// ```
    /// let document = marshalry::ruby::Document::build(|builder| {
    ///     let (hash, key) = (builder.hash([])?, builder.symbol("me"));
    ///     builder.push_entry(hash, key, hash)?;
    ///     Ok(hash)
    /// })?;
    /// assert_eq!(document.to_bytes()?, b"\x04\x08{\x06:\x07me@\0");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`set_entry`](Self::set_entry).
    pub fn push_entry(&mut self, map: Id, key: Id, value: Id) -> Result<()> {
        let (map, key) = (self.document.get(map)?, self.document.get(key)?);
        let end = entry_places(map, key)?.end;
        self.splice(map.index, end..end, &[key.index, self.document.arena.index(value)?])
    }

    /// Takes the entry for `key` out of a hash, a struct or a plain object. Tells whether there was one.
    ///
    /// # Errors
    ///
    /// As for [`set_entry`](Self::set_entry).
    pub fn remove_entry(&mut self, map: Id, key: Id) -> Result<bool> {
        let (map, found, _) = self.find_key(map, key)?;
        found.iter().rev().try_for_each(|&place| self.splice(map, place..place + 2, &[]))?;
        Ok(!found.is_empty())
    }

    /// Sets what a hash gives for a missing key. `nil` is no default.
    ///
    /// # Errors
    ///
    /// If `hash` is no hash, or an id belongs to another document.
    pub fn set_default(&mut self, hash: Id, default: Id) -> Result<()> {
        let (hash, default) = (self.expect(hash, &[Kind::Hash], "have a default")?, self.document.get(default)?);
        let default = Some(default.index).filter(|_| default.kind() != Kind::Nil);
        let (hash, count) = (self.document.core_index(hash.index), hash.edges().len());
        self.splice(hash, count - count % 2..count, default.as_slice())?;
        let mut node = self.document.arena.node(hash);
        node.tag = if default.is_some() { Tag::HashDefault } else { Tag::Hash } as u8;
        self.document.arena.set(hash, node);
        Ok(())
    }

    /// Replaces the value that a user-marshal or data object dumped, or with a string the bytes that a user-defined
    /// one did. The object keeps its encoding and instance variables.
    ///
    /// # Errors
    ///
    /// If `object` has no dump, that of a user-defined object is no string, or an id belongs to another document.
    pub fn set_dump(&mut self, object: Id, dump: Id) -> Result<()> {
        let object = self.expect(object, &[Kind::UserDefined, Kind::UserMarshal, Kind::Data], "have a dump")?;
        let (index, shape) = (object.index, object.tag().shape());
        let dump = if shape == Shape::ClassBytes {
            let bytes = self.expect(dump, &[Kind::String], "be what _dump gives")?.core();
            self.document.arena.push(bytes)
        } else {
            self.document.arena.index(dump)?
        };
        self.splice(index, 1..2, &[dump])
    }
}

/// Where the keys and values lie among the children of a hash, an object or a struct, if that can have such a key.
fn entry_places(map: Value<'_>, key: Value<'_>) -> Result<Range<usize>> {
    let entries = map.entries().ok_or_else(|| unfit(map, "have entries"))?;
    let has_class = map.kind() != Kind::Hash;
    if has_class && key.kind() != Kind::Symbol {
        return Err(unfit(key, "name a member or an instance variable"));
    }
    let first = usize::from(has_class);
    Ok(first..first + 2 * entries.len())
}

#[cold]
pub(crate) fn unfit(value: Value<'_>, job: &str) -> Error {
    Error::new(ErrorKind::BadEdit, format!("a value of the kind {} cannot {job}", value.kind()))
}
