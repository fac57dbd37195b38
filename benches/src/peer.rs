//! Runs the scripts in `peers/` with interpreters from PATH.

use crate::measure::{SECONDS, Times};
use anyhow::{Context, Result, bail};
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::process::Command;

/// The script's output, or nothing if the interpreter is not on PATH.
pub fn run(interpreter: &str, script: &str, arguments: &[&str]) -> Result<Option<Vec<u8>>> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("peers").join(script);
    match Command::new(interpreter).arg(script).args(arguments).output() {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error).context(format!("starting {interpreter}")),
        Ok(output) if output.status.success() => Ok(Some(output.stdout)),
        Ok(output) => bail!("{interpreter}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr)),
    }
}

/// Has a script time the values. It gets a file of them, each after its length as a big-endian `u32`, and how long
/// to repeat. It prints its best seconds for parsing and for writing.
pub fn time(interpreter: &str, script: &str, values: &[&[u8]]) -> Result<Option<Times>> {
    let mut file = tempfile::NamedTempFile::new()?;
    for value in values {
        file.write_all(&u32::try_from(value.len())?.to_be_bytes())?;
        file.write_all(value)?;
    }
    let path = file.path().to_str().context("the temporary folder's name is not UTF-8")?;
    let Some(output) = run(interpreter, script, &[path, &SECONDS.to_string()])? else { return Ok(None) };
    let output = String::from_utf8(output)?;
    let (parse, write) = output.trim().split_once(' ').with_context(|| format!("{script} printed {output}"))?;
    Ok(Some(Times::new(parse.parse()?, write.parse()?)))
}
