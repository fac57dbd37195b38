//! Finds files in folders, and works on them in parallel.

use crate::escape;
use crate::failure::Failure;
use crate::input::is_standard;
use crate::messages::Messages;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::{ThreadPool, ThreadPoolBuilder, prelude::*};
use std::env;
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// Results are printed after this many files, which bounds those that wait for their turn.
const BATCH: usize = 512;

/// A file to work on, or a folder that could not be listed.
pub struct Found {
    pub path: PathBuf,
    pub error: Option<std::io::Error>,
}

impl Found {
    pub fn path(&self) -> Result<&Path, Failure> {
        self.error.as_ref().map_or(Ok(&self.path), |error| Err(Failure::trouble(error.to_string())))
    }
}

/// The named files, and by name those in the named folders that are `wanted`. Links to folders are not followed
/// below the top.
pub fn find(paths: &[PathBuf], messages: Messages, wanted: impl Fn(&DirEntry) -> bool) -> Vec<Found> {
    let mut found = Vec::new();
    for path in paths {
        if is_standard(path) || !path.is_dir() {
            found.push(Found { path: path.clone(), error: None });
            continue;
        }
        let before = found.len();
        found.extend(WalkDir::new(path).min_depth(1).sort_by_file_name().into_iter().filter_map(|entry| match entry {
            Ok(entry) => wanted(&entry).then(|| Found { path: entry.into_path(), error: None }),
            Err(error) => Some(Found { path: error.path().unwrap_or(path).into(), error: error.into_io_error() }),
        }));
        if found.len() == before {
            messages.warning(&format!("{}: no file in it has a usual extension", escape::name(path)));
        }
    }
    found
}

/// What the time of a job goes into.
#[derive(Clone, Copy)]
pub enum Load {
    Computing,
    /// Replacing a file waits for the disk, and more threads than cores let those waits overlap.
    Waiting,
}

/// Nothing if there is no use for threads, or the system gives none.
fn threads(jobs: usize, load: Load) -> Option<ThreadPool> {
    // Each holds two files open, and a process may be allowed as few as 256.
    const WAITING_THREADS: usize = 32;
    let count = match load {
        Load::Waiting if env::var_os("RAYON_NUM_THREADS").is_none() => WAITING_THREADS.min(jobs),
        // To rayon, this means one for each core.
        _ => 0,
    };
    (jobs > 1).then(|| ThreadPoolBuilder::new().num_threads(count).build().ok())?
}

/// Does the work in parallel, and hands over the results in order. The progress bar shows on a terminal only.
pub fn each<J: Sync, R: Send>(
    jobs: &[J],
    load: Load,
    show_progress: bool,
    work: impl Fn(&J) -> R + Sync,
    mut report: impl FnMut(&J, R),
) {
    let progress =
        if show_progress && jobs.len() > 1 { ProgressBar::new(jobs.len() as u64) } else { ProgressBar::hidden() };
    if let Ok(style) = ProgressStyle::with_template("{wide_bar} {pos}/{len} files") {
        progress.set_style(style);
    }
    let work = |job| {
        let result = work(job);
        progress.inc(1);
        result
    };
    let threads = threads(jobs.len(), load);
    for batch in jobs.chunks(BATCH) {
        let results: Vec<_> = match &threads {
            Some(threads) => threads.install(|| batch.par_iter().with_max_len(1).map(work).collect()),
            None => batch.iter().map(work).collect(),
        };
        progress.suspend(|| batch.iter().zip(results).for_each(|(job, result)| report(job, result)));
    }
    progress.finish_and_clear();
}

/// `1 file`, `2 files`.
pub fn files(count: usize) -> String {
    format!("{count} file{}", if count == 1 { "" } else { "s" })
}
