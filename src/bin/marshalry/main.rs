//! The `marshalry` command.

mod args;
mod check;
mod escape;
mod failure;
mod input;
mod normalize;
mod output;
mod replace;
mod source;
mod walk;

use args::{Arguments, Command, Common};
use clap::{CommandFactory, Parser};
use failure::{Failure, InFile, Result, Status};
use input::is_standard;
use marshalry::{Difference, ErrorKind, File, Format, ShowOptions};
use output::{Output, wants_color};
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

/// What every job needs.
struct Context<'a> {
    common: &'a Common,
    output: Output,
    error_color: bool,
}

fn main() -> ExitCode {
    let Arguments { command, common } = arguments();
    let error_color = wants_color(common.color, io::stderr().is_terminal());
    let outcome = Output::open(&common).and_then(|output| {
        let mut context = Context { common: &common, output, error_color };
        let outcome = context.run(&command);
        // What `explain` could read of a damaged file is its whole output.
        let is_explained =
            matches!((&command, &outcome), (Command::Explain { .. }, Err(Failure { offset: Some(_), .. })));
        let is_complete = outcome.is_ok() || (is_explained && context.output.is_begun);
        context.output.finish(is_complete).and(outcome)
    });
    let status = outcome.unwrap_or_else(|failure| {
        failure.print(error_color);
        failure.status
    });
    ExitCode::from(status as u8)
}

/// Exits on wrong usage. clap would repeat a stray file name as it is, so it is shown escaped ones.
fn arguments() -> Arguments {
    Arguments::try_parse().unwrap_or_else(|error| {
        let escaped = std::env::args_os().map(|argument| escape::text(argument.as_encoded_bytes()));
        Arguments::try_parse_from(escaped).err().unwrap_or(error).exit()
    })
}

impl Context<'_> {
    fn run(&mut self, command: &Command) -> Result<Status> {
        let style = ShowOptions::new().color(wants_color(self.common.color, self.output.is_terminal));
        match *command {
            Command::Show { ref file, depth, full } => {
                let style = depth.into_iter().fold(style.full(full), ShowOptions::depth);
                self.print(file, |file, out| file.show(&style, out))?;
            }
            Command::Explain { ref file } => self.print(file, |file, out| file.explain(&style, out))?,
            Command::ToJson { ref file, exact: false } => self.print(file, |file, out| file.to_json(out))?,
            Command::ToJson { ref file, exact: true } => self.print(file, |file, out| file.to_exact_json(out))?,
            Command::FromJson { ref file, exact } => self.convert_json(file, exact)?,
            Command::Check(ref arguments) => return check::run(arguments, self),
            Command::Normalize(ref arguments) => return normalize::run(arguments, self),
            Command::Diff { ref a, ref b, full, allow_spelling } => {
                let allowed = if allow_spelling { Difference::Spelling } else { Difference::None };
                return Ok(if self.diff(a, b, &style.full(full))? <= allowed { Status::Fine } else { Status::Bad });
            }
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "marshalry", &mut script);
                self.output.put(&script);
            }
        }
        Ok(Status::Fine)
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>> {
        input::read(path, &self.common.limits()).in_file(path)
    }

    fn open<'b>(&self, path: &Path, bytes: &'b [u8]) -> Result<File<'b>> {
        File::with_options(bytes, &self.common.file_options()).in_file(path)
    }

    fn print(&mut self, path: &Path, job: impl FnOnce(&File<'_>, &mut Output) -> marshalry::Result<()>) -> Result<()> {
        let bytes = self.read(path)?;
        match job(&self.open(path, &bytes)?, &mut self.output) {
            // The output has kept the cause.
            Err(error) if error.kind() == ErrorKind::Io => Ok(()),
            result => result.in_file(path),
        }
    }

    fn convert_json(&mut self, path: &Path, exact: bool) -> Result<()> {
        let options = self.common.file_options();
        let bytes = match (exact, self.common.format) {
            (true, _) => marshalry::from_exact_json(&self.read(path)?, &options),
            (false, Some(Format::Python | Format::Ruby)) => marshalry::from_json(&self.read(path)?, &options),
            // The exact form names itself, and nothing else can be meant.
            (false, _) => match marshalry::from_exact_json(&self.read(path)?, &options) {
                Err(error) if error.kind() == ErrorKind::UnknownFormat => {
                    let usage = "plain JSON needs --format python or --format ruby. The other formats are made only \
                                 of what to-json --exact wrote";
                    return Err(Failure::trouble(usage).in_file(path));
                }
                converted => converted,
            },
        };
        self.put_binary(&bytes.in_file(path)?)
    }

    fn diff(&mut self, a: &Path, b: &Path, style: &ShowOptions) -> Result<Difference> {
        if is_standard(a) && is_standard(b) {
            return Err(Failure::trouble("only one of the two files can be standard input"));
        }
        let (bytes, other_bytes) = (self.read(a)?, self.read(b)?);
        let (file, other) = (self.open(a, &bytes)?, self.open(b, &other_bytes)?);
        // First each alone, so that an error names its file.
        file.parse().in_file(a)?;
        other.parse().in_file(b)?;
        Ok(file.diff(&other, style, &mut self.output.ignoring_errors())?)
    }

    fn put_binary(&mut self, bytes: &[u8]) -> Result<()> {
        if self.output.is_terminal {
            return Err(Failure::trouble("marshal data is not written to a terminal. Use -o FILE, or a pipe"));
        }
        self.output.put(bytes);
        Ok(())
    }
}
