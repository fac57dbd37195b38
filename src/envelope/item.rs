//! Bytes on their way out of their envelopes.

use super::budget::Budget;
use super::{Wrapper, sight};
use crate::view::{Part, Parts};
use crate::{Limits, Result};
use alloc::{borrow::Cow, string::String, sync::Arc, vec::Vec};
use core::{fmt, ops::Range};

/// An input, or anything that came out of one: what was inside its wrappers, a member of an archive, a find.
///
/// All that comes out of one input shares [one budget](super::manual#limits), which the items carry with them. So make
/// one item for each input with [`new`](Self::new), and get all others from it. A clone copies no data.
///
/// ```
/// use marshalry::envelope::{Item, Wrapper};
/// use marshalry::{Limits, ruby};
///
/// let item = Item::new(b"BAhbB2kGaQc=\n", &Limits::new()).unwrapped()?;
/// assert_eq!(item.wrappers(), [Wrapper::Base64]);
/// assert_eq!(ruby::Document::parse(item.bytes())?.root().at(1).unwrap().as_i64(), Some(2));
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone)]
pub struct Item<'a> {
    source: Source<'a>,
    range: Range<usize>,
    pub(super) budget: Budget,
    pub(super) wrappers: Vec<Wrapper>,
    pub(super) notes: Vec<String>,
    /// The bytes of the names of the members that it lies in, which the path of each of its own members repeats.
    pub(super) path_length: usize,
}

#[derive(Clone)]
enum Source<'a> {
    Borrowed(&'a [u8]),
    Shared(Arc<Vec<u8>>),
}

impl<'a> Item<'a> {
    /// Takes an input as it is: a slice, or a `Vec<u8>` for an item that borrows nothing.
    pub fn new(bytes: impl Into<Cow<'a, [u8]>>, limits: &Limits) -> Self {
        let bytes = bytes.into();
        let (range, budget) = (0..bytes.len(), Budget::new(bytes.len(), limits));
        let source = match bytes {
            Cow::Borrowed(bytes) => Source::Borrowed(bytes),
            Cow::Owned(bytes) => Source::Shared(bytes.into()),
        };
        Self { source, range, budget, wrappers: Vec::new(), notes: Vec::new(), path_length: 0 }
    }

    /// The bytes.
    pub fn bytes(&self) -> &[u8] {
        let all = match &self.source {
            Source::Borrowed(bytes) => bytes,
            Source::Shared(bytes) => bytes.as_slice(),
        };
        all.get(self.range.clone()).unwrap_or_default()
    }

    /// The bytes, which are copied only if another item shares them or they are a part of what was unpacked.
    pub fn into_bytes(self) -> Cow<'a, [u8]> {
        match self.source {
            Source::Borrowed(bytes) => bytes.get(self.range).unwrap_or_default().into(),
            Source::Shared(bytes) if bytes.len() == self.range.len() => Arc::unwrap_or_clone(bytes).into(),
            Source::Shared(_) => self.bytes().to_vec().into(),
        }
    }

    /// The wrappers that came off, innermost first, as [`wrap`](super::wrap) takes them.
    pub fn wrappers(&self) -> &[Wrapper] {
        &self.wrappers
    }

    /// What a person should be told, such as that a signature was not checked. The wording may change.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// A stretch of the bytes, as an item without a history.
    pub(super) fn part(&self, range: Range<usize>, budget: Budget) -> Self {
        let end = self.range.start.saturating_add(range.end).min(self.range.end);
        let range = self.range.start.saturating_add(range.start).min(end)..end;
        let (source, path_length) = (self.source.clone(), self.path_length);
        Self { source, range, budget, wrappers: Vec::new(), notes: Vec::new(), path_length }
    }

    /// New bytes that came out of these.
    pub(super) fn derived(&self, bytes: Vec<u8>, budget: Budget) -> Self {
        let (range, source) = (0..bytes.len(), Source::Shared(bytes.into()));
        Self { source, range, budget, wrappers: Vec::new(), notes: Vec::new(), path_length: self.path_length }
    }

    /// Pays for the compressed OCaml values in the bytes, which whoever parses them will unpack.
    pub(super) fn pay_for_compressed_values(&mut self) -> Result<()> {
        let total = sight::ocaml_unpacked_total(self.bytes());
        self.budget.pay(total, "the compressed OCaml values")
    }

    /// Fails if jobs on the parts that the bytes parse to would take more than this item's share of the time. To parse
    /// is many times quicker than to print or to compare, and is spared where the share is enough for any bytes.
    pub(crate) fn refuse_dense<'p>(&self, parts: impl FnOnce() -> Parts<'p>) -> Result<()> {
        /// Each value of a row has a document of its own, which costs about as much as this many steps.
        const STEPS_PER_PART: u64 = 4;
        if self.budget.is_untouched() {
            return Ok(());
        }
        let length = self.bytes().len() + sight::ocaml_unpacked_total(self.bytes()).min(i32::MAX as u64) as usize;
        let mut left = self.budget.steps_for(length);
        if left >= STEPS_PER_PART * length as u64 {
            return Ok(());
        }
        for part in parts().map_while(Result::ok) {
            let steps = if let Part::Value { contents, .. } = part { contents.steps() as u64 } else { 0 };
            left = left.checked_sub(steps.saturating_add(STEPS_PER_PART)).ok_or_else(|| self.budget.too_dense())?;
        }
        Ok(())
    }
}

impl fmt::Debug for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Item");
        fields.field("length", &self.range.len()).field("wrappers", &self.wrappers).finish_non_exhaustive()
    }
}
