//! The cookies, messages and cache entries of Rails and Rack.

use super::text::{from_base64, is_base64_digit, to_base64};
use crate::envelope::compression::Compression;
use crate::envelope::spec::*;
use crate::wire::text::{BRIEF, escaped};
use crate::{Error, ErrorKind, Result, ruby};
use alloc::{format, string::String, vec, vec::Vec};
use core::ops::Range;
use memchr::memmem;

/// Where the value lies in a cookie, which may come with its name and its attributes, as in `id=…; path=/`.
fn cookie_value(text: &[u8]) -> Option<Range<usize>> {
    // Ordinary text fails at its first space, so it is not read to its end.
    let is_part = |byte: u8| is_base64_digit(byte) || b"=.\r\n".contains(&byte);
    let length = text.iter().take_while(|&&byte| is_part(byte)).count();
    let (cookie, attributes) = text.split_at(length);
    let is_line = attributes.trim_ascii_end().iter().all(|&byte| byte.is_ascii_graphic() || byte == b' ');
    if !is_line || !(attributes.starts_with(b";") || attributes.trim_ascii().is_empty()) {
        return None;
    }
    let cookie = cookie.trim_ascii_end();
    // The padding of base64 is followed by more of it, by a line break or by the separator.
    let is_value = |&start: &usize| {
        cookie.get(start).is_some_and(|&byte| is_base64_digit(byte)) && !cookie[start..].starts_with(COOKIE_SEPARATOR)
    };
    let after_name = memchr::memchr(b'=', cookie).map(|equals| equals + 1).filter(is_value);
    Some(after_name.unwrap_or(0)..cookie.len())
}

/// Where the data lies in a signed cookie or message.
pub(super) fn signed_data(text: &[u8]) -> Option<Range<usize>> {
    let value = cookie_value(text)?;
    let signed = &text[value.clone()];
    let digest = signed.iter().rev().take_while(|byte| byte.is_ascii_hexdigit()).count();
    let data = signed[..signed.len() - digest].strip_suffix(COOKIE_SEPARATOR)?;
    let is_base64 = data.iter().all(|&byte| is_base64_digit(byte) || byte == b'=' || byte.is_ascii_whitespace());
    (digest >= COOKIE_SHORTEST_DIGEST && !data.is_empty() && is_base64).then(|| value.start..value.start + data.len())
}

/// Fails if the text has the form of an encrypted cookie or message.
pub(super) fn refuse_encrypted(text: &[u8]) -> Result<()> {
    let Some(value) = cookie_value(text).map(|value| &text[value]) else { return Ok(()) };
    // The separator may be two digits of URL-safe base64 as well, so each one near the end is tried.
    let ends_with_part = |text: &[u8], length: usize| {
        [(length * 4).div_ceil(3), length.div_ceil(3) * 4].into_iter().find_map(|digits| {
            let (before, part) = text.split_at(text.len().checked_sub(digits)?);
            let before = before.strip_suffix(COOKIE_SEPARATOR)?;
            (from_base64(part)?.len() == length).then_some(before.len())
        })
    };
    // AES-GCM has a tag of the length of a CBC IV as its third part, and CBC has whole blocks as its first.
    let is_rails = ends_with_part(value, COOKIE_CBC_IV).map(|end| &value[..end]).is_some_and(|before| {
        let is_blocks = |blocks: Vec<u8>| !blocks.is_empty() && blocks.len().is_multiple_of(COOKIE_CBC_IV);
        ends_with_part(before, COOKIE_GCM_IV).is_some() || from_base64(before).is_some_and(is_blocks)
    });
    let is_rack = |bytes: Vec<u8>| {
        let overhead = match bytes.first() {
            Some(&RACK_V1) => RACK_V1_OVERHEAD,
            Some(&RACK_V2) => RACK_V2_OVERHEAD,
            _ => return false,
        };
        bytes.len() > overhead && (bytes.len() - overhead).is_multiple_of(RACK_PADDING)
    };
    let message = match is_rails {
        true => "this is an encrypted cookie or message of Rails",
        false if from_base64(value).is_some_and(is_rack) => "this looks like an encrypted session cookie of Rack",
        false => return Ok(()),
    };
    Err(Error::new(ErrorKind::UnknownFormat, message)
        .with_hint("Only the application, with its secret, can decrypt it"))
}

