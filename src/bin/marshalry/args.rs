//! The command line.

use crate::escape;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use marshalry::envelope::Wrapper;
use marshalry::python::{ReadOptions, Release};
use marshalry::{FileOptions, Format, Limits};
use std::ffi::OsString;
use std::path::PathBuf;

/// The library lowers a higher limit on a size to this, as it says under `Limits::max_input`.
const HIGHEST_LIMIT: usize = 2 << 30;

const EXAMPLES: &str = "\
Examples:
  marshalry show __pycache__/app.cpython-314.pyc
  marshalry dis lib.zip/pkg/module.pyc
  marshalry explain damaged.pyc
  marshalry check --source .
  p4 -G changes | marshalry to-json - | jq .desc
  marshalry to-json --exact Map001.rxdata -o map.json
  marshalry from-json --exact map.json -o Map001.rxdata
  marshalry normalize --strip-prefix /build/root dist/
  marshalry diff old/ new/
  marshalry find packed.py
  marshalry extract program.exe -o unpacked

Wrappers such as gzip and base64 come off by themselves. A path may lead into an archive.

Exit status: 0 fine; 1 a file is bad, stale or different; 2 wrong usage or an I/O error.";

/// Read, write and explain Python's marshal and .pyc files, and Ruby's and OCaml's Marshal, without running them.
#[derive(Parser)]
#[command(name = "marshalry", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

impl Arguments {
    /// Exits on wrong usage, and after the help.
    pub fn from_list(arguments: &[OsString]) -> Self {
        let escaped: Vec<String> = arguments.iter().map(|it| escape::text(it.as_encoded_bytes())).collect();
        let command = || Self::command().color(color_choice(&escaped));
        let parsed = command().try_get_matches_from(arguments).and_then(|matches| Self::from_arg_matches(&matches));
        // clap would repeat a stray file name as it is, so its error is made of the escaped ones.
        parsed.unwrap_or_else(|error| command().try_get_matches_from(&escaped).err().unwrap_or(error).exit())
    }
}

/// The value of `--color`. clap prints the help and its errors while it parses, so it must be told beforehand.
fn color_choice(arguments: &[String]) -> ColorChoice {
    let options = arguments.split(|argument| argument == "--").next().unwrap_or_default();
    let mut values = options.windows(2).filter_map(|pair| match pair[0].as_str() {
        "--color" => Some(pair[1].as_str()),
        _ => pair[1].strip_prefix("--color="),
    });
    values.next_back().and_then(|value| value.parse().ok()).unwrap_or_default()
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the values as a tree, in the notation of the file's own language
    #[command(
        after_help = "A shared value is labelled &1 once, and is *1 after.\n\nExample:\n  marshalry show --depth 2 app.pyc"
    )]
    Show {
        /// The file, or - for standard input
        file: PathBuf,
        /// Open only this many levels of containers
        #[arg(short, long, value_name = "LEVELS")]
        depth: Option<usize>,
        /// Do not shorten long strings and bytes
        #[arg(long)]
        full: bool,
    },
    /// Print what every byte means; for a damaged file, all that can be read and then the fault
    #[command(after_help = "Example:\n  marshalry explain damaged.pyc | tail")]
    Explain {
        /// The file, or - for standard input
        file: PathBuf,
    },
    /// Print the bytecode of every code object, as the file's own Python would
    #[command(after_help = "Examples:\n  marshalry dis --name Parser.parse app.pyc\n  \
        marshalry dis --json lib/ | jq -r '.instructions[] | select(.opname == \"IMPORT_NAME\") | .argrepr'")]
    Dis(Dis),
    /// Parse, validate, write back and compare
    #[command(
        after_help = "Examples:\n  marshalry check --source .\n  marshalry check --json lib/ | jq 'select(.ok | not)'"
    )]
    Check(Check),
    /// Print plain JSON, a line per value, or with --exact the lossless form
    #[command(after_help = "Example:\n  marshalry to-json app.pyc | jq .code.names")]
    ToJson(ToJson),
    /// Make marshal data of plain JSON (with --format) or of the lossless form (with --exact)
    #[command(after_help = "Examples:\n  marshalry from-json --format ruby data.json -o data.marshal\n  \
                            marshalry from-json --exact app.json -o app.pyc")]
    FromJson(FromJson),
    /// Rewrite .pyc files in place into one canonical form
    #[command(after_help = "Example:\n  marshalry normalize --strip-prefix \"$DESTDIR\" --hash checked \"$DESTDIR\"")]
    Normalize(Normalize),
    /// Give code whose .pyc header is missing or wrong the header that its Python imports
    #[command(after_help = "Example:\n  marshalry fix-header stripped.pyc --python 3.11 -o app.pyc")]
    FixHeader {
        /// The file, or - for standard input
        file: PathBuf,
    },
    /// Print what differs, by path, and tell a difference in value from one in spelling
    #[command(after_help = "Lines start with ! (changed), - (removed), + (added) or ~ (spelling only).\n\n\
                            Example:\n  marshalry diff old.pyc new.pyc")]
    Diff(Diff),
    /// Print where marshal data lies inside any file, each find with a path that the other commands take
    #[command(after_help = "Examples:\n  marshalry find packed.py\n  marshalry find --json --archives samples/")]
    Find(Find),
    /// Write the marshal data of an archive or of any file into a folder, as files that their language loads
    #[command(after_help = "Example:\n  marshalry extract program.exe -o unpacked")]
    Extract(Extract),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  marshalry completions bash > ~/.local/share/bash-completion/completions/marshalry"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Check {
    /// Files, folders, archives, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Also tell whether each .pyc is stale against its source: beside it, above __pycache__, or FILE
    #[arg(long, value_name = "FILE", require_equals = true)]
    pub source: Option<Option<PathBuf>>,
    /// Print a line of JSON for each file, and nothing else
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub selection: Selection,
}

