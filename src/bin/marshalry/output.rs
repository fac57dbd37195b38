//! Standard output, or the file of `-o`.

use crate::escape;
use crate::failure::{Failure, InFile, Result};
use crate::identity::Identity;
use crate::input::is_standard;
use crate::paths::container;
use crate::replace::Replacement;
use clap::ColorChoice;
use std::env;
use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

/// Whether to use colour on a stream.
pub fn wants_color(choice: ColorChoice, is_terminal: bool) -> bool {
    let declined = || {
        env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || env::var_os("TERM").is_some_and(|term| term == "dumb")
    };
    choice == ColorChoice::Always || (choice == ColorChoice::Auto && is_terminal && !declined())
}

/// Keeps its first error for [`Output::finish`], so that a job can still come to its verdict.
pub struct Output {
    sink: Box<dyn Write>,
    replacement: Option<Replacement>,
    name: PathBuf,
    /// The regular file that `-o` names, if it exists already.
    target: Option<Identity>,
    error: Option<io::Error>,
    pub is_terminal: bool,
    pub is_file: bool,
    /// Whether anything was written.
    pub is_begun: bool,
}

impl Output {
    /// The file at this path, or standard output.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        match path.filter(|path| !is_standard(path)) {
            Some(path) => Ok(Self { target: Identity::of(path), ..Self::file(path).in_file(path)? }),
            None => Ok(Self {
                is_terminal: io::stdout().is_terminal(),
                is_file: Path::new("/dev/stdout").is_file(),
                ..Self::new(io::stdout(), "standard output".as_ref())
            }),
        }
    }

    fn new(sink: impl Write + 'static, name: &Path) -> Self {
        let sink = Box::new(sink);
        Self {
            sink,
            replacement: None,
            name: name.into(),
            target: None,
            error: None,
            is_terminal: false,
            is_file: false,
            is_begun: false,
        }
    }

    fn file(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(Metadata::is_dir) {
            return Err(io::Error::other("this is a folder. Name a file after -o"));
        }
        // A device, a pipe or an open descriptor cannot be replaced.
        let is_descriptor = ["/dev/fd", "/dev/stdout", "/dev/stderr", "/proc"].iter().any(|own| path.starts_with(own));
        if is_descriptor || old.as_ref().is_some_and(|old| !old.is_file()) {
            let file = File::options().append(true).open(path)?;
            return Ok(Self { is_terminal: file.is_terminal(), ..Self::new(file, path) });
        }
        let replacement = Replacement::of(path, old.is_some())?;
        if let Some(old) = old {
            // Whoever may replace a file but not give it away gets it as their own, as from an editor.
            let _ = replacement.inherit(&old);
        }
        let sink = replacement.file().try_clone()?;
        Ok(Self { replacement: Some(replacement), is_file: true, ..Self::new(sink, path) })
    }

    /// Fails if the output would take the place of one of these files. They are not looked at unless it might.
    pub fn spare(&self, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Result<()> {
        let Some(target) = &self.target else { return Ok(()) };
        match inputs.into_iter().find(|input| Identity::of(container(input.as_ref())).as_ref() == Some(target)) {
            Some(input) => {
                let message = format!("this is the input {}, which would be lost", escape::name(input.as_ref()));
                Err(Failure::trouble(message).with_hint("Name another file after -o").in_file(&self.name))
            }
            None => Ok(()),
        }
    }

    pub fn put_binary(&mut self, bytes: &[u8]) -> Result<()> {
        if self.is_terminal {
            return Err(Failure::trouble("marshal data is not written to a terminal. Use -o FILE, or a pipe"));
        }
        self.put(bytes);
        Ok(())
    }

    pub fn put(&mut self, bytes: &[u8]) {
        self.is_begun = true;
        if self.error.is_none() {
            self.error = self.sink.write_all(bytes).and_then(|()| self.sink.flush()).err();
        }
    }

    /// Whether all that was put has been written.
    pub fn is_sound(&self) -> bool {
        self.error.is_none()
    }

    /// Puts the file in place if the output is `complete`. A reader that has gone away is no error.
    pub fn finish(self, complete: bool) -> Result<()> {
        let result = match (self.error, self.replacement) {
            (Some(error), _) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
            (None, Some(replacement)) if complete => replacement.commit(true),
            _ => Ok(()),
        };
        result.map_err(Failure::from).in_file(&self.name)
    }
}
