//! Timing, and the table of results.

use std::hint::black_box;
use std::iter;
use std::time::Instant;

/// Each contestant repeats its work for this long, and its best round counts. A shared machine has slow spells that
/// outlast a fixed number of quick rounds.
pub const SECONDS: f64 = 4.0;

/// The seconds that it takes to do the work on all items, and to drop each result.
pub fn seconds<'i, I, O>(items: &'i [I], mut work: impl FnMut(&'i I) -> O) -> f64 {
    best(|| stopwatch(|| items.iter().for_each(|item| drop(black_box(work(black_box(item)))))))
}

pub fn best(mut round: impl FnMut() -> f64) -> f64 {
    let (start, first) = (Instant::now(), round());
    iter::from_fn(|| (start.elapsed().as_secs_f64() < SECONDS).then(&mut round)).fold(first, f64::min)
}

pub fn stopwatch(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// Seconds.
#[derive(Clone, Copy)]
pub struct Times {
    pub parse: f64,
    pub write: f64,
}

/// Prints rows as they are measured.
pub struct Table {
    megabytes: f64,
    ours: Times,
}

impl Table {
    pub fn new(title: &str, inputs: &[&[u8]], ours: Times) -> Self {
        let table = Self { megabytes: inputs.iter().map(|input| input.len()).sum::<usize>() as f64 / 1e6, ours };
        println!("\n{title}: {} values, {:.1} MB", inputs.len(), table.megabytes);
        println!("  {:34}{:>12}{:>12}{:>12}{:>12}", "", "parse MB/s", "write MB/s", "parse ratio", "write ratio");
        println!("{}", table.rates("marshalry", ours));
        table
    }

    /// Another way to read the same bytes.
    pub fn reading(&self, name: &str, seconds: f64) {
        println!("  {name:34}{:12.0}", self.megabytes / seconds);
    }

    pub fn peer(&self, name: &str, times: Option<Times>) {
        let Some(times) = times else { return println!("  {name:34}{:>12}", "not run") };
        let (parse, write) = (times.parse / self.ours.parse, times.write / self.ours.write);
        println!("{}{parse:11.1}x{write:11.1}x", self.rates(name, times));
    }

    fn rates(&self, name: &str, times: Times) -> String {
        format!("  {name:34}{:12.0}{:12.0}", self.megabytes / times.parse, self.megabytes / times.write)
    }
}
