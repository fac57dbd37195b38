//! From a document to bytes.

mod compat_32;
mod options;
mod payload;

pub use options::WriteOptions;

use crate::ocaml::model::view::{DocumentView, path_to};
use crate::ocaml::model::{Document, Packaging, node};
use crate::ocaml::primitive::header::Header;
use crate::ocaml::primitive::{cursor, zstd};
use crate::ocaml::spec::{HeaderKind, INT_BITS, colour_of};
use crate::view::added_by_expansion;
use crate::wire::{Arena, Node, Silent, path};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{format, string::String, vec::Vec};
use payload::Writer;

impl Document<'_> {
    /// Writes the value. A document that was not edited gives the bytes that it was read from.
    ///
    /// ```
    /// // Marshal.to_string () []
    /// let bytes = b"\x84\x95\xa6\xbe\0\0\0\x01\0\0\0\0\0\0\0\0\0\0\0\0\x40";
    /// assert_eq!(marshalry::ocaml::Document::new().to_bytes()?, bytes);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Inexpressible`](ErrorKind::Inexpressible) for a built `int` that does not fit 63 bits, and
    /// [`LimitExceeded`](ErrorKind::LimitExceeded) if edits have grown the document past 4 GiB.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.to_bytes_with(&WriteOptions::new())
    }

    /// Writes the value with the given options. [`WriteOptions`] has an example.
    ///
    /// # Errors
    ///
    /// As [`to_bytes`](Self::to_bytes). Also if `no_sharing` meets a cycle or passes the limit on output, and if
    /// `compat_32` meets a value that a 32-bit OCaml cannot hold.
    pub fn to_bytes_with(&self, options: &WriteOptions) -> Result<Vec<u8>> {
        self.arena.check_size()?;
        if options.no_sharing == Some(true) {
            check_expansion(&self.arena, self.root, &options.limits)?;
        }
        let narrowed = options.compat_32.then(|| compat_32::narrowed(&self.arena, self.root)).transpose()?;
        let mut bytes = write(narrowed.as_ref().unwrap_or(&self.arena), self.root, &self.packaging, options)?;
        bytes.extend_from_slice(&self.trailing);
        Ok(bytes)
    }
}

/// The header and the payload.
fn write(arena: &Arena<'_>, root: u32, packaging: &Packaging, options: &WriteOptions) -> Result<Vec<u8>> {
    let kind = header_kind(packaging.header_kind, options);
    let mut header = Header::new(kind);
    // The counts are known only at the end, so a blank header keeps their place. A compressed payload stands alone.
    let blank = if kind.is_compressed() { Vec::new() } else { header.to_bytes().unwrap_or_default() };

    let mut writer = Writer::new(arena, &blank);
    writer.shares = options.no_sharing != Some(true);
    writer.is_absolute = kind.is_compressed();
    writer.colour = options.version.map_or(packaging.colour, colour_of);
    writer.run(root, |_| false);
    if let Some(index) = writer.too_wide {
        let message = wider_than(arena.node(index), INT_BITS);
        return Err(inexpressible(message, arena, root, index).with_hint("Use int64 or big_int"));
    }
    let Writer { mut out, counts, has_references, .. } = writer;
    out.put_slice(arena.bytes(packaging.padding));
    let mut out = out.into_vec();

    header.length = (out.len() - blank.len()) as u64;
    header.counts = counts;
    // A count of 0 tells OCaml to keep no table of objects, which a reference would need.
    if options.no_sharing.unwrap_or(packaging.uncounted) && !has_references {
        header.counts.objects = 0;
    }
    if kind == packaging.header_kind {
        header.reserved = packaging.reserved;
        let misstated = packaging.misstated.filter(|misstated| misstated.actual == header.counts);
        header.counts = misstated.map_or(header.counts, |misstated| misstated.stated);
    }
    if options.compat_32 && (Header { kind: HeaderKind::Small, ..header }).to_bytes().is_none() {
        return Err(Error::new(ErrorKind::Inexpressible, "the value is too large for a 32-bit OCaml"));
    }
    if kind.is_compressed() {
        return Ok(pack(header, &out, packaging, arena.input()));
    }
    let bytes = header.to_bytes().or_else(|| Header { kind: HeaderKind::Big, ..header }.to_bytes());
    out.splice(..blank.len(), bytes.unwrap_or_default());
    Ok(out)
}

/// The kind of header that the document has, unless the options rule that out.
fn header_kind(own: HeaderKind, options: &WriteOptions) -> HeaderKind {
    if options.compressed.unwrap_or(own.is_compressed()) {
        HeaderKind::Compressed
    } else if own.is_compressed() || options.compat_32 {
        HeaderKind::Small
    } else {
        own
    }
}

/// Compresses a payload. If it is still `original`, which the frames that were read unpack to, those are used again.
fn pack(mut header: Header, payload: &[u8], packaging: &Packaging, original: &[u8]) -> Vec<u8> {
    let before = Header::read(&mut cursor(&packaging.packed), &mut Silent);
    if before.is_ok_and(|before| before.counts == header.counts) && payload == original {
        return packaging.packed.clone();
    }
    let frames = zstd::compress(payload);
    header.compressed_length = frames.len() as u64;
    [header.to_bytes().unwrap_or_default(), frames].concat()
}

/// Fails unless the value can be written without references.
fn check_expansion(arena: &Arena<'_>, root: u32, limits: &Limits) -> Result<()> {
    let added = added_by_expansion(&DocumentView::new(arena), path::ROOT, node::resolve(arena, root));
    limits.check_output(added.map_err(|error| error.with_hint("A cycle cannot be written without sharing"))?)
}

/// The offset at which a value is first written, unless that is in compressed data. Nodes do not keep their offsets,
/// so this writes all that comes before the value.
#[cold]
pub(crate) fn position_of(document: &Document<'_>, index: u32) -> Option<usize> {
    let header = Header::new(document.packaging.header_kind).to_bytes().filter(|_| !document.is_compressed())?;
    let mut writer = Writer::new(&document.arena, &header);
    writer.run(document.root, |next| next == index);
    Some(writer.out.len())
}

/// The message for an integer that has too many bits.
pub(crate) fn wider_than(node: Node, bits: u32) -> String {
    format!("the integer {} does not fit {bits} bits", node::int_value(node))
}

#[cold]
fn inexpressible(message: String, arena: &Arena<'_>, root: u32, index: u32) -> Error {
    Error::new(ErrorKind::Inexpressible, message).in_path(path_to(arena, root, index))
}
