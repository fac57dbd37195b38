//! Reads Perforce's records into structs as they arrive.
//!
//!     p4 -G changes -m 10 | cargo run --example p4_changes

use marshalry::python::ReadStream;
use serde::Deserialize;
use std::{error::Error, io};

/// Each record is a dict of byte strings, whose `code` says what the others are.
#[derive(Deserialize)]
struct Change<'a> {
    change: &'a str,
    user: &'a str,
    desc: &'a str,
}

fn main() -> Result<(), Box<dyn Error>> {
    for document in ReadStream::new(io::stdin().lock()) {
        let document = document?;
        let record = document.root();
        if record.get("code").is_some_and(|code| code == "error") {
            let message = record.get("data").and_then(|data| data.to_string_lossy()).unwrap_or_default();
            return Err(message.trim().into());
        }
        let Change { change, user, desc } = Change::deserialize(record)?;
        println!("{} by {}: {}", change.escape_debug(), user.escape_debug(), desc.trim().escape_debug());
    }
    Ok(())
}
