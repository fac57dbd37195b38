//! The releases of Python.

use super::{DEFAULT_RELEASE, Field, RELEASES, ReleaseSpec};
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String, vec::Vec};
use core::{fmt, str::FromStr};

/// A release of CPython or PyPy, which decides the tags, the code object's fields and the `.pyc` header.
///
/// The default is CPython 3.14, and stays so when newer releases are added. A pre-release whose format differs has its
/// release's name, but is not equal to it.
///
/// ```
/// use marshalry::python::{Field, Release};
///
/// let release: Release = "3.8".parse()?;
/// assert_eq!(Release::from_magic(3413), Some(release));
/// assert!(release.code_fields().contains(&Field::Posonlyargcount));
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Release(u16);

impl Release {
    /// Every row of the table: the final releases, and the stretches of pre-releases that differ from them.
    fn stages() -> impl DoubleEndedIterator<Item = Self> + Clone {
        (0..RELEASES.len() as u16).map(Self)
    }

    /// Every final release: CPython's from the oldest on, then PyPy's.
    ///
    /// ```
    /// let names: Vec<_> = marshalry::python::Release::all().map(|release| release.name()).collect();
    /// assert!(names.contains(&"2.7") && names.contains(&"pypy3.11"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn all() -> impl DoubleEndedIterator<Item = Self> + Clone {
        Self::stages().filter(|release| release.spec().is_final)
    }

    /// The release whose `.pyc` files start with this number.
    pub fn from_magic(magic: u16) -> Option<Self> {
        Self::stages().find(|release| release.spec().magics.contains(&magic))
    }

    /// The name, such as `3.14` or `pypy3.11`.
    pub fn name(self) -> &'static str {
        self.spec().name
    }

    /// The major and minor version of the language.
    pub fn python_version(self) -> (u8, u8) {
        self.spec().python
    }

    /// The magic number that the release writes.
    pub fn magic(self) -> u16 {
        self.spec().magic
    }

    /// The newest marshal version that the release writes: its `marshal.version`.
    pub fn marshal_version(self) -> u8 {
        self.spec().version
    }

    /// The fields of a code object, in the order in which they are written.
    pub fn code_fields(self) -> &'static [Field] {
        self.spec().layout.fields
    }

    pub(crate) fn check_version(self, version: u8) -> Result<(), Error> {
        if version <= self.marshal_version() {
            return Ok(());
        }
        let elsewhere = Self::those(|release| release.marshal_version() >= version);
        let elsewhere = elsewhere.map(|(releases, _)| format!("; it is in {releases}")).unwrap_or_default();
        let message = format!("{} has no marshal version {version}{elsewhere}", self.title());
        Err(Error::new(ErrorKind::UnsupportedVersion, message))
    }

    #[inline]
    pub(crate) fn spec(self) -> &'static ReleaseSpec {
        &RELEASES[usize::from(self.0)]
    }

    pub(crate) fn is_cpython(self) -> bool {
        self.name().starts_with(|c: char| c.is_ascii_digit())
    }

    /// The release in a sentence: `Python 3.14`, `pypy3.11`.
    pub(crate) fn title(self) -> String {
        format!("{}{self}", if self.is_cpython() { "Python " } else { "" })
    }

    /// Names the releases that pass a test, as `Python 3.4 to 3.15`, and gives the newest of them. PyPy is named
    /// only where no CPython passes.
    pub(crate) fn those(mut test: impl FnMut(Self) -> bool) -> Option<(String, Self)> {
        let mut passing: Vec<Self> = Self::all().filter(|&release| test(release)).collect();
        if passing.iter().any(|release| release.is_cpython()) {
            passing.retain(|release| release.is_cpython());
        }
        let (first, last) = (*passing.first()?, *passing.last()?);
        Some((if first == last { first.title() } else { format!("{} to {last}", first.title()) }, last))
    }
}

impl Default for Release {
    fn default() -> Self {
        Self(DEFAULT_RELEASE as u16)
    }
}

impl FromStr for Release {
    type Err = Error;

    /// Takes a [name](Self::name). A patch number after it, as in `3.14.2`, is ignored.
    fn from_str(text: &str) -> Result<Self> {
        let lowercase = text.to_ascii_lowercase();
        let name = match lowercase.rsplit_once('.') {
            Some((name, patch)) if name.contains('.') && patch.parse::<u8>().is_ok() => name,
            _ => &lowercase,
        };
        Self::all().find(|release| release.name() == name || release.spec().also.contains(&name)).ok_or_else(|| {
            let span = |cpython| Self::those(|release| release.is_cpython() == cpython).unwrap_or_default().0;
            let text = crate::wire::text::escaped(text.as_bytes(), crate::wire::text::BRIEF);
            let message = format!("unknown release `{text}`; known are {} and {}", span(true), span(false));
            Error::new(ErrorKind::UnsupportedVersion, message)
        })
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Release({self}, magic {})", self.magic())
    }
}
