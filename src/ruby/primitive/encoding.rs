//! From a string's bytes and the name of its encoding to text, and back.

use crate::ruby::spec::{ENCODING_LABELS, ENCODING_SWAPS, Swaps};
use crate::wire::text::{BRIEF, escaped};
use crate::{Error, ErrorKind};
use alloc::{borrow::Cow, format, string::String, vec::Vec};

pub(crate) const BINARY: &str = "ASCII-8BIT";
pub(crate) const US_ASCII: &str = "US-ASCII";
pub(crate) const UTF_8: &str = "UTF-8";

/// The name as text, if it could be an encoding's. MRI has the same bound on the length.
pub(crate) fn name(bytes: &[u8]) -> Option<&str> {
    let plausible = (1..64).contains(&bytes.len()) && bytes.iter().all(u8::is_ascii_graphic);
    plausible.then(|| str::from_utf8(bytes).ok())?
}

/// A name from a caller, with the three encodings that Marshal does not spell by name in their one form.
pub(crate) fn canonical(given: &str) -> Option<&str> {
    let known = [(UTF_8, UTF_8), (US_ASCII, US_ASCII), ("ASCII", US_ASCII), (BINARY, BINARY), ("BINARY", BINARY)];
    let known = known.into_iter().find(|(alias, _)| alias.eq_ignore_ascii_case(given));
    known.map(|(_, name)| name).or_else(|| name(given.as_bytes()))
}

/// The encoding that a symbol is written with. ASCII text has none, whatever the encoding of its string.
pub(crate) fn symbol_encoding<'e>(bytes: &[u8], encoding: &'e str) -> &'e str {
    if bytes.is_ascii() && !matches!(Charset::named(encoding), Charset::Wide { .. }) { BINARY } else { encoding }
}

#[derive(Clone, Copy)]
pub(crate) enum Charset {
    /// UTF-8; and binary, since Ruby 1.8 wrote no encodings.
    Utf8,
    Latin1,
    /// UTF-16 or UTF-32. Without a byte order, the text starts with a mark that tells it.
    Wide {
        width: usize,
        big_endian: Option<bool>,
    },
    Legacy(&'static encoding_rs::Encoding, Option<&'static Swaps>),
    /// US-ASCII, and an encoding of which no more is understood.
    Ascii,
}

impl Charset {
    #[inline]
    pub(crate) fn named(name: &str) -> Self {
        match name {
            UTF_8 | BINARY => Self::Utf8,
            US_ASCII => Self::Ascii,
            _ => Self::look_up(name),
        }
    }

    fn look_up(name: &str) -> Self {
        let wide = |width, big_endian| Self::Wide { width, big_endian };
        match name.to_ascii_uppercase().as_str() {
            // The Encoding Standard takes these names for Windows-1252.
            US_ASCII | "ASCII" => Self::Ascii,
            "ISO-8859-1" => Self::Latin1,
            "UTF-16" => wide(2, None),
            "UTF-16BE" => wide(2, Some(true)),
            "UTF-16LE" => wide(2, Some(false)),
            "UTF-32" => wide(4, None),
            "UTF-32BE" => wide(4, Some(true)),
            "UTF-32LE" => wide(4, Some(false)),
            _ => {
                let known = ENCODING_LABELS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
                let label = known.map_or(name, |(_, label)| label);
                let swaps = ENCODING_SWAPS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
                let swaps = swaps.map(|(_, swaps)| swaps);
                let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
                encoding.map_or(Self::Ascii, |encoding| Self::Legacy(encoding, swaps))
            }
        }
    }

    /// The text, unless the bytes are broken in this encoding.
    #[inline]
    pub(crate) fn decode(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        match self {
            Self::Ascii if !bytes.is_ascii() => None,
            Self::Utf8 | Self::Ascii => str::from_utf8(bytes).ok().map(Cow::Borrowed),
            Self::Latin1 => Some(encoding_rs::mem::decode_latin1(bytes)),
            Self::Wide { width, big_endian } => wide_chars(bytes, width, big_endian).collect(),
            Self::Legacy(encoding, swaps) => {
                Some(swapped(encoding.decode_without_bom_handling_and_without_replacement(bytes)?, swaps))
            }
        }
    }

