//! Timing, and the table of results.

use anyhow::Result;
use cpu_time::ThreadTime;
use std::hint::black_box;
use std::iter;
use std::time::Instant;

/// A shared machine has slow spells of several seconds. So the contestants take turns, this many each, and the best
/// round of each counts.
const TURNS: usize = 6;
/// How long a piece of work is repeated in one turn.
pub const SECONDS: f64 = 0.7;

/// The seconds that it takes to do the work on all items, and to drop each result.
pub fn seconds<'i, I, O>(items: &'i [I], mut work: impl FnMut(&'i I) -> O) -> f64 {
    best(|| processor_time(|| items.iter().for_each(|item| drop(black_box(work(black_box(item)))))))
}

pub fn best(mut round: impl FnMut() -> f64) -> f64 {
    let (start, first) = (Instant::now(), round());
    iter::from_fn(|| (start.elapsed().as_secs_f64() < SECONDS).then(&mut round)).fold(first, f64::min)
}

/// The seconds that this thread computes, in its own code and in the kernel's. Other programs disturb that less than
/// they do the time on the clock.
pub fn processor_time(work: impl FnOnce()) -> f64 {
    let start = ThreadTime::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The seconds on the clock, for work that another process does.
pub fn stopwatch(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// Seconds. A contestant that does not write has no time for it.
#[derive(Clone, Copy)]
pub struct Times {
    parse: f64,
    write: Option<f64>,
}

impl Times {
    pub fn new(parse: f64, write: f64) -> Self {
        Self { parse, write: Some(write) }
    }

    pub fn reading(parse: f64) -> Self {
        Self { parse, write: None }
    }

    fn least(self, other: Self) -> Self {
        Self { parse: self.parse.min(other.parse), write: self.write.zip(other.write).map(|(a, b)| a.min(b)) }
    }
}

/// A name, and one turn. It gives nothing if it is not installed, or cannot read the input.
pub type Contestant<'c> = (&'c str, &'c dyn Fn() -> Result<Option<Times>>);

/// Prints each contestant's speed, and how many times as fast the first one is.
pub fn contest(title: &str, inputs: &[&[u8]], contestants: &[Contestant<'_>]) -> Result<()> {
    let mut results: Vec<Option<Times>> = vec![None; contestants.len()];
    for _ in 0..TURNS {
        for ((_, turn), result) in contestants.iter().zip(&mut results) {
            *result = turn()?.into_iter().chain(*result).reduce(Times::least);
        }
    }
    let megabytes = inputs.iter().map(|input| input.len()).sum::<usize>() as f64 / 1e6;
    println!("\n{title}: {megabytes:.1} MB, inputs: {}", inputs.len());
    println!("  {:34}{:>12}{:>12}{:>12}{:>12}", "", "parse MB/s", "write MB/s", "parse ratio", "write ratio");
    for (position, ((name, _), result)) in contestants.iter().zip(&results).enumerate() {
        let mut row = format!("  {name:34}");
        row += &result.map_or(format!("{:>12}", "not run"), |times| format!("{:12.0}", megabytes / times.parse));
        if let (Some(Times { parse, write: Some(write) }), Some(first)) = (result, results[0]) {
            row += &format!("{:12.0}", megabytes / write);
            if let Some(first_write) = first.write.filter(|_| position > 0) {
                row += &format!("{:11.1}x{:11.1}x", parse / first.parse, write / first_write);
            }
        }
        println!("{row}");
    }
    Ok(())
}
