//! The native part of the Python package: it turns the crate's documents into Python's objects, and back.
//!
//! Values nest as deep as their input is long, so no conversion recurses. A container is made empty and put on a list
//! of those to fill, which also lets it be part of a cycle.

mod envelope;
mod error;
mod hashing;
mod input;
mod objects;
mod ocaml;
mod python;
mod ruby;

use pyo3::prelude::*;
use std::ffi::OsString;
use std::io::Write;

/// Runs the `marshalry` command, and gives its exit status. After the help or wrong usage it ends the process.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = marshalry_command::run_command(&arguments);
        // Only a program written in Rust does this by itself when it ends.
        let _ = std::io::stdout().flush();
        status
    })
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        envelope::{Archive, Find, Finds, Member, find, open_archive, unwrap, wrap},
        ocaml::{dumps_ocaml, load_compiler_file, load_ocaml, loads_ocaml},
        python::{Code, dumps, load, load_pyc, loads, marshal_version, releases},
        ruby::{Symbol, dumps_ruby, load_ruby, loads_ruby, ruby_time},
        run_command,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
