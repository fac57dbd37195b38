//! Tells a file's format from its content.

use super::{FileOptions, Format};
use crate::{Error, ErrorKind, Result, python};
use alloc::format;

/// How files start that people take for marshal data, and what to say of them.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"\x1f\x8b", "gzip data. Unpack it first, as in: gzip -dc FILE | marshalry show -"),
    (b"\x78\x9c", "zlib data. Unpack it first"),
    (b"\x78\xda", "zlib data. Unpack it first"),
    (b"\x28\xb5\x2f\xfd", "zstd data. Unpack it first, as in: zstd -dc FILE | marshalry show -"),
    (b"\xfd7zXZ\0", "xz data. Unpack it first, as in: xz -dc FILE | marshalry show -"),
    (b"BZh", "bzip2 data. Unpack it first, as in: bzip2 -dc FILE | marshalry show -"),
    (b"PK\x03\x04", "a zip archive. Unpack it first, as in: unzip -p FILE MEMBER | marshalry show -"),
    (b"\x7fELF", "a program or a library. Extract the marshal data from it first"),
    (b"\0\x04\x08", "an entry of a Rails 7.0 cache. Skip its first byte, as in: tail -c +2 FILE | marshalry show -"),
    (b"\xff\xfe", TEXT),
    (b"\xfe\xff", TEXT),
];
const PICKLE: &str = "a pickle, which is another format than marshal. Try: python -m pickletools FILE";
const RUBY_IN_BASE64: &str = "Ruby's Marshal in Base64. Decode it first, as in: base64 -d FILE | marshalry show -";
const JSON: &str = "JSON. To make marshal data of it, use from-json";
const TEXT: &str = "text, not marshal data. Name the compiled or dumped file instead";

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
    let examined = if has_rival { bytes } else { bytes.get(..1).unwrap_or(bytes) };
    let Some(fault) = fault(Format::Python, examined) else { return Ok(Format::Python) };
    let message = match foreign {
        Some(what) => format!("this looks like {what}"),
        None if python::is_rather_pyc(bytes, &fault, &options.python_options()) => return Ok(Format::Pyc),
        None if fault.kind() != ErrorKind::UnknownTag || fault.offset() != Some(0) => return Ok(Format::Python),
        None if bytes.first().copied().and_then(python::release_with_tag).is_some() => return Ok(Format::Python),
        // Its own reader says best what is wrong with it.
        #[cfg(feature = "ruby")]
        None if crate::ruby::resembles(bytes) => return Ok(Format::Ruby),
        None => format!(
            "this is no marshal data of a known format, or its start is missing. As a bare Python value: {}",
            fault.message()
        ),
    };
    Err(Error::new(ErrorKind::UnknownFormat, message).at(0))
}

fn foreign(bytes: &[u8]) -> Option<&'static str> {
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
            Some(PICKLE)
        }
        [b'B', b'A', b'g'..=b'j', ..] if is_text => Some(RUBY_IN_BASE64),
        _ if is_text && bytes.len() > 1 => Some(if is_json() { JSON } else { TEXT }),
        _ => FOREIGN.iter().find(|(start, _)| bytes.starts_with(start)).map(|&(_, what)| what),
    }
}