/// The data of a message, and notes on its purpose and its expiry.
pub(super) fn from_message(json: &[u8]) -> Result<(Vec<u8>, Vec<String>)> {
    // Rails writes these keys in one order, without spaces, and base64 needs no escapes.
    let string_at = |start: usize| json.get(start..)?.split(|&byte| byte == b'"').next();
    let data = string_at(RAILS_MESSAGE_START.len()).and_then(from_base64);
    let data = data.ok_or_else(|| Error::new(ErrorKind::Malformed, "the base64 in the Rails message is damaged"))?;
    let note = |(key, words): (&str, &str)| {
        let value = string_at(memmem::find(json, key.as_bytes())? + key.len())?;
        Some(format!("{words} {}", escaped(value, BRIEF)))
    };
    let keys = [(r#""pur":""#, "the message's purpose is"), (r#""exp":""#, "the message expires at")];
    Ok((data, keys.into_iter().filter_map(note).collect()))
}

pub(super) fn to_message(bytes: &[u8]) -> Vec<u8> {
    [RAILS_MESSAGE_START, &to_base64(bytes), RAILS_MESSAGE_END].concat()
}

/// A cache entry of format 6.1 is a dump as it stands, but a compressed one hides its value in a string.
pub(super) fn note_on_entry_61(bytes: &[u8]) -> Option<String> {
    let ivars = bytes.strip_prefix(&RUBY_VERSION)?.strip_prefix(RAILS_61_ENTRY)?;
    memmem::find(ivars, RAILS_61_COMPRESSED)?;
    Some("this is a compressed entry of a Rails 6.1 cache: `find` gives the value that is packed in @value".into())
}

pub(super) fn is_entry_70(bytes: &[u8]) -> bool {
    match bytes.split_first() {
        Some((&RAILS_70_PLAIN, dump)) => ruby::recognises(dump),
        Some((&RAILS_70_COMPRESSED, packed)) => Compression::Zlib.starts(packed),
        _ => false,
    }
}

pub(super) fn to_entry_70(payload: &[u8], is_compressed: bool) -> Vec<u8> {
    [&[if is_compressed { RAILS_70_COMPRESSED } else { RAILS_70_PLAIN }], payload].concat()
}

/// The header of a cache entry of format 7.1.
pub(super) struct Entry71 {
    kind: u8,
    pub(super) is_compressed: bool,
    /// Where the payload starts.
    pub(super) length: usize,
    pub(super) notes: Vec<String>,
}

impl Entry71 {
    pub(super) fn starts(bytes: &[u8]) -> bool {
        let kind = bytes.strip_prefix(RAILS_71_MAGIC).and_then(<[u8]>::first);
        kind.is_some_and(|kind| matches!(kind & !RAILS_71_COMPRESSED, RAILS_71_DUMP..=RAILS_71_ASCII))
    }

    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        let parse = || {
            let (&kind, rest) = bytes.strip_prefix(RAILS_71_MAGIC)?.split_first()?;
            let (&expiry, rest) = rest.split_first_chunk()?;
            let (&version_length, rest) = rest.split_first_chunk()?;
            // A negative number stands for none, in both.
            let (version, payload) = rest.split_at_checked(i32::from_le_bytes(version_length).max(0) as usize)?;
            let mut notes = vec![];
            if f64::from_le_bytes(expiry) >= 0.0 {
                notes.push(format!("the cache entry expires {} seconds after 1970", f64::from_le_bytes(expiry) as u64));
            }
            if !version.is_empty() {
                notes.push(format!("the cache entry's version is {}", escaped(version, BRIEF)));
            }
            let (is_compressed, length) = (kind & RAILS_71_COMPRESSED != 0, bytes.len() - payload.len());
            Some(Self { kind: kind & !RAILS_71_COMPRESSED, is_compressed, length, notes })
        };
        parse().ok_or_else(|| Error::new(ErrorKind::Truncated, "the header of the Rails 7.1 cache entry is cut short"))
    }

    /// The encoding, if the payload is a bare string instead of a dump.
    pub(super) fn string_encoding(&self) -> Option<&'static str> {
        match self.kind {
            RAILS_71_UTF8 => Some("UTF-8"),
            RAILS_71_BINARY => Some("ASCII-8BIT"),
            RAILS_71_ASCII => Some("US-ASCII"),
            _ => None,
        }
    }
}

/// What `Marshal.dump` makes of a string.
pub(super) fn dump_string(bytes: &[u8], encoding: &str) -> Result<Vec<u8>> {
    let mut document = ruby::Document::new();
    let mut builder = document.builder();
    let string = builder.bytes_in(bytes, encoding)?;
    builder.set_root(string)?;
    document.to_bytes()
}

/// An entry without an expiry and without a version.
pub(super) fn to_entry_71(payload: &[u8], is_compressed: bool) -> Vec<u8> {
    let kind = if is_compressed { RAILS_71_DUMP | RAILS_71_COMPRESSED } else { RAILS_71_DUMP };
    [RAILS_71_MAGIC, &[kind], &(-1.0_f64).to_le_bytes(), &(-1_i32).to_le_bytes(), payload].concat()
}
