//! The tables of `spec/ruby.toml` and `spec/ruby-encodings.toml`, and the types that they are made of.

use core::ops::RangeInclusive;

include!(concat!(env!("OUT_DIR"), "/ruby_spec.rs"));
include!(concat!(env!("OUT_DIR"), "/ruby_encodings.rs"));

/// What follows a tag, and what its node holds.
///
/// A node's `extra` is the *lead* of its length, count or number: the first byte of that, where it is spelled longer
/// than MRI would, and else 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Constant,
    /// A scalar.
    Packed,
    /// The magnitude's bytes, with the sign byte in `marks`; or a scalar, for a new integer that MRI never links.
    Magnitude,
    /// The bytes. A string whose only wrapper is the usual encoding flag has the flag's tag byte in `marks`.
    Bytes,
    /// The bytes, with the options in `marks`.
    BytesOptions,
    Symbol,
    Items,
    /// Keys and values in turn.
    Pairs,
    /// Keys and values in turn, then the default.
    PairsDefault,
    /// The class, then names and values in turn.
    ClassFields,
    /// The class, and a string node for the bytes.
    ClassBytes,
    /// The class and the value.
    ClassValue,
    /// The target. A link has a node only where it is oddly spelled or wrapped; else the edge goes to the target.
    Link,
    Symlink,
    /// Names and values in turn. `marks` counts the needless repeats of the tag before a name.
    WrapIvars,
    /// The name.
    WrapName,
    /// No tag of the format: the wrappers from the outermost in, then the core that they wrap. This node is the
    /// value's identity.
    Wrapped,
}

/// One of Ruby's encodings.
pub(crate) struct Encoding {
    /// Whether Ruby only labels strings with it, and does not split them into characters.
    pub(crate) dummy: bool,
    /// What a valid character looks like. It is empty where the form tells, or nothing does.
    pub(crate) characters: &'static [Pattern],
    pub(crate) form: Form,
}

/// For each byte of a character, the ranges in which it may lie.
pub(crate) type Pattern = &'static [&'static [RangeInclusive<u8>]];

/// How an encoding is converted.
pub(crate) enum Form {
    /// It is not.
    Opaque,
    /// Only where it is ASCII.
    Ascii,
    /// UTF-8, without the ranges of characters that Ruby would convert to others.
    Utf8 {
        unassigned: &'static [(u32, u32)],
    },
    /// UTF-16 or UTF-32.
    Wide {
        width: usize,
        big_endian: Option<bool>,
    },
    Iso2022 {
        euc: &'static Encoding,
        kana: bool,
    },
    Table(Table),
}

/// A table of the Encoding Standard, and where Ruby's differs. Each list is sorted.
pub(crate) struct Table {
    pub(crate) base: Option<&'static encoding_rs::Encoding>,
    /// The first and the last of each run of codes for which Ruby has no character.
    pub(crate) unassigned: &'static [(u32, u32)],
    /// Ruby's own characters: a code, and the characters of it and of the codes after it.
    pub(crate) read: &'static [(u32, &'static [char])],
    /// The code that Ruby writes for a character where the above do not tell it; 0 where it writes none.
    pub(crate) written: &'static [(char, u32)],
}

/// Where the first release changed a table of the Encoding Standard.
#[cfg(feature = "json")]
pub(crate) struct Swaps {
    /// The Standard's character, and Ruby's for the same bytes.
    pub(crate) characters: &'static [(char, char)],
    /// A character that the encoding lacks, and the one that is written for it.
    pub(crate) fallbacks: &'static [(char, char)],
}

/// When a value takes its place in the table of objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Index {
    First,
    AfterClass,
    /// After the instance variables of an `IVAR` that wraps the value directly.
    AfterIvars,
}

impl Tag {
    #[inline(always)]
    pub(crate) const fn is_link(self) -> bool {
        matches!(self.shape(), Shape::Link | Shape::Symlink)
    }

    #[inline(always)]
    pub(crate) const fn of_bool(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}
