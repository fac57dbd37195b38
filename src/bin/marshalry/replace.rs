//! Replaces a file so that it is at every moment either old or new: a complete copy is renamed over it.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use tempfile::{Builder, NamedTempFile};

/// A new file beside its target. Dropping it leaves the target as it was.
pub struct Replacement {
    temporary: NamedTempFile,
    target: PathBuf,
}

impl Replacement {
    /// The target of a symbolic link is replaced, and the link stays.
    pub fn of(path: &Path) -> io::Result<Self> {
        let target = followed(path)?;
        let mut options = File::options();
        options.write(true).create_new(true);
        // Nobody may open the copy of a private file before it has the old one's mode.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, if target.exists() { 0o600 } else { 0o666 });
        Ok(Self { temporary: beside(&target, |path| options.open(path))?, target })
    }

    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// Takes over the old file's owner and mode.
    pub fn inherit(&self, old: &Metadata) -> io::Result<()> {
        // A change of owner clears the set-id bits, so it comes first.
        let owned = self.inherit_owner(old);
        self.file().set_permissions(old.permissions()).and(owned)
    }

    #[cfg(unix)]
    fn inherit_owner(&self, old: &Metadata) -> io::Result<()> {
        use std::os::unix::fs::{MetadataExt, fchown};
        let new = self.file().metadata()?;
        if (new.uid(), new.gid()) == (old.uid(), old.gid()) {
            return Ok(());
        }
        fchown(self.file(), Some(old.uid()), Some(old.gid()))
    }

    #[cfg(not(unix))]
    fn inherit_owner(&self, _: &Metadata) -> io::Result<()> {
        Ok(())
    }

    pub fn commit(self, sync: bool) -> io::Result<()> {
        if sync {
            self.file().sync_all()?;
        }
        Ok(self.temporary.persist(self.target).map(drop)?)
    }
}

/// Makes `path` another name of the file `original`.
pub fn relink(original: &Path, path: &Path) -> io::Result<()> {
    let (original, target) = (followed(original)?, followed(path)?);
    Ok(beside(&target, |link| fs::hard_link(&original, link))?.persist(target)?)
}

/// Follows symbolic links, also to a file that does not exist yet.
fn followed(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.parent().unwrap_or(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn beside<T>(target: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    Builder::new().prefix(".marshalry-").suffix(".tmp").make_in(target.parent().unwrap_or(target), make)
}

/// What all names of one file have in common, where the system tells.
pub fn identity(metadata: &Metadata) -> Option<(u64, u64)> {
    #[cfg(unix)]
    return Some((std::os::unix::fs::MetadataExt::dev(metadata), std::os::unix::fs::MetadataExt::ino(metadata)));
    #[cfg(not(unix))]
    return None.filter(|_| metadata.is_file());
}
