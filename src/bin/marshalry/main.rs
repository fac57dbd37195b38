// The `marshalry` command. The Python package includes this file, which therefore can have no inner attribute.

mod args;
mod check;
mod content;
mod convert;
mod diff;
mod dis;
mod escape;
mod extract;
mod failure;
mod find;
mod identity;
mod input;
mod messages;
mod normalize;
mod output;
mod parallel;
mod paths;
mod print;
mod replace;
mod report;
mod source;
mod to_json;
mod walk;

use args::{Arguments, Command, Common};
use clap::CommandFactory;
use failure::{Failure, Result, Status};
use marshalry::ShowOptions;
use messages::{Level, Messages};
use output::{Output, wants_color};
use std::ffi::OsString;
use std::process::ExitCode;

/// What every job needs.
struct Context<'a> {
    common: &'a Common,
    output: Output,
    messages: Messages,
    shows_progress: bool,
}

pub fn main() -> ExitCode {
    ExitCode::from(run_command(&std::env::args_os().collect::<Vec<_>>()))
}

/// Runs the command and gives its exit status. The Python package compiles this file as a library, and calls this.
pub fn run_command(arguments: &[OsString]) -> u8 {
    let Arguments { command, common } = Arguments::from_list(arguments);
    let messages = Messages::new(common.color);
    for flag in common.excessive_limits() {
        messages.print(Level::Warning, &format!("{flag} is taken as 2G, the most that a document can address"));
    }
    // For `extract`, -o is a folder.
    let output_file = common.output.as_deref().filter(|_| !matches!(command, Command::Extract(_)));
    let outcome = Output::open(output_file).and_then(|output| {
        let shows_progress = shows_progress(&command, &output);
        let mut context = Context { common: &common, output, messages, shows_progress };
        let outcome = run(&command, &mut context);
        // What `explain` could read of a damaged file is its whole output.
        let is_explained =
            matches!((&command, &outcome), (Command::Explain { .. }, Err(Failure { offset: Some(_), .. })));
        let is_complete = outcome.is_ok() || (is_explained && context.output.is_begun);
        context.output.finish(is_complete).and(outcome)
    });
    let status = outcome.unwrap_or_else(|failure| {
        messages.print(Level::Error, &failure.message);
        failure.status
    });
    status as u8
}

/// Progress would garble a listing that goes to the same terminal, also through a pager.
fn shows_progress(command: &Command, output: &Output) -> bool {
    output.is_file
        || match command {
            Command::Check(arguments) => !arguments.json,
            Command::Find(arguments) => !arguments.json && output.is_terminal,
            Command::Normalize(_) | Command::Extract(_) => true,
            _ => false,
        }
}

fn run(command: &Command, context: &mut Context) -> Result<Status> {
    let style = ShowOptions::new().color(wants_color(context.common.color, context.output.is_terminal));
    match command {
        Command::Show { file, depth, full } => {
            let style = depth.iter().copied().fold(style.full(*full), ShowOptions::depth);
            context.print_file(file, |file, out| file.show(&style, out))
        }
        Command::Explain { file } => context.print_file(file, |file, out| file.explain(&style, out)),
        Command::Dis(arguments) => dis::run(arguments, &style, context),
        Command::Check(arguments) => check::run(arguments, context),
        Command::ToJson(arguments) => to_json::run(arguments, context),
        Command::FromJson(arguments) => convert::from_json(arguments, context),
        Command::Normalize(arguments) => normalize::run(arguments, context),
        Command::FixHeader { file } => convert::fix_header(file, context),
        Command::Diff(arguments) => diff::run(arguments, &style, context),
        Command::Find(arguments) => find::run(arguments, context),
        Command::Extract(arguments) => extract::run(arguments, context),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "marshalry", &mut script);
            context.output.put(&script);
            Ok(Status::Fine)
        }
    }
}