/// Which files of a folder or an archive are taken.
#[derive(Args, Clone, Copy)]
pub struct Selection {
    /// In a folder or an archive, take every file and not only those with the usual extensions
    #[arg(long)]
    pub all_files: bool,
    /// In a folder, also open the archives
    #[arg(long)]
    pub archives: bool,
}

#[derive(Args)]
pub struct Dis {
    /// Files, folders, archives, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// List only the code objects of this name or qualified name. It may be repeated
    #[arg(long, value_name = "NAME")]
    pub name: Vec<String>,
    /// Print a line of JSON for each code object
    #[arg(long)]
    pub json: bool,
    /// Do not shorten long constants
    #[arg(long)]
    pub full: bool,
    #[command(flatten)]
    pub selection: Selection,
}

#[derive(Args)]
pub struct Diff {
    /// The first file, folder or archive, or - for standard input
    pub a: PathBuf,
    /// The second
    pub b: PathBuf,
    /// List every difference
    #[arg(long)]
    pub full: bool,
    /// Exit with 0 if the files differ in spelling alone
    #[arg(long)]
    pub allow_spelling: bool,
    #[command(flatten)]
    pub selection: Selection,
}

#[derive(Args)]
pub struct Find {
    /// Files, folders, archives, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Print a line of JSON for each find
    #[arg(long)]
    pub json: bool,
    /// In a folder, also open the archives
    #[arg(long)]
    pub archives: bool,
}

