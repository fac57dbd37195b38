//! Reports what a `.pyc` of any release imports, and where it names a function that runs code. Nothing is run.
//!
//!     cargo run --example scan examples/data/greet.pyc

use marshalry::python::{Argument, Pyc, Value};
use std::{env, error::Error, fs};

const RUNS_CODE: [&str; 7] = ["eval", "exec", "compile", "__import__", "system", "popen", "Popen"];

fn main() -> Result<(), Box<dyn Error>> {
    let bytes = fs::read(env::args_os().nth(1).ok_or("usage: scan FILE.pyc")?)?;
    let pyc = Pyc::parse(&bytes)?;
    for code in pyc.code().walk() {
        let function = code.qualname().or(code.name()).map(printable).unwrap_or_default();
        for instruction in code.instructions() {
            let Argument::Name(name) = instruction.argument() else { continue };
            let finding = match instruction.opname() {
                "IMPORT_NAME" => "imports",
                _ if RUNS_CODE.iter().any(|&risky| name == risky) => "uses",
                _ => continue,
            };
            println!("{function}, line {}: {finding} {}", instruction.line().unwrap_or(0), printable(name));
        }
    }
    Ok(())
}

/// A name comes from the file, so it may hold a terminal's control codes.
fn printable(name: Value) -> String {
    name.to_string_lossy().unwrap_or_default().escape_debug().to_string()
}
