//! The one error type.

use alloc::{boxed::Box, string::String};
use core::fmt;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// What went wrong, at which byte, and in which part of the value.
///
/// ```
/// use marshalry::{ErrorKind, python::Document};
///
/// let error = Document::parse(b")\x02Nr\x07\0\0\0").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::BadReference);
/// assert_eq!((error.offset(), error.path()), (Some(3), Some("value[1]")));
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>); // One word, so that a `Result` stays in registers.

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    /// How much of the message says what is wrong. The rest is advice, which is printed after the place.
    fault: usize,
    /// How much of the message comes before its remedy, and that remedy in the words of the command.
    command_remedy: Option<(usize, String)>,
    offset: Option<usize>,
    path: Option<String>,
    #[cfg(feature = "std")]
    source: Option<alloc::sync::Arc<std::io::Error>>,
}

/// The class of an [`Error`], for programs to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input ends inside a value.
    Truncated,
    /// A byte that should start a value is no tag of this format or release.
    UnknownTag,
    /// A payload is not what its tag requires: a negative length, a bad digit, text that is not UTF-8.
    Malformed,
    /// A back-reference or object link has no target, or one that is not complete yet.
    BadReference,
    /// A Ruby symlink has no target.
    BadSymlink,
    /// The magic number is not known.
    UnknownMagic,
    /// The format version is not supported.
    UnsupportedVersion,
    /// A `.pyc` header has flags that no Python defines.
    UnknownFlags,
    /// A `.pyc` was made from a source of another modification time or size.
    StaleTimestamp,
    /// A `.pyc` was made from a source with another hash.
    StaleHash,
    /// A code object was met where the options forbid one.
    CodeNotAllowed,
    /// An OCaml custom block has no registered reader.
    UnknownCustomBlock,
    /// The value is well formed, but its own language would refuse it or never writes it so.
    Invalid,
    /// The chosen version, release or output form cannot express the value.
    Inexpressible,
    /// One of the [`Limits`](crate::Limits) was passed.
    LimitExceeded,
    /// An [`Id`](crate::Id) belongs to another document.
    ForeignId,
    /// An edit or a new value does not fit: a wrong kind, a missing field, an index out of range.
    BadEdit,
    /// The value does not fit the Rust type, or the type's own serde code refused it.
    Serde,
    /// JSON is not well formed, or does not describe a value.
    Json,
    /// The input is in none of the known formats, or not in the one that the job needs.
    UnknownFormat,
    /// Reading or writing failed. [`source`](core::error::Error::source) is the `std::io::Error`.
    Io,
    /// Bytes follow the value, and the options deny that.
    TrailingBytes,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            kind,
            fault: message.len(),
            message,
            command_remedy: None,
            offset: None,
            path: None,
            #[cfg(feature = "std")]
            source: None,
        }))
    }

    /// Sets the offset, unless a more exact one is set.
    #[cold]
    pub(crate) fn at(mut self, offset: usize) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    /// Sets the path, unless a more exact one is set.
    #[cold]
    pub(crate) fn in_path(mut self, path: String) -> Self {
        self.0.path.get_or_insert(path);
        self
    }

    /// Makes the offset count from `base` bytes earlier.
    #[cold]
    pub(crate) fn shifted(mut self, base: usize) -> Self {
        self.0.offset = self.0.offset.map(|offset| offset.saturating_add(base));
        self
    }

    /// Makes the offset count from `start`.
    #[cold]
    pub(crate) fn counted_from(mut self, start: usize) -> Self {
        self.0.offset = self.0.offset.map(|offset| offset.saturating_sub(start));
        self
    }

    /// Puts another name in the place of the one that the path starts with.
    #[cfg(feature = "ocaml")]
    #[cold]
    pub(crate) fn rooted(mut self, name: &str) -> Self {
        let steps = self.path().and_then(|path| path.strip_prefix(super::path::ROOT)).unwrap_or_default();
        self.0.path = Some([name, steps].concat());
        self
    }

    /// An offset counts in the file, so one in data that was unpacked from `start` moves into the message.
    #[cfg(feature = "ocaml")]
    #[cold]
    pub(crate) fn unpacked_from(mut self, start: usize) -> Self {
        let place = alloc::format!("at byte {:#x} of the decompressed data: ", self.offset().unwrap_or(0));
        self.0.message.insert_str(0, &place);
        self.0.fault += place.len();
        self.0.command_remedy.iter_mut().for_each(|(start, _)| *start += place.len());
        self.0.offset = Some(start);
        self
    }

    /// Adds a sentence on the likely cause, or on a remedy that needs no option.
    #[cold]
    pub(crate) fn with_hint(mut self, hint: &str) -> Self {
        self.0.command_remedy.iter_mut().for_each(|(_, remedy)| remedy.extend([". ", hint]));
        self.0.message.push_str(". ");
        self.0.message.push_str(hint);
        self
    }

    /// Adds a sentence that recommends an option, which a program and a user of the command set in different ways.
    #[cold]
    pub(crate) fn with_remedy(mut self, for_program: &str, for_command: &str) -> Self {
        self.0.command_remedy.get_or_insert((self.0.message.len(), String::new())).1.extend([". ", for_command]);
        self.0.message.extend([". ", for_program]);
        self
    }

    /// The same error for a user of the `marshalry` command: it recommends flags instead of the library's options.
    #[must_use]
    pub fn worded_for_command(mut self) -> Self {
        if let Some((start, remedy)) = self.0.command_remedy.take() {
            self.0.message.replace_range(start.., &remedy);
        }
        self
    }

    /// The class of the fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong, without the offset and the path. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The position of the fault in the input, in bytes.
    pub fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    /// The place of the fault in the value, such as `code.consts[3].names`.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }
}

/// Fails unless `trailing`, which is the end of `input`, is empty.
pub(crate) fn refuse_trailing(input: &[u8], trailing: &[u8]) -> Result<()> {
    let message = match trailing.len() {
        0 => return Ok(()),
        1 => "1 byte follows the value".into(),
        count => alloc::format!("{count} bytes follow the value"),
    };
    Err(Error::new(ErrorKind::TrailingBytes, message).at(input.len().saturating_sub(trailing.len())))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (fault, advice) = self.message().split_at_checked(self.0.fault).unwrap_or((self.message(), ""));
        // These concern the input as a whole.
        let is_placed = !matches!(self.kind(), ErrorKind::UnknownMagic | ErrorKind::UnknownFormat);
        match (self.offset().filter(|&offset| is_placed || offset != 0), self.path()) {
            (Some(offset), Some(path)) => write!(f, "{fault} (at byte {offset:#x}, in {path}){advice}"),
            (Some(offset), None) => write!(f, "{fault} (at byte {offset:#x}){advice}"),
            (None, Some(path)) => write!(f, "{fault} (in {path}){advice}"),
            (None, None) => write!(f, "{fault}{advice}"),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl core::error::Error for Error {
    #[cfg(feature = "std")]
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

#[cfg(feature = "std")]
impl From<std::io::Error> for Error {
    #[cold]
    fn from(source: std::io::Error) -> Self {
        let mut error = Self::new(ErrorKind::Io, alloc::format!("{source}"));
        error.0.source = Some(source.into());
        error
    }
}
