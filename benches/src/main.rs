//! Measures marshalry beside its peers. `docs/performance.md` has the method and the figures.

mod commands;
mod data;
mod dis;
mod measure;
mod normalize;
mod ocaml;
mod peer;
mod pyc;
mod records;
mod ruby;
mod visit;

use anyhow::{Context, Result, bail, ensure};
use marshalry::{File, Format};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

const USAGE: &str = "usage: cargo run --release --manifest-path benches/Cargo.toml -- [OPTION...] [FOLDER...]

Measures the .pyc, Ruby and OCaml files in the folders, beside the peers.
  --data       also measures generated Python data
  --serde      also measures records through serde
  --commands   also times the commands that print a large file, with `marshalry` from PATH
  --dis        measures only the listing of .pyc files, beside Python's dis and xdis
  --normalize  also times `marshalry normalize` and `add-det`, both from PATH, on copies of the .pyc files";

/// A file and its bytes.
pub struct Sample {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Pyc { release: String },
    Ruby,
    Ocaml,
}

fn main() -> Result<()> {
    let (flags, folders): (Vec<_>, Vec<_>) = env::args().skip(1).partition(|argument| argument.starts_with('-'));
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    let generated: Vec<_> =
        flags.iter().filter(|flag| ["--commands", "--data", "--serde"].contains(&flag.as_str())).collect();
    if flags.iter().any(|flag| !["--commands", "--data", "--dis", "--normalize", "--serde"].contains(&flag.as_str()))
        || folders.is_empty() && generated.is_empty()
    {
        bail!(USAGE);
    }
    if has("--dis") {
        return folders.iter().try_for_each(|folder| measure_listings(folder));
    }
    match (&folders[..], generated.len()) {
        ([], 1) if has("--serde") => records::run(),
        ([], 1) if has("--commands") => commands::run(),
        ([], 1) => data::run(),
        ([folder], 0) => measure_files(folder, has("--normalize")),
        _ => {
            // A heap that one job has grown would spare the next its page faults, so each gets a process.
            let normalize = flags.iter().filter(|flag| *flag == "--normalize");
            folders.iter().try_for_each(|folder| rerun(normalize.clone().chain([folder])))?;
            generated.into_iter().try_for_each(|flag| rerun([flag]))
        }
    }
}

fn rerun<'a>(arguments: impl IntoIterator<Item = &'a String>) -> Result<()> {
    let status = Command::new(env::current_exe()?).args(arguments).status()?;
    ensure!(status.success(), "a measurement failed");
    Ok(())
}

fn measure_files(folder: &str, normalizes: bool) -> Result<()> {
    for (group, samples) in gather(folder)? {
        match group {
            Group::Pyc { release } => {
                pyc::run(&release, &samples)?;
                if normalizes {
                    normalize::run(&samples)?;
                }
            }
            Group::Ruby => ruby::run(&samples)?,
            Group::Ocaml => ocaml::run(&samples)?,
        }
    }
    Ok(())
}

fn measure_listings(folder: &str) -> Result<()> {
    for (group, samples) in gather(folder)? {
        if let Group::Pyc { release } = group {
            dis::run(&release, &samples)?;
        }
    }
    Ok(())
}

/// The files that pass `check`, by what they hold.
fn gather(folder: &str) -> Result<BTreeMap<Group, Vec<Sample>>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
        let path = entry?.into_path();
        if !path.is_file() {
            continue;
        }
        let bytes = fs::read(&path).with_context(|| format!("reading {}", path.display()))?;
        let Some(file) = File::new(&bytes).ok().filter(|file| file.check().is_ok()) else { continue };
        let group = match file.format() {
            Format::Pyc => Group::Pyc { release: file.release().unwrap_or_default() },
            Format::Ruby => Group::Ruby,
            Format::Ocaml => Group::Ocaml,
            _ => continue,
        };
        groups.entry(group).or_default().push(Sample { path, bytes });
    }
    ensure!(!groups.is_empty(), "{folder} has no .pyc, Ruby or OCaml file");
    Ok(groups)
}
