//! Files of any format: what the command does, for programs.

mod damage;
mod detect;
#[cfg(feature = "bytecode")]
mod dis;
mod format;
#[cfg(feature = "json")]
mod json;
mod options;
#[cfg(feature = "std")]
mod pipe;

#[cfg(feature = "envelope")]
use crate::envelope::Item;
use crate::inspect::{self, Difference};
use crate::python::{Pyc, ReadOptions};
use crate::view::{Codec, Part, Parts};
use crate::{Error, ErrorKind, Result};
use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::fmt;
use core::panic::RefUnwindSafe;
use damage::Damage;
#[cfg(feature = "bytecode")]
pub use dis::DisOptions;
pub use format::Format;
#[cfg(feature = "json")]
pub use json::{from_exact_json, from_json};
pub use options::{FileOptions, ShowOptions};
#[cfg(feature = "std")]
pub use pipe::Pipe;

const EMPTY: &str = "Whatever wrote it may have failed, or not have finished";
/// The name of the part that holds the bytes after the last value.
const TRAILING: &str = "trailing";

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
    listener: Option<&'a (dyn Fn(&str) + Sync + RefUnwindSafe)>,
    piece: Piece,
    /// The names of the wrappers that the bytes were taken out of, innermost first.
    wrappers: Vec<&'static str>,
}

/// Where a file's bytes lie in a longer input that arrives in pieces.
#[derive(Clone, Copy, Default)]
struct Piece {
    start: usize,
    /// How many of the first bytes were in an earlier piece too. They are there as context, and give no output.
    repeated: usize,
}

