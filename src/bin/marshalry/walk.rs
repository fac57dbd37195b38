//! Lists the files that some paths stand for: in folders, in archives, and in the archives inside those.

use crate::args::{Common, Selection};
use crate::failure::{Failure, Result};
use crate::messages::{Level, Messages};
use crate::parallel::Job;
use crate::paths::{Named, SHADOWED, Source, files_of, has_extension, has_usual_extension, inside, name_of};
use crate::{Context, escape};
use marshalry::envelope::{Archive, ArchiveKind, Member};
use marshalry::{File, Format, Limits};
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// These names promise an archive, so it is an error if the file does not open.
const ARCHIVE_EXTENSIONS: &[&str] = &["zip", "whl", "egg", "pyz", "jar", "gem", "tar", "tgz", "txz", "tbz2"];
pub const COMPRESSED_EXTENSIONS: &[&str] = &["gz", "xz", "bz2", "zst", "rz"];
/// As many of a file's first bytes tell its format.
const START: u64 = 32;

/// One file to work on.
pub struct Entry {
    pub path: PathBuf,
    pub source: Source,
}

impl Entry {
    pub fn is_unreadable(&self) -> bool {
        matches!(self.source, Source::Unreadable(_))
    }
}

impl Job for Entry {
    fn bytes_held(&self) -> usize {
        match &self.source {
            Source::Loaded(content) => content.packed().len() + content.innermost().bytes().len(),
            _ => 0,
        }
    }

    fn memory_needed(&self) -> Option<usize> {
        let (start, size) = match &self.source {
            Source::Disk => {
                let (file, mut start) = (fs::File::open(&self.path).ok()?, Vec::new());
                (&file).take(START).read_to_end(&mut start).ok()?;
                (start, file.metadata().ok()?.len())
            }
            Source::Member(member) => (member.start().ok()?, member.size()?),
            _ => return None,
        };
        // Anything else may be wrapped or compressed, so that its size says nothing.
        let is_plain = matches!(File::new(&start).ok()?.format(), Format::Pyc | Format::Ruby);
        is_plain.then_some(Limits::memory_for(size.try_into().ok()?))
    }
}

impl Selection {
    fn takes(self, path: &Path) -> bool {
        self.all_files || has_usual_extension(path)
    }
}

/// The entries in the order of their names. An archive is opened only when its turn comes.
pub struct Walk<'c> {
    /// What is still to come, the next one last.
    pending: Vec<Pending>,
    selection: Selection,
    common: &'c Common,
    messages: Messages,
    /// The folder or archive that was named last, until it has given an entry.
    barren: Option<PathBuf>,
    /// Whether the paths are one plain file, whose output needs no name beside it.
    pub is_one_file: bool,
}

enum Pending {
    Path(PathBuf),
    Entry(Entry),
    MaybeArchive(Entry),
}

impl<'c> Walk<'c> {
    /// Fails if the output would replace one of the files.
    pub fn new(paths: &[PathBuf], selection: Selection, common: &'c Common, context: &Context) -> Result<Self> {
        context.output.spare(paths)?;
        let in_folders = paths.iter().filter(|path| path.is_dir()).flat_map(|folder| list(folder, is_file));
        let is_read = |path: &PathBuf| selection.takes(path) || (selection.archives && promises_archive(path));
        context.output.spare(in_folders.map(|entry| entry.path).filter(is_read))?;

        let messages = context.messages;
        let pending = paths.iter().rev().cloned().map(Pending::Path).collect();
        let mut walk = Self { pending, selection, common, messages, barren: None, is_one_file: false };
        if let [path] = paths {
            walk.pending.clear();
            walk.open(path.clone());
            walk.is_one_file = walk.barren.is_none();
        }
        Ok(walk)
    }

    fn open(&mut self, path: PathBuf) {
        let named = Named::by(&path, self.common);
        self.barren = (!matches!(named, Named::File(_))).then(|| path.clone());
        match named {
            Named::File(source) => self.pending.push(Pending::Entry(Entry { path, source })),
            Named::Folder => self.open_folder(&path),
            Named::Members { archive, folder } => self.open_archive(&path, &archive, &folder),
        }
    }

    fn open_folder(&mut self, folder: &Path) {
        let Selection { archives, .. } = self.selection;
        let entries: Vec<_> =
            list(folder, |entry| (archives || self.selection.takes(entry.path())) && is_file(entry)).collect();
        self.pending.extend(entries.into_iter().rev().map(|entry| match entry.source {
            Source::Disk if archives && !has_usual_extension(&entry.path) => Pending::MaybeArchive(entry),
            _ => Pending::Entry(entry),
        }));
    }

