//! Names the likely cause when a file does not read. Only errors pay for any of this.

use super::header::{self, Header, MAGIC_LENGTH};
use crate::python::model::Document;
use crate::python::read::ReadOptions;
use crate::python::spec::{FOREIGN, HeaderForm, Kind, Release};
use crate::wire::Silent;
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String, vec::Vec};

/// Each guess parses the file again, so larger files get none.
const LARGEST_GUESSED_AT: usize = 8 << 20;

/// How far into a file its code object is looked for. This is two whole headers, which is what an extractor leaves
/// when it puts a header on a file that has one.
pub(super) const LONGEST_HEADER: usize = 32;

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

/// Parses and validates the value at `offset` as a release does.
pub(crate) fn load_code(bytes: &[u8], offset: usize, release: Release, options: &ReadOptions) -> Result<()> {
    Document::parse_at(bytes, offset, &options.clone().release(release), &mut Silent)?.validate()
}

/// The releases that load a code object at `offset` and, as far as its bytecode tells, could run it.
pub(super) fn releases_at(bytes: &[u8], offset: usize, options: &ReadOptions) -> Vec<Release> {
    // Releases that read alike share one verdict, so the file is parsed a few times rather than forty.
    let mut verdicts = Vec::new();
    let loads = |&release: &Release| {
        let spec = release.spec();
        let reading = (spec.layout.index, core::ptr::from_ref(spec.tags), spec.native_string(), spec.refused);
        if let Some(&(_, verdict)) = verdicts.iter().find(|(known, _)| *known == reading) {
            return verdict;
        }
        let verdict = bytes.len() <= LARGEST_GUESSED_AT
            && starts_code(bytes, offset, release)
            && load_code(bytes, offset, release, options).is_ok();
        verdicts.push((reading, verdict));
        verdict
    };
    let loading: Vec<Release> = Release::all().filter(loads).collect();
    #[cfg(feature = "bytecode")]
    if !loading.is_empty() {
        let mut running = crate::python::bytecode::release::fitting(&bytes[offset..], options);
        running.retain(|release| loading.contains(release));
        if !running.is_empty() {
            return running;
        }
    }
    loading
}

/// [`releases_at`] in words, and the newest of them.
fn releases_of_code(bytes: &[u8], offset: usize, options: &ReadOptions) -> Option<(String, Release)> {
    let releases = releases_at(bytes, offset, options);
    Release::those(|release| releases.contains(&release))
}

fn is_near(magic: u16, release: Release) -> bool {
    release.magic().abs_diff(magic) <= NEAR
}

/// Whether an unknown magic number is close to that of a release, with no other release's between the two.
pub(super) fn is_next_to(magic: u16, release: Release) -> bool {
    let between = magic.min(release.magic()) + 1..magic.max(release.magic());
    let is_rival = |other: Release| other.is_cpython() == release.is_cpython() && between.contains(&other.magic());
    is_near(magic, release) && !Release::all().any(is_rival)
}

/// The release whose magic number is closest to the unknown one that `bytes` start with, if it is close at all.
fn nearest(bytes: &[u8]) -> Option<Release> {
    let &[low, high, ref end @ ..] = bytes.first_chunk::<MAGIC_LENGTH>()?;
    let number = u16::from_le_bytes([low, high]);
    let candidates = Release::all().filter(|&release| release.spec().magic_end == *end && is_near(number, release));
    candidates.min_by_key(|release| release.magic().abs_diff(number)).filter(|_| number != 0)
}

/// What the file is, if it is compiled Python of an implementation that has a format of its own.
pub(crate) fn foreign(bytes: &[u8]) -> Option<&'static str> {
    FOREIGN.iter().find(|(_, signature)| signature.matches(bytes)).map(|&(name, _)| name)
}

pub(crate) fn spaced_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

/// Recommends reading the file as a release.
pub(crate) fn advise_release(error: Error, release: Release) -> Error {
    error.with_remedy(&format!("Try `ReadOptions::release` with {release}"), &format!("Try --python {release}"))
}

/// Recommends writing the file anew with a header of a release.
pub(crate) fn advise_fix(error: Error, release: Release) -> Error {
    let command = format!("To write it with a right header: marshalry fix-header FILE --python {release} -o OUT");
    error.with_remedy("`Pyc::fix_header` writes it with a right header", &command)
}

fn has_same_fields(one: Release, another: Release) -> bool {
    one.code_fields() == another.code_fields()
}

