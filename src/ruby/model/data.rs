//! What a value holds, whatever its kind.

use super::{Entries, Items, Value};
use crate::BigInt;
use crate::ruby::primitive::encoding::BINARY;
use crate::ruby::spec::{Kind, Shape};
use alloc::borrow::Cow;

/// What a value holds, to `match` on. [`Value::data`] gives it, and has an example.
///
/// There is a variant for each [`Kind`], and two more for what Rust's `i64` and `str` cannot hold. In a name, bytes
/// that are no text become U+FFFD, and [`Value::as_bytes`] has them as they are. Encodings, subclasses, modules and
/// the instance variables of a string or a container are asked of the [`Value`].
///
/// An object's class is a symbol and not text, so that a long name that many objects share is not converted for each.
/// Compare it with `==`, or ask [`Value::class_name`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Data<'d> {
    /// `nil`.
    Nil,
    /// `true` or `false`.
    Bool(bool),
    /// An `Integer` that fits an `i64`.
    Integer(i64),
    /// Any other `Integer`.
    BigInt(BigInt),
    /// A `Float`.
    Float(f64),
    /// A `String` that is text, as [`Value::to_text`] gives it.
    String(Cow<'d, str>),
    /// Any other `String`.
    Bytes(&'d [u8]),
    /// A `Symbol`, by name.
    Symbol(Cow<'d, str>),
    /// A `Regexp`.
    Regexp {
        /// What stands between the slashes, in the value's encoding.
        source: &'d [u8],
        /// As `Regexp#options` gives them.
        options: u8,
    },
    /// An `Array`.
    Array(Items<'d>),
    /// A `Hash`.
    Hash(Entries<'d>),
    /// A plain object.
    Object {
        /// The symbol that names its class.
        class: Value<'d>,
        /// The names, which are symbols, and the values of its instance variables.
        ivars: Entries<'d>,
    },
    /// A `Struct` or a `Data` value.
    Struct {
        /// The symbol that names its class.
        class: Value<'d>,
        /// The names, which are symbols, and the values of its members.
        members: Entries<'d>,
    },
    /// A class, by name.
    Class(Cow<'d, str>),
    /// A module, by name.
    Module(Cow<'d, str>),
    /// A class or a module by name, as early Rubies wrote both.
    ClassOrModule(Cow<'d, str>),
    /// An object that wrote itself as bytes. For a `Time`, see [`Value::as_time`].
    UserDefined {
        /// The symbol that names its class.
        class: Value<'d>,
        /// What its `_dump` gave.
        dump: &'d [u8],
    },
    /// An object that wrote itself as another value.
    UserMarshal {
        /// The symbol that names its class.
        class: Value<'d>,
        /// What its `marshal_dump` gave.
        dump: Value<'d>,
    },
    /// An object of a C extension that wrote itself as another value.
    Data {
        /// The symbol that names its class.
        class: Value<'d>,
        /// What its `_dump_data` gave.
        dump: Value<'d>,
    },
}

impl<'d> Value<'d> {
    /// What the value holds, to `match` on.
    ///
    /// ```
    /// use marshalry::ruby::{Data, Document};
    ///
    /// let document = Document::parse(b"\x04\x08[\x07i\x0co:\x0aActor\x06:\x0b@leveli\x06")?;
    /// let described = document.root().children().map(|item| match item.data() {
    ///     Data::Integer(number) => format!("the number {number}"),
    ///     Data::Object { class, ivars } if class == "Actor" => format!("an actor with {} variable", ivars.len()),
    ///     _ => format!("a {}", item.kind()),
    /// });
    /// assert_eq!(described.collect::<Vec<_>>(), ["the number 7", "an actor with 1 variable"]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn data(self) -> Data<'d> {
        // Each accessor is asked only of the kind that has it, so none of them fails.
        self.data_of_kind().unwrap_or(Data::Nil)
    }

    fn data_of_kind(self) -> Option<Data<'d>> {
        Some(match self.kind() {
            Kind::Nil => Data::Nil,
            Kind::Bool => Data::Bool(self.as_bool()?),
            Kind::Integer => self.as_i64().map(Data::Integer).or_else(|| self.as_bigint().map(Data::BigInt))?,
            Kind::Float => Data::Float(self.as_f64()?),
            Kind::String => self.to_text().map_or(Data::Bytes(self.payload()), Data::String),
            Kind::Symbol => Data::Symbol(self.to_string_lossy()?),
            Kind::Regexp => Data::Regexp { source: self.payload(), options: self.regexp_options()? },
            Kind::Array => Data::Array(self.items()?),
            Kind::Hash => Data::Hash(self.entries()?),
            Kind::Object => Data::Object { class: self.class()?, ivars: self.entries()? },
            Kind::Struct => Data::Struct { class: self.class()?, members: self.entries()? },
            Kind::Class => Data::Class(self.to_string_lossy()?),
            Kind::Module => Data::Module(self.to_string_lossy()?),
            Kind::ClassOrModule => Data::ClassOrModule(self.to_string_lossy()?),
            Kind::UserDefined => Data::UserDefined { class: self.class()?, dump: self.as_bytes()? },
            Kind::UserMarshal => Data::UserMarshal { class: self.class()?, dump: self.dumped()? },
            Kind::Data => Data::Data { class: self.class()?, dump: self.dumped()? },
        })
    }

    /// The values that this one holds directly: items, keys and values in turn, a hash's default, what an object
    /// dumped, and the names and values of members and instance variables. As in
    /// [`Document::values`](super::Document::values), the name of a class or of an encoding is no value.
    ///
    /// ```
    /// let document = marshalry::ruby::Document::parse(b"\x04\x08o:\x0aActor\x06:\x0b@leveli\x06")?;
    /// let children: Vec<_> = document.root().children().map(|child| child.to_string()).collect();
    /// assert_eq!(children, [":@level", "1"]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        let own = match self.tag().shape() {
            Shape::ClassBytes => &[],
            Shape::ClassFields | Shape::ClassValue => self.edges().get(1..).unwrap_or_default(),
            _ => self.edges(),
        };
        own.iter().map(move |&edge| self.child(edge)).chain(self.written_ivars().flat_map(<[Self; 2]>::from))
    }

    /// The number of [items](Self::items) or [entries](Self::entries), or the characters of a string or a symbol.
    /// Those of a binary string are its bytes. It is `None` for a string that cannot be [read as text](Self::to_text).
    ///
    /// ```
    /// let document = marshalry::ruby::Document::parse(b"\x04\x08[\x07I\"\x07\xc3\xa9\x06:\x06ET0")?; // ["é", nil]
    /// assert_eq!(document.root().len(), Some(2));
    /// assert_eq!(document.root().children().map(|item| item.len()).collect::<Vec<_>>(), [Some(1), None]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn len(self) -> Option<usize> {
        match self.kind() {
            Kind::String | Kind::Symbol if self.encoding() == Some(BINARY) => Some(self.payload().len()),
            Kind::String | Kind::Symbol => Some(self.to_text()?.chars().count()),
            Kind::Array => Some(self.items()?.len()),
            _ => Some(self.entries()?.len()),
        }
    }

    /// Whether the value is `nil`.
    #[doc(alias = "is_nil")]
    #[inline]
    pub fn is_none(self) -> bool {
        self.kind() == Kind::Nil
    }
}
