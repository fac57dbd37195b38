//! What the command says on standard error.

use crate::escape;
use crate::output::wants_color;
use clap::ColorChoice;
use std::io::{self, IsTerminal, Write};

#[derive(Clone, Copy)]
pub enum Level {
    Error,
    /// Something that the user may not expect. It never changes the exit status.
    Warning,
    /// Something that was done unasked, such as taking a wrapper off.
    Note,
}

#[derive(Clone, Copy)]
pub struct Messages {
    color: bool,
}

impl Messages {
    pub fn new(choice: ColorChoice) -> Self {
        Self { color: wants_color(choice, io::stderr().is_terminal()) }
    }

    pub fn print(self, level: Level, message: &str) {
        let (label, color) = match level {
            Level::Error => ("error:", "\x1b[1;31m"),
            Level::Warning => ("warning:", "\x1b[1;33m"),
            Level::Note => ("note:", "\x1b[1;36m"),
        };
        let label = if self.color { format!("{color}{label}\x1b[0m") } else { label.into() };
        // With standard error gone, the exit status is all that is left to tell.
        let _ = io::stderr().write_all(format!("{label} {}\n", escape::text(message.as_bytes())).as_bytes());
    }
}