    fn open_archive(&mut self, path: &Path, archive: &Archive<'static>, folder: &str) {
        let first = self.pending.len();
        let path = if folder.is_empty() { path } else { path.components().as_path() };
        for (member, is_shadowed) in files_of(archive) {
            if let Some(name) = name_of(&member).strip_prefix(folder) {
                let entry = Entry { path: inside(path, name), source: Source::Member(member) };
                if is_shadowed && self.selection.takes(&entry.path) {
                    self.messages.print(Level::Warning, &format!("{}: {SHADOWED}", escape::name(&entry.path)));
                }
                let is_usual = has_usual_extension(&entry.path);
                self.pending.push(if is_usual { Pending::Entry(entry) } else { Pending::MaybeArchive(entry) });
            }
        }
        // The members before the damage are worked on, and then the archive itself fails.
        let damage = archive.damage().map(|error| Source::Unreadable(error.clone().into()));
        self.pending.extend(damage.map(|source| Pending::Entry(Entry { path: path.into(), source })));
        self.pending[first..].reverse();
    }

    /// Opens the entry if it is an archive, and else gives it back if it is to be taken.
    fn open_if_archive(&mut self, entry: Entry) -> Option<Entry> {
        let Entry { path, source } = entry;
        let source = match source {
            Source::Member(member) if !looks_like_archive(&member, &path) => Source::Member(member),
            // A file on disk is read in any case, because a program is told from an archive only by its end.
            source => match source.load(&path, self.common).and_then(Named::of_content) {
                Ok(Named::Members { archive, .. }) => {
                    self.open_archive(&path, &archive, "");
                    return None;
                }
                other => other.and_then(|named| named.into_file(&path)).unwrap_or_else(Source::Unreadable),
            },
        };
        // A file whose name promises an archive is taken, so that its fault becomes known.
        (self.selection.takes(&path) || promises_archive(&path)).then_some(Entry { path, source })
    }

    fn warn_if_barren(&mut self) {
        if let Some(path) = self.barren.take() {
            match self.selection.all_files {
                true => {
                    self.messages.print(Level::Warning, &format!("{}: there is no file in it", escape::name(&path)))
                }
                false => warn_of_no_file(&path, self.messages),
            }
        }
    }
}

impl Iterator for Walk<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        loop {
            let entry = match self.pending.pop() {
                Some(Pending::Entry(entry)) => Some(entry),
                Some(Pending::MaybeArchive(entry)) => self.open_if_archive(entry),
                Some(Pending::Path(path)) => {
                    self.warn_if_barren();
                    self.open(path);
                    None
                }
                None => {
                    self.warn_if_barren();
                    return None;
                }
            };
            if entry.is_some() {
                self.barren = None;
                return entry;
            }
        }
    }

    /// An estimate for the progress bar: an archive may turn out to have many entries, or none.
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.pending.len(), None)
    }
}

/// Whether a member is worth unpacking to see if it is an archive.
pub fn looks_like_archive(member: &Member<'_>, path: &Path) -> bool {
    promises_archive(path) || member.start().is_ok_and(|start| ArchiveKind::of(&start).is_some())
}

fn promises_archive(path: &Path) -> bool {
    let is_compressed_tar =
        has_extension(path, COMPRESSED_EXTENSIONS) && has_extension(&path.with_extension(""), &["tar"]);
    is_compressed_tar || has_extension(path, ARCHIVE_EXTENSIONS)
}

fn is_file(entry: &DirEntry) -> bool {
    entry.file_type().is_file() || entry.path().is_file()
}

pub fn warn_of_no_file(path: &Path, messages: Messages) {
    messages.print(Level::Warning, &format!("{}: no file in it has a usual extension", escape::name(path)));
}

/// The files below a folder that are `wanted`, by name, and the folders that could not be listed. Links to folders
/// are not followed below the top.
pub fn list(folder: &Path, wanted: impl Fn(&DirEntry) -> bool) -> impl Iterator<Item = Entry> {
    WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter().filter_map(move |entry| match entry {
        Ok(entry) => wanted(&entry).then(|| Entry { path: entry.into_path(), source: Source::Disk }),
        Err(error) => {
            let path = error.path().unwrap_or(folder).into();
            let cause =
                error.into_io_error().map_or("a link leads round in a circle".into(), |error| error.to_string());
            Some(Entry { path, source: Source::Unreadable(Failure::trouble(cause)) })
        }
    })
}

/// `1 file`, `2 files`.
pub fn files(count: usize) -> String {
    format!("{count} file{}", if count == 1 { "" } else { "s" })
}
