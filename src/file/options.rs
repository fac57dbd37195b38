//! Options for the jobs on a file.

use super::Format;
use crate::Limits;
use crate::python::{ReadOptions, Release};
use crate::view::Style;

/// How to read a [`File`](super::File), or to make one from JSON.
#[derive(Clone, Debug, Default)]
pub struct FileOptions {
    pub(super) format: Option<Format>,
    pub(super) python: Option<Release>,
    pub(super) limits: Limits,
    pub(super) byte_strings: bool,
    pub(super) symbol_keys: bool,
}

impl FileOptions {
    /// The defaults: the format is told from the content.
    pub const fn new() -> Self {
        Self { format: None, python: None, limits: Limits::new(), byte_strings: false, symbol_keys: false }
    }

    /// Takes the file to be of this format.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Names the Python release, for a bare value, or for a `.pyc` whose magic number is unknown or does not fit its
    /// body.
    #[must_use]
    pub fn python(self, release: Release) -> Self {
        Self { python: Some(release), ..self }
    }

    /// Sets the bounds on the input.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Whether plain JSON's strings and keys become Python's byte strings instead of text, as `p4 -G` reads them.
    #[must_use]
    pub fn byte_strings(self, byte_strings: bool) -> Self {
        Self { byte_strings, ..self }
    }

    /// Whether the keys of plain JSON's objects become Ruby's symbols instead of strings.
    #[must_use]
    pub fn symbol_keys(self, symbol_keys: bool) -> Self {
        Self { symbol_keys, ..self }
    }

    pub(super) fn python_options(&self) -> ReadOptions {
        self.python.into_iter().fold(ReadOptions::new().limits(self.limits), ReadOptions::release)
    }

    #[cfg(feature = "ruby")]
    pub(super) fn ruby_options(&self) -> crate::ruby::ReadOptions {
        crate::ruby::ReadOptions::new().limits(self.limits)
    }

    #[cfg(feature = "ocaml")]
    pub(super) fn ocaml_options(&self) -> crate::ocaml::ReadOptions {
        crate::ocaml::ReadOptions::new().limits(self.limits)
    }
}

/// How to print for a person.
#[derive(Clone, Debug)]
pub struct ShowOptions {
    pub(super) style: Style,
}

impl ShowOptions {
    /// The defaults: every level, long strings and long lists of differences shortened, no colour.
    pub const fn new() -> Self {
        Self { style: Style::DEFAULT }
    }

    /// Opens only this many levels of containers in a tree.
    #[must_use]
    pub fn depth(self, levels: usize) -> Self {
        Self { style: Style { depth: levels, ..self.style } }
    }

    /// Whether long strings and long lists of differences are printed whole.
    #[must_use]
    pub fn full(self, full: bool) -> Self {
        Self { style: Style { full, ..self.style } }
    }

    /// Whether to use a terminal's colours.
    #[must_use]
    pub fn color(self, color: bool) -> Self {
        Self { style: Style { color, ..self.style } }
    }
}

impl Default for ShowOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl Limits {
    /// Lets a caller refuse an input before reading it.
    ///
    /// # Errors
    ///
    /// Fails if an input of this size is over the limit.
    pub fn check_input(&self, bytes: u64) -> crate::Result<()> {
        if bytes <= self.input as u64 { Ok(()) } else { Err(self.input_refusal()) }
    }
}
