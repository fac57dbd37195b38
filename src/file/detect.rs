//! Tells a file's format from its content.

use super::{FileOptions, Format};
use crate::{Error, ErrorKind, Result, python};
use alloc::format;

/// What people take for marshal data.
#[derive(Clone, Copy)]
enum Foreign {
    /// Something that may have marshal data inside.
    Envelope(&'static str),
    Pickle,
    Json,
    Text,
    Utf16,
}

const ENVELOPES: &[(&[u8], &str)] = &[
    (b"\x1f\x8b", "gzip data"),
    (b"\x78\x9c", "zlib data"),
    (b"\x78\xda", "zlib data"),
    (b"\x28\xb5\x2f\xfd", "zstd data"),
    (b"\xfd7zXZ\0", "xz data"),
    (b"BZh", "bzip2 data"),
    (b"PK\x03\x04", "a zip archive"),
    (b"\x7fELF", "a program or a library"),
    (b"\0\x04\x08", "an entry of a Rails 7.0 cache"),
];

impl Foreign {
    fn error(self) -> Error {
        let looks_like = |what: &str| Error::new(ErrorKind::UnknownFormat, format!("this looks like {what}")).at(0);
        match self {
            Self::Envelope(what) => looks_like(what)
                .with_remedy("The module `envelope` gets at the data inside", "It is no marshal data as a whole"),
            Self::Pickle => looks_like("a pickle, which is another format than marshal")
                .with_hint("Try: python -m pickletools FILE"),
            Self::Json => looks_like("JSON").with_remedy(
                "To make marshal data of it, use `from_json`",
                "To make marshal data of it, use from-json",
            ),
            Self::Text => looks_like("text, not marshal data").with_hint("Name the compiled or dumped file instead"),
            Self::Utf16 => looks_like("text in UTF-16, not marshal data")
                .with_hint("If PowerShell's > wrote it, let the program write the file itself"),
        }
    }
}

/// A bare Python value has no magic number, and can start like any of the rest. So a file is taken for something
/// else only if it does not parse as such values.
pub(super) fn format(bytes: &[u8], options: &FileOptions) -> Result<Format> {
    if let Some(format) = options.format {
        return Ok(format);
    }
    let fault = |format: Format, bytes| format.codec(options).parts(bytes).find_map(Result::err);
    if python::recognises_pyc(bytes) {
        let is_bare = fault(Format::Python, bytes).is_none() && fault(Format::Pyc, bytes).is_some();
        return Ok(if is_bare { Format::Python } else { Format::Pyc });
    }
    #[cfg(feature = "ruby")]
    if crate::ruby::recognises(bytes) {
        return Ok(Format::Ruby);
    }
    #[cfg(feature = "ocaml")]
    if crate::ocaml::recognises(bytes) {
        return Ok(Format::Ocaml);
    }
    let foreign = foreign(bytes);
    let has_rival = foreign.is_some() || python::may_be_pyc(bytes);
    // Without a rival only the first byte is in question, and a large file is spared a parse.
    let examined = if has_rival { bytes } else { bytes.get(..1).unwrap_or(bytes) };
    let Some(fault) = fault(Format::Python, examined) else { return Ok(Format::Python) };
    match foreign {
        Some(foreign) => Err(foreign.error()),
        None if python::is_rather_pyc(bytes, &fault, &options.python_options()) => Ok(Format::Pyc),
        None if fault.kind() != ErrorKind::UnknownTag || fault.offset() != Some(0) => Ok(Format::Python),
        None if bytes.first().copied().and_then(python::release_with_tag).is_some() => Ok(Format::Python),
        // Its own reader says best what is wrong with it.
        #[cfg(feature = "ruby")]
        None if crate::ruby::resembles(bytes) => Ok(Format::Ruby),
        None => {
            let unknown = "this is no marshal data of a known format, or its start is missing";
            let message = format!("{unknown}. As a bare Python value: {}", fault.message());
            Err(Error::new(ErrorKind::UnknownFormat, message).at(0))
        }
    }
}

fn foreign(bytes: &[u8]) -> Option<Foreign> {
    let start = bytes.get(..512).unwrap_or(bytes);
    let text = start.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    // The cut may fall inside a character.
    let is_text = (text.len() == bytes.len() || text.len() > 508)
        && text.chars().all(|c| !c.is_control() || c.is_ascii_whitespace());
    let is_json = || {
        let first = text.trim_start_matches('\u{feff}').trim_start().bytes().next();
        matches!((first, bytes.trim_ascii_end().last()), (Some(b'{'), Some(b'}')) | (Some(b'['), Some(b']')))
    };
    match bytes {
        [0x80, 2..=5, ..] | [b'}' | b']', b'q', .., b'.'] | [b'(', b'd' | b'l', b'p', b'0' | b'1', b'\n', ..] => {
            Some(Foreign::Pickle)
        }
        [b'B', b'A', b'g'..=b'j', ..] if is_text => Some(Foreign::Envelope("Ruby's Marshal in Base64")),
        _ if is_text && bytes.len() > 1 => Some(if is_json() { Foreign::Json } else { Foreign::Text }),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => Some(Foreign::Utf16),
        _ => ENVELOPES.iter().find(|(start, _)| bytes.starts_with(start)).map(|&(_, what)| Foreign::Envelope(what)),
    }
}
