//! Archives: many named members in one piece of data.

mod name;
mod pyinstaller;
mod tar;
mod zip;

use super::compression::Compression;
use super::{Item, sight};
use crate::{Error, ErrorKind, Result};
use alloc::{format, sync::Arc, vec::Vec};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use core::{fmt, ops::Range};
use std::path::PathBuf;

/// What a member costs of the budget beside its name and its bytes, as each is listed, kept and reported on.
const MEMBER_COST: usize = 64;
/// How many bytes [`Member::start`] gives.
const START: usize = 512;

/// The format of an [`Archive`]. It is printed as its [name](Self::name).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ArchiveKind {
    /// Also a wheel, an egg, a zipapp, and a zip at the end of a program.
    Zip,
    /// Also a `.gem`.
    Tar,
    /// A program that PyInstaller made, or the `.pkg` inside one.
    PyInstaller,
    /// PyInstaller's archive of modules.
    Pyz,
}

impl ArchiveKind {
    /// The kind of archive that the bytes are as they stand. Marshal data is none, whatever its strings hold.
    ///
    /// It looks at the start and the last 64 KiB, and searches only a program from end to end.
    ///
    /// ```
    /// use marshalry::envelope::ArchiveKind;
    ///
    /// # let wheel = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.whl"));
    /// assert_eq!(ArchiveKind::of(wheel), Some(ArchiveKind::Zip));
    /// assert_eq!(ArchiveKind::of(b"\x04\x08T"), None);
    /// ```
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let compression = Compression::by_magic(bytes);
        let kind = match bytes {
            _ if sight::has_magic(bytes) => return None,
            _ if tar::recognises(bytes) => Self::Tar,
            _ if zip::starts(bytes) => Self::Zip,
            _ if pyinstaller::is_pyz(bytes) => Self::Pyz,
            // Compression may leave an archive's end as it is. But a `.pkg` does start with its first member's zlib.
            _ if compression.is_some_and(|compression| compression != Compression::Zlib) => return None,
            _ if pyinstaller::is_program(bytes) => Self::PyInstaller,
            _ if compression.is_none() && zip::ends(bytes) => Self::Zip,
            _ => return None,
        };
        (!sight::parses_as_python(bytes, &Default::default())).then_some(kind)
    }

    /// `zip`, `tar`, `PyInstaller` or `PYZ`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Zip => "zip",
            Self::Tar => "tar",
            Self::PyInstaller => "PyInstaller",
            Self::Pyz => "PYZ",
        }
    }

    fn damaged(self, reason: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Malformed, format!("the {self} archive is damaged: {reason}"))
    }
}

impl fmt::Display for ArchiveKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Where and how a member's bytes are stored.
#[derive(Debug)]
struct Stored {
    range: Range<usize>,
    compression: Option<Compression>,
    /// What the archive says that they unpack to.
    size: Option<u64>,
    crc32: Option<u32>,
    /// Whether they are code that may lack its `.pyc` header.
    is_code: bool,
}

impl Stored {
    fn plain(range: Range<usize>) -> Self {
        Self { size: Some(range.len() as u64), range, compression: None, crc32: None, is_code: false }
    }
}

#[derive(Debug)]
struct Entry {
    name: Vec<u8>,
    is_file: bool,
    /// The error is what reading the member gives.
    stored: Result<Stored>,
    /// What an earlier reading paid for, where the size was not known before.
    paid: AtomicUsize,
}

/// What a format's reader makes of an archive.
struct Listing<'i> {
    item: &'i Item<'i>,
    entries: Vec<Entry>,
    /// The header for members that are bare code.
    header: Vec<u8>,
    damage: Option<Error>,
}

impl Listing<'_> {
    fn add(&mut self, name: Vec<u8>, is_file: bool, stored: Result<Stored>) -> Result<()> {
        let cost = MEMBER_COST + self.item.path_length + name.len();
        self.item.budget.pay_shared(cost as u64, "the list of members")?;
        let stored = stored.and_then(|stored| match self.item.bytes().get(stored.range.clone()) {
            Some(_) => Ok(stored),
            None => Err(Error::new(ErrorKind::Truncated, "the archive ends before this member does")),
        });
        self.entries.push(Entry { name, is_file, stored, paid: AtomicUsize::new(0) });
        Ok(())
    }

    fn add_special(&mut self, name: Vec<u8>, what: &str) -> Result<()> {
        let error = Error::new(ErrorKind::UnknownFormat, format!("the member is {what}, not a plain file"));
        self.add(name, false, Err(error))
    }

    /// Pays for the sizes that the archive states, the smallest first, and marks the members that do not fit. So the
    /// verdict on a member depends neither on which others are read, nor on the order of threads.
    fn admit(&mut self) -> Result<()> {
        let budget = &self.item.budget;
        let all = || self.entries.iter().filter_map(|entry| entry.stored.as_ref().ok());
        if all().map(|stored| stored.range.len() as u64).sum::<u64>() > self.item.bytes().len() as u64 {
            // The same bytes would be read over and over, so even those that are not compressed count.
            let costs = all().map(|stored| stored.size.unwrap_or(0).max(stored.range.len() as u64));
            return budget.pay_shared(costs.fold(0, u64::saturating_add), "the archive's members, which overlap");
        }
        let size = |entry: &Entry| entry.stored.as_ref().ok().and_then(|it| it.compression.and(it.size));
        let mut sized: Vec<_> = self.entries.iter_mut().filter_map(|entry| Some((size(entry)?, entry))).collect();
        sized.sort_by_key(|(size, _)| *size);
        for (size, entry) in sized {
            if let Err(error) = budget.clone().pay(size, "this member") {
                entry.stored = Err(error);
            }
        }
        Ok(())
    }
}

