//! New values.

use crate::ruby::model::Document;
use crate::ruby::primitive::encoding::{self, BINARY, Charset, UTF_8, symbol_encoding};
use crate::ruby::spec::{Kind, Tag};
use crate::wire::text::{BRIEF, escaped};
use crate::{Error, ErrorKind, Id, Result};
use alloc::{format, vec, vec::Vec};
use num_bigint::BigInt;

/// Adds values to a [`Document`] and changes them. New values get the bytes that a 64-bit MRI gives them.
///
/// Using an id twice shares the value, and pushing a container into itself makes a cycle.
///
/// ```
/// use marshalry::ruby::Document;
///
/// let mut document = Document::new();
/// let mut builder = document.builder();
/// let name = builder.str("Alice");
/// let actor = builder.object("Actor", [("@name", name)])?;
/// let party = builder.array([actor, actor])?;
/// builder.set_root(party)?;
/// assert_eq!(document.to_bytes()?, b"\x04\x08[\x07o:\x0aActor\x06:\x0a@nameI\"\x0aAlice\x06:\x06ET@\x06");
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder<'d, 'a> {
    pub(crate) document: &'d mut Document<'a>,
}

impl<'a> Document<'a> {
    /// Adds and changes values. [`Builder`] has an example.
    pub fn builder(&mut self) -> Builder<'_, 'a> {
        Builder { document: self }
    }
}

