//! PyInstaller's two archives: the one at the end of a program, and the PYZ of modules that is a member of it.

use super::{ArchiveKind, Listing, Stored};
use crate::envelope::compression::Compression;
use crate::envelope::sight;
use crate::envelope::spec::*;
use crate::python::{Document, Header, ReadOptions, Release, Value};
use crate::{Error, ErrorKind, Result};
use alloc::{format, vec::Vec};
use core::ops::Range;

/// How far from the end of anything but a program the cookie is looked for.
const TAIL: usize = 1 << 16;
/// Enough of a member to tell code from source.
const START: usize = 32;

/// The big-endian u32 at this index.
fn word(bytes: &[u8], index: usize) -> Option<usize> {
    let bytes = bytes.get(index * size_of::<u32>()..)?.first_chunk()?;
    Some(u32::from_be_bytes(*bytes) as usize)
}

/// The record that ends a program's archive.
struct Cookie {
    /// Where the archive starts, from which its offsets count.
    base: usize,
    table: Range<usize>,
    /// Python's version, such as 27 or 312.
    python: usize,
}

impl Cookie {
    /// A signature or the sections of the program may follow the cookie, and the boot loader has its magic number too.
    fn find(bytes: &[u8]) -> Option<Self> {
        let is_program = [ELF_MAGIC, PE_MAGIC, MACH_O_MAGIC, MACH_O_FAT_MAGIC].iter().any(|it| bytes.starts_with(it));
        let from = if is_program { 0 } else { bytes.len().saturating_sub(TAIL) };
        let starts = memchr::memmem::find_iter(&bytes[from..], PYINSTALLER_MAGIC);
        starts.filter_map(|start| Self::at(bytes, from + start)).last()
    }

    fn at(bytes: &[u8], start: usize) -> Option<Self> {
        let fields = bytes.get(start + PYINSTALLER_MAGIC.len()..)?;
        let (length, table_offset, table_length) = (word(fields, 0)?, word(fields, 1)?, word(fields, 2)?);
        // The table comes just before the cookie, so what is left of the archive's length tells the cookie's layout.
        let base = start.checked_sub(table_offset.checked_add(table_length)?)?;
        let own_length = length.checked_sub(start - base)?;
        let cookie = Self { base, table: base + table_offset..start, python: word(fields, 3)? };
        let has_entry = Row::at(&bytes[cookie.table.clone()]).is_some();
        ([PYINSTALLER_COOKIE, PYINSTALLER_OLD_COOKIE].contains(&own_length) && has_entry).then_some(cookie)
    }

    fn release(&self) -> Option<Release> {
        let base = if self.python < 100 { 10 } else { 100 };
        format!("{}.{}", self.python / base, self.python % base).parse().ok()
    }
}

/// A row of a program's table of members.
struct Row<'b> {
    length: usize,
    offset: usize,
    stored_size: usize,
    size: usize,
    is_compressed: bool,
    kind: u8,
    padded_name: &'b [u8],
}

impl<'b> Row<'b> {
    fn at(table: &'b [u8]) -> Option<Self> {
        let length = word(table, 0)?;
        let (fields, padded_name) = table.get(..length)?.split_at_checked(PYINSTALLER_ENTRY)?;
        let &[flag, kind] = fields.last_chunk()?;
        let (offset, stored_size, size) = (word(fields, 1)?, word(fields, 2)?, word(fields, 3)?);
        Some(Self { length, offset, stored_size, size, is_compressed: flag != 0, kind, padded_name })
    }
}

pub(super) fn is_program(bytes: &[u8]) -> bool {
    Cookie::find(bytes).is_some()
}

pub(super) fn list_program(listing: &mut Listing<'_>) -> Result<()> {
    let bytes = listing.item.bytes();
    let cookie = Cookie::find(bytes).ok_or_else(|| ArchiveKind::PyInstaller.damaged("it has no cookie"))?;
    // A PYZ has the very magic number, which is preferred. A Python that is too new keeps its code bare.
    listing.header = cookie.release().map(|release| Header::timestamp(release, 0, 0).to_bytes()).unwrap_or_default();
    let mut table = &bytes[cookie.table.clone()];
    while !table.is_empty() {
        let Some(row) = Row::at(table) else {
            listing.damage = Some(ArchiveKind::PyInstaller.damaged("its table of members breaks off"));
            break;
        };
        table = &table[row.length..];
        let name = row.padded_name.split(|&byte| byte == 0).next().unwrap_or_default();
        let start = cookie.base.saturating_add(row.offset);
        let mut stored = Stored::plain(start..start.saturating_add(row.stored_size));
        if row.is_compressed {
            (stored.compression, stored.size) = (Some(Compression::Zlib), Some(row.size as u64));
        }
        let data = bytes.get(stored.range.clone()).unwrap_or_default();
        match row.kind {
            PYINSTALLER_OPTION | PYINSTALLER_DEPENDENCY => {}
            PYINSTALLER_LINK => listing.add_special(name.to_vec(), "a link")?,
            PYINSTALLER_SCRIPT if is_source(data, row.is_compressed) => {
                listing.add([name, b".py"].concat(), true, Ok(stored))?;
            }
            PYINSTALLER_SCRIPT => {
                listing.add([name, b".pyc"].concat(), true, Ok(Stored { is_code: true, ..stored }))?
            }
            PYINSTALLER_MODULE | PYINSTALLER_PACKAGE => {
                let name = module_path(name, row.kind == PYINSTALLER_PACKAGE);
                listing.add(name, true, Ok(Stored { is_code: true, ..stored }))?;
            }
            kind => {
                if let Some(magic) = python_magic(data).filter(|_| kind == PYINSTALLER_PYZ) {
                    listing.header = header_for(magic);
                }
                listing.add(name.to_vec(), true, Ok(stored))?;
            }
        }
    }
    Ok(())
}

