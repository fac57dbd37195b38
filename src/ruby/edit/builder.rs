//! New values.

use crate::ruby::model::Document;
use crate::ruby::primitive::encoding::{self, BINARY, Charset, UTF_8, symbol_encoding};
use crate::ruby::primitive::time::Time;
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
/// let document = Document::build(|builder| {
///     let name = builder.str("Alice");
///     let actor = builder.object("Actor", [("@name", name)])?;
///     builder.array([actor, actor])
/// })?;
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
    ///
    /// ```
    /// # let mut document = marshalry::ruby::Document::new();
    /// # let mut builder = document.builder();
    /// let value = builder.bytes_in(b"\xe9", "ISO-8859-1")?;
    /// assert_eq!(format!("{:?}", document.get(value)?), r#""é".encode("ISO-8859-1")"#);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `encoding` cannot be the name of one: it must be 1 to 63 printable ASCII characters.
    pub fn bytes_in(&mut self, bytes: &[u8], encoding: &str) -> Result<Id> {
        let encoding = checked(encoding)?;
        Ok(self.add(|document| document.string(bytes, encoding)))
    }

    /// A string of this text, converted to an encoding, as `encode` does.
    ///
    /// ```
    /// let mut document = marshalry::ruby::Document::new();
    /// let string = document.builder().str_in("あ", "Shift_JIS")?;
    /// assert_eq!(document.get(string)?.as_bytes(), Some(&b"\x82\xa0"[..]));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the encoding lacks one of the characters, or is not converted here, or `encoding` cannot be a name.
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
    ///
    /// # Errors
    ///
    /// If `encoding` cannot be the name of one: it must be 1 to 63 printable ASCII characters.
    pub fn symbol_in(&mut self, bytes: &[u8], encoding: &str) -> Result<Id> {
        let encoding = symbol_encoding(bytes, checked(encoding)?);
        Ok(self.add(|document| document.symbol(bytes, encoding)))
    }

    /// A regexp, with what `source`, `options` and `encoding` give in Ruby: `/a/i` has `b"a"`, 1 and `US-ASCII`.
    ///
    /// ```
    /// # let mut document = marshalry::ruby::Document::new();
    /// # let mut builder = document.builder();
    /// let value = builder.regexp(b"a+", 1, "US-ASCII")?;
    /// assert_eq!(format!("{:?}", document.get(value)?), "/a+/i");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `encoding` cannot be the name of one: it must be 1 to 63 printable ASCII characters.
    pub fn regexp(&mut self, source: &[u8], options: u8, encoding: &str) -> Result<Id> {
        let encoding = checked(encoding)?;
        Ok(self.add(|document| {
            let node = document.arena.with_bytes(Kind::Regexp.tag() as u8, source).marked(options);
            let core = document.arena.push(node);
            document.encoded(core, encoding)
        }))
    }

    /// A `Time`, in UTC or with a fixed offset. It gets the bytes that Ruby 4.0 gives it.
    ///
    /// ```
    /// use marshalry::ruby::{Document, Time};
    ///
    /// let mut document = Document::new();
    /// let mut builder = document.builder();
    /// let time = builder.time(Time::from_unix(1_577_923_200, 0).unwrap());
    /// builder.set_root(time)?;
    /// // Marshal.dump(Time.utc(2020, 1, 2))
    /// assert_eq!(document.to_bytes()?, b"\x04\x08Iu:\x09Time\x0d@\0\x1e\xc0\0\0\0\0\x06:\x09zoneI\"\x08UTC\x06:\x06EF");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn time(&mut self, time: Time) -> Id {
        self.add(|document| document.time(time))
    }

    /// An array.
    ///
    /// # Errors
    ///
    /// If an id belongs to another document.
    pub fn array(&mut self, items: impl IntoIterator<Item = Id>) -> Result<Id> {
        let items = self.document.arena.indices(items)?;
        Ok(self.add(|document| document.parent(Kind::Array.tag(), &items)))
    }

    /// A hash of these keys and values, as they are: equal keys are not merged.
    ///
    /// ```
    /// # let mut document = marshalry::ruby::Document::new();
    /// # let mut builder = document.builder();
    /// let entry = (builder.symbol("a"), builder.int(1));
    /// let value = builder.hash([entry])?;
    /// assert_eq!(format!("{:?}", document.get(value)?), "{:a => 1}");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an id belongs to another document.
    pub fn hash(&mut self, entries: impl IntoIterator<Item = (Id, Id)>) -> Result<Id> {
        let entries = self.document.arena.indices(entries.into_iter().flat_map(<[Id; 2]>::from))?;
        Ok(self.add(|document| document.parent(Kind::Hash.tag(), &entries)))
    }

    /// A plain object. The name of an instance variable includes its `@`.
    ///
    /// # Errors
    ///
    /// If an id belongs to another document.
    pub fn object<'n>(&mut self, class: &str, ivars: impl IntoIterator<Item = (&'n str, Id)>) -> Result<Id> {
        self.with_fields(Kind::Object, class, ivars)
    }

    /// A struct, with its members in the order of its class.
    ///
    /// ```
    /// # let mut document = marshalry::ruby::Document::new();
    /// # let mut builder = document.builder();
    /// let one = builder.int(1);
    /// let value = builder.structure("Point", [("x", one)])?;
    /// assert_eq!(format!("{:?}", document.get(value)?), "#<struct Point x=1>");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an id belongs to another document.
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
    ///
    /// ```
    /// # let mut document = marshalry::ruby::Document::new();
    /// # let mut builder = document.builder();
    /// let value = builder.user_defined("Color", b"rgb", "ASCII-8BIT")?;
    /// assert_eq!(format!("{:?}", document.get(value)?), r#"#<Color "rgb">"#);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `encoding` cannot be the name of one: it must be 1 to 63 printable ASCII characters.
    pub fn user_defined(&mut self, class: &str, dump: &[u8], encoding: &str) -> Result<Id> {
        let encoding = checked(encoding)?;
        Ok(self.add(|document| {
            let children = [document.name(class), document.leaf(Tag::String, dump)];
            let core = document.parent(Kind::UserDefined.tag(), &children);
            document.encoded(core, encoding)
        }))
    }

    /// An object whose `marshal_dump` gives `dump`.
    ///
    /// ```
    /// # let mut document = marshalry::ruby::Document::new();
    /// # let mut builder = document.builder();
    /// let one = builder.int(1);
    /// let value = builder.user_marshal("Version", one)?;
    /// assert_eq!(format!("{:?}", document.get(value)?), "#<Version dump=1>");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an id belongs to another document.
    pub fn user_marshal(&mut self, class: &str, dump: Id) -> Result<Id> {
        self.with_dump(Kind::UserMarshal, class, dump)
    }

    /// An object of a C extension whose `_dump_data` gives `dump`.
    ///
    /// # Errors
    ///
    /// If an id belongs to another document.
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
