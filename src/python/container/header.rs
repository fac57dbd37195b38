//! The header of a `.pyc` file.

use super::diagnose;
use crate::python::spec::{CHECK_SOURCE, HASH_BASED, HeaderForm, Release, ReleaseSpec, SourceHash};
use crate::wire::{Cursor, Input};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{format, vec::Vec};
use siphasher::sip::{SipHasher13, SipHasher24};

pub(crate) const MAGIC_LENGTH: usize = 4;

/// How Python tells whether a `.pyc` still fits its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Invalidation {
    /// By the source's metadata, each modulo 2^32.
    Timestamp {
        /// The modification time, in seconds since 1970.
        mtime: u32,
        /// The size in bytes, which is stored from Python 3.3 on.
        size: Option<u32>,
    },
    /// By the source's hash, which Python checks on each import.
    CheckedHash([u8; 8]),
    /// By the source's hash, which Python takes on trust.
    UncheckedHash([u8; 8]),
}

/// The magic number of a `.pyc` file, and what it says of its source.
///
/// ```
/// use marshalry::python::{Header, Invalidation, Release};
///
/// let header = Header::checked_hash(Release::default(), b"x = 1\n")?;
/// assert_eq!(header.invalidation(), Invalidation::CheckedHash(*b"\x1d\xb2\xb6\x32\x5c\xa2\x82\xa7"));
/// assert!(header.check_source_hash(b"x = 2\n").is_err());
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Header {
    pub(crate) magic: [u8; MAGIC_LENGTH],
    pub(crate) release: Release,
    /// Present from Python 3.7 on. It is kept whole, as a timestamp file may have the check bit to no effect.
    pub(crate) flags: Option<u32>,
    pub(crate) invalidation: Invalidation,
}

pub(crate) fn magic_bytes(number: u16, release: &ReleaseSpec) -> [u8; MAGIC_LENGTH] {
    let ([a, b], [c, d]) = (number.to_le_bytes(), release.magic_end);
    [a, b, c, d]
}

/// The release of the magic number that `bytes` start with.
pub(crate) fn release_of(bytes: &[u8]) -> Option<Release> {
    let &[low, high, ref end @ ..] = bytes.first_chunk::<MAGIC_LENGTH>()?;
    Release::from_magic(u16::from_le_bytes([low, high])).filter(|release| release.spec().magic_end == *end)
}

/// Whether the first word ends as a magic number does.
pub(crate) fn ends_like_magic(bytes: &[u8]) -> bool {
    Release::all().any(|release| bytes.get(2..MAGIC_LENGTH) == Some(&release.spec().magic_end))
}

impl HeaderForm {
    pub(crate) const ALL: [Self; 3] = [Self::Flags, Self::MtimeSize, Self::Mtime];

    pub(crate) fn length(self) -> usize {
        let words = match self {
            Self::Mtime => 1,
            Self::MtimeSize => 2,
            Self::Flags => 3,
        };
        MAGIC_LENGTH + words * size_of::<u32>()
    }
}

