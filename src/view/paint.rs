//! Colour for a terminal.

use core::fmt;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Paint {
    Plain,
    Faint,
    Red,
    Green,
    Yellow,
    Blue,
    Magenta,
    Cyan,
}

impl Paint {
    /// The ANSI sequences that go before and after a text. They are empty unless colour is `enabled`.
    #[inline]
    pub(crate) fn codes(self, enabled: bool) -> (&'static str, &'static str) {
        let start = match if enabled { self } else { Paint::Plain } {
            Paint::Plain => return ("", ""),
            Paint::Faint => "\x1b[2m",
            Paint::Red => "\x1b[31m",
            Paint::Green => "\x1b[32m",
            Paint::Yellow => "\x1b[33m",
            Paint::Blue => "\x1b[34m",
            Paint::Magenta => "\x1b[35m",
            Paint::Cyan => "\x1b[36m",
        };
        (start, "\x1b[0m")
    }

    /// The text in this colour, if `enabled`.
    pub(crate) fn on<T: fmt::Display>(self, text: T, enabled: bool) -> Painted<T> {
        Painted { codes: self.codes(enabled), text }
    }
}

pub(crate) struct Painted<T> {
    codes: (&'static str, &'static str),
    text: T,
}

impl<T: fmt::Display> fmt::Display for Painted<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.codes.0)?;
        self.text.fmt(f)?;
        f.write_str(self.codes.1)
    }
}

impl From<fmt::Error> for crate::Error {
    fn from(_: fmt::Error) -> Self {
        Self::new(crate::ErrorKind::Io, "the output could not be written")
    }
}
