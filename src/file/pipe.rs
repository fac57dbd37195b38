//! Input that is read as it comes.

use super::{File, FileOptions, Format, Piece, detect};
use crate::{ErrorKind, Result, python};
use alloc::vec::Vec;
use core::fmt;
use std::io::{self, BufRead, BufReader, Read};

/// What a pipe holds on Linux, and so the most that one read brings.
const CHUNK: usize = 1 << 16;

/// A file that is still arriving, cut into pieces for the jobs of [`File`].
///
/// Bare values in a row, as `p4 -G` writes them, come in pieces of whole values, each as soon as its last byte is
/// there. Only one piece is in memory, and the limit on input applies to each value alone. Any other file is one piece.
///
/// ```
/// use marshalry::{FileOptions, Pipe};
///
/// let records: &[u8] = b"{z\x01aT0{z\x01aF0";
/// let (mut pipe, mut json) = (Pipe::new(records, &FileOptions::new()), String::new());
/// while let Some(piece) = pipe.next_piece()? {
///     piece.to_json(&mut json)?;
/// }
/// assert_eq!(json, "{\"a\":true}\n{\"a\":false}\n");
/// # Ok::<(), marshalry::Error>(())
/// ```
pub struct Pipe<R> {
    source: BufReader<R>,
    options: FileOptions,
    /// The last two values that were handed out, and all that has arrived since.
    buffer: Vec<u8>,
    /// Where the buffer starts in the whole input.
    start: usize,
    /// Where in the buffer the last two whole values start.
    last_values: [usize; 2],
    /// How many bytes of the buffer are whole values.
    whole: usize,
    /// How many of those were handed out.
    given: usize,
    /// The format, once the input is known to be values in a row.
    stream_format: Option<Format>,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    ReadingValues,
    /// What follows the whole values is no value, or the input has ended.
    AtTheRest,
    Done,
}

impl<R: Read> Pipe<R> {
    /// Reads nothing yet.
    pub fn new(source: R, options: &FileOptions) -> Self {
        Self {
            source: BufReader::with_capacity(CHUNK, source),
            options: options.clone(),
            buffer: Vec::new(),
            start: 0,
            last_values: [0; 2],
            whole: 0,
            given: 0,
            stream_format: None,
            state: State::ReadingValues,
        }
    }

    /// Whether the input starts with bare values. It reads no further than it must to tell.
    ///
    /// # Errors
    ///
    /// Fails if the source does.
    pub fn is_stream(&mut self) -> Result<bool> {
        if self.stream_format.is_none() {
            self.await_values()?;
        }
        Ok(self.stream_format.is_some())
    }