impl Header {
    /// A header for a source with this modification time, in seconds since 1970, and size.
    ///
    /// ```
    /// let header = marshalry::python::Header::timestamp("3.6".parse()?, 1, 2);
    /// assert_eq!(header.to_bytes(), b"\x33\x0d\r\n\x01\0\0\0\x02\0\0\0");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn timestamp(release: Release, mtime: u64, size: u64) -> Self {
        let form = release.spec().header;
        let size = (form != HeaderForm::Mtime).then_some(size as u32);
        let (magic, flags) = (magic_bytes(release.magic(), release.spec()), (form == HeaderForm::Flags).then_some(0));
        Self { magic, release, flags, invalidation: Invalidation::Timestamp { mtime: mtime as u32, size } }
    }

    /// A header with these four magic bytes, for a source of which nothing is known. Unlike
    /// [`timestamp`](Self::timestamp), it keeps the number of a pre-release. Python imports a file with such a header
    /// when it stands in the place of the source.
    ///
    /// ```
    /// let header = marshalry::python::Header::for_magic(b"\x03\xf3\r\n")?;
    /// assert_eq!(header.release().name(), "2.7");
    /// assert_eq!(header.to_bytes(), b"\x03\xf3\r\n\0\0\0\0");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::UnknownMagic`] if no known release has these bytes.
    pub fn for_magic(magic: &[u8; 4]) -> Result<Self> {
        let release = release_of(magic).ok_or_else(|| diagnose::unknown_magic(magic))?;
        Ok(Self { magic: *magic, ..Self::timestamp(release, 0, 0) })
    }

    /// A header with the hash of a source, which Python checks on each import.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Inexpressible`] for a release before Python 3.7.
    pub fn checked_hash(release: Release, source: &[u8]) -> Result<Self> {
        Self::timestamp(release, 0, 0).with_hash_of(source, true)
    }

    /// A header with the hash of a source, which Python does not check.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Inexpressible`] for a release before Python 3.7.
    pub fn unchecked_hash(release: Release, source: &[u8]) -> Result<Self> {
        Self::timestamp(release, 0, 0).with_hash_of(source, false)
    }

    pub(crate) fn with_hash_of(self, source: &[u8], checked: bool) -> Result<Self> {
        let Some(hash) = self.flags.and(self.source_hash(source)) else {
            let releases = Release::those(|release| release.spec().header == HeaderForm::Flags).unwrap_or_default().0;
            let message = format!("{} has no hash-based .pyc files; they are in {releases}", self.release.title());
            return Err(Error::new(ErrorKind::Inexpressible, message));
        };
        Ok(self.with_hash(hash, if checked { HASH_BASED | CHECK_SOURCE } else { HASH_BASED }))
    }

    pub(crate) fn with_hash(self, hash: [u8; 8], flags: u32) -> Self {
        let mode = if flags & CHECK_SOURCE == 0 { Invalidation::UncheckedHash } else { Invalidation::CheckedHash };
        Self { flags: Some(flags), invalidation: mode(hash), ..self }
    }

    /// Reads the header that `bytes` start with.
    ///
    /// ```
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// assert_eq!(marshalry::python::Header::parse(&bytes[..16])?.release().name(), "3.14");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::UnknownMagic`], [`ErrorKind::UnknownFlags`], or [`ErrorKind::Truncated`] if the bytes end inside
    /// the header.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::parse_as(bytes, None)
    }

    /// Reads a header. A `chosen` release overrides the magic number.
    pub(crate) fn parse_as(bytes: &[u8], chosen: Option<Release>) -> Result<Self> {
        let mut input = Cursor::new(bytes, &Limits::new());
        let in_header = |error: Error| error.in_path("header".into());
        let (magic, own) = (input.array().map_err(in_header)?, release_of(bytes));
        let release = overridden(own, chosen).ok_or_else(|| diagnose::unknown_magic(bytes).at(0))?;
        // A tool that wrote the wrong magic number may have written any form of header. So under an override, the
        // form is the one after which a code object starts.
        let leads_to_code = |form: &HeaderForm| diagnose::starts_code(bytes, form.length(), release);
        let mut forms = own.into_iter().chain([release]).map(|release| release.spec().header).chain(HeaderForm::ALL);
        let form = chosen.and_then(|_| forms.find(leads_to_code)).unwrap_or(release.spec().header);

        Self::read_fields(magic, release, form, &mut input)
    }

    /// Reads what follows the magic number in a header of this form.
    pub(crate) fn read_fields(
        magic: [u8; MAGIC_LENGTH],
        release: Release,
        form: HeaderForm,
        input: &mut Cursor<'_>,
    ) -> Result<Self> {
        let mut word = || input.array().map(u32::from_le_bytes).map_err(|error| error.in_path("header".into()));
        let flags = (form == HeaderForm::Flags).then(&mut word).transpose()?;
        if let Some(flags) = flags.filter(|flags| flags & !(HASH_BASED | CHECK_SOURCE) != 0) {
            let error = Error::new(ErrorKind::UnknownFlags, format!("the header has the unknown flags {flags:#x}"));
            return Err(error.at(MAGIC_LENGTH));
        }
        let (mtime, size) = (word()?, (form != HeaderForm::Mtime).then(word).transpose()?);
        let header = Self { magic, release, flags, invalidation: Invalidation::Timestamp { mtime, size } };
        Ok(match flags.filter(|flags| flags & HASH_BASED != 0).zip(size) {
            Some((flags, high)) => header.with_hash((u64::from(high) << 32 | u64::from(mtime)).to_le_bytes(), flags),
            None => header,
        })
    }

    /// Whether the magic number is unknown, but could well be that of a Python close to the header's release.
    pub(crate) fn may_be_of_unknown_release(&self) -> bool {
        release_of(&self.magic).is_none()
            && self.magic.ends_with(&self.release.spec().magic_end)
            && diagnose::is_next_to(self.magic(), self.release)
    }

    /// Fails if the header's release would not import a file that starts with it.
    pub(crate) fn validate(&self) -> Result<()> {
        let (length, expected) = (self.length(), self.release.spec().header.length());
        let fault = match release_of(&self.magic) {
            Some(named) if named != self.release => format!("its magic number is that of {}", named.title()),
            None if self.magic == [0; MAGIC_LENGTH] => "its magic number is zeroed".into(),
            None if !self.may_be_of_unknown_release() => {
                format!(
                    "it starts with {}, which is no magic number of that release",
                    diagnose::spaced_hex(&self.magic)
                )
            }
            _ if length != expected => format!("its header has {length} bytes, and must have {expected}"),
            _ => return Ok(()),
        };
        let message = format!("{} would not import the file: {fault}", self.release.title());
        Err(diagnose::advise_fix(Error::new(ErrorKind::Invalid, message).in_path("header".into()), self.release))
    }

    pub(crate) fn length(&self) -> usize {
        match (self.flags, self.invalidation) {
            (None, Invalidation::Timestamp { size: None, .. }) => HeaderForm::Mtime.length(),
            (None, _) => HeaderForm::MtimeSize.length(),
            (Some(_), _) => HeaderForm::Flags.length(),
        }
    }

    /// The header's bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = self.magic.to_vec();
        out.extend(self.flags.iter().flat_map(|flags| flags.to_le_bytes()));
        match self.invalidation {
            Invalidation::Timestamp { mtime, size } => {
                out.extend([mtime].iter().chain(&size).flat_map(|word| word.to_le_bytes()))
            }
            Invalidation::CheckedHash(hash) | Invalidation::UncheckedHash(hash) => out.extend(hash),
        }
        out
    }

    /// The magic number in the file, which for a pre-release is not the [release's](Release::magic).
    pub fn magic(&self) -> u16 {
        u16::from_le_bytes([self.magic[0], self.magic[1]])
    }

    /// The release of the magic number, or the one that [overrode](crate::python::ReadOptions::release) it.
    pub fn release(&self) -> Release {
        self.release
    }

    /// What the header says of the source.
    pub fn invalidation(&self) -> Invalidation {
        self.invalidation
    }

    /// `importlib.util.source_hash` under this magic number. Releases before Python 3.7 have none.
    pub fn source_hash(&self, source: &[u8]) -> Option<[u8; 8]> {
        let key = u32::from_le_bytes(self.magic).into();
        let hash = match self.release.spec().hash? {
            SourceHash::Siphash13 => SipHasher13::new_with_keys(key, 0).hash(source),
            SourceHash::Siphash24 => SipHasher24::new_with_keys(key, 0).hash(source),
        };
        Some(hash.to_le_bytes())
    }

    /// Tells whether the header is for a source of this modification time, in seconds since 1970, and this size.
    ///
    /// ```
    /// let header = marshalry::python::Header::timestamp(Default::default(), 1_700_000_000, 91);
    /// header.check_source_stamp(1_700_000_000, 91)?;
    /// assert!(header.check_source_stamp(1_700_000_001, 91).is_err());
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::StaleTimestamp`] if it is not. [`ErrorKind::Inexpressible`] for a hash-based header, which cannot
    /// tell.
    pub fn check_source_stamp(&self, source_mtime: u64, source_size: u64) -> Result<()> {
        let stale = |what, stored, now| {
            Err(Error::new(
                ErrorKind::StaleTimestamp,
                format!("stale: made from a source of {what} {stored}, and it is now {now}"),
            ))
        };
        match self.invalidation {
            Invalidation::Timestamp { mtime, .. } if mtime != source_mtime as u32 => {
                stale("mtime", mtime, source_mtime)
            }
            Invalidation::Timestamp { size: Some(size), .. } if size != source_size as u32 => {
                stale("size", size, source_size)
            }
            Invalidation::Timestamp { .. } => Ok(()),
            _ => Err(Error::new(ErrorKind::Inexpressible, "the header has a hash of the source, not a timestamp")),
        }
    }

    /// Tells whether the hash in the header, checked by Python or not, is that of this source.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::StaleHash`] if it is not. [`ErrorKind::Inexpressible`] for a header with a timestamp, which cannot
    /// tell.
    pub fn check_source_hash(&self, source: &[u8]) -> Result<()> {
        match self.invalidation {
            Invalidation::CheckedHash(hash) | Invalidation::UncheckedHash(hash)
                if self.source_hash(source) == Some(hash) =>
            {
                Ok(())
            }
            Invalidation::Timestamp { .. } => {
                Err(Error::new(ErrorKind::Inexpressible, "the header has a timestamp, not a hash of the source"))
            }
            _ => Err(Error::new(ErrorKind::StaleHash, "stale: made from a source with another hash")),
        }
    }
}

/// The release to read a file as, given that of its own magic number and one that the user chose. The choice wins,
/// except that choosing 3.8 for a file of a 3.8 alpha keeps the alpha, whose format may differ.
pub(crate) fn overridden(own: Option<Release>, chosen: Option<Release>) -> Option<Release> {
    own.filter(|own| chosen.is_none_or(|chosen| chosen.spec().is_final && chosen.name() == own.name())).or(chosen)
}
