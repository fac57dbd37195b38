//! Whether marshal data starts at a byte.

use super::evidence::{self, EXAMINED};
use super::release::{self, FAMILIES, Origin};
use super::strings::Strings;
use crate::envelope::spec::{Payload, ZSTD_MAGIC};
use crate::envelope::{Item, sight};
use crate::python::Release;
use crate::{Error, ErrorKind, ocaml, python, ruby};
use core::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    Pyc,
    PythonCode,
    PythonData,
    Ruby,
    Ocaml,
}

impl Language {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Pyc => "pyc",
            Self::PythonCode | Self::PythonData => "python",
            Self::Ruby => "ruby",
            Self::Ocaml => "ocaml",
        }
    }
}

pub(super) struct Found<'a> {
    pub(super) range: Range<usize>,
    pub(super) language: Language,
    pub(super) origin: Origin,
    pub(super) strings: Strings<'a>,
}

/// An attempt to read a value at one byte.
pub(super) struct Attempt<'i, 'a> {
    item: &'i Item<'a>,
    start: usize,
    /// Whether a value needs no evidence if it is all of the item.
    trusts_whole: bool,
    /// How many bytes were read in vain, by all the readers together and by the one that came furthest.
    pub(super) wasted: usize,
    pub(super) reach: usize,
    /// The limit that kept a value from being read.
    pub(super) refusal: Option<Error>,
}

impl<'i, 'a> Attempt<'i, 'a> {
    pub(super) fn new(item: &'i Item<'a>, start: usize, trusts_whole: bool) -> Self {
        Self { item, start, trusts_whole, wasted: 0, reach: 0, refusal: None }
    }

