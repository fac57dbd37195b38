//! From a string's bytes and the name of its encoding to text, and back.
//!
//! A conversion gives what Ruby's `encode` gives, or nothing. It never gives another character.

mod iso_2022;
mod table;
mod wide;

use crate::ruby::spec::{ENCODING_NAMES, Encoding, Form};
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

/// Ruby's encoding of this name or alias, in any case.
pub(crate) fn find(name: &str) -> Option<&'static Encoding> {
    let upper = name.bytes().map(|byte| byte.to_ascii_uppercase());
    let place = ENCODING_NAMES.binary_search_by(|(known, _)| known.bytes().cmp(upper.clone())).ok()?;
    Some(ENCODING_NAMES[place].1)
}

/// The encoding that a symbol is written with. ASCII text has none, if its encoding includes ASCII.
pub(crate) fn symbol_encoding<'e>(bytes: &[u8], encoding: &'e str) -> &'e str {
    let includes_ascii = match Charset::named(encoding) {
        Charset::Other(other) => !other.dummy && !matches!(other.form, Form::Wide { .. }),
        _ => true,
    };
    if bytes.is_ascii() && includes_ascii { BINARY } else { encoding }
}

/// Whether `valid_encoding?` is false for these bytes. Ruby takes any bytes in a dummy encoding or an unknown one.
pub(crate) fn is_broken(bytes: &[u8], name: &str) -> bool {
    let Some(encoding) = find(name).filter(|encoding| !encoding.dummy) else { return false };
    match encoding.form {
        Form::Utf8 { .. } => str::from_utf8(bytes).is_err(),
        Form::Wide { width, big_endian } => wide::chars(bytes, width, big_endian).any(|c| c.is_none()),
        _ => !encoding.characters.is_empty() && table::codes(encoding, bytes).any(|code| code.is_none()),
    }
}

/// How to convert the strings of one encoding. The two commonest need no look-up.
#[derive(Clone, Copy)]
pub(crate) enum Charset {
    /// UTF-8; and binary, since Ruby 1.8 wrote no encodings.
    Utf8,
    /// US-ASCII, and an encoding of which no more is understood.
    Ascii,
    Other(&'static Encoding),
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
        match find(name) {
            None | Some(Encoding { form: Form::Ascii, .. }) => Self::Ascii,
            Some(Encoding { form: Form::Utf8 { unassigned: [] }, .. }) => Self::Utf8,
            Some(other) => Self::Other(other),
        }
    }

    /// The text, unless the bytes are broken in this encoding, or hold a character that is not understood.
    #[inline]
    pub(crate) fn decode(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        match self {
            Self::Ascii if !bytes.is_ascii() => None,
            Self::Utf8 | Self::Ascii => str::from_utf8(bytes).ok().map(Cow::Borrowed),
            Self::Other(encoding) => decode(encoding, bytes, None),
        }
    }

    /// The text, with U+FFFD for what is broken or not understood.
    pub(crate) fn decode_lossy(self, bytes: &[u8]) -> Cow<'_, str> {
        let ascii = |&byte: &u8| if byte.is_ascii() { byte.into() } else { char::REPLACEMENT_CHARACTER };
        match self {
            Self::Utf8 => String::from_utf8_lossy(bytes),
            Self::Ascii => bytes.iter().map(ascii).collect(),
            Self::Other(encoding) => decode(encoding, bytes, Some(char::REPLACEMENT_CHARACTER)).unwrap_or_default(),
        }
    }

    /// The bytes, unless this encoding lacks one of the characters.
    pub(crate) fn encode(self, text: &str) -> Option<Cow<'_, [u8]>> {
        let unchanged = Cow::Borrowed(text.as_bytes());
        let encoding = match self {
            Self::Utf8 => return Some(unchanged),
            Self::Ascii => return text.is_ascii().then_some(unchanged),
            Self::Other(encoding) => encoding,
        };
        match &encoding.form {
            Form::Ascii | Form::Table(_) if text.is_ascii() => Some(unchanged),
            Form::Ascii | Form::Opaque => text.is_empty().then_some(unchanged),
            Form::Utf8 { unassigned } => text.chars().all(|c| !is_among(unassigned, c.into())).then_some(unchanged),
            &Form::Wide { width, big_endian } => Some(wide::encode(text, width, big_endian).into()),
            &Form::Iso2022 { euc, kana } => iso_2022::encode(euc, kana, text).map(Cow::Owned),
            Form::Table(_) => {
                let mut bytes = Vec::with_capacity(text.len());
                for c in text.chars() {
                    let code = table::code_of(encoding, c)?;
                    bytes.extend_from_slice(table::bytes_of(&code.to_be_bytes()));
                }
                Some(bytes.into())
            }
        }
    }

    /// The text, if encoding it gives these very bytes back.
    pub(crate) fn decode_exactly(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        self.decode(bytes).filter(|text| self.encode(text).is_some_and(|again| again == bytes))
    }
}