fn is_source(script: &[u8], is_compressed: bool) -> bool {
    let is_text = |start: &[u8]| {
        let mut first = start.iter().take(START);
        !start.is_empty() && first.all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
    };
    if is_compressed {
        Compression::Zlib.start(script, START).is_some_and(|start| is_text(&start))
    } else {
        is_text(script)
    }
}

/// The file that Python imports a module from.
fn module_path(name: &[u8], is_package: bool) -> Vec<u8> {
    let folders = name.iter().map(|&byte| if byte == b'.' { b'/' } else { byte });
    folders.chain(if is_package { "/__init__.pyc" } else { ".pyc" }.bytes()).collect()
}

fn python_magic(pyz: &[u8]) -> Option<&[u8; 4]> {
    pyz.strip_prefix(PYZ_MAGIC)?.first_chunk()
}

/// A header with this magic number and no source. That of an unknown Python gets the form of the default's.
fn header_for(magic: &[u8; 4]) -> Vec<u8> {
    let mut longest = Header::timestamp(Release::default(), 0, 0).to_bytes();
    longest[..magic.len()].copy_from_slice(magic);
    Header::parse(&longest).map_or(longest, |header| header.to_bytes())
}

pub(super) fn is_pyz(bytes: &[u8]) -> bool {
    bytes.starts_with(PYZ_MAGIC)
}

pub(super) fn list_pyz(listing: &mut Listing<'_>) -> Result<()> {
    let bytes = listing.item.bytes();
    let table = word(bytes, 2).and_then(|offset| bytes.get(offset..));
    let (magic, table) = python_magic(bytes).zip(table).ok_or_else(|| ArchiveKind::Pyz.damaged("it is cut short"))?;
    listing.header = header_for(magic);
    let release = Header::parse(&listing.header).map(|header| header.release()).unwrap_or_default();
    let options = ReadOptions::new().release(release).limits(listing.item.budget.limits);
    let table = Document::parse_with(table, &options)
        .map_err(|error| ArchiveKind::Pyz.damaged(format_args!("in its table of members, {error}")))?;

    // The table is a list of pairs, and was a dict before PyInstaller 3.
    let pairs = table.root().items().into_iter().flatten().map(|pair| pair.at(0).zip(pair.at(1)));
    let rows = pairs.chain(table.root().entries().into_iter().flatten().map(Some));
    let (mut has_readable, mut has_unreadable) = (false, false);
    for row in rows {
        let Some((name, kind, range)) = row.and_then(pyz_row) else {
            listing.damage.get_or_insert_with(|| ArchiveKind::Pyz.damaged("a row of its table describes no member"));
            continue;
        };
        if kind == PYZ_NAMESPACE {
            continue;
        }
        let data = bytes.get(range.clone());
        let mut stored = Stored { is_code: kind != PYZ_DATA, ..Stored::plain(range) };
        // Old releases of PyInstaller could leave the members uncompressed.
        let is_bare = data.is_some_and(sight::starts_code);
        if !is_bare {
            (stored.compression, stored.size) = (Some(Compression::Zlib), None);
        }
        has_readable |= is_bare || data.is_some_and(|data| Compression::Zlib.starts(data));
        has_unreadable |= !is_bare && data.is_some_and(|data| !Compression::Zlib.starts(data));
        let name = if stored.is_code { module_path(name, kind == PYZ_PACKAGE) } else { name.to_vec() };
        listing.add(name, true, Ok(stored))?;
    }
    if table.root().items().is_none() && table.root().entries().is_none() {
        return Err(ArchiveKind::Pyz.damaged("it has no table of members"));
    }
    let says_encrypted = bytes.get(3 * size_of::<u32>()) == Some(&PYZ_ENCRYPTED);
    if says_encrypted || (has_unreadable && !has_readable) {
        let verb = if says_encrypted { "is" } else { "seems to be" };
        let error = Error::new(ErrorKind::UnknownFormat, format!("the PYZ archive {verb} encrypted"));
        return Err(error.with_hint("PyInstaller keeps the key in the program's module pyimod00_crypto_key"));
    }
    Ok(())
}

/// The name, the type and the place of a member.
fn pyz_row<'d>((name, place): (Value<'d>, Value<'d>)) -> Option<(&'d [u8], usize, Range<usize>)> {
    // The type was once a bool that told a package.
    let number = |index| {
        let value = place.at(index)?;
        usize::try_from(value.as_i64().or(value.as_bool().map(i64::from))?).ok()
    };
    let start = number(1)?;
    Some((name.as_str_bytes().or(name.as_bytes())?, number(0)?, start..start.checked_add(number(2)?)?))
}
