//! What goes wrong, and the exit status that says so.

use crate::escape;
use std::io;
use std::path::Path;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// The exit status. Of several, the highest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Fine = 0,
    /// A file is bad, stale or different.
    Bad = 1,
    /// Wrong usage or an I/O error.
    Trouble = 2,
}

pub struct Failure {
    pub status: Status,
    pub message: String,
    pub offset: Option<usize>,
}

impl Failure {
    pub fn bad(message: impl Into<String>) -> Self {
        Self { status: Status::Bad, message: message.into(), offset: None }
    }

    pub fn trouble(message: impl Into<String>) -> Self {
        Self { status: Status::Trouble, ..Self::bad(message) }
    }

    /// Puts what the failure concerns before its message.
    pub fn about(self, subject: &str) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }

    /// Adds a sentence on the consequence or the remedy.
    pub fn with_hint(self, hint: &str) -> Self {
        Self { message: format!("{}. {hint}", self.message), ..self }
    }

    pub fn in_file(self, path: &Path) -> Self {
        self.about(&escape::name(path))
    }
}

impl From<marshalry::Error> for Failure {
    fn from(error: marshalry::Error) -> Self {
        let error = error.worded_for_command();
        // The library names a limit as the command's option does.
        let message = match error.kind() {
            marshalry::ErrorKind::LimitExceeded => error.to_string().replacen("limit max-", "limit --max-", 1),
            _ => error.to_string(),
        };
        let status = if error.kind() == marshalry::ErrorKind::Io { Status::Trouble } else { Status::Bad };
        Self { status, message, offset: error.offset() }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::trouble(match error.kind() {
            io::ErrorKind::NotFound => "no such file or folder".into(),
            io::ErrorKind::IsADirectory => "this is a folder. Name a file in it".into(),
            _ => error.to_string(),
        })
    }
}

/// Names the file in an error.
pub trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Into<Failure>> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|error| error.into().in_file(path))
    }
}
