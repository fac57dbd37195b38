//! The `marshalry` command.

mod args;
mod check;
mod escape;
mod failure;
mod identity;
mod input;
mod messages;
mod normalize;
mod output;
mod replace;
mod source;
mod walk;

use args::{Arguments, Command, Common, FromJson, Keys, Strings, ToJson};
use clap::CommandFactory;
use failure::{Failure, InFile, Result, Status};
use input::is_standard;
use marshalry::python::Pyc;
use marshalry::{Difference, ErrorKind, File, Format, JsonOptions, ShowOptions};
use messages::Messages;
use output::{Output, wants_color};
use std::path::Path;
use std::process::ExitCode;

/// What every job needs.
struct Context<'a> {
    common: &'a Common,
    output: Output,
    messages: Messages,
}

fn main() -> ExitCode {
    let Arguments { command, common } = Arguments::from_environment();
    let messages = Messages::new(common.color);
    for flag in common.excessive_limits() {
        messages.warning(&format!("{flag} is taken as 2G, the most that a document can address"));
    }
    let outcome = Output::open(&common).and_then(|output| {
        let mut context = Context { common: &common, output, messages };
        let outcome = context.run(&command);
        // What `explain` could read of a damaged file is its whole output.
        let is_explained =
            matches!((&command, &outcome), (Command::Explain { .. }, Err(Failure { offset: Some(_), .. })));
        let is_complete = outcome.is_ok() || (is_explained && context.output.is_begun);
        context.output.finish(is_complete).and(outcome)
    });
    let status = outcome.unwrap_or_else(|failure| {
        messages.error(&failure);
        failure.status
    });
    ExitCode::from(status as u8)
}

impl Context<'_> {
    fn run(&mut self, command: &Command) -> Result<Status> {
        let style = ShowOptions::new().color(wants_color(self.common.color, self.output.is_terminal));
        match *command {
            Command::Show { ref file, depth, full } => {
                let style = depth.into_iter().fold(style.full(full), ShowOptions::depth);
                self.print(file, &self.read(file)?, |file, out| file.show(&style, out))?;
            }
            Command::Explain { ref file } => {
                self.print(file, &self.read(file)?, |file, out| file.explain(&style, out))?
            }
            Command::ToJson(ref arguments) => self.print_json(arguments)?,
            Command::FromJson(ref arguments) => self.convert_json(arguments)?,
            Command::FixHeader { ref file } => {
                // The output is the file's new form, so it may take its place.
                let bytes = input::read(file, &self.common.limits()).in_file(file)?;
                self.output.put_binary(&Pyc::fix_header(&bytes, &self.common.python_options()).in_file(file)?)?;
            }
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
        self.output.spare([path])?;
        input::read(path, &self.common.limits()).in_file(path)
    }

    fn open<'b>(&self, path: &Path, bytes: &'b [u8]) -> Result<File<'b>> {
        File::with_options(bytes, &self.common.file_options()).in_file(path)
    }

    fn print(
        &mut self,
        path: &Path,
        bytes: &[u8],
        job: impl FnOnce(&File<'_>, &mut Output) -> marshalry::Result<()>,
    ) -> Result<()> {
        let listener = self.messages.listener(path);
        match job(&self.open(path, bytes)?.on_warning(&listener), &mut self.output) {
            // The output has kept the cause.
            Err(error) if error.kind() == ErrorKind::Io => Ok(()),
            result => result.in_file(path),
        }
    }

    fn print_json(&mut self, arguments: &ToJson) -> Result<()> {
        let (path, bytes) = (&arguments.file, self.read(&arguments.file)?);
        if arguments.exact {
            return self.print(path, &bytes, |file, out| file.to_exact_json(out));
        }
        // `p4 -G` prints nothing when nothing matches. An empty .pyc is always a fault.
        let is_pyc = self.common.format == Some(Format::Pyc) || input::has_extension(path, normalize::EXTENSIONS);
        if bytes.is_empty() && !is_pyc {
            return Ok(());
        }
        let options = JsonOptions::new().refs(arguments.refs).blocks(arguments.blocks);
        self.print(path, &bytes, |file, out| file.to_json_with(&options, out))
    }

    fn convert_json(&mut self, arguments: &FromJson) -> Result<()> {
        let (path, format) = (&arguments.file, self.common.format);
        if arguments.strings.is_some() && format != Some(Format::Python) {
            return Err(Failure::trouble("--strings is for --format python"));
        }
        if arguments.keys.is_some() && format != Some(Format::Ruby) {
            return Err(Failure::trouble("--keys is for --format ruby"));
        }
        let options = self.common.file_options();
        let options = options.byte_strings(arguments.strings == Some(Strings::Bytes));
        let options = options.symbol_keys(arguments.keys == Some(Keys::Symbols));
        let bytes = match (arguments.exact, format) {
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
        self.output.put_binary(&bytes.in_file(path)?)
    }

    fn diff(&mut self, a: &Path, b: &Path, style: &ShowOptions) -> Result<Difference> {
        if is_standard(a) && is_standard(b) {
            return Err(Failure::trouble("only one of the two files can be standard input"));
        }
        let (bytes, other_bytes) = (self.read(a)?, self.read(b)?);
        let (file, other) = (self.open(a, &bytes)?, self.open(b, &other_bytes)?);
        // First each alone, so that an error names its file.
        file.clone().on_warning(&self.messages.listener(a)).parse().in_file(a)?;
        other.clone().on_warning(&self.messages.listener(b)).parse().in_file(b)?;
        Ok(file.diff(&other, style, &mut self.output.ignoring_errors())?)
    }
}