#[derive(Args)]
pub struct Extract {
    /// The archive or other file, or - for standard input. -o names the folder to write to
    pub path: PathBuf,
    /// Also write the members that are no marshal data
    #[arg(long)]
    pub all_files: bool,
    /// Overwrite files that are in the folder already
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct ToJson {
    /// The file, or - for standard input. Folders, archives and several files give a line for each file
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Keep kinds, sharing and spelling, so that from-json --exact gives the same bytes
    #[arg(long)]
    pub exact: bool,
    /// Write a cycle as {"$ref": "#/json/pointer"} instead of failing
    #[arg(long, conflicts_with = "exact")]
    pub refs: bool,
    /// For OCaml: take no block for a list
    #[arg(long, conflicts_with = "exact")]
    pub blocks: bool,
    #[command(flatten)]
    pub selection: Selection,
}

#[derive(Args)]
pub struct FromJson {
    /// The JSON, or - for standard input
    pub file: PathBuf,
    /// Read what to-json --exact wrote
    #[arg(long)]
    pub exact: bool,
    /// For Python: what strings and keys become. p4 -G reads bytes [default: text]
    #[arg(long, value_name = "KIND", conflicts_with = "exact")]
    pub strings: Option<Strings>,
    /// For Ruby: what the keys of an object become [default: strings]
    #[arg(long, value_name = "KIND", conflicts_with = "exact")]
    pub keys: Option<Keys>,
    /// Pack the output in these wrappers, innermost first, as in zlib,base64
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = wrapper())]
    pub wrap: Vec<Wrapper>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Strings {
    Text,
    Bytes,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Keys {
    Strings,
    Symbols,
}

#[derive(Args)]
pub struct Normalize {
    /// Files, folders, or - to filter standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Change nothing, and list the files that would change
    #[arg(long)]
    pub check: bool,
    /// Remove this from the start of each co_filename
    #[arg(long, value_name = "PREFIX")]
    pub strip_prefix: Vec<String>,
    /// Replace OLD by NEW at the start of each co_filename
    #[arg(long, value_name = "OLD=NEW", value_parser = replacement)]
    pub replace_prefix: Vec<(String, String)>,
    /// Set the source's modification time in the header, in seconds since 1970
    #[arg(long, value_name = "SECONDS", conflicts_with = "hash")]
    pub mtime: Option<u64>,
    /// Lower a later modification time in the header to this one, as for SOURCE_DATE_EPOCH
    #[arg(long, value_name = "SECONDS", conflicts_with_all = ["hash", "mtime"])]
    pub clamp_mtime: Option<u64>,
    /// Make the header hash-based, from the source beside the file or above __pycache__
    #[arg(long, value_name = "MODE")]
    pub hash: Option<HashMode>,
    /// Wait for each file to reach the disk, so that a power failure too leaves it old or new
    #[arg(long)]
    pub sync: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum HashMode {
    Checked,
    Unchecked,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// The format, instead of telling it from the content
    #[arg(long, global = true, value_parser = format())]
    pub format: Option<Format>,
    /// The Python release, such as 3.14 or pypy3.10, for a bare value or an unknown magic number
    #[arg(long, global = true, value_name = "RELEASE")]
    pub python: Option<Release>,
    /// Write to this file, which is replaced only when the output is complete
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// The largest file to read [default: 1G]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    max_input: Option<usize>,
    /// How deep values may nest [default: 2000 for Python, 100000 for Ruby]
    #[arg(long, global = true, value_name = "LEVELS", help_heading = "Limits")]
    max_depth: Option<usize>,
    /// The most that one file or member may unpack to, through all its layers [default: by the input's size]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    max_decompressed: Option<usize>,
    /// The most that repeating shared values may add to an output [default: 256M]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_output: Option<usize>,
    /// The most memory for the whole job. A file is refused if the worst case for its size would not fit
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_memory: Option<usize>,
}

impl Common {
    pub fn limits(&self) -> Limits {
        let limits = self.max_input.into_iter().fold(Limits::new(), Limits::max_input);
        let limits = self.max_depth.into_iter().fold(limits, Limits::max_depth);
        let limits = self.max_decompressed.into_iter().fold(limits, Limits::max_decompressed);
        let limits = self.max_memory.into_iter().fold(limits, Limits::max_memory);
        self.max_output.into_iter().fold(limits, Limits::max_output)
    }

    /// The options for each of two files that are in memory at once.
    pub fn for_one_of_two(&self) -> Self {
        Self { max_memory: self.max_memory.map(|bytes| bytes / 2), ..self.clone() }
    }

    /// The flags whose value is more than can be honoured.
    pub fn excessive_limits(&self) -> impl Iterator<Item = &'static str> {
        let flags = [("--max-input", self.max_input), ("--max-decompressed", self.max_decompressed)];
        flags.into_iter().filter(|(_, size)| size.is_some_and(|size| size > HIGHEST_LIMIT)).map(|(flag, _)| flag)
    }

    pub fn python_options(&self) -> ReadOptions {
        self.python.into_iter().fold(ReadOptions::new().limits(self.limits()), ReadOptions::release)
    }

    pub fn file_options(&self) -> FileOptions {
        let options = self.format.into_iter().fold(FileOptions::new().limits(self.limits()), FileOptions::format);
        self.python.into_iter().fold(options, FileOptions::python)
    }
}

fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name())).try_map(|name| name.parse::<Format>())
}

fn wrapper() -> impl TypedValueParser<Value = Wrapper> {
    PossibleValuesParser::new(Wrapper::ALL.iter().map(|wrapper| wrapper.name())).try_map(|name| name.parse::<Wrapper>())
}

fn size(text: &str) -> Result<usize, &'static str> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" => Some(0),
        "K" | "KIB" => Some(10),
        "M" | "MIB" => Some(20),
        "G" | "GIB" => Some(30),
        _ => None,
    };
    let size = digits.parse::<usize>().ok().zip(shift).and_then(|(number, shift)| number.checked_mul(1 << shift));
    size.ok_or("write a number of bytes, which may end in K, M or G")
}

fn replacement(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(old, new)| (old.into(), new.into())).ok_or("write it as OLD=NEW")
}
