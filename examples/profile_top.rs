//! Prints the ten functions that took the most time in a cProfile dump.
//!
//!     python3 -m cProfile -o greet.prof examples/data/greet.py
//!     cargo run --example profile_top greet.prof

use serde::{Deserialize, de::IgnoredAny};
use std::{collections::HashMap, env, error::Error, fs};

#[derive(Deserialize, PartialEq, Eq, Hash)]
struct Function<'a> {
    file: &'a str,
    line: u32,
    name: &'a str,
}

#[derive(Deserialize)]
struct Timing {
    _outermost_calls: u64,
    calls: u64,
    own_seconds: f64,
    total_seconds: f64,
    _callers: IgnoredAny,
}

fn main() -> Result<(), Box<dyn Error>> {
    let bytes = fs::read(env::args_os().nth(1).ok_or("usage: profile_top FILE")?)?;
    let profile: HashMap<Function, Timing> = marshalry::python::from_slice(&bytes)?;
    let mut rows: Vec<_> = profile.into_iter().collect();
    rows.sort_by(|(_, one), (_, another)| another.total_seconds.total_cmp(&one.total_seconds));
    println!("{:>9} {:>9} {:>9}  function", "total s", "own s", "calls");
    for (Function { file, line, name }, Timing { calls, own_seconds, total_seconds, .. }) in rows.iter().take(10) {
        let (name, file) = (name.escape_debug(), file.escape_debug());
        println!("{total_seconds:9.4} {own_seconds:9.4} {calls:9}  {name} ({file}:{line})");
    }
    Ok(())
}
