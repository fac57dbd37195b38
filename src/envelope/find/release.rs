//! Which Python wrote a find.

use crate::Limits;
use crate::envelope::sight::is_cpython;
use crate::envelope::spec::{CODE_START_OF_RELEASE, JINJA_MAGIC, PICKLE_INT};
use crate::python::{Header, ReadOptions, Release};
use crate::view::Codec;
use alloc::{format, vec, vec::Vec};
use core::cmp::Reverse;
use core::ops::Range;
use std::sync::LazyLock;

/// What is known of a find's release without a look at its bytecode.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// It holds no Python code.
    None,
    /// A header says it.
    Stated(Release),
    /// It loads in this release, and maybe in others.
    Loads(Release),
}

impl Origin {
    pub(super) fn candidates(self, bytes: &[u8], limits: &Limits) -> Vec<Release> {
        match self {
            Self::None => vec![],
            Self::Stated(release) => vec![release],
            Self::Loads(release) => {
                let names = Codec::candidates(&ReadOptions::new().limits(*limits), bytes);
                let mut told: Vec<Release> = names.into_iter().filter_map(|name| name.parse().ok()).collect();
                told.sort_by_key(|&release| (release != Release::default(), preference(release)));
                if told.is_empty() { vec![release] } else { told }
            }
        }
    }
}

/// Sorts CPython before PyPy, and the newest first.
fn preference(release: Release) -> impl Ord {
    (!is_cpython(release), Reverse(release.python_version()))
}

/// The releases whose code objects have one layout.
pub(super) struct Family {
    /// Their row of `CODE_STARTS`.
    pub(super) start: (usize, usize),
    /// CPython's before PyPy's, and the newest first, as it reads the most tags.
    pub(super) releases: Vec<Release>,
}

/// Every family, the newest first.
pub(super) static FAMILIES: LazyLock<Vec<Family>> = LazyLock::new(|| {
    let known = CODE_START_OF_RELEASE.iter().filter_map(|&(name, start)| Some((name.parse::<Release>().ok()?, start)));
    let mut releases: Vec<_> = known.collect();
    releases.sort_by_key(|&(release, _)| preference(release));
    let mut families: Vec<Family> = Vec::new();
    for (release, start) in releases {
        let is_alike = |other: &Release| other.code_fields() == release.code_fields();
        match families.iter_mut().find(|family| family.start == start && family.releases.iter().any(is_alike)) {
            Some(family) => family.releases.push(release),
            None => families.push(Family { start, releases: vec![release] }),
        }
    }
    families
});

/// The `.pyc` header that ends where this range does, and its start.
pub(super) fn header_before(bytes: &[u8], free: Range<usize>) -> Option<(Release, usize)> {
    // A header is the magic number and one to three more words.
    let starts = (2..=4).rev().filter_map(|words| free.end.checked_sub(words * size_of::<u32>()));
    starts.filter(|&start| start >= free.start && crate::python::recognises_pyc(&bytes[start..])).find_map(|start| {
        let header = Header::parse(&bytes[start..free.end]).ok()?;
        (start + header.to_bytes().len() == free.end).then(|| (header.release(), start))
    })
}

/// The release that Jinja noted, if the bytes are the header of its bytecode cache.
pub(super) fn noted_by_jinja(header: &[u8]) -> Option<Release> {
    /// Its checksum has 40 digits, and little else is there.
    const LONGEST: usize = 128;
    let pickles = header.strip_prefix(JINJA_MAGIC).filter(|pickles| pickles.len() < LONGEST)?;
    pickles.windows(5).find_map(|window| match *window {
        [PICKLE_INT, minor, 0, 0, major] => format!("{major}.{minor}").parse().ok(),
        _ => None,
    })
}