impl<'a> File<'a> {
    /// Tells the format from the content.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::UnknownFormat`] if the content is empty or plainly something else, such as text or gzip. A damaged
    /// file fails only in the jobs.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        Self::with_options(bytes, &FileOptions::new())
    }

    /// The same, with a given format, release or limits.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new), and [`ErrorKind::LimitExceeded`] if the file as a whole is over the limit on input.
    pub fn with_options(bytes: &'a [u8], options: &FileOptions) -> Result<Self> {
        if bytes.is_empty() {
            return Err(Error::new(ErrorKind::UnknownFormat, "the file is empty").with_hint(EMPTY).at(0));
        }
        options.limits.check_input(bytes.len() as u64)?;
        let format = detect::format(bytes, options).map_err(|error| match damage(bytes, options) {
            Some(damage) => Error::new(error.kind(), "this is no marshal data as it stands").with_hint(damage.advice()),
            None => error,
        })?;
        // One release is often named for a whole folder, so it yields to a magic number that fits its file.
        let by_magic = ReadOptions::new().limits(options.limits);
        let fits_magic = || Pyc::parse_with(bytes, &by_magic).is_ok_and(|pyc| is_as_its_magic_says(&pyc, options));
        let python = options.python.filter(|_| format != Format::Pyc || !fits_magic());
        Ok(Self::piece(bytes, format, &FileOptions { python, ..options.clone() }, Piece::default()))
    }

    /// The data inside an item, which is most often [unwrapped](Item::unwrapped) first. The exact JSON names the wrappers.
    ///
    /// ```
    /// use marshalry::{File, FileOptions, Format, Limits, envelope::Item};
    ///
    /// let item = Item::new(&b"BAh7BjoJZ29sZGkK"[..], &Limits::new()).unwrapped()?;
    /// assert_eq!(File::from_item(&item, &FileOptions::new())?.format(), Format::Ruby);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`with_options`](Self::with_options), and [`ErrorKind::LimitExceeded`] if a small input has unpacked to
    /// [too many values](crate::envelope::manual#limits).
    #[cfg(feature = "envelope")]
    pub fn from_item(item: &'a Item<'_>, options: &FileOptions) -> Result<Self> {
        let wrappers = item.wrappers().iter().map(|wrapper| wrapper.name()).collect();
        let file = Self { wrappers, ..Self::with_options(item.bytes(), options)? };
        item.refuse_dense(|| file.codec().parts(item.bytes()))?;
        Ok(file)
    }

    fn piece(bytes: &'a [u8], format: Format, options: &FileOptions, piece: Piece) -> Self {
        Self { bytes, format, options: options.clone(), listener: None, piece, wrappers: Vec::new() }
    }

    /// Has each later job call `listener` with what a user should know of a file that reads without an error, such as
    /// bytes that are left over. The wording may change between releases.
    ///
    /// ```
    /// let warnings = std::sync::Mutex::new(Vec::new());
    /// let listener = |warning: &str| warnings.lock().unwrap().push(warning.to_owned());
    /// marshalry::File::new(b"N\0")?.on_warning(&listener).check()?;
    /// assert!(warnings.lock().unwrap()[0].starts_with("1 byte is left over"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    #[must_use]
    pub fn on_warning(self, listener: &'a (dyn Fn(&str) + Sync + RefUnwindSafe)) -> Self {
        Self { listener: Some(listener), ..self }
    }

    /// The format that was given or found.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The release or format version that the file is read as, such as `3.14`, if it is known.
    pub fn release(&self) -> Option<String> {
        self.codec().release(self.bytes)
    }

    /// The file as a `.pyc`, under the release that the other jobs read it as.
    ///
    /// # Errors
    ///
    /// Those of [`Pyc::parse_with`].
    pub fn to_pyc(&self) -> Result<Pyc<'_>> {
        let pyc = Pyc::parse_with(self.bytes, &self.options.python_options()).map_err(|error| self.diagnosed(error))?;
        self.warn_of_left_over(pyc.document().trailing());
        Ok(pyc)
    }

    /// Parses, validates, writes back and compares.
    ///
    /// # Errors
    ///
    /// Fails if the file is damaged, or its language would not load it.
    pub fn check(&self) -> Result<()> {
        let mut offset = self.piece.start + self.piece.repeated;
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
    ///
    /// # Errors
    ///
    /// Fails if the file does not [`parse`](Self::parse), or `out` fails.
    pub fn show(&self, options: &ShowOptions, out: &mut dyn fmt::Write) -> Result<()> {
        inspect::show(self.parts(), options.style, out)
    }

    /// Writes what each byte means.
    ///
    /// # Errors
    ///
    /// Of a damaged file it writes all that could be read, and then fails.
    pub fn explain(&self, options: &ShowOptions, out: &mut dyn fmt::Write) -> Result<()> {
        let Piece { start, repeated } = self.piece;
        let explained = inspect::explain(&*self.codec(), self.bytes, start, repeated, options.style.color, out);
        explained.map_err(|error| self.diagnosed(error))?;
        // The rows come straight from the reader, so the warnings need a pass of their own.
        if self.listener.is_some() { self.parse() } else { Ok(()) }
    }

    /// Writes what differs from this file to the other, by path, and nothing if they are the same bytes.
    ///
    /// # Errors
    ///
    /// Fails if either file does not [`parse`](Self::parse), or `out` fails.
    pub fn diff(&self, other: &File<'_>, options: &ShowOptions, out: &mut dyn fmt::Write) -> Result<Difference> {
        if (self.bytes, self.format, self.options.python) == (other.bytes, other.format, other.options.python) {
            return self.parse().map(|()| Difference::None);
        }
        inspect::diff((self.bytes, self.parts()), (other.bytes, other.parts()), options.style, out)
    }

    /// Parses the whole file, and keeps nothing. Unlike [`check`](Self::check), it accepts what is well formed but
    /// would not load.
    ///
    /// # Errors
    ///
    /// Fails if the file is damaged, or passes one of the limits.
    pub fn parse(&self) -> Result<()> {
        self.trailing().map(drop)
    }

    /// Parses the whole file, and gives the bytes that are left over after its last value.
    ///
    /// # Errors
    ///
    /// Those of [`parse`](Self::parse).
    pub fn trailing(&self) -> Result<&'a [u8]> {
        let length = self.parts().try_fold(0, |_, part| match part? {
            Part::Raw { name: TRAILING, bytes } => Ok::<_, Error>(bytes.len()),
            _ => Ok(0),
        })?;
        Ok(&self.bytes[self.bytes.len() - length..])
    }

    fn codec(&self) -> Box<dyn Codec> {
        self.format.codec(&self.options)
    }

    fn parts(&self) -> Parts<'_> {
        let mut end = 0;
        let is_repeated = move |part: &Result<Part<'_>>| {
            end += part.as_ref().map_or(self.bytes.len(), |part| part.bytes().len());
            part.is_ok() && end <= self.piece.repeated
        };
        Box::new(self.codec().parts(self.bytes).skip_while(is_repeated).map(|part| {
            let part = part.map_err(|error| self.diagnosed(error))?;
            match (&part, self.listener) {
                (Part::Value { contents, .. }, Some(listener)) => {
                    contents.warnings().iter().for_each(|warning| listener(warning));
                }
                (Part::Raw { name: TRAILING, bytes }, _) => self.warn_of_left_over(bytes),
                _ => {}
            }
            Ok(part)
        }))
    }

    fn warn_of_left_over(&self, left_over: &[u8]) {
        let Some(listener) = self.listener.filter(|_| !left_over.is_empty()) else { return };
        let count = if left_over.len() == 1 { "1 byte is".into() } else { format!("{} bytes are", left_over.len()) };
        let mut warning = format!(
            "{count} left over after the data (at byte {:#x})",
            self.piece.start + self.bytes.len() - left_over.len()
        );
        if let Some(damage) = damage(self.bytes, &self.options) {
            warning.extend([". ", damage.advice()]);
        }
        listener(&warning);
    }

    /// Adds the likely cause to an error from parsing.
    #[cold]
    fn diagnosed(&self, error: Error) -> Error {
        let error = error.shifted(self.piece.start);
        if matches!(error.kind(), ErrorKind::LimitExceeded | ErrorKind::Io) {
            return error;
        }
        // The reader of `.pyc` files names converted line ends itself, as their magic numbers are made to show them.
        match damage(self.bytes, &self.options).filter(|&it| (self.format, it) != (Format::Pyc, Damage::LineEnds)) {
            Some(damage) => error.with_hint(damage.advice()),
            None => error,
        }
    }
}

/// What happened to the bytes in transit, if undoing it makes them parse with nothing left over.
fn damage(bytes: &[u8], options: &FileOptions) -> Option<Damage> {
    damage::find(bytes, |undone| {
        let is_whole = |part: Result<Part<'_>>| !matches!(part, Err(_) | Ok(Part::Raw { name: TRAILING, .. }));
        let parses_as = |format: Format| format.codec(options).parts(undone).all(is_whole);
        !undone.is_empty() && detect::format(undone, options).is_ok_and(parses_as)
    })
}

/// Whether a `.pyc` would load, and its bytecode does not speak for the release that was named instead.
#[cfg_attr(not(feature = "bytecode"), allow(unused_variables))]
fn is_as_its_magic_says(pyc: &Pyc<'_>, options: &FileOptions) -> bool {
    #[cfg(feature = "bytecode")]
    if options.python.is_some_and(|named| crate::python::fits_better(pyc.document(), named)) {
        return false;
    }
    pyc.validate().is_ok()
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