    /// The text, with U+FFFD for what is broken or not understood.
    pub(crate) fn decode_lossy(self, bytes: &[u8]) -> Cow<'_, str> {
        let replaced = |c: Option<char>| c.unwrap_or(char::REPLACEMENT_CHARACTER);
        match self {
            Self::Utf8 => String::from_utf8_lossy(bytes),
            Self::Latin1 => encoding_rs::mem::decode_latin1(bytes),
            Self::Wide { width, big_endian } => wide_chars(bytes, width, big_endian).map(replaced).collect(),
            Self::Legacy(encoding, swaps) => swapped(encoding.decode_without_bom_handling(bytes).0, swaps),
            Self::Ascii => bytes.iter().map(|&byte| replaced(byte.is_ascii().then_some(byte.into()))).collect(),
        }
    }

    /// The bytes, unless this encoding lacks one of the characters.
    pub(crate) fn encode(self, text: &str) -> Option<Cow<'_, [u8]>> {
        match self {
            Self::Ascii if !text.is_ascii() => None,
            Self::Utf8 | Self::Ascii => Some(text.as_bytes().into()),
            Self::Latin1 => text.chars().map(|c| u8::try_from(c).ok()).collect::<Option<Vec<u8>>>().map(Cow::Owned),
            Self::Wide { width, big_endian } => Some(encode_wide(text, width, big_endian).into()),
            Self::Legacy(encoding, swaps) => {
                let fallbacks = swaps.iter().flat_map(|swaps| swaps.fallbacks).filter(|(from, _)| text.contains(*from));
                let text =
                    fallbacks.fold(Cow::from(text), |text, (from, to)| text.replace(*from, &String::from(*to)).into());
                let bytes = match swapped(text.clone(), swaps) {
                    Cow::Borrowed(text) => encoding.encode(text).0,
                    Cow::Owned(text) => encoding.encode(&text).0.into_owned().into(),
                };
                // The encoders put a near character, or an HTML reference, for one that they lack.
                (self.decode(&bytes)? == text).then_some(bytes)
            }
        }
    }

    /// The text, if encoding it gives these very bytes back.
    pub(crate) fn decode_exactly(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        self.decode(bytes).filter(|text| self.encode(text).is_some_and(|again| again == bytes))
    }
}

/// The text with each character of a pair exchanged for the other.
fn swapped<'t>(text: Cow<'t, str>, swaps: Option<&Swaps>) -> Cow<'t, str> {
    let Some(swaps) = swaps.map(|swaps| swaps.characters) else { return text };
    let other = |c: char| swaps.iter().find_map(|&(a, b)| (c == a).then_some(b).or((c == b).then_some(a)));
    if text.chars().all(|c| c.is_ascii() || other(c).is_none()) {
        return text;
    }
    text.chars().map(|c| other(c).unwrap_or(c)).collect()
}

const MARK: char = '\u{feff}';

/// The characters, with `None` for each fault.
fn wide_chars(bytes: &[u8], width: usize, big_endian: Option<bool>) -> impl Iterator<Item = Option<char>> {
    let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let unit = move |unit: &[u8], big_endian| {
        if big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) }
    };
    let mut units = bytes.chunks_exact(width);
    let is_cut = !units.remainder().is_empty();
    let order = big_endian.or_else(|| {
        let Some(first) = units.next() else { return Some(true) };
        [true, false].into_iter().find(|&big_endian| unit(first, big_endian) == u32::from(MARK))
    });
    let units = units.map(move |bytes| unit(bytes, order.unwrap_or(true)));
    let narrow = (width == 2).then(|| char::decode_utf16(units.clone().map(|unit| unit as u16)).map(Result::ok));
    let broad = (width != 2).then(|| units.map(char::from_u32));
    let chars = narrow.into_iter().flatten().chain(broad.into_iter().flatten());
    order.is_none().then_some(None).into_iter().chain(chars).chain(is_cut.then_some(None))
}

fn encode_wide(text: &str, width: usize, big_endian: Option<bool>) -> Vec<u8> {
    let mark = (big_endian.is_none() && !text.is_empty()).then_some(MARK);
    let mut bytes = Vec::new();
    for c in mark.into_iter().chain(text.chars()) {
        match width {
            2 => bytes.extend(c.encode_utf16(&mut [0; 2]).iter().flat_map(|unit| unit.to_be_bytes())),
            _ => bytes.extend(u32::from(c).to_be_bytes()),
        }
    }
    if big_endian == Some(false) {
        bytes.chunks_mut(width).for_each(<[u8]>::reverse);
    }
    bytes
}

#[cold]
pub(crate) fn unfit(text: &str, encoding: &str) -> Error {
    let [text, encoding] = [text, encoding].map(|text| escaped(text.as_bytes(), BRIEF));
    Error::new(ErrorKind::Inexpressible, format!("\"{text}\" cannot be converted to {encoding}"))
}
