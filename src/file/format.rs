//! The formats, and the codec of each.

use super::FileOptions;
#[cfg(feature = "json")]
use crate::json::FromJson as Codec;
#[cfg(not(feature = "json"))]
use crate::view::Codec;
use crate::wire::text::{BRIEF, escaped};
use crate::{Error, ErrorKind, Result, python};
use alloc::{boxed::Box, format, vec::Vec};
use core::{fmt, str::FromStr};

/// What a [`File`](super::File) holds. It is parsed from and printed as its [name](Self::name).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One or more bare values of Python's `marshal`.
    Python,
    /// A header and a code object.
    Pyc,
    /// One or more values of Ruby's `Marshal`.
    #[cfg(feature = "ruby")]
    Ruby,
    /// One or more values of OCaml's `Marshal`, or a file of its compiler.
    #[cfg(feature = "ocaml")]
    Ocaml,
}

impl Format {
    /// The formats of this build.
    pub const ALL: &[Self] = &[
        Self::Python,
        Self::Pyc,
        #[cfg(feature = "ruby")]
        Self::Ruby,
        #[cfg(feature = "ocaml")]
        Self::Ocaml,
    ];

    /// `python`, `pyc`, `ruby` or `ocaml`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Python => "python",
            Self::Pyc => "pyc",
            #[cfg(feature = "ruby")]
            Self::Ruby => "ruby",
            #[cfg(feature = "ocaml")]
            Self::Ocaml => "ocaml",
        }
    }

    pub(super) fn codec(self, options: &FileOptions) -> Box<dyn Codec> {
        match self {
            Self::Python => Box::new(options.python_options()),
            Self::Pyc => Box::new(python::PycCodec(options.python_options())),
            #[cfg(feature = "ruby")]
            Self::Ruby => Box::new(options.ruby_options()),
            #[cfg(feature = "ocaml")]
            Self::Ocaml => Box::new(options.ocaml_options()),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|format| format.name() == name).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|format| format.name()).collect();
            let message =
                format!("\"{}\" is none of the formats {}", escaped(name.as_bytes(), BRIEF), known.join(", "));
            Error::new(ErrorKind::UnknownFormat, message)
        })
    }
}
