//! OCaml's Marshal against real OCaml 4 and 5.

mod compressed;
mod mutated;
mod random;
mod vectors;
mod walk;

use crate::support::{project, run};
use std::process::Command;

/// Runs a script of `conformance/ocaml` with a major version of OCaml, and gives its output.
fn script(major: u32, name: &str, input: &str) -> String {
    script_of(if major == 4 { "ocaml" } else { "ocaml5" }, major, name, input)
}

/// The same with any toplevel. The `folder` 5 loads Zarith, and 4 does without it.
fn script_of(toplevel: &str, folder: u32, name: &str, input: &str) -> String {
    let mut command = Command::new(toplevel);
    command.current_dir(project("conformance/ocaml")).args(["-I", &folder.to_string(), name]);
    String::from_utf8(run(&mut command, input.as_bytes())).unwrap()
}
