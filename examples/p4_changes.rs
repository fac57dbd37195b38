//! Reads Perforce's records into structs as they arrive.
//!
//!     p4 -G changes -m 10 | cargo run --example p4_changes

use marshalry::python::{ReadStream, from_value};
use serde::Deserialize;
use std::{error::Error, io};

#[derive(Deserialize)]
struct Change<'a> {
    change: &'a str,
    user: &'a str,
    desc: &'a str,
}

fn main() -> Result<(), Box<dyn Error>> {
    for record in ReadStream::new(io::stdin().lock()) {
        let record = record?;
        let field = |name| record.root().get(name).and_then(|value| value.to_string_lossy());
        if field("code").as_deref() == Some("error") {
            return Err(field("data").unwrap_or_default().trim().into());
        }
        let Change { change, user, desc } = from_value(record.root())?;
        println!("{} by {}: {}", change.escape_debug(), user.escape_debug(), desc.trim().escape_debug());
    }
    Ok(())
}
