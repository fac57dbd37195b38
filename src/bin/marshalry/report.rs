//! What one job has to say, on its way to the output and to standard error.

use crate::escape;
use crate::failure::{Failure, Result, Status};
use crate::messages::Level;
use std::fmt;
use std::path::Path;

/// Text is passed on in pieces of about this size.
const PIECE: usize = 1 << 16;

pub enum Event {
    Text(String),
    Message(Level, String),
}

pub struct Report<'r> {
    text: String,
    /// Tells whether the output is still read.
    send: &'r mut dyn FnMut(Event) -> bool,
    is_read: bool,
    /// Whether the job goes on when nobody reads its text, because its verdict is wanted.
    pub outlives_reader: bool,
}

impl Report<'_> {
    pub fn run<R>(send: &mut dyn FnMut(Event) -> bool, job: impl FnOnce(&mut Report<'_>) -> R) -> R {
        let mut report = Report { text: String::new(), send, is_read: true, outlives_reader: false };
        let result = job(&mut report);
        report.flush();
        result
    }

    pub fn line(&mut self, line: &str) {
        self.put(line);
        self.put("\n");
    }

    pub fn put(&mut self, text: &str) {
        self.text.push_str(text);
        if self.text.len() >= PIECE {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        if !self.text.is_empty() {
            self.is_read = (self.send)(Event::Text(std::mem::take(&mut self.text)));
        }
    }

    /// Whether there is any use in going on.
    pub fn is_wanted(&self) -> bool {
        self.is_read || self.outlives_reader
    }

    pub fn say(&mut self, level: Level, path: &Path, message: &str) {
        self.message(level, format!("{}: {message}", escape::name(path)));
    }

    /// Reports a file's failure, if it had one, so that the other files can go on.
    pub fn status(&mut self, path: &Path, outcome: Result<()>) -> Status {
        outcome.map_or_else(|failure| self.failure(&failure.in_file(path)), |()| Status::Fine)
    }

    /// Reports a failure that names its file already.
    pub fn failure(&mut self, failure: &Failure) -> Status {
        self.message(Level::Error, failure.message.clone());
        failure.status
    }

    fn message(&mut self, level: Level, message: String) {
        self.flush();
        (self.send)(Event::Message(level, message));
    }
}

impl fmt::Write for Report<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.put(text);
        if self.is_wanted() { Ok(()) } else { Err(fmt::Error) }
    }
}