impl<'a> Builder<'_, 'a> {
    /// The document as it is now.
    pub fn document(&self) -> &Document<'a> {
        self.document
    }

    fn add(&mut self, make: impl FnOnce(&mut Document<'a>) -> u32) -> Id {
        let index = make(self.document);
        self.document.arena.id(index)
    }

    /// `nil`.
    pub fn nil(&mut self) -> Id {
        self.add(|_| Tag::Nil.constant())
    }

    /// `true` or `false`.
    pub fn bool(&mut self, value: bool) -> Id {
        self.add(|_| Tag::of_bool(value).constant())
    }

    /// An integer.
    pub fn int(&mut self, value: i64) -> Id {
        self.add(|document| document.int(value))
    }

    /// An integer of any size.
    pub fn big_int(&mut self, value: &BigInt) -> Id {
        self.add(|document| document.big_int(value))
    }

    /// A float. Equal floats are one value where they are in MRI: `0.0`, and from about 1e-77 to 1e77.
    pub fn float(&mut self, value: f64) -> Id {
        self.add(|document| document.float(value))
    }

    /// A string in UTF-8.
    pub fn str(&mut self, text: &str) -> Id {
        self.add(|document| document.string(text.as_bytes(), UTF_8))
    }

    /// A binary string. That is also the only kind of string that Ruby 1.8 and RPG Maker XP and VX write.
    pub fn bytes(&mut self, bytes: &[u8]) -> Id {
        self.add(|document| document.string(bytes, BINARY))
    }

    /// A string of these bytes, labelled with an encoding's name, as `force_encoding` does.
    pub fn bytes_in(&mut self, bytes: &[u8], encoding: &str) -> Result<Id> {
        let encoding = checked(encoding)?;
        Ok(self.add(|document| document.string(bytes, encoding)))
    }

    /// A string of this text, converted to an encoding, as `encode` does. It fails if that lacks a character.
    pub fn str_in(&mut self, text: &str, encoding: &str) -> Result<Id> {
        let encoding = checked(encoding)?;
        let bytes = Charset::named(encoding).encode(text);
        self.bytes_in(&bytes.ok_or_else(|| encoding::unfit(text, encoding))?, encoding)
    }

    /// A symbol. Equal symbols are one value.
    pub fn symbol(&mut self, name: &str) -> Id {
        self.add(|document| document.name(name))
    }

    /// A symbol of these bytes in an encoding.
    pub fn symbol_in(&mut self, bytes: &[u8], encoding: &str) -> Result<Id> {
        let encoding = symbol_encoding(bytes, checked(encoding)?);
        Ok(self.add(|document| document.symbol(bytes, encoding)))
    }

    /// A regexp, with what `source`, `options` and `encoding` give in Ruby: `/a/i` has `b"a"`, 1 and `US-ASCII`.
    pub fn regexp(&mut self, source: &[u8], options: u8, encoding: &str) -> Result<Id> {
        let encoding = checked(encoding)?;
        Ok(self.add(|document| {
            let node = document.arena.with_bytes(Kind::Regexp.tag() as u8, source).marked(options);
            let core = document.arena.push(node);
            document.encoded(core, encoding)
        }))
    }

    /// An array.
    pub fn array(&mut self, items: impl IntoIterator<Item = Id>) -> Result<Id> {
        let items = self.document.arena.indices(items)?;
        Ok(self.add(|document| document.parent(Kind::Array.tag(), &items)))
    }

    /// A hash of these keys and values, as they are: equal keys are not merged.
    pub fn hash(&mut self, entries: impl IntoIterator<Item = (Id, Id)>) -> Result<Id> {
        let entries = self.document.arena.indices(entries.into_iter().flat_map(<[Id; 2]>::from))?;
        Ok(self.add(|document| document.parent(Kind::Hash.tag(), &entries)))
    }

    /// A plain object. The name of an instance variable includes its `@`.
    pub fn object<'n>(&mut self, class: &str, ivars: impl IntoIterator<Item = (&'n str, Id)>) -> Result<Id> {
        self.with_fields(Kind::Object, class, ivars)
    }

    /// A struct, with its members in the order of its class.
    pub fn structure<'n>(&mut self, class: &str, members: impl IntoIterator<Item = (&'n str, Id)>) -> Result<Id> {
        self.with_fields(Kind::Struct, class, members)
    }

    fn with_fields<'n>(
        &mut self,
        kind: Kind,
        class: &str,
        fields: impl IntoIterator<Item = (&'n str, Id)>,
    ) -> Result<Id> {
        let mut children: Vec<u32> = vec![self.document.name(class)];
        for (name, value) in fields {
            children.extend([self.document.name(name), self.document.arena.index(value)?]);
        }
        Ok(self.add(|document| document.parent(kind.tag(), &children)))
    }

    /// A class, such as `RPG::Actor`. To have it linked as MRI does, use one id for each class.
    pub fn class(&mut self, name: &str) -> Id {
        self.add(|document| document.leaf(Kind::Class.tag(), name.as_bytes()))
    }

    /// A module. To have it linked as MRI does, use one id for each module.
    pub fn module(&mut self, name: &str) -> Id {
        self.add(|document| document.leaf(Kind::Module.tag(), name.as_bytes()))
    }

    /// An object whose `_dump` gives these bytes in this encoding, which is mostly `ASCII-8BIT`.
    pub fn user_defined(&mut self, class: &str, dump: &[u8], encoding: &str) -> Result<Id> {
        let encoding = checked(encoding)?;
        Ok(self.add(|document| {
            let children = [document.name(class), document.leaf(Tag::String, dump)];
            let core = document.parent(Kind::UserDefined.tag(), &children);
            document.encoded(core, encoding)
        }))
    }

    /// An object whose `marshal_dump` gives `dump`.
    pub fn user_marshal(&mut self, class: &str, dump: Id) -> Result<Id> {
        self.with_dump(Kind::UserMarshal, class, dump)
    }

    /// An object of a C extension whose `_dump_data` gives `dump`.
    pub fn data(&mut self, class: &str, dump: Id) -> Result<Id> {
        self.with_dump(Kind::Data, class, dump)
    }

    fn with_dump(&mut self, kind: Kind, class: &str, dump: Id) -> Result<Id> {
        let children = [self.document.name(class), self.document.arena.index(dump)?];
        Ok(self.add(|document| document.parent(kind.tag(), &children)))
    }
}

fn checked(encoding: &str) -> Result<&str> {
    encoding::canonical(encoding).ok_or_else(|| {
        let name = escaped(encoding.as_bytes(), BRIEF);
        Error::new(ErrorKind::BadEdit, format!("\"{name}\" cannot be the name of an encoding"))
    })
}
