//! A file as the format-neutral code sees it: a row of parts.

use super::{Form, Spelling, View};
use crate::Result;
use crate::wire::Row;
use alloc::{boxed::Box, collections::BTreeMap, format, string::String, vec::Vec};

/// One parsed value of a file.
pub(crate) trait Contents {
    fn root(&self) -> u32;

    /// About how many steps a job takes: one for each use of a value, and for each byte of bytecode.
    #[cfg(feature = "envelope")]
    fn steps(&self) -> usize;

    /// The view. Making it may take a pass over the document.
    fn view(&self) -> Box<dyn View + '_>;

    /// The view in which nothing is taken for a linked list. Only OCaml's view guesses at those.
    fn view_without_lists(&self) -> Box<dyn View + '_> {
        self.view()
    }

    /// What a user should know of a value that reads without an error, each as a sentence without its full stop.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// Lists the code objects that the value holds. `root` starts their paths.
    #[cfg(feature = "bytecode")]
    fn list_bytecode(&self, _root: &str, _listing: &mut super::bytecode::Listing<'_>) -> Result<()> {
        Ok(())
    }

    /// How the document as a whole is written: its version, its kind of header.
    fn spelling(&self) -> Vec<Spelling> {
        Vec::new()
    }

    /// Fails where the value's own language would refuse it. An offset counts from the part's start.
    fn validate(&self) -> Result<()>;

    fn to_bytes(&self) -> Result<Vec<u8>>;

    #[cfg(feature = "json")]
    fn exact(&self) -> Box<dyn super::Describe + '_>;
}

/// A stretch of a file. In order, the parts' `bytes` are the whole file.
pub(crate) enum Part<'a> {
    /// `rewritten` is the header made again from its fields.
    Header { fields: Vec<(&'static str, Form<'static>)>, bytes: &'a [u8], rewritten: Vec<u8> },
    /// `name` is the root of its paths. Values of one name in a row are numbered.
    Value { name: &'static str, contents: Box<dyn Contents + 'a>, bytes: &'a [u8] },
    /// Bytes that are kept as they are.
    Raw { name: &'static str, bytes: &'a [u8] },
}

impl<'a> Part<'a> {
    pub(crate) fn bytes(&self) -> &'a [u8] {
        let (Part::Header { bytes, .. } | Part::Value { bytes, .. } | Part::Raw { bytes, .. }) = self;
        bytes
    }
}

/// Names the parts of a file in turn: `value`, `value#2`.
#[derive(Default)]
pub(crate) struct Names(BTreeMap<&'static str, usize>);

impl Names {
    pub(crate) fn next(&mut self, part: &Part<'_>) -> String {
        let name = match part {
            Part::Header { .. } => "header",
            Part::Value { name, .. } | Part::Raw { name, .. } => name,
        };
        let count = self.0.entry(name).or_default();
        *count += 1;
        if *count == 1 { name.into() } else { format!("{name}#{count}") }
    }
}

/// Parts are read one at a time, so that a file of a million small values needs the memory of one.
/// The iterator ends after its first error, whose offset counts from the file's start.
pub(crate) type Parts<'a> = Box<dyn Iterator<Item = Result<Part<'a>>> + 'a>;

/// A format with its options set.
pub(crate) trait Codec {
    fn parts<'a>(&self, bytes: &'a [u8]) -> Parts<'a>;

    /// Gives a row for every byte up to the first fault.
    fn explain(&self, bytes: &[u8], row: &mut dyn FnMut(Row<'_>)) -> Result<()>;

    /// The release or format version that the file is read as.
    fn release(&self, _bytes: &[u8]) -> Option<String> {
        None
    }

    /// The releases that may have written a file that does not name its own, as far as its content tells.
    fn candidates(&self, _bytes: &[u8]) -> Vec<&'static str> {
        Vec::new()
    }
}
