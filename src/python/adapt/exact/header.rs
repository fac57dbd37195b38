//! From the exact form to a `.pyc` header.

use crate::Result;
use crate::json::{Json, Object};
use crate::python::adapt::codec::mode_name;
use crate::python::container::{Header, Invalidation, header};
use crate::python::spec::{CHECK_SOURCE, HASH_BASED, Release};
use alloc::format;

fn hex<const N: usize>(json: Json<'_>) -> Result<[u8; N]> {
    let text = json.text()?;
    let is_hex = text.len() == 2 * N && text.bytes().all(|digit| digit.is_ascii_hexdigit());
    let number = u64::from_str_radix(text, 16).ok().filter(|_| is_hex);
    let bytes = number.and_then(|number| number.to_be_bytes().last_chunk().copied());
    bytes.ok_or_else(|| json.error(format!("expected {} hexadecimal digits", 2 * N)))
}

pub(super) fn restore(mut fields: Object<'_>) -> Result<Header> {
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
