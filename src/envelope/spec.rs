//! The constants generated from `spec/envelope.toml` and from the formats' specs.

include!(concat!(env!("OUT_DIR"), "/envelope_spec.rs"));

/// What follows a tag of Python's, as far as is needed to step over it. A number is a width in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Payload {
    /// The byte is no tag.
    Unknown,
    Fixed(u8),
    /// A signed count, and that many digits of two bytes.
    Digits,
    /// A length of one byte and the text of a number, once or twice.
    FloatText,
    /// A length, and that many bytes.
    String(u8),
    /// The same, where Python writes only ASCII.
    Ascii(u8),
    /// A count, and that many values.
    Items(u8),
    /// Keys and values up to [`End`](Self::End).
    Pairs,
    End,
    Reference,
    Code,
    Other,
}

impl Payload {
    #[inline]
    pub(super) fn of(tag: u8) -> Self {
        PYTHON_PAYLOADS[usize::from(tag)]
    }
}
