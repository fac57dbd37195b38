//! Names the likely cause when a file does not read. Only errors pay for any of this.

use super::header::{self, MAGIC_LENGTH};
use crate::python::model::Document;
use crate::python::read::ReadOptions;
use crate::python::spec::{HeaderForm, Kind, Release};
use crate::wire::Silent;
use crate::{Error, ErrorKind};
use alloc::{format, string::String, vec::Vec};

/// Each guess parses the file again, so larger files get none.
const LARGEST_GUESSED_AT: usize = 8 << 20;

/// A magic number this close to a known one is likely a later release of the same implementation.
const NEAR: u16 = 250;

/// What transfers and editors do to line ends.
const CONVERSIONS: [(&[u8], &[u8]); 5] =
    [(b"\n", b"\r\n"), (b"\r\n", b"\n"), (b"\r", b"\n"), (b"\n", b"\r"), (b"\r\n", b"\r")];

const CONVERTED: &str = "A line-end conversion seems to have damaged the file: copy it again in binary mode";

fn replaced(mut bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    while let Some((&first, rest)) = bytes.split_first() {
        let after = bytes.strip_prefix(from);
        out.extend_from_slice(if after.is_some() { to } else { core::slice::from_ref(&first) });
        bytes = after.unwrap_or(rest);
    }
    out
}

/// Whether the file starts with a known magic number whose line ends were converted.
pub(crate) fn has_converted_magic(bytes: &[u8]) -> bool {
    let has_line_end = bytes.iter().take(MAGIC_LENGTH).any(|byte| b"\r\n".contains(byte));
    has_line_end
        && Release::all().any(|release| {
            let magic = header::magic_bytes(release.magic(), release.spec());
            // Python's own text mode reads both CR LF and a lone CR as LF.
            let universal = replaced(&replaced(&magic, b"\r\n", b"\n"), b"\r", b"\n");
            let mut damaged = CONVERSIONS.iter().map(|(from, to)| replaced(&magic, from, to)).chain([universal]);
            damaged.any(|damaged| damaged != magic && bytes.starts_with(&damaged))
        })
}

pub(crate) fn starts_code(bytes: &[u8], offset: usize, release: Release) -> bool {
    let tag = bytes.get(offset).and_then(|&byte| release.spec().tags[usize::from(byte)]);
    tag.is_some_and(|tag| tag.spec().kind == Kind::Code)
}

/// The releases that load a code object at `offset`, in words, and the newest of them.
fn releases_of_code(bytes: &[u8], offset: usize, options: &ReadOptions) -> Option<(String, Release)> {
    let mut verdicts = Vec::new();
    Release::those(|release| {
        let spec = release.spec();
        let reading = (spec.layout.index, core::ptr::from_ref(spec.tags), spec.native_string());
        if let Some(&(_, verdict)) = verdicts.iter().find(|(known, _)| *known == reading) {
            return verdict;
        }
        let verdict = bytes.len() <= LARGEST_GUESSED_AT
            && starts_code(bytes, offset, release)
            && Document::parse_at(bytes, offset, &options.clone().release(release), &mut Silent)
                .is_ok_and(|document| document.validate().is_ok());
        verdicts.push((reading, verdict));
        verdict
    })
}

fn nearest(magic: u16) -> Release {
    Release::all().min_by_key(|release| release.magic().abs_diff(magic)).unwrap_or_default()
}

fn has_same_fields(one: Release, another: Release) -> bool {
    one.code_fields() == another.code_fields()
}

#[cold]
pub(crate) fn unknown_magic(bytes: &[u8]) -> Error {
    let [low, high, third, fourth] = bytes.first_chunk().copied().unwrap_or_default();
    let number = u16::from_le_bytes([low, high]);
    let mut message = format!("unknown magic number {number}");
    if !Release::all().any(|release| release.spec().magic_end == [third, fourth])
        || Release::from_magic(number).is_some()
    {
        message += &format!(" (bytes {low:02x} {high:02x} {third:02x} {fourth:02x})");
    }
    if has_converted_magic(bytes) {
        return Error::new(ErrorKind::UnknownMagic, message);
    }
    let nearest = nearest(number);
    let is_newer = Release::all().rfind(|release| release.is_cpython()) == Some(nearest) && number > nearest.magic();
    let which = if is_newer { "newest" } else { "nearest" };
    message += &format!("; the {which} known is {} ({})", nearest.magic(), nearest.title());
    Error::new(ErrorKind::UnknownMagic, message)
}

fn is_about_the_format(error: &Error) -> bool {
    !matches!(error.kind(), ErrorKind::LimitExceeded | ErrorKind::CodeNotAllowed)
}

/// Adds the likely cause to an error from a `.pyc`.
#[cold]
pub(crate) fn pyc(error: Error, bytes: &[u8], options: &ReadOptions) -> Error {
    match is_about_the_format(&error).then(|| cause(&error, bytes, options)).flatten() {
        Some(hint) => error.with_hint(&hint),
        None => error,
    }
}

fn cause(error: &Error, bytes: &[u8], options: &ReadOptions) -> Option<String> {
    if header::release_of(bytes).is_none() {
        if let Some((releases, newest)) = releases_of_code(bytes, 0, options) {
            return Some(format!(
                "The file has no .pyc header: it is a bare code object of {releases}. Try --format python --python {newest}"
            ));
        }
        if has_converted_magic(bytes) {
            return Some(CONVERTED.into());
        }
    }
    let body =
        HeaderForm::ALL.iter().find_map(|form| Some((form.length(), releases_of_code(bytes, form.length(), options)?)));
    let Some(release) = header::overridden(header::release_of(bytes), options.release) else {
        let number = u16::from_le_bytes(*bytes.first_chunk().filter(|_| error.kind() == ErrorKind::UnknownMagic)?);
        let nearest = nearest(number);
        return Some(match body {
            Some((_, (_, newest))) if !has_same_fields(newest, nearest) => format!("Try --python {newest}"),
            None if nearest.magic().abs_diff(number) > NEAR => {
                "It may come from another implementation; --python names a release to read it as".into()
            }
            _ => format!("Try --python {nearest}"),
        });
    };
    match body {
        Some((length, (releases, newest))) => {
            let title = release.title();
            let mismatch = match release.spec().header.length() {
                expected if expected == length => format!("The file is read as {title}"),
                expected => format!("The header has {length} bytes where {title} has {expected}"),
            };
            Some(format!(
                "{mismatch}, and the body fits {releases}. Extractors often write a wrong header. Try --python {newest}"
            ))
        }
        None => has_converted_body(bytes).then(|| CONVERTED.into()),
    }
}

/// A conversion to CR LF that spares the pairs already there leaves the magic number whole, and no LF alone.
fn has_converted_body(bytes: &[u8]) -> bool {
    let body = bytes.get(MAGIC_LENGTH..).unwrap_or_default();
    let mut before_line_feeds = body.windows(2).filter(|pair| pair[1] == b'\n').map(|pair| pair[0]).peekable();
    before_line_feeds.peek().is_some() && before_line_feeds.all(|byte| byte == b'\r')
}

/// Adds the likely cause to an error from a bare value.
#[cold]
pub(crate) fn bare(error: Error, bytes: &[u8], options: &ReadOptions) -> Error {
    let own = options.release.unwrap_or_default();
    match is_about_the_format(&error).then(|| releases_of_code(bytes, 0, options)).flatten() {
        Some((releases, newest)) if !has_same_fields(newest, own) => error.with_hint(&format!(
            "This is a code object of {releases}, such as a .pyc with no header. Try --python {newest}"
        )),
        _ => error,
    }
}
