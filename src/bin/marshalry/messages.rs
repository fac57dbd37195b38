//! What the command says on standard error.

use crate::escape;
use crate::failure::Failure;
use crate::output::wants_color;
use clap::ColorChoice;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

#[derive(Clone, Copy)]
pub struct Messages {
    color: bool,
}

impl Messages {
    pub fn new(choice: ColorChoice) -> Self {
        Self { color: wants_color(choice, io::stderr().is_terminal()) }
    }

    pub fn error(self, failure: &Failure) {
        self.print("error:", "\x1b[1;31m", &failure.message);
    }

    /// Something that the user may not expect. It never changes the exit status.
    pub fn warning(self, message: &str) {
        self.print("warning:", "\x1b[1;33m", message);
    }

    /// Prints the library's warnings about a file.
    pub fn listener(self, path: &Path) -> impl Fn(&str) + Sync {
        move |warning| self.warning(&format!("{}: {warning}", escape::name(path)))
    }

    fn print(self, label: &str, color: &str, message: &str) {
        let label = if self.color { format!("{color}{label}\x1b[0m") } else { label.into() };
        // With standard error gone, the exit status is all that is left to tell.
        let _ = io::stderr().write_all(format!("{label} {}\n", escape::text(message.as_bytes())).as_bytes());
    }
}
