//! Checks the crate against the golden vectors, and, with `--ignored`, against real interpreters.

#[cfg(all(feature = "bytecode", feature = "json"))]
mod bytecode;
#[cfg(feature = "ocaml")]
mod ocaml;
mod python;
#[cfg(feature = "ruby")]
mod ruby;
#[path = "../../tests/support/mod.rs"]
mod support;
