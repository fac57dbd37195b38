//! OCaml.