    /// The next piece, or `None` at the end. The offsets in its errors count from the start of the whole input.
    ///
    /// # Errors
    ///
    /// Fails if the source does, and as [`File::with_options`] does for an input that is no stream. A damaged value
    /// fails only in the jobs.
    pub fn next_piece(&mut self) -> Result<Option<File<'_>>> {
        self.await_values()?;
        let Some(format) = self.stream_format else {
            if core::mem::replace(&mut self.state, State::Done) == State::Done {
                return Ok(None);
            }
            self.read_rest()?;
            return File::with_options(&self.buffer, &self.options).map(Some);
        };
        let given = core::mem::replace(&mut self.given, self.whole);
        if given < self.whole {
            let piece = Piece { start: self.start + given, repeated: 0 };
            return Ok(Some(File::piece(&self.buffer[given..self.whole], format, &self.options, piece)));
        }
        if core::mem::replace(&mut self.state, State::Done) == State::Done || given == self.buffer.len() {
            return Ok(None);
        }
        // Whether the rest is a damaged value or bytes that are left over depends on what came before it: one value, or
        // a row of them. Damage is reported at once, while left-over bytes must be counted.
        let piece = Piece { start: self.start, repeated: given };
        if File::piece(&self.buffer, format, &self.options, piece).parse().is_ok() {
            self.read_rest()?;
        }
        Ok(Some(File::piece(&self.buffer, format, &self.options, piece)))
    }

    /// All bytes that are in no piece yet, to the end of the input.
    ///
    /// # Errors
    ///
    /// Fails if the source does, or if the bytes are over the limit on input.
    pub fn into_rest(mut self) -> Result<Vec<u8>> {
        self.buffer.drain(..self.given);
        self.read_rest()?;
        Ok(self.buffer)
    }

    fn read_rest(&mut self) -> Result<()> {
        loop {
            self.options.limits.check_input(self.buffer.len() as u64)?;
            if self.read_some()? == 0 {
                return Ok(());
            }
        }
    }

    /// Waits for the source once.
    fn read_some(&mut self) -> io::Result<usize> {
        while let Err(error) = self.source.fill_buf() {
            if error.kind() != io::ErrorKind::Interrupted {
                return Err(error);
            }
        }
        let count = self.source.buffer().len();
        self.buffer.extend_from_slice(self.source.buffer());
        self.source.consume(count);
        Ok(count)
    }

    /// Reads until there are whole values to hand out, or it is certain that none will come.
    fn await_values(&mut self) -> Result<()> {
        if self.given < self.whole || self.state != State::ReadingValues {
            return Ok(());
        }
        let [dropped, last] = self.last_values;
        self.buffer.drain(..dropped);
        self.start += dropped;
        self.whole -= dropped;
        (self.given, self.last_values) = (self.whole, [0, last - dropped]);

        let has_bytes = self.whole < self.buffer.len() || self.read_some()? > 0;
        let format = self.stream_format.or_else(|| detect::format(&self.buffer, &self.options).ok());
        match format.filter(|_| has_bytes) {
            Some(format) if self.take_values(format)? => self.stream_format = Some(format),
            _ => self.state = State::AtTheRest,
        }
        Ok(())
    }

    /// Moves `whole` past the values that have arrived, or past the one that has begun. False if there is none.
    fn take_values(&mut self, format: Format) -> Result<bool> {
        let (mut last_values, mut whole) = (self.last_values, self.whole);
        let mut is_only_cut_short = true;
        while whole < self.buffer.len() {
            match value_length(format, &self.options, &self.buffer[whole..]) {
                Ok(length) => (last_values, whole) = ([last_values[1], whole], whole + length),
                Err(kind) => {
                    is_only_cut_short = kind == ErrorKind::Truncated;
                    break;
                }
            }
        }
        // Text and compressed data can start like a value by chance, but soon hit a byte that fits none.
        if !is_only_cut_short && (self.stream_format.is_none() || whole == self.whole) {
            return Ok(false);
        }
        if whole == self.whole {
            // Parsing again after each read would be quadratic, so a reader that waits for its bytes finishes the value.
            let mut recorder = Recorder { source: &mut self.source, buffer: &mut self.buffer, position: whole };
            match read_value(format, &self.options, &mut recorder) {
                Some(Ok(())) => (last_values, whole) = ([last_values[1], whole], recorder.position),
                Some(Err(error)) if error.kind() == ErrorKind::Io => return Err(error),
                _ => return Ok(false),
            }
        }
        (self.last_values, self.whole) = (last_values, whole);
        Ok(true)
    }
}

impl<R> fmt::Debug for Pipe<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pipe").field("offset", &(self.start + self.given)).finish_non_exhaustive()
    }
}

/// Reads the buffer from a position on, and adds to it from the source when it runs out.
struct Recorder<'p, R> {
    source: &'p mut BufReader<R>,
    buffer: &'p mut Vec<u8>,
    position: usize,
}

impl<R: Read> Read for Recorder<'_, R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.position == self.buffer.len() {
            let arrived = self.source.fill_buf()?;
            let count = arrived.len();
            self.buffer.extend_from_slice(arrived);
            self.source.consume(count);
        }
        let count = (&self.buffer[self.position..]).read(out)?;
        self.position += count;
        Ok(count)
    }
}

/// The length of the value that the bytes start with.
fn value_length(format: Format, options: &FileOptions, bytes: &[u8]) -> Result<usize, ErrorKind> {
    macro_rules! length {
        ($stream:expr) => {{
            let mut stream = $stream;
            stream.next().transpose().map_err(|error| error.kind())?;
            Ok(stream.offset())
        }};
    }
    match format {
        Format::Python => length!(python::Stream::with_options(bytes, &options.python_options())),
        Format::Pyc => Err(ErrorKind::UnknownFormat),
        #[cfg(feature = "ruby")]
        Format::Ruby => length!(crate::ruby::Stream::with_options(bytes, &options.ruby_options())),
        #[cfg(feature = "ocaml")]
        Format::Ocaml => length!(crate::ocaml::Stream::with_options(bytes, &options.ocaml_options())),
    }
}

/// Reads one value, and not a byte more.
fn read_value(format: Format, options: &FileOptions, source: &mut dyn Read) -> Option<Result<()>> {
    Some(match format {
        Format::Python => python::ReadStream::with_options(source, &options.python_options()).next()?.map(drop),
        Format::Pyc => return None,
        #[cfg(feature = "ruby")]
        Format::Ruby => crate::ruby::ReadStream::with_options(source, &options.ruby_options()).next()?.map(drop),
        #[cfg(feature = "ocaml")]
        Format::Ocaml => crate::ocaml::ReadStream::with_options(source, &options.ocaml_options()).next()?.map(drop),
    })
}
