//! The command, run as its users run it.
#![cfg(all(feature = "cli", unix))]

mod corpus;
mod hostile;
mod json;
mod replacing;
mod scratch;
mod streams;
#[path = "../support/mod.rs"]
mod support;
mod transcripts;
