//! Python in the exact JSON form. `docs/json.md` lists the keys, which are kept for good.

mod describe;
mod header;
mod values;

use crate::json::ExactPart;
use crate::python::container::Header;
use crate::python::primitive::tag_choice;
use crate::python::read::ReadOptions;
use crate::python::spec::{ReleaseSpec, Tag, mark};
use crate::wire::{Arena, Node};
use crate::{Error, ErrorKind, Result};
use alloc::vec::Vec;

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
    let header = header::restore(fields)?;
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
