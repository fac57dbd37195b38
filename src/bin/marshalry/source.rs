//! The source that a `.pyc` was compiled from.

use crate::escape;
use crate::failure::{Failure, Result, Status};
use crate::input::{self, is_standard};
use marshalry::Limits;
use marshalry::python::{Header, Invalidation};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

/// Reads the source. Fails if the header was not made from it.
pub fn fresh(path: &Path, header: &Header, limits: &Limits) -> Result<Vec<u8>> {
    compare(path, header, limits).map_err(|failure| {
        let failure = failure.about(&format!("source {}", escape::name(path)));
        if failure.status == Status::Bad { failure.with_hint("Compile it again") } else { failure }
    })
}

fn compare(path: &Path, header: &Header, limits: &Limits) -> Result<Vec<u8>> {
    let source = input::read(path, limits)?;
    if let Invalidation::Timestamp { .. } = header.invalidation() {
        // The header holds the seconds modulo 2^32, also those before 1970.
        let since = path.metadata()?.modified()?.duration_since(UNIX_EPOCH);
        let mtime = since.map_or_else(|before| before.duration().as_secs().wrapping_neg(), |after| after.as_secs());
        header.check_source_stamp(mtime, source.len() as u64)?;
    } else {
        header.check_source_hash(&source)?;
    }
    Ok(source)
}

/// `a.py` for `a.pyc` and for `__pycache__/a.cpython-314.opt-1.pyc`.
pub fn find(pyc: &Path) -> Result<PathBuf> {
    if is_standard(pyc) {
        return Err(Failure::trouble("its source cannot be found. Name the file instead"));
    }
    let folder = pyc.parent().unwrap_or(pyc);
    let is_cache = |folder: &Path| folder.file_name().is_some_and(|name| name == "__pycache__");
    let home = match std::path::absolute(pyc)?.parent() {
        _ if is_cache(folder) => folder.with_file_name(""),
        Some(absolute) if is_cache(absolute) => folder.join(".."),
        _ => folder.into(),
    };
    // A module's name may have dots of its own, so the tags are taken off one by one.
    let stems =
        std::iter::successors(pyc.file_stem(), |&stem| Path::new(stem).file_stem().filter(|&shorter| shorter != stem));
    let candidates: Vec<_> = stems.map(|stem| home.join([stem, OsStr::new("py")].join(OsStr::new(".")))).collect();
    let missing =
        || Failure::bad(format!("its source {} is missing", escape::name(candidates.last().unwrap_or(&home))));
    candidates.iter().find(|candidate| candidate.is_file()).cloned().ok_or_else(missing)
}
