//! The command, run as its users run it.
#![cfg(all(feature = "cli", unix))]

mod archives;
mod corpus;
mod damage;
mod hostile;
mod json;
mod limits;
mod pipes;
mod replacing;
mod safety;
mod scratch;
mod sources;
mod streams;
#[path = "../support/mod.rs"]
mod support;
mod transcripts;
mod wrappers;
