//! A folder of its own for each test, and ways to run the command in it.

use crate::support::project;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, UNIX_EPOCH};
use std::{env, iter};
use tempfile::TempDir;

pub const MARSHALRY: &str = env!("CARGO_BIN_EXE_marshalry");
/// The modification time that `files/make.sh` gave the source.
pub const MTIME: Duration = Duration::from_secs(1_700_000_000);

pub struct Scratch(TempDir);

#[derive(Debug)]
pub struct Outcome {
    /// Nothing if a signal ended the process.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).expect("the output is text");
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The output of a run that went well.
    #[track_caller]
    pub fn fine(self) -> String {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""));
        self.stdout
    }

    #[track_caller]
    pub fn warns(&self, message: &str) {
        assert!(self.stderr.starts_with("warning: "), "{self:?}");
        self.fails(0, message);
    }

    #[track_caller]
    pub fn fails(&self, status: i32, message: &str) {
        assert!(self.status == Some(status) && self.stderr.contains(message), "{self:?}");
    }
}

impl Scratch {
    /// A copy of `files/`.
    pub fn new() -> Self {
        let scratch = Self(TempDir::new().unwrap());
        for entry in fs::read_dir(project("tests/cli/files")).unwrap().map(Result::unwrap) {
            let copy = scratch.path(entry.file_name());
            fs::write(&copy, fs::read(entry.path()).unwrap()).unwrap();
            File::options().write(true).open(copy).unwrap().set_modified(UNIX_EPOCH + MTIME).unwrap();
        }
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    /// What a folder holds, in order.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, program: &str) -> Command {
        let path = env::var_os("PATH").unwrap_or_default();
        let folders = iter::once(Path::new(MARSHALRY).parent().unwrap().to_owned()).chain(env::split_paths(&path));
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("PATH", env::join_paths(folders).unwrap()).stdin(Stdio::null());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").env_remove("COLUMNS").env("TERM", "xterm");
        command
    }

    /// Runs a line of the shell, with `marshalry` on the path.
    pub fn sh(&self, line: &str) -> Outcome {
        Outcome::of(self.command("sh").args(["-c", line]))
    }
}
