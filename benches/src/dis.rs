//! Listing `.pyc` files beside Python's `dis` and xdis, in processor time.

use crate::{Sample, peer};
use anyhow::{Context, Result};
use cpu_time::ThreadTime;
use marshalry::{DisOptions, File};

/// xdis is slow enough that every twentieth file must do.
const STEP_FOR_XDIS: usize = 20;
const ROUNDS: usize = 3;

pub fn run(release: &str, samples: &[Sample]) -> Result<()> {
    let all: Vec<&Sample> = samples.iter().collect();
    let some: Vec<&Sample> = samples.iter().step_by(STEP_FOR_XDIS).collect();
    println!("\nListing Python {release}: {:.1} MB, inputs: {}", megabytes(&all), all.len());
    println!("  {:34}{:>12}{:>12}", "", "MB/s", "ratio");
    let text = speed(&all, &DisOptions::new())?;
    println!("  {:34}{text:12.1}", "marshalry");
    println!("  {:34}{:12.1}", "marshalry, as JSON", speed(&all, &DisOptions::new().json("a.pyc"))?);
    for (tool, samples, ours) in [("dis", &all, text), ("xdis", &some, speed(&some, &DisOptions::new())?)] {
        match peer_speed(release, tool, samples)? {
            Some(theirs) => println!("  {tool:34}{theirs:12.2}{:11.1}x", ours / theirs),
            None => println!("  {tool:34}{:>12}", "not run"),
        }
    }
    Ok(())
}

fn megabytes(samples: &[&Sample]) -> f64 {
    samples.iter().map(|sample| sample.bytes.len()).sum::<usize>() as f64 / 1e6
}

/// Like the peers, it reads each file, parses it, and lists it into memory.
fn speed(samples: &[&Sample], options: &DisOptions) -> Result<f64> {
    let mut best = f64::INFINITY;
    for _ in 0..ROUNDS {
        let start = ThreadTime::now();
        for sample in samples {
            File::new(&std::fs::read(&sample.path)?)?.dis(options, &mut String::new())?;
        }
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(megabytes(samples) / best)
}

fn peer_speed(release: &str, tool: &str, samples: &[&Sample]) -> Result<Option<f64>> {
    let paths = samples.iter().map(|sample| sample.path.to_str().context("a file's name is not UTF-8"));
    let arguments: Vec<&str> = [Ok(tool)].into_iter().chain(paths).collect::<Result<_>>()?;
    let output = peer::run(&format!("python{release}"), "time_dis.py", &arguments)?.unwrap_or_default();
    let seconds = String::from_utf8(output)?.lines().last().map(str::parse::<f64>).transpose()?;
    Ok(seconds.map(|seconds| megabytes(samples) / seconds))
}
