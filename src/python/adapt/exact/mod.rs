//! Python in the exact JSON form. `docs/json.md` lists the keys, which are kept for good.

mod describe;
mod values;

use crate::json::{ExactPart, Json, Object};
use crate::python::adapt::codec::mode_name;
use crate::python::container::{Header, Invalidation, header};
use crate::python::primitive::tag_choice;
use crate::python::read::ReadOptions;
use crate::python::spec::{CHECK_SOURCE, HASH_BASED, Release, ReleaseSpec, Tag, mark};
use crate::wire::{Arena, Node};
use crate::{Error, ErrorKind, Result};
use alloc::{format, vec::Vec};

/// The tag that a value gets when the JSON names none.
fn default_tag(arena: &Arena<'_>, node: Node, release: &ReleaseSpec) -> Option<Tag> {
    tag_choice::choose(arena, node.marked(mark::NEW), release, release.version)
}

pub(super) fn restore_values(parts: Vec<ExactPart<'_>>, options: &ReadOptions) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let count = parts.len();
    for (position, part) in parts.into_iter().enumerate() {
        match part {
            ExactPart::Value(keys) => {
                out.extend(values::restore(keys, options.release.unwrap_or_default(), options.limits)?)
            }
            ExactPart::Raw(bytes) if position > 0 && position + 1 == count => out.extend_from_slice(&bytes),
            _ => {
                return Err(Error::new(
                    ErrorKind::Json,
                    "the parts of the format python are values, and perhaps raw bytes after them",
                ));
            }
        }
    }
    Ok(out)
}

pub(super) fn restore_pyc(parts: Vec<ExactPart<'_>>, options: &ReadOptions) -> Result<Vec<u8>> {
    let disorder = || Error::new(ErrorKind::Json, "the parts of a .pyc are a header, a value, and perhaps raw bytes");
    let mut parts = parts.into_iter();
    let (Some(ExactPart::Header(fields)), Some(ExactPart::Value(keys))) = (parts.next(), parts.next()) else {
        return Err(disorder());
    };
    let place = fields.json();
    let header = restore_header(fields)?;
    let mut out = header.to_bytes();
    out.extend(values::restore(keys, header.release, options.limits)?);
    if Header::parse_as(&out, options.release).ok() != Some(header) {
        return Err(place.error("the header's magic number, release and other keys do not fit each other"));
    }
    for part in parts {
        let ExactPart::Raw(bytes) = part else { return Err(disorder()) };
        out.extend_from_slice(&bytes);
    }
    Ok(out)
}

fn hex<const N: usize>(json: Json<'_>) -> Result<[u8; N]> {
    let text = json.text()?;
    let is_hex = text.len() == 2 * N && text.bytes().all(|digit| digit.is_ascii_hexdigit());
    let number = u64::from_str_radix(text, 16).ok().filter(|_| is_hex);
    let bytes = number.and_then(|number| number.to_be_bytes().last_chunk().copied());
    bytes.ok_or_else(|| json.error(format!("expected {} hexadecimal digits", 2 * N)))
}

fn restore_header(mut fields: Object<'_>) -> Result<Header> {
    let name = fields.need("release")?;
    let named: Release = name.text()?.parse().map_err(|error| name.error(error))?;
    let mut magic = header::magic_bytes(fields.need("magic")?.int()?, named.spec());
    if let Some(end) = fields.take("magic_end") {
        magic[2..].copy_from_slice(&hex::<2>(end)?);
    }
    let release = header::overridden(header::release_of(&magic), Some(named)).unwrap_or(named);
    let flags = fields.take("flags").map(Json::int::<u32>).transpose()?;
    if flags.is_some_and(|flags| flags & !(HASH_BASED | CHECK_SOURCE) != 0) {
        return Err(fields.error("the header has unknown flags"));
    }
    let mut header = Header { magic, release, flags, invalidation: Invalidation::Timestamp { mtime: 0, size: None } };
    if let Some(flags) = flags.filter(|flags| flags & HASH_BASED != 0) {
        header = header.with_hash(hex(fields.need("hash")?)?, flags);
    } else {
        let size = if flags.is_some() { Some(fields.need("size")?) } else { fields.take("size") };
        let (mtime, size) = (fields.need("mtime")?.int()?, size.map(Json::int).transpose()?);
        header.invalidation = Invalidation::Timestamp { mtime, size };
    }
    let (mode, implied) = (fields.need("mode")?, mode_name(header.invalidation));
    if mode.text()? != implied {
        return Err(mode.error(format!("the flags make the mode \"{implied}\"")));
    }
    fields.finish().map(|()| header)
}
