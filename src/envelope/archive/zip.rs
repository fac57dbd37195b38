//! Zip archives, by their central directory, as Python reads them.

use super::{ArchiveKind, Listing, Stored};
use crate::envelope::compression::Compression;
use crate::envelope::spec::*;
use crate::{Error, ErrorKind, Result};
use alloc::format;
use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord, ZipSliceArchive};

pub(super) fn starts(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_MEMBER) || bytes.starts_with(ZIP_END)
}

/// Whether the bytes end as a zip does, whatever comes before it: a `#!` line, or a program.
pub(super) fn ends(bytes: &[u8]) -> bool {
    let tail = &bytes[bytes.len().saturating_sub(ZIP_END_LENGTH + usize::from(u16::MAX))..];
    memchr::memmem::find_iter(tail, ZIP_END).any(|start| match tail[start..].split_at_checked(ZIP_END_LENGTH) {
        Some((&[.., low, high], comment)) => comment.len() == usize::from(u16::from_le_bytes([low, high])),
        _ => false,
    })
}

pub(super) fn crc32(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

pub(super) fn list(listing: &mut Listing<'_>) -> Result<()> {
    let bytes = listing.item.bytes();
    let has_members = |archive: &ZipSliceArchive<&[u8]>| archive.entries().next_entry().is_ok();
    let open_from = |base: usize| ZipArchive::from_slice(&bytes[base..]).map(|archive| (base, archive));
    // The offsets of a zip64 that was appended to something count from its own start, which nothing records.
    let (base, archive) = match (open_from(0), memchr::memmem::find(bytes, ZIP_MEMBER)) {
        (Ok((base, archive)), _) if has_members(&archive) => Ok((base, archive)),
        (_, Some(first_member)) if first_member > 0 => open_from(first_member),
        (outcome, _) => outcome,
    }
    .map_err(|error| ArchiveKind::Zip.damaged(format_args!("it is cut short, or its directory is lost ({error})")))?;

    let mut records = archive.entries();
    loop {
        let record = match records.next_entry() {
            Ok(Some(record)) => record,
            Ok(None) => return Ok(()),
            Err(error) if listing.entries.is_empty() => return Err(ArchiveKind::Zip.damaged(error)),
            Err(error) => {
                listing.damage = Some(ArchiveKind::Zip.damaged(format_args!("its directory breaks off ({error})")));
                return Ok(());
            }
        };
        let name = record.file_path().as_bytes().to_vec();
        if record.mode().is_symlink() {
            listing.add_special(name, "a link")?;
        } else if !record.is_dir() {
            listing.add(name, true, stored(&archive, &record, base))?;
        }
    }
}

fn stored(archive: &ZipSliceArchive<&[u8]>, record: &ZipFileHeaderRecord<'_>, base: usize) -> Result<Stored> {
    if record.flags().is_encrypted() {
        return Err(Error::new(ErrorKind::UnknownFormat, "the member is encrypted"));
    }
    let compression = match record.compression_method() {
        CompressionMethod::STORE => None,
        CompressionMethod::DEFLATE => Some(Compression::Deflate),
        CompressionMethod::BZIP2 => Some(Compression::Bzip2),
        CompressionMethod::LZMA => Some(Compression::ZipLzma),
        CompressionMethod::ZSTD | CompressionMethod::ZSTD_DEPRECATED => Some(Compression::Zstd),
        CompressionMethod::XZ => Some(Compression::Xz),
        method => {
            let message = format!("the member has the compression method {}, which is not supported", method.as_u16());
            return Err(Error::new(ErrorKind::UnsupportedVersion, message));
        }
    };
    let damaged = |error| Error::new(ErrorKind::Malformed, format!("the member's header is damaged: {error}"));
    let (start, end) = archive.get_entry(record.wayfinder()).map_err(damaged)?.compressed_data_range();
    let plain = Stored { crc32: Some(record.crc32()), ..Stored::plain(base + start as usize..base + end as usize) };
    let size = if compression.is_some() { Some(record.uncompressed_size_hint()) } else { plain.size };
    Ok(Stored { compression, size, ..plain })
}
