//! One canonical spelling for each value of a `.pyc`.
//!
//! Equal immutable values become one, strings are interned by content and position, every flag is dropped, and sets
//! are sorted. The writer then flags exactly what is shared.

use super::{Header, Invalidation, Pyc, diagnose, header};
use crate::python::edit;
use crate::python::model::Document;
use crate::python::spec::Field;
use crate::python::write::WriteOptions;
use crate::{Error, ErrorKind, Result};
use alloc::{borrow::ToOwned, format, string::String, vec::Vec};

/// What [`Pyc::normalize`] changes besides the spelling. By default, nothing.
#[derive(Clone, Debug, Default)]
pub struct NormalizeOptions {
    prefixes: Vec<(String, String)>,
    mtime: Option<u64>,
    latest_mtime: Option<u64>,
    source: Option<(Vec<u8>, bool)>,
}

impl NormalizeOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces `from` by `to` at the start of each `co_filename`. Only whole parts of a path match: `/build` is a
    /// prefix of `/build/a.py`, and not of `/builder.py`. Of several prefixes, the first that matches counts.
    ///
    /// ```
    /// use marshalry::python::{NormalizeOptions, Pyc};
    ///
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let options = NormalizeOptions::new().replace_prefix("greet.py", "/app/greet.py");
    /// let moved = Pyc::parse(bytes)?.normalize(&options)?;
    /// assert_eq!(Pyc::parse(&moved)?.code().filename().unwrap().as_str(), Some("/app/greet.py"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[must_use]
    pub fn replace_prefix(mut self, from: &str, to: &str) -> Self {
        self.prefixes.push((from.to_owned(), to.to_owned()));
        self
    }

    /// [Replaces](Self::replace_prefix) a prefix by nothing. Of `/build/a.py`, `/build` leaves `/a.py`, and `/build/`
    /// leaves `a.py`.
    #[must_use]
    pub fn strip_prefix(self, prefix: &str) -> Self {
        self.replace_prefix(prefix, "")
    }

    /// Sets the source's modification time in the header, in seconds since 1970. A hash-based header has none, and
    /// stays as it is.
    #[must_use]
    pub fn mtime(self, seconds: u64) -> Self {
        Self { mtime: Some(seconds), ..self }
    }

    /// Lowers the source's modification time in the header to this one if it is later, and leaves an earlier one, as
    /// builds with `SOURCE_DATE_EPOCH` do to their files. It applies after [`mtime`](Self::mtime).
    ///
    /// ```
    /// use marshalry::python::{Header, Invalidation, NormalizeOptions, Pyc};
    ///
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let mut pyc = Pyc::parse(bytes)?;
    /// pyc.set_header(Header::timestamp(pyc.release(), 2000, 91))?;
    /// for (latest, mtime) in [(1000, 1000), (3000, 2000)] {
    ///     let clamped = pyc.normalize(&NormalizeOptions::new().clamp_mtime(latest))?;
    ///     assert_eq!(Header::parse(&clamped)?.invalidation(), Invalidation::Timestamp { mtime, size: Some(91) });
    /// }
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[must_use]
    pub fn clamp_mtime(self, seconds: u64) -> Self {
        Self { latest_mtime: Some(seconds), ..self }
    }

    /// Makes the header [hash-based](Header::checked_hash), from the source that the file was compiled from.
    #[must_use]
    pub fn checked_hash(self, source: &[u8]) -> Self {
        Self { source: Some((source.to_vec(), true)), ..self }
    }

    /// The same with a hash that Python [does not check](Header::unchecked_hash).
    #[must_use]
    pub fn unchecked_hash(self, source: &[u8]) -> Self {
        Self { source: Some((source.to_vec(), false)), ..self }
    }

    /// Whether one of the [prefixes](Self::replace_prefix) matches a `co_filename` of this file. A prefix that
    /// matches in no file of a build is likely misspelt.
    pub fn renames(&self, pyc: &Pyc<'_>) -> bool {
        let mut filenames = pyc.code().walk().filter_map(|code| code.filename());
        // Code objects share their file's name, which may be long, so it is only looked at and not copied.
        filenames.any(|name| name.as_str_bytes().or(name.as_bytes()).and_then(|name| self.split(name)).is_some())
    }

    fn header(&self, mut header: Header) -> Result<Header> {
        if let Invalidation::Timestamp { mtime, .. } = &mut header.invalidation {
            let seconds = self.mtime.unwrap_or(u64::from(*mtime));
            *mtime = seconds.min(self.latest_mtime.unwrap_or(u64::MAX)) as u32;
        }
        self.source.as_ref().map_or(Ok(header), |(source, checked)| header.with_hash_of(source, *checked))
    }

    /// The new prefix of a file's name and the rest of the name, if one of the old prefixes matches.
    fn split<'n>(&'n self, old: &'n [u8]) -> Option<[&'n [u8]; 2]> {
        let is_separator = |byte: Option<&u8>| byte.is_none_or(|byte| b"/\\".contains(byte));
        self.prefixes.iter().find_map(|(from, to)| {
            let rest = old.strip_prefix(from.as_bytes())?;
            (is_separator(from.as_bytes().last()) || is_separator(rest.first())).then_some([to.as_bytes(), rest])
        })
    }
}

pub(crate) fn pyc(pyc: &Pyc<'_>, options: &NormalizeOptions) -> Result<Vec<u8>> {
    let header = options.header(*pyc.header())?.to_bytes();
    // Tags chosen for one release would make the file unreadable to the one that its magic number names.
    if let Some(named) = header::release_of(&header).filter(|&named| named != pyc.release()) {
        let (named, read_as) = (named.title(), pyc.release().title());
        let message = format!("the magic number is that of {named}, and the file is read as {read_as}");
        return Err(diagnose::advise_fix(Error::new(ErrorKind::Invalid, message).at(0), pyc.release()));
    }
    let mut document = pyc.document().draft();
    if !options.prefixes.is_empty() {
        rename_files(&mut document, options);
    }
    edit::part_shared_code(&mut document);
    edit::merge(&mut document);
    document.finish_after(&header, &WriteOptions { sorts_sets: true, ..WriteOptions::new().release(pyc.release()) })
}

/// Gives the code objects new strings, since a constant may share the old one.
fn rename_files(document: &mut Document<'_>, options: &NormalizeOptions) {
    let codes = document.root().as_code().into_iter().flat_map(|code| code.walk());
    let mut names: Vec<_> = codes.filter_map(|code| Some((code.filename()?.index, code.value().node()))).collect();
    names.sort_unstable_by_key(|&(name, _)| name);
    let position = document.release.spec().layout.position(Field::Filename).unwrap_or(0);
    let arena = &mut document.arena;
    for users in names.chunk_by(|one, another| one.0 == another.0) {
        let old = arena.node(users[0].0);
        let Some(new) = options.split(arena.bytes(old)).map(|pieces| pieces.concat()) else { continue };
        let new = arena.with_bytes(old.tag, &new);
        let new = arena.push(new);
        for &(_, code) in users {
            arena.children_mut(code)[position] = new;
        }
    }
}
