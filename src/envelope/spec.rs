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

/// [`PYTHON_TAGS`] by byte, as a search asks about every byte of a file.
static PYTHON_PAYLOADS: [Payload; 256] = {
    let (mut payloads, mut tags) = ([Payload::Unknown; 256], PYTHON_TAGS);
    // Of two tags with one byte, the first counts.
    while let [earlier @ .., (_, byte, payload)] = tags {
        payloads[*byte as usize] = *payload;
        payloads[(*byte | PYTHON_FLAG) as usize] = *payload;
        tags = earlier;
    }
    payloads
};

impl Payload {
    #[inline]
    pub(super) fn of(tag: u8) -> Self {
        PYTHON_PAYLOADS[usize::from(tag)]
    }
}
