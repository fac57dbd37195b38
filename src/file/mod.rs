//! Files of any format: what the command does, for programs.

mod detect;
mod format;
#[cfg(feature = "json")]
mod json;
mod options;

use crate::inspect::{self, Difference};
use crate::python::{Pyc, ReadOptions};
use crate::view::{Codec, Part, Parts};
use crate::{Error, ErrorKind, Result};
use alloc::{boxed::Box, string::String};
use core::fmt;
pub use format::Format;
#[cfg(feature = "json")]
pub use json::{from_exact_json, from_json};
pub use options::{FileOptions, ShowOptions};

const EMPTY: &str = "Whatever wrote it may have failed, or not have finished";

/// The bytes of a file whose format is known. Each job parses them anew, one value at a time.
///
/// What `show`, `explain` and `diff` write is for people, and may change between releases. A job that fails may have
/// written a part of its output. If `out` fails, the error is [`ErrorKind::Io`].
///
/// ```
/// use marshalry::{Difference, File, Format, ShowOptions};
///
/// let file = File::new(b"[\x02\0\0\0z\x02hiT")?;
/// assert_eq!(file.format(), Format::Python);
/// file.check()?;
///
/// let mut text = String::new();
/// file.show(&ShowOptions::new(), &mut text)?;
/// assert_eq!(text, "['hi', True]\n");
///
/// let (other, mut text) = (File::new(b"[\x02\0\0\0z\x02hiF")?, String::new());
/// assert_eq!(file.diff(&other, &ShowOptions::new(), &mut text)?, Difference::Value);
/// assert_eq!(text, "! value[1]: True -> False\n1 difference in value\n");
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone)]
pub struct File<'a> {
    bytes: &'a [u8],
    format: Format,
    options: FileOptions,
}

impl<'a> File<'a> {
    /// Tells the format from the content. Fails with [`ErrorKind::UnknownFormat`] if that is empty or plainly
    /// something else, such as text or gzip. A damaged file fails only in the jobs.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        Self::with_options(bytes, &FileOptions::new())
    }

    /// The same, with a given format, release or limits. The limit on input applies to the file as a whole.
    pub fn with_options(bytes: &'a [u8], options: &FileOptions) -> Result<Self> {
        if bytes.is_empty() {
            return Err(Error::new(ErrorKind::UnknownFormat, "the file is empty").with_hint(EMPTY).at(0));
        }
        options.limits.check_input(bytes.len() as u64)?;
        let format = options.format.map_or_else(|| detect::format(bytes, options), Ok)?;
        let by_magic = ReadOptions::new().limits(options.limits);
        let fits_magic = || Pyc::parse_with(bytes, &by_magic).is_ok_and(|pyc| pyc.validate().is_ok());
        let python = options.python.filter(|_| format != Format::Pyc || !fits_magic());
        Ok(Self { bytes, format, options: FileOptions { python, ..options.clone() } })
    }

    /// The format that was given or found.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The release or format version that the file is read as, such as `3.14`, if it is known.
    pub fn release(&self) -> Option<String> {
        self.codec().release(self.bytes)
    }

    /// Parses, validates, writes back and compares: fails if the file is damaged, or its language would not load it.
    pub fn check(&self) -> Result<()> {
        let mut offset = 0;
        for part in self.parts() {
            let part = part?;
            let verdict = match &part {
                Part::Header { bytes, rewritten, .. } => same_bytes(bytes, rewritten),
                Part::Value { contents, bytes, .. } => {
                    contents.validate().and_then(|()| same_bytes(bytes, &contents.to_bytes()?))
                }
                Part::Raw { .. } => Ok(()),
            };
            verdict.map_err(|error| error.shifted(offset))?;
            offset += part.bytes().len();
        }
        Ok(())
    }

    /// Writes the values as trees, in the notation of their own language. A shared value is labelled `&1` once, and
    /// is `*1` after.
    pub fn show(&self, options: &ShowOptions, out: &mut dyn fmt::Write) -> Result<()> {
        inspect::show(self.parts(), options.style, out)
    }

    /// Writes what each byte means. Of a damaged file it writes all that could be read, and then fails.
    pub fn explain(&self, options: &ShowOptions, out: &mut dyn fmt::Write) -> Result<()> {
        inspect::explain(&*self.codec(), self.bytes, 0, 0, options.style.color, out)
    }

    /// Writes what differs from this file to the other, by path, and nothing if they are the same bytes.
    pub fn diff(&self, other: &File<'_>, options: &ShowOptions, out: &mut dyn fmt::Write) -> Result<Difference> {
        if (self.bytes, self.format, self.options.python) == (other.bytes, other.format, other.options.python) {
            return self.parse().map(|()| Difference::None);
        }
        inspect::diff((self.bytes, self.parts()), (other.bytes, other.parts()), options.style, out)
    }

    /// Parses the whole file, and keeps nothing. Unlike [`check`](Self::check), it accepts what is well formed but
    /// would not load.
    pub fn parse(&self) -> Result<()> {
        self.parts().try_for_each(|part| part.map(drop))
    }

    fn codec(&self) -> Box<dyn Codec> {
        self.format.codec(&self.options)
    }

    fn parts(&self) -> Parts<'a> {
        self.codec().parts(self.bytes)
    }
}

fn same_bytes(read: &[u8], written: &[u8]) -> Result<()> {
    if read == written {
        return Ok(());
    }
    let message = "the file parses, but is written back differently. That is a fault of marshalry; please report it";
    Err(Error::new(ErrorKind::Invalid, message).at(read.iter().zip(written).take_while(|(a, b)| a == b).count()))
}

impl fmt::Debug for File<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("File").field("format", &self.format).field("length", &self.bytes.len()).finish_non_exhaustive()
    }
}
