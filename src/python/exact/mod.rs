//! Python in the exact JSON form. `docs/python.md` lists the keys, which are kept for good.

mod describe;
mod header;
mod values;

use super::spec::{ReleaseSpec, Tag, mark};
use super::{ReadOptions, spell};
use crate::Result;
use crate::inspect::ExactPart;
use crate::wire::{Arena, Node};
use alloc::vec::Vec;

/// The tag that a value gets when the JSON names none.
fn default_tag(arena: &Arena<'_>, node: Node, release: &ReleaseSpec) -> Option<Tag> {
    spell::choose(arena, node.marked(mark::NEW), release, release.version)
}

pub(super) fn restore(parts: Vec<ExactPart<'_>>, options: &ReadOptions) -> Result<Vec<u8>> {
    let (mut out, mut release) = (Vec::new(), options.release.unwrap_or_default());
    for part in parts {
        match part {
            ExactPart::Header(fields) => {
                let header = header::restore(fields)?;
                release = header.release;
                out.extend(header.to_bytes());
            }
            ExactPart::Value(keys) => out.extend(values::restore(keys, release, options.limits)?),
            ExactPart::Raw(bytes) => out.extend_from_slice(&bytes),
        }
    }
    Ok(out)
}
