//! Read, write and explain the marshal formats of Python, Ruby and OCaml, without running them.

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs, unreachable_pub)]
#![cfg_attr(not(test), warn(clippy::expect_used, clippy::panic, clippy::unreachable, clippy::unwrap_used))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod file;
mod inspect;
#[cfg(feature = "ocaml")]
pub mod ocaml;
pub mod python;
#[cfg(feature = "ruby")]
pub mod ruby;
mod wire;

pub use file::{File, FileOptions, Format, ShowOptions};
#[cfg(feature = "json")]
pub use file::{from_exact_json, from_json};
pub use inspect::Difference;
pub use num_bigint::BigInt;
pub use wire::{Error, ErrorKind, Id, Limits, Result};
