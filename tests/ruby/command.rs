//! What is Ruby's own in the command's output.

use crate::support::run;
use crate::{hostile, marshal};
use std::process::{Command, Output};

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_marshalry"));
    command.args(arguments);
    command
}

fn text(arguments: &[&str], input: &[u8]) -> String {
    String::from_utf8(run(command(arguments).arg("-"), input)).unwrap()
}

/// Runs the command on files, whatever its exit status.
fn on_files(arguments: &[&str], contents: &[&[u8]]) -> Output {
    let files: Vec<_> = contents.iter().map(|_| tempfile::NamedTempFile::new().unwrap()).collect();
    files.iter().zip(contents).for_each(|(file, bytes)| std::fs::write(file, bytes).unwrap());
    command(arguments).args(files.iter().map(|file| file.path())).output().unwrap()
}

fn restored(json: &str) -> Vec<u8> {
    run(&mut command(&["from-json", "--exact", "-"]), json.as_bytes())
}

pub fn through_exact_json(bytes: &[u8]) -> Vec<u8> {
    restored(&text(&["to-json", "--exact"], bytes))
}
