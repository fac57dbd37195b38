//! The commands `check`, `extract` and `find` on packed data, by the processor time of all their threads.

use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const ROUNDS: usize = 3;

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [wheel, program, folders @ ..] = arguments.as_slice() else {
        bail!("usage: envelopes WHEEL PYINSTALLER-PROGRAM [FOLDER...], with marshalry and its peers on PATH");
    };
    let (wheel, program) = (absolute(wheel)?, absolute(program)?);
    println!("{:44}{:>12}{:>12}", "", "CPU seconds", "ratio");
    compare(&wheel, &["marshalry check \"$1\"", "unzip -q \"$1\"", "unzip -qt \"$1\""])?;
    compare(&program, &["marshalry extract \"$1\" -o out", "pyinstxtractor-ng \"$1\""])?;
    for folder in folders {
        // The status is 1 if some file passes a limit, and the others are searched all the same.
        let seconds = processor_seconds("marshalry find \"$1\" || (( $? < 2 ))", &absolute(folder)?)?;
        let megabytes = size_of_files(folder)? as f64 / 1e6;
        println!(
            "{:44}{seconds:12.3}{:7.0} MB/s of {megabytes:.0} MB",
            format!("marshalry find {folder}"),
            megabytes / seconds
        );
    }
    Ok(())
}

fn absolute(path: &str) -> Result<PathBuf> {
    fs::canonicalize(path).with_context(|| format!("looking for {path}"))
}

/// Prints each command's time, and how many times as fast the first one is.
fn compare(input: &Path, commands: &[&str]) -> Result<()> {
    let mut first = None;
    for command in commands {
        let seconds = processor_seconds(command, input)?;
        println!("{command:44}{seconds:12.3}{:11.1}x", seconds / *first.get_or_insert(seconds));
    }
    Ok(())
}

/// The least time, in the program and in the kernel, that a command takes in an empty folder.
fn processor_seconds(command: &str, input: &Path) -> Result<f64> {
    let script = format!("LC_ALL=C TIMEFORMAT='%3U %3S'; time {{ {command}; }} >/dev/null 2>&1");
    let mut best = f64::INFINITY;
    for _ in 0..ROUNDS {
        let folder = tempfile::tempdir()?;
        let output = Command::new("bash").args(["-c", &script, "bash"]).arg(input).current_dir(&folder).output()?;
        ensure!(output.status.success(), "`{command}` failed, or is not on PATH");
        let times = String::from_utf8(output.stderr)?;
        best = best.min(times.split_whitespace().map(str::parse::<f64>).sum::<Result<_, _>>()?);
    }
    Ok(best)
}

fn size_of_files(folder: &str) -> Result<u64> {
    let mut total = 0;
    for entry in walkdir::WalkDir::new(folder) {
        // Like `find`, this follows a link to a file.
        let metadata = fs::metadata(entry?.path()).ok().filter(fs::Metadata::is_file);
        total += metadata.map_or(0, |metadata| metadata.len());
    }
    Ok(total)
}
