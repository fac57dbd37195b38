//! Whether marshal data starts at a byte, and the rule that keeps chance out.

use super::release::{self, FAMILIES, Origin};
use super::strings::Strings;
use crate::envelope::spec::{Payload, ZSTD_MAGIC};
use crate::envelope::{Item, sight};
use crate::python::Release;
use crate::{Error, ErrorKind, ocaml, python, ruby};
use core::ops::Range;

/// The [evidence](Evidence) that Python's data needs. Nothing marks its start but a tag.
const PYTHON_EVIDENCE: usize = 16;
/// The same for Ruby's, which starts with two bytes of version.
const RUBY_EVIDENCE: usize = 9;
/// How many values [`Evidence`] and the first code object are looked for in.
const EXAMINED: usize = 1000;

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
        self.trusts_whole && length == self.item.bytes().len()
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
        let strings = document.values().filter_map(|value| value.as_bytes().or(value.as_str_bytes()));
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
        let mut evidence = Evidence::default();
        for value in document.values().take(EXAMINED) {
            let is_container = value.items().is_some() || value.entries().is_some();
            evidence.add(value.as_bytes().or(value.as_str_bytes()), value.as_i64(), value.as_f64(), is_container);
        }
        if !has_code && evidence.points < PYTHON_EVIDENCE && !self.is_trusted(length) {
            return self.fail(length);
        }
        let origin = if has_code { Origin::Loads(document.release()) } else { Origin::None };
        Some(self.found(length, Language::PythonData, origin, self.python_strings(self.start, &document)))
    }

    fn any_python_data(&mut self) -> Option<(python::Document<'i>, usize)> {
        let mut releases = sight::data_releases();
        if let Ok(value) = self.python_as(releases.next()?) {
            return Some(value);
        }
        // Another release helps only if a reader stopped at a tag that this one lacks, or in a code object.
        let read = &self.rest()[..(self.reach + 1).min(self.rest().len())];
        let is_tag = |&byte: &u8| Payload::of(byte) != Payload::Unknown;
        if read.last().is_some_and(is_tag) || !read.is_ascii() && self.reach >= PYTHON_EVIDENCE {
            if let Some(value) = releases.find_map(|release| self.python_as(release).ok()) {
                return Some(value);
            }
        }
        let code = (0..read.len()).map(|offset| &self.rest()[offset..]).find(|code| sight::starts_code(code))?;
        self.python_with_code(|start| sight::code_starts(code).any(|it| it == start))
    }

    pub(super) fn ruby(&mut self) -> Option<Found<'a>> {
        let options = ruby::ReadOptions::new().limits(self.item.budget.limits);
        let (document, length) =
            self.first(ruby::Stream::with_options(self.rest(), &options), ruby::Stream::offset).ok()?;
        let mut evidence = Evidence::default();
        for value in document.values().take(EXAMINED) {
            let is_container = value.items().is_some() || value.entries().is_some();
            evidence.add(value.as_bytes(), value.as_i64(), value.as_f64(), is_container);
            evidence.add(value.class_name().as_deref().map(str::as_bytes), None, None, false);
            // An encoding is named by an ivar, which takes five particular bytes or more.
            evidence.points +=
                if value.as_bytes().is_some() && value.as_str().is_some() && value.encoding() == Some("UTF-8") {
                    5
                } else {
                    0
                };
        }
        if (evidence.points < RUBY_EVIDENCE && !self.is_trusted(length)) || document.validate().is_err() {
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
            return self.fail(length);
        }
        self.refusal = budget.pay(unpacked, WHAT).err();
        let strings = document.values().filter_map(ocaml::Value::as_bytes);
        let strings =
            if document.is_compressed() { Strings::copied(self.item, strings) } else { Strings::within(rest, strings) };
        self.refusal.is_none().then(|| self.found(length, Language::Ocaml, Origin::None, strings))
    }
}

/// A score for how much of a value chance would hardly make.
#[derive(Default)]
struct Evidence {
    points: usize,
    last_number: Option<u64>,
}

impl Evidence {
    /// The most that the characters of one string count, as any file is full of text.
    const CHARACTERS: usize = 6;

    /// Counts a value, of which at most one of these is true.
    fn add(&mut self, string: Option<&[u8]>, integer: Option<i64>, float: Option<f64>, is_container: bool) {
        let number = integer.map(|integer| integer as u64).or(float.map(f64::to_bits));
        self.points += match (string, number) {
            (Some(string), _) if is_printable(string) => 1 + string.len().min(Self::CHARACTERS),
            (Some(_), _) => 1,
            // A run of one byte reads as the same number over and over.
            (_, Some(number)) => usize::from(self.last_number.replace(number) != Some(number)),
            _ => is_container.into(),
        };
    }
}

fn is_printable(string: &[u8]) -> bool {
    str::from_utf8(string)
        .is_ok_and(|text| text.chars().take(EXAMINED).all(|c| !c.is_control() || c.is_ascii_whitespace()))
}