struct Contents<'a> {
    item: Item<'a>,
    kind: ArchiveKind,
    entries: Vec<Entry>,
    header: Vec<u8>,
    damage: Option<Error>,
}

/// The members of an archive, in the order of their names. Folders are left out. Nothing is unpacked until a member is
/// read, which several threads may do at once. A clone copies no data.
///
/// ```
/// use marshalry::envelope::Item;
/// use marshalry::python::Pyc;
///
/// # let wheel = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.whl"));
/// let archive = Item::new(wheel, &Default::default()).unwrapped()?.archive()?.expect("an archive");
/// for member in archive.members().filter(|member| member.name().ends_with(b".pyc")) {
///     assert_eq!(Pyc::parse(member.read()?.bytes())?.release().name(), "3.14");
/// }
/// assert!(archive.by_name(b"greet/__init__.pyc").is_some());
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone)]
pub struct Archive<'a>(Arc<Contents<'a>>);

impl<'a> Item<'a> {
    /// Lists the [archive](Archive) that the bytes are, or gives `None` if they are none. A compressed one must be
    /// [unwrapped](Self::unwrapped) first. Each call pays for the members anew, so keep the result.
    ///
    /// # Errors
    ///
    /// If the archive has no list of members that can be read, is an encrypted PYZ, or passes
    /// [a limit](super::manual#limits) as a whole. A fault in one member shows only when that is read.
    pub fn archive(&self) -> Result<Option<Archive<'a>>> {
        let Some(kind) = ArchiveKind::of(self.bytes()) else { return Ok(None) };
        let item = self.part(0..self.bytes().len(), self.budget.deeper()?);
        let mut listing = Listing { item: &item, entries: Vec::new(), header: Vec::new(), damage: None };
        match kind {
            ArchiveKind::Zip => zip::list(&mut listing)?,
            ArchiveKind::Tar => tar::list(&mut listing)?,
            ArchiveKind::PyInstaller => pyinstaller::list_program(&mut listing)?,
            ArchiveKind::Pyz => pyinstaller::list_pyz(&mut listing)?,
        }
        listing.entries.sort_by(|a, b| name::order(&a.name, &b.name));
        listing.admit()?;
        let Listing { entries, header, damage, .. } = listing;
        Ok(Some(Archive(Arc::new(Contents { item, kind, entries, header, damage }))))
    }
}

impl<'a> Archive<'a> {
    /// The format.
    pub fn kind(&self) -> ArchiveKind {
        self.0.kind
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.0.entries.len()
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.0.entries.is_empty()
    }

    /// Why members may be missing, if a part of the list could not be read. Whoever checks an archive should report it.
    pub fn damage(&self) -> Option<&Error> {
        self.0.damage.as_ref()
    }

    /// The members, ordered by name as a walk of folders would meet them. Those of one name keep the archive's order.
    pub fn members(&self) -> impl ExactSizeIterator<Item = Member<'a>> + DoubleEndedIterator + Clone + use<'a> {
        let archive = self.clone();
        (0..self.len()).map(move |index| Member { archive: archive.clone(), index })
    }

    /// The member at this position of [`members`](Self::members).
    pub fn get(&self, index: usize) -> Option<Member<'a>> {
        (index < self.len()).then(|| Member { archive: self.clone(), index })
    }

    /// The member of this name. Of several it is the last, which is the one that Python imports and `tar` leaves.
    pub fn by_name(&self, name: &[u8]) -> Option<Member<'a>> {
        let end = self.0.entries.partition_point(|entry| name::order(&entry.name, name).is_le());
        self.get(end.checked_sub(1)?).filter(|member| member.name() == name)
    }
}

impl fmt::Debug for Archive<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive").field("kind", &self.kind()).field("members", &self.len()).finish_non_exhaustive()
    }
}

/// One member of an [`Archive`].
#[derive(Clone)]
pub struct Member<'a> {
    archive: Archive<'a>,
    index: usize,
}

