//! Colour for a terminal.

use core::fmt;

/// The parameter of an ANSI "select graphic rendition" sequence.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Paint {
    Plain = 0,
    Faint = 2,
    Red = 31,
    Green = 32,
    Yellow = 33,
    Blue = 34,
    Magenta = 35,
    Cyan = 36,
}

impl Paint {
    /// The text in this colour, if `enabled`.
    pub(crate) fn on<T: fmt::Display>(self, text: T, enabled: bool) -> Painted<T> {
        Painted { paint: if enabled { self } else { Paint::Plain }, text }
    }
}

pub(crate) struct Painted<T> {
    paint: Paint,
    text: T,
}

impl<T: fmt::Display> fmt::Display for Painted<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.paint == Paint::Plain {
            return self.text.fmt(f);
        }
        write!(f, "\x1b[{}m", self.paint as u8)?;
        self.text.fmt(f)?;
        f.write_str("\x1b[0m")
    }
}

impl From<fmt::Error> for crate::Error {
    fn from(_: fmt::Error) -> Self {
        Self::new(crate::ErrorKind::Io, "the output could not be written")
    }
}
