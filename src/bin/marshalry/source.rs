//! The source that a `.pyc` was compiled from.

use crate::failure::{Failure, Result, Status};
use crate::input::{self, is_standard};
use crate::paths::{PYC_EXTENSIONS, container, has_extension};
use crate::{escape, walk};
use marshalry::Limits;
use marshalry::python::{Header, Invalidation};
use std::ffi::OsStr;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};
use std::{env, io};

/// Before this release, imports were written in C, which reads whole seconds.
const IMPORTLIB_SINCE: (u8, u8) = (3, 3);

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
        header.check_source_stamp(mtime_for(header, path.metadata()?.modified()?), source.len() as u64)?;
    } else {
        header.check_source_hash(&source)?;
    }
    Ok(source)
}

/// The seconds that the header's Python compares with its own. They count modulo 2^32, also before 1970.
fn mtime_for(header: &Header, modified: SystemTime) -> u64 {
    const NANOSECONDS: i128 = 1_000_000_000;
    let since_1970 = match modified.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_nanos() as i128,
        Err(before) => -(before.duration().as_nanos() as i128),
    };
    let (seconds, fraction) = (since_1970.div_euclid(NANOSECONDS), since_1970.rem_euclid(NANOSECONDS));
    if header.release().python_version() < IMPORTLIB_SINCE {
        return seconds as u64;
    }
    // importlib takes `int(st_mtime)`, and that float rounds a time just short of a second up to it.
    (seconds as f64 + fraction as f64 * 1e-9) as i64 as u64
}

/// The sources of all `.pyc` files that some paths stand for.
pub fn of_all(paths: &[PathBuf]) -> impl Iterator<Item = PathBuf> {
    let in_folders = paths.iter().filter(|path| path.is_dir()).flat_map(|folder| walk::list(folder, |_| true));
    let files = in_folders.map(|entry| entry.path).filter(|path| has_extension(path, PYC_EXTENSIONS));
    paths.iter().cloned().chain(files).filter_map(|pyc| find(&pyc).ok())
}

/// The source for which `importlib` would look at this `.pyc`.
pub fn find(pyc: &Path) -> Result<PathBuf> {
    if is_standard(pyc) || container(pyc) != pyc {
        return Err(Failure::trouble("its source cannot be found, as it is no file on disk"));
    }
    let (folder, stem) = (pyc.parent().unwrap_or(pyc), pyc.file_stem().unwrap_or_default());
    let (home, module) = match (home_of_cache(folder)?, without_tags(stem)) {
        (Some(home), Some(module)) => (home, module),
        (Some(_), None) => {
            return Err(Failure::bad(
                "it has no source: in a cache, Python wants a tag such as .cpython-314 in the name",
            ));
        }
        (None, module) => (folder.into(), module.unwrap_or(stem)),
    };
    let source = home.join([module, OsStr::new("py")].join(OsStr::new(".")));
    if source.is_file() {
        Ok(source)
    } else {
        Err(Failure::bad(format!("its source {} is missing", escape::name(&source))))
    }
}

/// The folder whose sources are cached in this one, if this is a cache.
fn home_of_cache(folder: &Path) -> io::Result<Option<PathBuf>> {
    let real = folder.join(".").canonicalize()?;
    let prefix = env::var_os("PYTHONPYCACHEPREFIX").and_then(|prefix| Path::new(&prefix).canonicalize().ok());
    let is_cache = |folder: &Path| folder.file_name().is_some_and(|name| name == "__pycache__");
    Ok(match prefix.and_then(|prefix| real.strip_prefix(prefix).ok()) {
        // The tree under the prefix mirrors the whole file system.
        Some(mirrored) => Some(Path::new(MAIN_SEPARATOR_STR).join(mirrored)),
        None if is_cache(folder) => Some(folder.with_file_name("")),
        None => is_cache(&real).then(|| folder.join("..")),
    })
}

/// `a.b` for `a.b.cpython-314.opt-1`. The module's name may have dots of its own, and so may the tag, as pytest's
/// `cpython-314-pytest-8.3.4` does.
fn without_tags(stem: &OsStr) -> Option<&OsStr> {
    let (mut rest, mut later_parts) = (Path::new(stem), Vec::new());
    loop {
        let (tag, module) = (rest.extension()?.to_string_lossy(), rest.file_stem()?);
        if tag.starts_with("cpython-") || tag.starts_with("pypy") {
            let is_sound = tag.contains("-pytest-") || later_parts.len() <= 1 && later_parts.iter().all(is_level);
            return is_sound.then_some(module);
        }
        later_parts.push(tag.into_owned());
        rest = Path::new(module);
    }
}

/// Whether a part of a name is a level of optimisation, such as `opt-1`.
fn is_level(part: impl AsRef<str>) -> bool {
    let level = part.as_ref().strip_prefix("opt-").unwrap_or_default();
    !level.is_empty() && level.chars().all(char::is_alphanumeric)
}
