//! Tar archives: ustar, GNU, pax and the old form.

use super::{ArchiveKind, Listing, Stored};
use crate::Result;
use crate::envelope::spec::TAR_BLOCK;
use alloc::collections::BTreeMap;
use std::io::Cursor;
use tar::{EntryType, Header};

/// Whether the bytes start with a header. The oldest have no magic number, but all have a checksum.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    let Some(header) = bytes.get(..TAR_BLOCK).map(Header::from_byte_slice) else { return false };
    if !header.as_old().cksum.iter().all(|byte| matches!(byte, b'0'..=b'7' | b' ' | 0)) {
        return false;
    }
    let mut resummed = header.clone();
    resummed.set_cksum();
    matches!((header.cksum(), resummed.cksum()), (Ok(stated), Ok(real)) if stated == real)
}

pub(super) fn list(listing: &mut Listing<'_>) -> Result<()> {
    let bytes = listing.item.bytes();
    let mut start = Some(0);
    while let Some(base) = start {
        let mut archive = tar::Archive::new(Cursor::new(&bytes[base..]));
        if list_up_to_damage(&mut archive, base, listing)? {
            break;
        }
        // As `tar` does, go on at the next block that is a header.
        let stop = base.saturating_add(archive.into_inner().position() as usize).min(bytes.len());
        let reason = alloc::format!("a header before byte {stop:#x} is cut short or cannot be read");
        listing.damage.get_or_insert_with(|| ArchiveKind::Tar.damaged(reason));
        let next = stop.max(base + 1).next_multiple_of(TAR_BLOCK);
        start = (next..bytes.len()).step_by(TAR_BLOCK).find(|&start| recognises(&bytes[start..]));
    }
    Ok(())
}

/// Tells whether the end was reached.
fn list_up_to_damage(
    archive: &mut tar::Archive<Cursor<&[u8]>>,
    base: usize,
    listing: &mut Listing<'_>,
) -> Result<bool> {
    // A hard link names an earlier member, and has that one's bytes.
    let mut earlier = BTreeMap::new();
    for entry in archive.entries_with_seek()? {
        let Ok(entry) = entry else { return Ok(false) };
        let path = entry.path_bytes();
        let name = without_dot(&path).to_vec();
        match entry.header().entry_type() {
            EntryType::Directory | EntryType::XGlobalHeader => {}
            EntryType::Regular | EntryType::Continuous if path.ends_with(b"/") => {}
            EntryType::Regular | EntryType::Continuous => {
                let start = base.saturating_add(entry.raw_file_position() as usize);
                let end = start.saturating_add(usize::try_from(entry.size()).unwrap_or(usize::MAX));
                earlier.insert(name.clone(), start..end);
                listing.add(name, true, Ok(Stored::plain(start..end)))?;
                if end > listing.item.bytes().len() {
                    listing.damage.get_or_insert_with(|| ArchiveKind::Tar.damaged("it is cut short"));
                    break;
                }
            }
            EntryType::Link => match entry.link_name_bytes().and_then(|target| earlier.get(without_dot(&target))) {
                Some(range) => listing.add(name, true, Ok(Stored::plain(range.clone())))?,
                None => listing.add_special(name, "a link")?,
            },
            EntryType::Symlink => listing.add_special(name, "a link")?,
            EntryType::GNUSparse => listing.add_special(name, "a sparse file")?,
            _ => listing.add_special(name, "a device or the like")?,
        }
    }
    Ok(true)
}

/// `tar -c .` puts `./` before every name.
fn without_dot(path: &[u8]) -> &[u8] {
    path.strip_prefix(b"./").unwrap_or(path)
}
