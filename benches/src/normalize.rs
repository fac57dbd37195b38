//! The command `marshalry normalize` beside add-determinism's.

use crate::Sample;
use crate::measure::stopwatch;
use anyhow::{Context, Result, ensure};
use std::fs;
use std::process::{Command, Stdio};

/// The peer takes many seconds for each.
const ROUNDS: usize = 3;

pub fn run(samples: &[Sample]) -> Result<()> {
    let ours = time(samples, &["marshalry", "normalize"])?;
    let theirs = time(samples, &["add-det", "--handler", "pyc", "-j2"])?;
    println!("  {:34}{ours:10.2} s", "marshalry normalize");
    println!("  {:34}{theirs:10.2} s{:23.1}x", "add-det --handler pyc -j2", theirs / ours);
    Ok(())
}

/// The best seconds for rewriting fresh copies of the files in place.
fn time(samples: &[Sample], command: &[&str]) -> Result<f64> {
    let mut best = f64::INFINITY;
    for _ in 0..ROUNDS {
        let folder = tempfile::tempdir()?;
        for (number, sample) in samples.iter().enumerate() {
            fs::write(folder.path().join(format!("{number}.pyc")), &sample.bytes)?;
        }
        let mut process = Command::new(command[0]);
        process.args(&command[1..]).arg(folder.path()).stdout(Stdio::null()).stderr(Stdio::null());
        let mut status = None;
        best = best.min(stopwatch(|| status = Some(process.status())));
        let status = status.transpose().with_context(|| format!("--normalize needs {} on PATH", command[0]))?;
        ensure!(status.is_some_and(|status| status.success()), "{} failed", command[0]);
    }
    Ok(best)
}
