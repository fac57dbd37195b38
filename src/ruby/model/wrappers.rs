//! What Marshal's wrappers say about a value: its encoding, class, modules and instance variables.

use super::Value;
use crate::ruby::primitive::encoding::{self, BINARY, US_ASCII, UTF_8};
use crate::ruby::spec::{ENCODING_FLAG, ENCODING_NAME, IDENTITY_HASH, KEYWORDS_FLAG, Kind, Shape, Tag};
use crate::{Error, ErrorKind};
use alloc::{borrow::Cow, format};

/// How many `IVAR` and `USER_CLASS` wrappers one value may have. MRI writes three at most. Without a bound, a file could
/// give a value a million empty ones, which every use of that value would have to step through.
pub(crate) const MAX_WRAPPERS: u8 = 8;

#[cold]
pub(crate) fn too_many_wrappers() -> Error {
    Error::new(ErrorKind::LimitExceeded, format!("one value has over {MAX_WRAPPERS} IVAR and USER_CLASS wrappers"))
}

impl<'d> Value<'d> {
    /// From the outermost in.
    #[inline]
    pub(crate) fn wrappers(self) -> &'d [u32] {
        let node = self.document.arena.node(self.index);
        match self.document.arena.children(node) {
            [wrappers @ .., _] if node.tag == Tag::Wrapped as u8 => wrappers,
            _ => &[],
        }
    }

    /// The children of each wrapper that has `tag`, from the outermost in.
    fn wrapped_by(self, tag: Tag) -> impl DoubleEndedIterator<Item = &'d [u32]> + Clone {
        let arena = &self.document.arena;
        let nodes = self.wrappers().iter().map(|&wrapper| arena.node(wrapper));
        nodes.filter(move |&node| Tag::of(node) == tag).map(|node| arena.children(node))
    }

    /// The names and values of all `IVAR` wrappers, in the order in which MRI sets them.
    pub(crate) fn wrapper_fields(self) -> impl DoubleEndedIterator<Item = &'d [u32; 2]> + Clone {
        self.wrapped_by(Tag::Ivar).rev().flat_map(|fields| fields.as_chunks().0)
    }

    /// Whether the symbol at `edge` is one of MRI's own names.
    pub(crate) fn is_name(self, edge: u32, name: &str) -> bool {
        self.child(edge).payload() == name.as_bytes()
    }

    /// The encoding that a field names, if it is such a field.
    pub(crate) fn encoding_in(self, &[name, value]: &[u32; 2]) -> Option<&'d str> {
        let value = self.child(value);
        match value.kind() {
            Kind::Bool if self.is_name(name, ENCODING_FLAG) => Some(flagged(value.tag().byte())),
            Kind::String if self.is_name(name, ENCODING_NAME) => encoding::name(value.payload()),
            _ => None,
        }
    }

    /// The field that decides the encoding.
    pub(crate) fn encoding_field(self) -> Option<&'d [u32; 2]> {
        let names_one = |field: &&[u32; 2]| self.encoding_in(field).is_some();
        match self.kind() {
            // For a symbol, MRI looks at the very last field only.
            Kind::Symbol => {
                let arena = &self.document.arena;
                arena.children(arena.node(*self.wrappers().last()?)).last_chunk().filter(names_one)
            }
            _ => self.as_bytes().and_then(|_| self.wrapper_fields().rfind(names_one)),
        }
    }

    fn marks_keywords(self, &[name, _]: &[u32; 2]) -> bool {
        self.kind() == Kind::Hash && self.is_name(name, KEYWORDS_FLAG)
    }

    /// The name of the encoding of [`as_bytes`](Self::as_bytes), such as `UTF-8`, `US-ASCII` or `Shift_JIS`. A binary
    /// string, and any string of Ruby 1.8, has `ASCII-8BIT`.
    pub fn encoding(self) -> Option<&'d str> {
        let bytes = self.as_bytes()?;
        Some(match (self.encoding_field().and_then(|field| self.encoding_in(field)), self.kind()) {
            (Some(name), _) => name,
            (None, Kind::String) if self.core().marks != 0 => flagged(self.core().marks),
            (None, Kind::String | Kind::Regexp | Kind::UserDefined) => BINARY,
            (None, _) if bytes.is_ascii() => US_ASCII,
            (None, _) => BINARY,
        })
    }

    /// Whether a field of a wrapper only spells an encoding or a flag.
    pub(crate) fn is_spelling(self, field: &[u32; 2]) -> bool {
        match self.as_bytes() {
            Some(_) => self.encoding_in(field).is_some(),
            None => self.marks_keywords(field) && self.child(field[1]).tag().shape() == Shape::Constant,
        }
    }

    /// Whether the wrappers give an encoding at most. The time does not grow with them.
    pub(crate) fn is_undecorated(self) -> bool {
        match self.wrappers() {
            [] => true,
            [_] => self.wrapped_by(Tag::Ivar).any(|fields| match *fields {
                [name, value] => self.is_spelling(&[name, value]),
                _ => fields.is_empty(),
            }),
            _ => false,
        }
    }

    /// The instance variables in the wrappers, without those that only spell an encoding or a flag.
    pub(crate) fn written_ivars(self) -> impl DoubleEndedIterator<Item = (Self, Self)> + Clone {
        let own = self.wrapper_fields().filter(move |field| !self.is_spelling(field));
        own.map(move |&[name, value]| (self.child(name), self.child(value)))
    }

    /// Those that the loaded value has.
    pub(crate) fn added_ivars(self) -> impl DoubleEndedIterator<Item = (Self, Self)> + Clone {
        // MRI reads a symbol's and drops them.
        (self.kind() != Kind::Symbol).then(|| self.written_ivars()).into_iter().flatten()
    }

    /// The names and values of the instance variables, of an object and of any other value. A name is a symbol. It
    /// starts with `@`, unless it is one of Ruby's hidden ones, such as a range's `begin`.
    ///
    /// ```
    /// // An Actor whose @hp is 9
    /// let document = marshalry::ruby::Document::parse(b"\x04\x08o:\x0aActor\x06:\x08@hpi\x0e")?;
    /// let (name, value) = document.root().ivars().next().unwrap();
    /// assert_eq!((name.as_str(), value.as_i64()), (Some("@hp"), Some(9)));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn ivars(self) -> impl DoubleEndedIterator<Item = (Self, Self)> + Clone {
        self.entries().filter(|_| self.kind() == Kind::Object).into_iter().flatten().chain(self.added_ivars())
    }

    /// The symbol that names the class.
    pub(crate) fn class(self) -> Option<Self> {
        let own = matches!(self.tag().shape(), Shape::ClassFields | Shape::ClassBytes | Shape::ClassValue);
        let subclass = self.wrapped_by(Tag::UserClass).flatten().next().filter(|&&name| !self.marks_identity(name));
        subclass.or(self.edges().first().filter(|_| own)).map(|&name| self.child(name))
    }

    /// The class of an object or a struct, or the subclass of a string, a regexp, an array or a hash. Bytes that are
    /// broken in the name's encoding are replaced.
    pub fn class_name(self) -> Option<Cow<'d, str>> {
        self.class()?.to_string_lossy()
    }

    /// A `USER_CLASS` replaces the class, and with it the modules of the wrappers inside.
    pub(crate) fn module_symbols(self) -> impl Iterator<Item = Self> + Clone {
        let arena = &self.document.arena;
        let nodes = self.wrappers().iter().map(|&wrapper| arena.node(wrapper));
        let outside = nodes.take_while(|&node| Tag::of(node) != Tag::UserClass);
        let names = outside.filter(|&node| Tag::of(node) == Tag::Extended).flat_map(|node| arena.children(node));
        names.map(move |&name| self.child(name))
    }

    /// The names of the modules that the value is extended with, the latest first.
    pub fn modules(self) -> impl Iterator<Item = Cow<'d, str>> + Clone {
        self.module_symbols().filter_map(Self::to_string_lossy)
    }

    pub(crate) fn marks_identity(self, class: u32) -> bool {
        self.kind() == Kind::Hash && self.is_name(class, IDENTITY_HASH)
    }

    /// Whether this is a hash that had `compare_by_identity` called on it.
    pub fn compares_by_identity(self) -> bool {
        self.wrapped_by(Tag::UserClass).flatten().next_back().is_some_and(|&name| self.marks_identity(name))
    }

    /// Whether this is a hash that `ruby2_keywords` has flagged.
    pub fn is_ruby2_keywords(self) -> bool {
        self.wrapper_fields().any(|field| self.marks_keywords(field))
    }
}

/// The encoding that the flag means, by the tag byte of its value.
fn flagged(byte: u8) -> &'static str {
    if byte == Tag::True.byte() { UTF_8 } else { US_ASCII }
}
