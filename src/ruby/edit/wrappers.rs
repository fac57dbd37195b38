//! Changes to what wrappers say about a value: its instance variables, modules, class and flags.

use super::Builder;
use super::containers::unfit;
use crate::ruby::model::{MAX_WRAPPERS, Value, too_many_wrappers};
use crate::ruby::spec::{IDENTITY_HASH, KEYWORDS_FLAG, Kind, Tag};
use crate::wire::Node;
use crate::{Id, Result};
use alloc::vec::Vec;

/// The kinds that MRI lets a class inherit from without a change of tag.
const SUBCLASSED: &[Kind] = &[Kind::String, Kind::Regexp, Kind::Array, Kind::Hash];

impl Builder<'_, '_> {
    /// The value behind `id`, if it is an object that MRI lets grow.
    fn expect_object(&self, id: Id, job: &str) -> Result<Value<'_>> {
        let value = self.document.get(id)?;
        let is_object = value.class().is_some() || SUBCLASSED.contains(&value.kind());
        if is_object && value.tag().index().is_some() { Ok(value) } else { Err(unfit(value, job)) }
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
    ///
    /// ```
    /// # let mut document = marshalry::ruby::Document::new();
    /// # let mut builder = document.builder();
    /// let one = builder.int(1);
    /// let value = builder.object("Actor", [])?;
    /// builder.set_ivar(value, "@level", one)?;
    /// assert_eq!(format!("{:?}", document.get(value)?), "#<Actor @level=1>");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `object` is of another kind, or an id belongs to another document.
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
    ///
    /// # Errors
    ///
    /// As for [`set_ivar`](Self::set_ivar).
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
    ///
    /// # Errors
    ///
    /// If `object` is of another kind, or an id belongs to another document.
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
    ///
    /// ```
    /// # let mut document = marshalry::ruby::Document::new();
    /// # let mut builder = document.builder();
    /// let one = builder.int(1);
    /// let value = builder.array([one])?;
    /// builder.set_class(value, "List")?;
    /// assert_eq!(format!("{:?}", document.get(value)?), "List[1]");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `object` is of another kind, or an id belongs to another document.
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
    ///
    /// # Errors
    ///
    /// If `hash` is no hash, or an id belongs to another document.
    pub fn compare_by_identity(&mut self, hash: Id) -> Result<()> {
        let hash = self.expect(hash, &[Kind::Hash], "compare by identity")?;
        if hash.compares_by_identity() {
            return Ok(());
        }
        let (hash, class) = (hash.index, self.document.name(IDENTITY_HASH));
        self.wrap(hash, Tag::UserClass, &[class], <[Tag]>::len)
    }

    /// Flags a hash as `ruby2_keywords` does.
    ///
    /// # Errors
    ///
    /// If `hash` is no hash, or an id belongs to another document.
    pub fn ruby2_keywords(&mut self, hash: Id) -> Result<()> {
        let hash = self.expect(hash, &[Kind::Hash], "hold keywords")?;
        if hash.is_ruby2_keywords() {
            return Ok(());
        }
        let (hash, flag) = (hash.index, self.document.name(KEYWORDS_FLAG));
        self.add_field(hash, [flag, Tag::True.constant()], true)
    }
}
