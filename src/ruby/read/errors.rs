//! The reader's messages.

use super::trace;
use crate::ruby::spec::{MAJOR, MINOR, Tag};
use crate::{Error, ErrorKind};
use alloc::{format, string::String};

#[cold]
pub(super) fn bad_version(major: u8, minor: u8) -> Error {
    let message = format!("Ruby Marshal {major}.{minor} cannot be read, only {MAJOR}.0 to {MAJOR}.{MINOR}");
    let hint = "If the data is compressed, encrypted or in Base64, decode it first";
    Error::new(ErrorKind::UnsupportedVersion, message).with_hint(hint)
}

pub(super) fn quoted(byte: u8) -> String {
    if byte.is_ascii_graphic() { format!("{byte:#04x} ({:?})", char::from(byte)) } else { format!("{byte:#04x}") }
}

#[cold]
pub(super) fn unknown_tag(byte: u8) -> Error {
    Error::new(ErrorKind::UnknownTag, format!("{} is no tag of Ruby's Marshal", quoted(byte)))
}

#[cold]
pub(super) fn negative(size: i64) -> Error {
    Error::new(ErrorKind::Malformed, format!("{size} cannot be a length or a count"))
}

#[cold]
pub(super) fn bad_link(tag: Tag, slot: i64, count: usize) -> Error {
    let (kind, link, what) = match tag {
        Tag::Symlink => (ErrorKind::BadSymlink, "symlink", "symbol"),
        _ => (ErrorKind::BadReference, "link", "object"),
    };
    let known = trace::counted(count as i64, what);
    Error::new(kind, format!("{link} to {what} {slot}, but the data has only {known} so far"))
}
