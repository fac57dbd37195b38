//! Reading a file or standard input.

use crate::failure::Result;
use marshalry::Limits;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;

/// Whether the path stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The whole content. A file over the limit is refused unread, and an endless one at the limit.
pub fn read(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    if is_standard(path) {
        return read_all(io::stdin().lock(), 0, limits);
    }
    Ok(Opened::new(path, limits)?.bytes)
}

/// A file that was read, and is still open.
pub struct Opened {
    pub bytes: Vec<u8>,
    pub metadata: Metadata,
    pub file: File,
}

impl Opened {
    pub fn new(path: &Path, limits: &Limits) -> Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        let bytes = read_all(&file, if metadata.is_file() { metadata.len() } else { 0 }, limits)?;
        Ok(Self { bytes, metadata, file })
    }
}

fn read_all(mut source: impl Read, expected: u64, limits: &Limits) -> Result<Vec<u8>> {
    const STEP: u64 = 1 << 20;
    limits.check_input(expected)?;
    let mut bytes = Vec::with_capacity(expected as usize);
    while source.by_ref().take(STEP).read_to_end(&mut bytes)? == STEP as usize {
        limits.check_input(bytes.len() as u64)?;
    }
    limits.check_input(bytes.len() as u64)?;
    Ok(bytes)
}
