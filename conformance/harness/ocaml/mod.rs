//! ocaml