/// The text, with `replacement` for each fault. Without one, a fault gives `None`.
fn decode<'b>(encoding: &'static Encoding, bytes: &'b [u8], replacement: Option<char>) -> Option<Cow<'b, str>> {
    let text: Cow<'b, str> = {
        let collect = |chars: &mut dyn Iterator<Item = Option<char>>| {
            chars.map(|c| c.or(replacement)).collect::<Option<String>>().map(Cow::Owned)
        };
        match &encoding.form {
            Form::Ascii | Form::Table(_) if bytes.is_ascii() => str::from_utf8(bytes).ok()?.into(),
            Form::Ascii | Form::Opaque => collect(&mut bytes.iter().map(|_| None))?,
            Form::Table(_) => collect(&mut table::codes(encoding, bytes).map(|code| table::char_of(encoding, code?)))?,
            &Form::Wide { width, big_endian } => collect(&mut wide::chars(bytes, width, big_endian))?,
            &Form::Iso2022 { euc, kana } => collect(&mut iso_2022::chars(euc, kana, bytes))?,
            Form::Utf8 { unassigned } => {
                let known = |c: char| (!is_among(unassigned, c.into())).then_some(c);
                match str::from_utf8(bytes) {
                    Ok(text) if text.chars().all(|c| known(c).is_some()) => text.into(),
                    Err(_) if replacement.is_none() => return None,
                    _ => collect(&mut String::from_utf8_lossy(bytes).chars().map(known))?,
                }
            }
        }
    };
    // Text that needed no conversion is lent, so that `Value::as_str` can give it.
    if matches!(text, Cow::Owned(_)) && text.as_bytes() == bytes && matches!(encoding.form, Form::Iso2022 { .. }) {
        return str::from_utf8(bytes).ok().map(Cow::Borrowed);
    }
    Some(text)
}

/// Whether a number lies in one of some sorted ranges, each given by its first and its last.
fn is_among(ranges: &[(u32, u32)], number: u32) -> bool {
    ranges.get(ranges.partition_point(|&(_, last)| last < number)).is_some_and(|&(first, _)| first <= number)
}

#[cold]
pub(crate) fn unfit(text: &str, encoding: &str) -> Error {
    let [text, encoding] = [text, encoding].map(|text| escaped(text.as_bytes(), BRIEF));
    Error::new(ErrorKind::Inexpressible, format!("\"{text}\" cannot be converted to {encoding}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_alias_is_found_in_any_case() {
        assert_eq!(Charset::named("ucs-2be").decode(b"\0a").as_deref(), Some("a"));
        assert_eq!(Charset::named("cp878").decode(b"\xc1").as_deref(), Some("а"));
        // The web's names are not Ruby's.
        assert!(find("latin1").is_none());
    }

    #[test]
    fn ascii_bytes_are_not_text_in_every_encoding() {
        // In EBCDIC, the byte of "a" is "/".
        assert_eq!(Charset::named("IBM037").decode(b"a"), None);
        assert_eq!(Charset::named("IBM437").decode(b"a").as_deref(), Some("a"));
        assert_eq!((symbol_encoding(b"a", "EUC-JP"), symbol_encoding(b"a", "UTF-7")), (BINARY, "UTF-7"));
    }

    #[test]
    fn valid_bytes_need_not_have_a_character() {
        assert!(!is_broken(b"\x85\x40", "Shift_JIS"));
        assert_eq!(Charset::named("Shift_JIS").decode_lossy(b"a\x85\x40b\x82"), "a\u{fffd}b\u{fffd}");
        assert!(is_broken(b"\x82", "Shift_JIS") && is_broken(b"a", "UTF-16LE") && !is_broken(b"\xff", "UTF-7"));
    }
}
