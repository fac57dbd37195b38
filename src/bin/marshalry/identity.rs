//! Tells whether two paths name the same file.

use crate::input::is_standard;
use std::path::Path;

/// What all names of one regular file have in common, whatever their spelling and through links of either kind.
#[derive(PartialEq, Eq, Hash)]
pub struct Identity(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] std::path::PathBuf);

impl Identity {
    /// `-` is the file that standard input comes from.
    #[cfg(unix)]
    pub fn of(path: &Path) -> Option<Self> {
        use std::os::{fd::AsFd, unix::fs::MetadataExt};
        let metadata = if is_standard(path) {
            std::fs::File::from(std::io::stdin().as_fd().try_clone_to_owned().ok()?).metadata().ok()?
        } else {
            path.metadata().ok()?
        };
        metadata.is_file().then(|| Self((metadata.dev(), metadata.ino())))
    }

    /// The standard library tells the number of a file on Unix only, so hard links pass for different files here.
    #[cfg(not(unix))]
    pub fn of(path: &Path) -> Option<Self> {
        path.canonicalize().ok().filter(|real| !is_standard(path) && real.is_file()).map(Self)
    }
}
