//! Changes to values that exist.

use super::read::{MAX_WRAPPERS, too_many_wrappers};
use super::spec::{IDENTITY_HASH, KEYWORDS_FLAG, Shape, Tag};
use super::view::RubyView;
use super::{Builder, Kind, Value};
use crate::wire::Node;
use crate::{Error, ErrorKind, Id, Result, inspect};
use alloc::{format, vec::Vec};
use core::ops::Range;

/// The kinds that MRI lets a class inherit from without a change of tag.
const SUBCLASSED: &[Kind] = &[Kind::String, Kind::Regexp, Kind::Array, Kind::Hash];

impl Builder<'_, '_> {
    /// Makes `value` the outermost value.
    pub fn set_root(&mut self, value: Id) -> Result<()> {
        self.document.root = self.document.arena.index(value)?;
        Ok(())
    }

    /// The value behind `id`, if it is of one of `kinds`.
    fn expect(&self, id: Id, kinds: &[Kind], job: &str) -> Result<Value<'_>> {
        let value = self.document.get(id)?;
        if kinds.contains(&value.kind()) { Ok(value) } else { Err(unfit(value, job)) }
    }

    /// The value behind `id`, if it is an object that MRI lets grow.
    fn expect_object(&self, id: Id, job: &str) -> Result<Value<'_>> {
        let value = self.document.get(id)?;
        let is_object = value.class().is_some() || SUBCLASSED.contains(&value.kind());
        if is_object && value.tag().index().is_some() { Ok(value) } else { Err(unfit(value, job)) }
    }

    /// Replaces some children of a value's core.
    fn splice(&mut self, value: u32, range: Range<usize>, new: &[u32]) -> Result<()> {
        let core = self.document.core_index(value);
        self.document.arena.splice(core, range, new)
    }

    fn splice_items(&mut self, array: Id, index: usize, removed: usize, new: Option<Id>) -> Result<()> {
        let array = self.expect(array, &[Kind::Array], "have items")?.index;
        let new = self.document.arena.indices(new)?;
        self.splice(array, index..index.saturating_add(removed), &new)
    }

    /// Replaces the item of an array at `index`.
    pub fn replace(&mut self, array: Id, index: usize, item: Id) -> Result<()> {
        self.splice_items(array, index, 1, Some(item))
    }

    /// Puts an item into an array before `index`.
    pub fn insert(&mut self, array: Id, index: usize, item: Id) -> Result<()> {
        self.splice_items(array, index, 0, Some(item))
    }

    /// Takes the item at `index` out of an array.
    pub fn remove(&mut self, array: Id, index: usize) -> Result<()> {
        self.splice_items(array, index, 1, None)
    }

    /// Appends an item to an array.
    pub fn push(&mut self, array: Id, item: Id) -> Result<()> {
        self.insert(array, self.document.get(array)?.edges().len(), item)
    }

    /// The value of a hash, an object or a struct; where the keys equal to `key` are among its children; and where
    /// its entries end.
    fn find_key(&self, map: Id, key: Id) -> Result<(u32, Vec<usize>, usize)> {
        let (map, key) = (self.document.get(map)?, self.document.get(key)?);
        let entries = map.entries().ok_or_else(|| unfit(map, "have entries"))?;
        let first = usize::from(map.kind() != Kind::Hash);
        if first == 1 && key.kind() != Kind::Symbol {
            return Err(unfit(key, "name a member or an instance variable"));
        }
        let by_identity = map.compares_by_identity();
        let view = RubyView::new(self.document);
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
            _ => inspect::equal(&view, key.index, &view, other.index),
        };
        let end = first + 2 * entries.len();
        let found = entries.enumerate().filter(|(_, (other, _))| other.index == key.index || equal(*other));
        Ok((map.index, found.map(|(entry, _)| first + 2 * entry).collect(), end))
    }

    /// Sets a hash's value for `key`, or adds the entry at the end. With a symbol for `key`, it also sets a member of
    /// a struct or an instance variable of a plain object.
    ///
    /// Keys compare by value. Plain objects, and the keys of a hash that compares by identity, compare by id.
    pub fn set_entry(&mut self, map: Id, key: Id, value: Id) -> Result<()> {
        let (map, found, end) = self.find_key(map, key)?;
        let entry = [self.document.arena.index(key)?, self.document.arena.index(value)?];
        match found.last() {
            Some(&place) => self.splice(map, place + 1..place + 2, &entry[1..]),
            None => self.splice(map, end..end, &entry),
        }
    }

    /// Takes the entry for `key` out of a hash, a struct or a plain object. Tells whether there was one.
    pub fn remove_entry(&mut self, map: Id, key: Id) -> Result<bool> {
        let (map, found, _) = self.find_key(map, key)?;
        found.iter().rev().try_for_each(|&place| self.splice(map, place..place + 2, &[]))?;
        Ok(!found.is_empty())
    }

    /// Sets what a hash gives for a missing key. `nil` is no default.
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

    /// Gives a value a node for its wrappers, and a string's own flag a wrapper. The value keeps its id.
    fn unfold(&mut self, value: u32) -> Result<()> {
        let document = &mut *self.document;
        let mut core = document.arena.node(value);
        if Tag::of(core) == Tag::Wrapped {
            return Ok(());
        }
        let mut layers = Vec::new();
        if let Some(flag) = document.flag.filter(|_| Tag::of(core) == Tag::String && core.marks != 0) {
            let is_utf8 = core::mem::take(&mut core.marks) == Tag::True.byte();
            layers.push(document.parent(Tag::Ivar, &[flag, Tag::of_bool(is_utf8).constant()]));
        }
        layers.push(document.arena.push(core));
        if let Some(count) = document.negative_counts.remove(&value) {
            document.negative_counts.insert(layers[layers.len() - 1], count);
        }
        let wrapped = document.arena.with_children(Tag::Wrapped as u8, &layers);
        document.arena.set(value, wrapped);
        document.arena.check_size()
    }

    /// Adds a wrapper at the place that `place` picks among the tags of those that the value has.
    fn wrap(&mut self, value: u32, tag: Tag, children: &[u32], place: fn(&[Tag]) -> usize) -> Result<()> {
        self.unfold(value)?;
        let tags: Vec<Tag> = self.wrappers(value).map(|(_, node)| Tag::of(node)).collect();
        if tag != Tag::Extended && tags.iter().filter(|&&tag| tag != Tag::Extended).count() >= MAX_WRAPPERS.into() {
            return Err(too_many_wrappers());
        }
        let (place, wrapper) = (place(&tags), self.document.parent(tag, children));
        self.document.arena.splice(value, place..place, &[wrapper])
    }

    /// From the outermost in.
    fn wrappers(&self, value: u32) -> impl DoubleEndedIterator<Item = (u32, Node)> {
        let wrappers = Value::new(self.document, value).wrappers().iter();
        wrappers.map(|&wrapper| (wrapper, self.document.arena.node(wrapper)))
    }

    /// The `IVAR` wrapper, and the place in it, of the last field called `name`.
    fn find_ivar(&self, value: u32, name: &str) -> Option<(u32, usize)> {
        self.wrappers(value).filter(|&(_, node)| Tag::of(node) == Tag::Ivar).find_map(|(wrapper, node)| {
            let mut fields = self.document.arena.children(node).as_chunks().0.iter();
            Some((wrapper, 2 * fields.rposition(|&[key, _]| Value::new(self.document, key).spells(name))?))
        })
    }

    /// Adds a field to the outermost `IVAR` wrapper: at its start, or at its end.
    fn add_field(&mut self, value: u32, field: [u32; 2], at_start: bool) -> Result<()> {
        self.unfold(value)?;
        let outermost = self.wrappers(value).find(|&(_, node)| Tag::of(node) == Tag::Ivar);
        let Some((wrapper, node)) = outermost else { return self.wrap(value, Tag::Ivar, &field, |_| 0) };
        let place = if at_start { 0 } else { node.len() };
        self.document.arena.splice(wrapper, place..place, &field)
    }

    /// Sets an instance variable of an object, a string, a regexp, an array, a hash or a struct. `name` includes
    /// its `@`.
    pub fn set_ivar(&mut self, object: Id, name: &str, value: Id) -> Result<()> {
        let owner = self.expect_object(object, "have instance variables")?;
        let (owner, kind, new) = (owner.index, owner.kind(), self.document.arena.index(value)?);
        if let Some((wrapper, place)) = self.find_ivar(owner, name) {
            return self.document.arena.splice(wrapper, place + 1..place + 2, &[new]);
        }
        let name = self.document.name(name);
        match kind {
            Kind::Object => self.set_entry(object, self.document.arena.id(name), value),
            _ => self.add_field(owner, [name, new], false),
        }
    }

    /// Removes an instance variable. Tells whether there was one of that name.
    pub fn remove_ivar(&mut self, object: Id, name: &str) -> Result<bool> {
        let owner = self.expect_object(object, "have instance variables")?;
        let (owner, kind) = (owner.index, owner.kind());
        let mut removed = false;
        while let Some((wrapper, place)) = self.find_ivar(owner, name) {
            removed = true;
            self.document.arena.splice(wrapper, place..place + 2, &[])?;
            let emptied = self.wrappers(owner).position(|(other, node)| other == wrapper && node.len() == 0);
            emptied.map_or(Ok(()), |place| self.document.arena.splice(owner, place..place + 1, &[]))?;
        }
        let node = self.document.arena.node(owner);
        if Tag::of(node) == Tag::Wrapped && node.len() == 1 {
            self.document.arena.set(owner, self.document.core(owner));
        }
        if kind == Kind::Object {
            let name = self.symbol(name);
            removed |= self.remove_entry(object, name)?;
        }
        Ok(removed)
    }

    /// Extends an object, a string, a regexp, an array, a hash or a struct with a module.
    pub fn extend(&mut self, object: Id, module: &str) -> Result<()> {
        let object = self.expect_object(object, "be extended")?;
        if object.module_symbols().any(|known| known.spells(module)) {
            return Ok(());
        }
        let (object, module) = (object.index, self.document.name(module));
        self.wrap(object, Tag::Extended, &[module], |tags| tags.iter().take_while(|&&tag| tag == Tag::Ivar).count())
    }

    /// Sets the class of an object or a struct, or makes a string, a regexp, an array or a hash an instance of a
    /// subclass.
    pub fn set_class(&mut self, object: Id, class: &str) -> Result<()> {
        let class = self.document.name(class);
        let value = self.expect_object(object, "have a class of its own")?;
        let outermost = self.wrappers(value.index).find(|&(_, node)| Tag::of(node) == Tag::UserClass);
        match (value.index, outermost, value.class().is_some()) {
            (_, Some((wrapper, _)), true) => self.document.arena.splice(wrapper, 0..1, &[class]),
            (object, None, true) => self.splice(object, 0..1, &[class]),
            (object, _, false) => self.wrap(object, Tag::UserClass, &[class], |tags| {
                tags.iter().take_while(|&&tag| tag != Tag::UserClass).count()
            }),
        }
    }

    /// Makes a hash compare its keys by identity.
    pub fn compare_by_identity(&mut self, hash: Id) -> Result<()> {
        let hash = self.expect(hash, &[Kind::Hash], "compare by identity")?;
        if hash.compares_by_identity() {
            return Ok(());
        }
        let (hash, class) = (hash.index, self.document.name(IDENTITY_HASH));
        self.wrap(hash, Tag::UserClass, &[class], <[Tag]>::len)
    }

    /// Flags a hash as `ruby2_keywords` does.
    pub fn ruby2_keywords(&mut self, hash: Id) -> Result<()> {
        let hash = self.expect(hash, &[Kind::Hash], "hold keywords")?;
        if hash.is_ruby2_keywords() {
            return Ok(());
        }
        let (hash, flag) = (hash.index, self.document.name(KEYWORDS_FLAG));
        self.add_field(hash, [flag, Tag::True.constant()], true)
    }
}

#[cold]
fn unfit(value: Value<'_>, job: &str) -> Error {
    Error::new(ErrorKind::BadEdit, format!("a value of the kind {} cannot {job}", value.kind()))
}
