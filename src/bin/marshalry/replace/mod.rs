//! Replaces a file so that it is at every moment either old or new: a complete copy is renamed over it.

#[cfg(target_os = "linux")]
mod linux;

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use tempfile::{Builder, NamedTempFile};

enum Draft {
    Named(NamedTempFile),
    /// It gets a name only when it is complete, so a process that is killed leaves no part of it behind.
    #[cfg(target_os = "linux")]
    Unnamed(File),
}

/// A new file beside its target. Dropping it leaves the target as it was.
pub struct Replacement {
    draft: Draft,
    target: PathBuf,
}

impl Replacement {
    /// The target of a symbolic link is replaced, and the link stays.
    pub fn of(path: &Path, exists: bool) -> io::Result<Self> {
        Self::drafted(followed(path)?, exists)
    }

    /// A new file at this very path. A symbolic link there is not followed.
    pub fn at(path: &Path) -> io::Result<Self> {
        Self::drafted(path.into(), false)
    }

    #[cfg_attr(not(unix), expect(unused_variables))]
    fn drafted(target: PathBuf, exists: bool) -> io::Result<Self> {
        // Nobody may open the copy of a private file before it has the old one's mode.
        #[cfg(unix)]
        let mode = if exists { 0o600 } else { 0o666 };
        #[cfg(target_os = "linux")]
        if let Some(file) = linux::unnamed(folder(&target), mode) {
            return Ok(Self { draft: Draft::Unnamed(file), target });
        }
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
        Ok(Self { draft: Draft::Named(beside(&target, |path| options.open(path))?), target })
    }

    pub fn file(&self) -> &File {
        match &self.draft {
            Draft::Named(temporary) => temporary.as_file(),
            #[cfg(target_os = "linux")]
            Draft::Unnamed(file) => file,
        }
    }

    /// Takes over the old file's owner and mode, and on Linux its extended attributes.
    pub fn inherit(&self, old: &Metadata) -> io::Result<()> {
        // A change of owner clears the set-id bits, so it comes first.
        let owned = self.inherit_owner(old);
        #[cfg(target_os = "linux")]
        linux::copy_attributes(&self.target, self.file());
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

    /// Fails with `AlreadyExists` rather than replace anything.
    pub fn commit_as_new(self) -> io::Result<()> {
        match self.draft {
            Draft::Named(temporary) => Ok(temporary.persist_noclobber(self.target).map(drop)?),
            #[cfg(target_os = "linux")]
            Draft::Unnamed(file) => linux::link(&file, &self.target),
        }
    }

    pub fn commit(self, sync: bool) -> io::Result<()> {
        if sync {
            self.file().sync_all()?;
        }
        match self.draft {
            Draft::Named(temporary) => Ok(temporary.persist(self.target).map(drop)?),
            #[cfg(target_os = "linux")]
            Draft::Unnamed(file) => Ok(beside(&self.target, |name| linux::link(&file, name))?.persist(self.target)?),
        }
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

fn folder(file: &Path) -> &Path {
    file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

fn beside<T>(target: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    Builder::new().prefix(".marshalry-").suffix(".tmp").make_in(folder(target), make)
}
