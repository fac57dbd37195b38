//! The tables of `spec/ruby.toml`.

include!(concat!(env!("OUT_DIR"), "/ruby_spec.rs"));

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

/// Where Ruby's table of an encoding is not the Encoding Standard's.
pub(crate) struct Swaps {
    /// The Standard's character, and Ruby's for the same bytes.
    pub(crate) characters: &'static [(char, char)],
    /// A character that the encoding lacks, and the one that Ruby writes for it.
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