    fn rest(&self) -> &'i [u8] {
        &self.item.bytes()[self.start..]
    }

    fn is_trusted(&self, length: usize) -> bool {
        // A line such as `i386` is an integer to Python.
        self.trusts_whole && length == self.item.bytes().len() && !evidence::is_printable(self.item.bytes())
    }

    fn fail<T>(&mut self, reach: usize) -> Option<T> {
        /// Setting a reader up and wording its error take as long as reading this many bytes.
        const OVERHEAD: usize = 64;
        self.wasted += reach + OVERHEAD;
        self.reach = self.reach.max(reach);
        None
    }

    /// The first value of a stream, and its length, which `offset` tells.
    fn first<S: Iterator<Item = Result<D, Error>>, D>(
        &mut self,
        mut stream: S,
        offset: fn(&S) -> usize,
    ) -> Result<(D, usize), ErrorKind> {
        match stream.next().ok_or(ErrorKind::Truncated)? {
            Ok(document) => Ok((document, offset(&stream))),
            Err(error) => {
                self.fail::<()>(error.offset().unwrap_or(0));
                Err(error.kind())
            }
        }
    }

    fn found(&self, length: usize, language: Language, origin: Origin, strings: Strings<'a>) -> Found<'a> {
        Found { range: self.start..self.start + length, language, origin, strings }
    }

    /// A value that this release loads. The error is [`ErrorKind::Invalid`] for one that only parses.
    fn python_as(&mut self, release: Release) -> Result<(python::Document<'i>, usize), ErrorKind> {
        let options = python::ReadOptions::new().limits(self.item.budget.limits).release(release);
        let (document, length) =
            self.first(python::Stream::with_options(self.rest(), &options), python::Stream::offset)?;
        if document.validate().is_err() {
            self.fail::<()>(length);
            return Err(ErrorKind::Invalid);
        }
        Ok((document, length))
    }

    /// A value with code, in the first release that loads it and whose code starts as `start` allows.
    fn python_with_code(&mut self, fits: impl Fn((usize, usize)) -> bool) -> Option<(python::Document<'i>, usize)> {
        for family in FAMILIES.iter().filter(|family| fits(family.start)) {
            for &release in &family.releases {
                match self.python_as(release) {
                    Ok(value) => return Some(value),
                    // What one release cannot even parse, no older one of its family can.
                    Err(ErrorKind::Invalid) => {}
                    Err(_) => break,
                }
            }
        }
        None
    }

    fn python_strings(&self, from: usize, document: &python::Document<'_>) -> Strings<'a> {
        let strings = document.values().filter_map(evidence::python_string);
        Strings::within(&self.item.bytes()[from..], strings)
    }

    /// A code object, with its `.pyc` header if that starts at `free` or later.
    pub(super) fn code(&mut self, free: usize) -> Option<Found<'a>> {
        let (bytes, rest) = (self.item.bytes(), self.rest());
        if let Some((release, start)) = release::header_before(bytes, free..self.start)
            && let Ok((document, length)) = self.python_as(release)
        {
            let found =
                self.found(length, Language::Pyc, Origin::Stated(release), self.python_strings(start, &document));
            return Some(Found { range: start..found.range.end, ..found });
        }
        let noted = release::noted_by_jinja(&bytes[..self.start]).and_then(|release| self.python_as(release).ok());
        let origin = if noted.is_some() { Origin::Stated } else { Origin::Loads };
        let (document, length) =
            noted.or_else(|| self.python_with_code(|start| sight::code_starts(rest).any(|it| it == start)))?;
        let strings = self.python_strings(self.start, &document);
        Some(self.found(length, Language::PythonCode, origin(document.release()), strings))
    }

    /// Any other value of Python's.
    pub(super) fn python_data(&mut self) -> Option<Found<'a>> {
        let (document, length) = self.any_python_data()?;
        let has_code = document.values().take(EXAMINED).any(|value| value.as_code().is_some());
        if !has_code && !evidence::suffices_in_python(&document) && !self.is_trusted(length) {
            return self.fail(length);
        }
        let origin = if has_code { Origin::Loads(document.release()) } else { Origin::None };
        let strings = Strings::of_code_list(self.item, &self.rest()[..length], &document);
        let strings = strings.unwrap_or_else(|| self.python_strings(self.start, &document));
        Some(self.found(length, Language::PythonData, origin, strings))
    }

    fn any_python_data(&mut self) -> Option<(python::Document<'i>, usize)> {
        // Another release helps only where this one lacks a tag, takes bytes for text, or has other code objects.
        for release in sight::data_releases() {
            let stopped_at_tag = |attempt: &Self| {
                attempt.rest().get(attempt.reach).is_some_and(|&byte| Payload::of(byte) != Payload::Unknown)
            };
            match self.python_as(release) {
                Ok(value) => return Some(value),
                Err(ErrorKind::UnknownTag) if stopped_at_tag(self) => {}
                Err(ErrorKind::Malformed) => {}
                Err(_) => break,
            }
        }
        let rest = self.rest();
        let code = (0..rest.len().min(self.reach + 1)).map(|at| &rest[at..]).find(|code| sight::starts_code(code))?;
        self.python_with_code(|start| sight::code_starts(code).any(|it| it == start))
    }

    pub(super) fn ruby(&mut self) -> Option<Found<'a>> {
        let options = ruby::ReadOptions::new().limits(self.item.budget.limits);
        let stream = ruby::Stream::with_options(self.rest(), &options);
        let (document, length) = self.first(stream, ruby::Stream::offset).ok()?;
        if !(evidence::suffices_in_ruby(&document) || self.is_trusted(length)) || document.validate().is_err() {
            return self.fail(length);
        }
        let strings = Strings::within(self.rest(), document.values().filter_map(ruby::Value::as_bytes));
        Some(self.found(length, Language::Ruby, Origin::None, strings))
    }

    /// A magic number of four bytes and a header that agrees with the value are evidence enough.
    pub(super) fn ocaml(&mut self) -> Option<Found<'a>> {
        const WHAT: &str = "the compressed OCaml value";
        let (rest, mut budget) = (self.rest(), self.item.budget.clone());
        let (stored, unpacked) = sight::ocaml_compressed_lengths(rest).unwrap_or_default();
        if unpacked > 0 {
            let has_frame = rest.windows(ZSTD_MAGIC.len()).take(64).any(|window| window == ZSTD_MAGIC);
            if !has_frame || stored > rest.len() as u64 {
                return None;
            }
            if unpacked > budget.room() as u64 || !budget.afford(stored + unpacked) {
                self.refusal = Some(budget.refusal(unpacked, WHAT));
                return None;
            }
        }
        let options = ocaml::ReadOptions::new().limits(budget.limits);
        let (document, length) = self.first(ocaml::Stream::with_options(rest, &options), ocaml::Stream::offset).ok()?;
        if document.validate().is_err() {
            // A false header may claim far more bytes than were read, and real values may lie among those.
            return self.fail(document.values().count().min(length));
        }
        self.refusal = budget.pay(unpacked, WHAT).err();
        let strings = document.values().filter_map(ocaml::Value::as_bytes);
        let strings =
            if document.is_compressed() { Strings::copied(self.item, strings) } else { Strings::within(rest, strings) };
        self.refusal.is_none().then(|| self.found(length, Language::Ocaml, Origin::None, strings))
    }
}
