//! Lists the globals, attributes and modules that each function of a `.pyc` names, for any release of Python.
//!
//!     cargo run --example list_names examples/data/greet.pyc

use marshalry::python::Pyc;
use std::{env, error::Error, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let bytes = fs::read(env::args_os().nth(1).ok_or("usage: list_names FILE.pyc")?)?;
    let pyc = Pyc::parse(&bytes)?;
    for code in pyc.code().walk() {
        let function = code.qualname().or(code.name()).and_then(|name| name.to_string_lossy()).unwrap_or_default();
        let names: Vec<_> = code.names().into_iter().flatten().filter_map(|name| name.to_string_lossy()).collect();
        println!("{}: {}", function.escape_debug(), names.join(" ").escape_debug());
    }
    Ok(())
}