#[cold]
pub(crate) fn unknown_magic(bytes: &[u8]) -> Error {
    let magic: [u8; MAGIC_LENGTH] = bytes.first_chunk().copied().unwrap_or_default();
    let number = u16::from_le_bytes([magic[0], magic[1]]);
    let mut message = format!("unknown magic number {number}");
    if !header::ends_like_magic(&magic) || Release::from_magic(number).is_some() {
        message += &format!(" (bytes {})", spaced_hex(&magic));
    }
    if let Some(name) = foreign(bytes) {
        message += &format!(": this looks like {name}. Only the files of CPython and PyPy can be read");
    } else if number == 0 && bytes.len() >= MAGIC_LENGTH {
        message += ": the header is zeroed";
    } else if let Some(nearest) = nearest(bytes).filter(|_| !has_converted_magic(bytes)) {
        let is_newest = Release::all().rfind(|release| release.is_cpython()) == Some(nearest);
        let which = if is_newest && number > nearest.magic() { "newest" } else { "nearest" };
        message += &format!("; the {which} known is {} ({})", nearest.magic(), nearest.title());
    }
    Error::new(ErrorKind::UnknownMagic, message)
}

fn is_about_the_format(error: &Error) -> bool {
    !matches!(error.kind(), ErrorKind::LimitExceeded | ErrorKind::CodeNotAllowed)
}

/// Adds the likely cause to an error from a `.pyc`.
#[cold]
pub(crate) fn pyc(error: Error, bytes: &[u8], options: &ReadOptions) -> Error {
    if !is_about_the_format(&error) {
        return error;
    }
    let own = header::release_of(bytes);
    if own.is_none() {
        if let Some((releases, newest)) = releases_of_code(bytes, 0, options) {
            let program = format!("Try `Document::parse_with` and `ReadOptions::release` with {newest}");
            let error = error
                .with_hint(&format!("The file has no .pyc header: it is a bare code object of {releases}"))
                .with_remedy(&program, &format!("Try --format python --python {newest}"));
            return advise_fix(error, newest);
        }
        if has_converted_magic(bytes) {
            return error.with_hint(CONVERTED);
        }
    }
    let usual_lengths = HeaderForm::ALL.map(HeaderForm::length);
    let odd_lengths = (1..=LONGEST_HEADER).filter(|length| !usual_lengths.contains(length));
    let fitting_body = |length| {
        let fitting = releases_at(bytes, length, options);
        Some((length, Release::those(|release| fitting.contains(&release))?, fitting))
    };
    let body = usual_lengths.into_iter().chain(odd_lengths).find_map(fitting_body);
    match (header::overridden(own, options.release), body) {
        (None, _) if error.kind() != ErrorKind::UnknownMagic => error,
        (None, body) => advise_on_unknown_magic(error, bytes, body.map(|(_, releases, _)| releases)),
        (Some(release), Some((length, (releases, newest), fitting))) => {
            let title = release.title();
            let mismatch = match release.spec().header.length() {
                expected if expected == length => format!("The file is read as {title}"),
                expected => format!("The header has {length} bytes where {title} has {expected}"),
            };
            let hint = format!("{mismatch}, and the body fits {releases}. Extractors often write a wrong header");
            let advised = if fitting.contains(&release) { release } else { newest };
            // Naming a release gets past a header of another release's form, but not past any other damage.
            let can_be_read = Header::parse_as(bytes, Some(advised)).is_ok_and(|header| header.length() == length);
            let advise = if can_be_read && options.release != Some(advised) { advise_release } else { advise_fix };
            advise(error.with_hint(&hint), advised)
        }
        (Some(_), None) if has_converted_body(bytes) => error.with_hint(CONVERTED),
        (Some(_), None) => error,
    }
}

/// `body` are the releases that load the code after the header, in words, and the newest of them.
fn advise_on_unknown_magic(error: Error, bytes: &[u8], body: Option<(String, Release)>) -> Error {
    match (nearest(bytes), body) {
        (Some(nearest), Some((_, newest))) if has_same_fields(newest, nearest) => advise_release(error, nearest),
        (_, Some((releases, newest))) => advise_release(error.with_hint(&format!("The body fits {releases}")), newest),
        _ if foreign(bytes).is_some() => error,
        (Some(nearest), None) => advise_release(error, nearest),
        (None, None) => error.with_hint("It may come from another implementation").with_remedy(
            "`ReadOptions::release` names a release to read it as",
            "--python names a release to read it as",
        ),
    }
}

/// Whether the file looks as if each lone LF had been turned into CR LF. That leaves the magic number whole, since it
/// ends in CR LF already, so the sign is that no LF in the body stands alone.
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
        Some((releases, newest)) if !has_same_fields(newest, own) => {
            let hint = format!("This is a code object of {releases}, such as a .pyc with no header");
            advise_release(error.with_hint(&hint), newest)
        }
        _ => error,
    }
}