impl<'a> Member<'a> {
    fn entry(&self) -> &Entry {
        &self.archive.0.entries[self.index]
    }

    fn stored(&self) -> Result<(&Stored, &[u8])> {
        let stored = self.entry().stored.as_ref().map_err(Error::clone)?;
        Ok((stored, self.archive.0.item.bytes().get(stored.range.clone()).unwrap_or_default()))
    }

    /// The name in the archive, which may be anything: write no file by it but through
    /// [`relative_path`](Self::relative_path). PyInstaller's module `a.b` is `a/b.pyc`, or `a/b/__init__.pyc`.
    pub fn name(&self) -> &[u8] {
        &self.entry().name
    }

    /// The name as a path that stays inside the folder that it is joined to, if no link in that folder leads out.
    ///
    /// ```
    /// # let wheel = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.whl"));
    /// # let archive = marshalry::envelope::unwrap(wheel, &Default::default())?.archive()?.unwrap();
    /// let path = archive.by_name(b"greet/__init__.pyc").unwrap().relative_path()?;
    /// assert_eq!(path, std::path::Path::new("greet").join("__init__.pyc"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`] if the name is empty or absolute, has a `..` or a drive, or is none that this system
    /// allows. Both `/` and `\` separate folders.
    pub fn relative_path(&self) -> Result<PathBuf> {
        name::relative_path(self.name())
    }

    /// Whether it is a plain file. A link or a device is not, and cannot be read.
    pub fn is_file(&self) -> bool {
        self.entry().is_file
    }

    /// The size that the archive states, without a header that [`read`](Self::read) adds. A PYZ states none.
    pub fn size(&self) -> Option<u64> {
        self.stored().ok()?.0.size
    }

    /// The first 512 bytes of what [`read`](Self::read) gives, to tell whether that is worth it. They are not checked.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read), if the fault shows that early.
    pub fn start(&self) -> Result<Vec<u8>> {
        let (stored, bytes) = self.stored()?;
        let start = match stored.compression {
            None => Some(bytes.get(..START).unwrap_or(bytes).to_vec()),
            Some(compression) if compression.starts_cheaply() => compression.start(bytes, START),
            Some(_) => None,
        };
        // A start that is short without a stated reason may only be slow to come.
        let is_whole = |start: &Vec<u8>| start.len() == START || stored.size == Some(start.len() as u64);
        let mut start = match start.filter(is_whole) {
            Some(start) => [self.missing_header(stored, &start), &start].concat(),
            None => self.read()?.bytes().iter().take(START).copied().collect(),
        };
        start.truncate(START);
        Ok(start)
    }

    fn missing_header(&self, stored: &Stored, bytes: &[u8]) -> &[u8] {
        if stored.is_code && !crate::python::recognises_pyc(bytes) { &self.archive.0.header } else { &[] }
    }

    /// The member as a file that its language loads: code that is stored bare gets the `.pyc` header of the archive's
    /// Python. The result may be wrapped, or be an archive itself.
    ///
    /// ```
    /// # let wheel = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.whl"));
    /// # let archive = marshalry::envelope::unwrap(wheel, &Default::default())?.archive()?.unwrap();
    /// let item = archive.by_name(b"greet/__init__.pyc").unwrap().read()?.unwrapped()?;
    /// marshalry::File::new(item.bytes())?.check()?;
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If this member is damaged, encrypted or no plain file, has an unknown compression, or passes
    /// [a limit](super::manual#limits). The other members can still be read.
    pub fn read(&self) -> Result<Item<'a>> {
        let (archive, (stored, bytes)) = (&self.archive.0.item, self.stored()?);
        let mut budget = archive.budget.clone();
        let paid = self.entry().paid.load(Relaxed);
        let mut item = match (stored.compression, stored.size.or((paid > 0).then_some(paid as u64))) {
            (None, _) => archive.part(stored.range.clone(), budget),
            (Some(compression), Some(size)) => {
                budget.pay_own(size, "this member")?;
                archive.derived(compression.unpack_exactly(bytes, size as usize, &budget)?, budget)
            }
            (Some(compression), None) => {
                let (unpacked, _) = compression.unpack(bytes, &mut budget)?;
                self.entry().paid.store(unpacked.len(), Relaxed);
                archive.derived(unpacked, budget)
            }
        };
        if stored.crc32.is_some_and(|stated| stated != zip::crc32(item.bytes())) {
            return Err(Error::new(ErrorKind::Malformed, "the member is damaged: its CRC checksum is wrong"));
        }
        let header = self.missing_header(stored, item.bytes());
        if !header.is_empty() {
            item = item.derived([header, item.bytes()].concat(), item.budget.clone());
        }
        item.path_length += self.name().len();
        item.pay_for_compressed_values()?;
        Ok(item)
    }
}

impl fmt::Debug for Member<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Member(\"{}\")", self.name().escape_ascii())
    }
}
