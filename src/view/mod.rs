//! A document as the format-neutral code sees it. Values are named by their index in the arena.

pub(crate) mod ancestors;
pub(crate) mod api;
pub(crate) mod bytecode;
pub(crate) mod children;
pub(crate) mod digest;
mod equal;
pub(crate) mod expansion;
mod factory;
pub(crate) mod form;
pub(crate) mod paint;
pub(crate) mod part;
pub(crate) mod path;
pub(crate) mod plain;
pub(crate) mod pointer;
#[cfg(feature = "serde")]
pub(crate) mod serialize;
pub(crate) mod table;
pub(crate) mod tree;

pub(crate) use equal::equal;
pub(crate) use expansion::added_by_expansion;
pub(crate) use factory::Factory;
#[cfg(feature = "json")]
pub(crate) use form::Describe;
pub(crate) use form::Form;
pub(crate) use part::{Codec, Contents, Part, Parts};
pub(crate) use path::path_to;
pub(crate) use table::Table;
pub(crate) use tree::{Style, debug};

use alloc::{borrow::Cow, string::String, vec::Vec};
use num_bigint::BigInt;

/// What a value holds, whatever its spelling.
#[derive(Clone, Debug)]
pub(crate) enum Data<'d> {
    Null,
    Bool(bool),
    Int(i64),
    /// Only for what does not fit `Int`.
    BigInt(BigInt),
    Float(f64),
    Complex(f64, f64),
    /// Text as UTF-8. It is not valid where it has lone surrogates or is broken in its own encoding.
    Text(Cow<'d, [u8]>),
    Bytes(Cow<'d, [u8]>),
    /// A value that is nothing but its name, such as `Ellipsis`.
    Constant(&'static str),
    /// Floats that are not values of their own.
    Floats(Vec<f64>),
    /// Integers that are not values of their own.
    Ints(Vec<i64>),
    Sequence(Cow<'d, [u32]>),
    /// Members whose order is only spelling.
    Set(Cow<'d, [u32]>),
    /// Keys and values in turn.
    Map(Cow<'d, [u32]>),
    /// One cell of a linked list, which is shown and addressed as a flat sequence. `tail` is another `Cell`.
    Cell {
        head: u32,
        tail: Option<u32>,
    },
    /// Nothing but its [`View::members`].
    Record,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Name {
    Fixed(&'static str),
    /// A value whose data is text. It may be long and used often, so work per use must not grow with its length.
    Value(u32),
}

/// A named child: a code field, an instance variable, a hash's default.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    pub(crate) name: Name,
    pub(crate) value: u32,
}

/// A value in its own language's notation: `open`, the children with `separator` between them, `close`.
/// A value without children is all in `open`.
#[derive(Debug, Default)]
pub(crate) struct Notation {
    /// Already escaped.
    pub(crate) open: String,
    pub(crate) close: &'static str,
    /// After each child but the last: `,` or `;`.
    pub(crate) separator: &'static str,
    /// Between a key and its value: `: ` or ` => `.
    pub(crate) arrow: &'static str,
    /// Whether an only child is followed by the separator too, as in `(1,)`.
    pub(crate) marks_single: bool,
}

/// One aspect of how a value is written that is no part of the value, such as `("interning", "interned")`.
pub(crate) type Spelling = (&'static str, Cow<'static, str>);

/// Two values are equal when their kind, variant, class, data and members are.
pub(crate) trait View {
    /// One more than the highest index.
    fn size(&self) -> usize;

    /// The kind's name in the spec.
    fn kind(&self, index: u32) -> &'static str;

    fn data(&self, index: u32) -> Data<'_>;

    /// A short part of the value that is neither kind nor data: a string's encoding, a block's tag.
    fn variant(&self, _index: u32) -> Cow<'_, str> {
        Cow::Borrowed("")
    }

    /// The text value that names the value's class.
    fn class(&self, _index: u32) -> Option<u32> {
        None
    }

    /// The named children. Any value may have some, not only a [`Data::Record`].
    fn members(&self, _index: u32) -> Vec<Member> {
        Vec::new()
    }

    /// How many of the members, counted from the first, have an order that is part of the value. Ruby refuses a struct
    /// whose fields come in another, but takes its instance variables in any.
    fn ordered_members(&self, _index: u32) -> usize {
        0
    }

    /// Whether holding the value twice is sharing. It is not for `None`, `nil` or an immediate integer.
    fn has_identity(&self, index: u32) -> bool;

    /// The notation, with a string, a name or a number cut to about `limit` characters, in time bounded by that.
    fn notation(&self, index: u32, limit: usize) -> Notation;

    /// A few bytes out of the text or bytes at `index`, quoted and escaped as the format's language would write them.
    fn quote(&self, _index: u32, excerpt: &[u8]) -> String {
        alloc::format!("\"{}\"", excerpt.escape_ascii())
    }

    /// The notation of one of a value's [`Data::Floats`].
    fn float_notation(&self, value: f64) -> String {
        alloc::format!("{value:?}")
    }

    /// What to say beside a member's value in the tree view, such as the names of code flags.
    fn remark(&self, _parent: u32, _member: Member) -> Option<String> {
        None
    }

    /// The plain JSON of a value whose data alone would lose too much. Its holes must be values that it holds, and
    /// must stand directly in an object, each alone or in an array of [`Form::Children`].
    fn plain(&self, _index: u32) -> Option<Form<'_>> {
        None
    }

    /// Whether a value whose data is text or bytes may be the key of an object in plain JSON.
    fn can_be_key(&self, _index: u32) -> bool {
        true
    }

    /// The bytecode of the values, in a format that has some.
    fn routines(&self) -> Option<&dyn bytecode::Routines> {
        None
    }

    /// How many places hold each value that `root` leads to, saturating. No format needs to write its own: it stands
    /// here so that it is compiled for each view, as `show` can print nothing until it is done.
    fn count_uses(&self, root: u32) -> Table<u8> {
        children::count_uses(self, root)
    }

    /// How the value is written. An aspect that is absent on one side of a `diff` differs too.
    fn spelling(&self, index: u32) -> Vec<Spelling>;
}
