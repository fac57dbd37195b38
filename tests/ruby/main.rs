//! Ruby's Marshal through the library and the jobs of the command. Expected bytes are those of Ruby 3.1.
#![cfg(feature = "ruby")]

mod corpus;
mod docs;
mod edit;
mod encodings;
#[cfg(feature = "json")]
mod file;
mod hidden;
mod hostile;
mod read;
#[cfg(feature = "serde")]
mod serde;
#[path = "../support/mod.rs"]
mod support;

/// A value's bytes after the header.
fn marshal(body: &[u8]) -> Vec<u8> {
    [b"\x04\x08", body].concat()
}

/// A packed integer of three bytes, which is MRI's own spelling from 65,536 on.
fn packed(number: usize) -> Vec<u8> {
    [&[3], &number.to_le_bytes()[..3]].concat()
}
