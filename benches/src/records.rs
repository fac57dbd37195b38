//! Structs through serde, beside serde_json and rmp-serde.

use crate::data;
use crate::measure::{Contestant, Times, contest, seconds};
use anyhow::{Result, ensure};
use marshalry::{python, ruby};
use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize, PartialEq)]
struct Record {
    id: u32,
    name: String,
    score: f64,
    active: bool,
    place: (i32, i32),
}

pub fn run() -> Result<()> {
    let python_bytes = data::generate("records")?;
    let records: [Vec<Record>; 1] = [python::from_slice(&python_bytes)?];
    let ruby_bytes = ruby::to_vec(&records[0])?;
    let json = serde_json::to_vec(&records[0])?;
    // With names, MessagePack has the same maps as the other formats. By default it would leave the keys out.
    let message_pack = rmp_serde::to_vec_named(&records[0])?;
    ensure!(ruby::from_slice::<Vec<Record>>(&ruby_bytes)? == records[0], "Ruby's records differ");
    ensure!(rmp_serde::from_slice::<Vec<Record>>(&message_pack)? == records[0], "MessagePack's records differ");

    macro_rules! turn {
        ($input:ident, $read:path, $write:path) => {
            || {
                let read = seconds(&[&$input[..]], |bytes| -> Result<Vec<Record>, _> { $read(bytes) });
                Ok(Some(Times::new(read, seconds(&records, $write))))
            }
        };
    }
    let with_python = turn!(python_bytes, python::from_slice, python::to_vec);
    let with_ruby = turn!(ruby_bytes, ruby::from_slice, ruby::to_vec);
    let with_json = turn!(json, serde_json::from_slice, serde_json::to_vec);
    let with_message_pack = turn!(message_pack, rmp_serde::from_slice, rmp_serde::to_vec_named);
    let json: Contestant<'_> = ("crate serde_json", &with_json);
    let title = |format| format!("200,000 records of {format} through serde, with all rates in marshalled bytes");
    let contestants = [("marshalry", &with_python as _), json, ("crate rmp-serde", &with_message_pack)];
    contest(&title("Python"), &[&python_bytes], &contestants)?;
    contest(&title("Ruby"), &[&ruby_bytes], &[("marshalry", &with_ruby), json])
}
