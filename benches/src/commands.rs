//! The whole commands that print a large file, beside a Python script that makes JSON of it.

use crate::peer;
use anyhow::{Context, Result, ensure};
use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const PYTHON: &str = "python3.14";
/// The commands take turns, this many each, and the best counts.
const ROUNDS: usize = 5;
const JOBS: [&[&str]; 5] = [&["check"], &["to-json"], &["show"], &["to-json", "--exact"], &["explain"]];

pub fn run() -> Result<()> {
    let dicts = peer::run(PYTHON, "make_data.py", &["dicts"])?.context(format!("--commands needs {PYTHON} on PATH"))?;
    let file = tempfile::NamedTempFile::new()?;
    fs::write(file.path(), &dicts)?;

    let mut python = Command::new(PYTHON);
    python.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("peers/to_json.py"));
    let mut commands = vec![("CPython's marshal and json".to_owned(), python)];
    for job in JOBS {
        let mut command = Command::new("marshalry");
        command.args(job);
        commands.push((format!("marshalry {}", job.join(" ")), command));
    }
    for (_, command) in &mut commands {
        command.arg(file.path()).stdout(Stdio::null()).stderr(Stdio::null());
    }

    let (mut seconds, mut first_line) = (vec![f64::INFINITY; commands.len()], f64::INFINITY);
    for _ in 0..ROUNDS {
        for ((name, command), best) in commands.iter_mut().zip(&mut seconds) {
            let start = Instant::now();
            ensure!(command.status().context("--commands needs marshalry on PATH")?.success(), "{name} failed");
            *best = best.min(start.elapsed().as_secs_f64());
        }
        first_line = first_line.min(seconds_to_first_output(file.path())?);
    }
    println!("\nWhole commands on a million dicts: {:.1} MB", dicts.len() as f64 / 1e6);
    for ((name, _), best) in commands.iter().zip(&seconds) {
        let ratio = if name == "marshalry to-json" { format!("{:11.1}x", seconds[0] / best) } else { String::new() };
        println!("  {name:34}{best:10.2} s{ratio}");
    }
    println!("  {:34}{first_line:10.2} s", "marshalry show, to its first line");
    Ok(())
}

/// How long a user waits for `marshalry show FILE | head`.
fn seconds_to_first_output(path: &Path) -> Result<f64> {
    let start = Instant::now();
    let mut show = Command::new("marshalry").arg("show").arg(path).stdout(Stdio::piped()).spawn()?;
    let read = show.stdout.take().context("the output is no pipe")?.read_exact(&mut [0]);
    let seconds = start.elapsed().as_secs_f64();
    show.wait()?;
    Ok(read.map(|()| seconds)?)
}
