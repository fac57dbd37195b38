//! Writes a shared value out wherever it is used, and refuses a cycle.

use super::cursor::Passed;
use super::writer::Sharing;
use super::{Budget, Root};
use crate::Result;
use crate::view::table::Table;

/// A document of up to this many values is measured before any of it is handed on, so that an error leaves no half of
/// a line behind. That takes a few hundredths of a second.
const ALWAYS_MEASURED: usize = 1 << 20;

/// To measure what repetition adds is a pass over the whole value, which ordinary data does not need: it shares only
/// short keys and numbers, if anything. So the measuring waits until something costly is met for the second time.
pub(super) struct Repeating<'a, 'l> {
    root: Root<'a>,
    budget: &'a mut Budget<'l>,
    /// The costly values that were met. It is gone once the value is known to fit.
    met: Option<Table<bool>>,
}

impl<'a, 'l> Repeating<'a, 'l> {
    pub(super) fn unmeasured(root: Root<'a>, budget: &'a mut Budget<'l>) -> Self {
        Self { root, budget, met: Some(Table::default()) }
    }

    /// For a value that is known to have no cycle, and is counted in the budget already.
    pub(super) fn measured(root: Root<'a>, budget: &'a mut Budget<'l>) -> Self {
        Self { root, budget, met: None }
    }

    #[inline]
    fn meet(&mut self, index: u32) -> Result<()> {
        let is_repeated = self.met.as_mut().is_some_and(|met| met.set(index, true));
        if is_repeated { self.measure() } else { Ok(()) }
    }

    #[cold]
    fn measure(&mut self) -> Result<()> {
        self.met = None;
        let expansion = self.root.expansion();
        self.budget.added = self.budget.added.saturating_add(expansion.added);
        expansion.refuse_cycle(self.root.view, self.root.name, self.root.index).map_err(|error| {
            error.with_remedy(
                "With `JsonOptions::refs` a cycle is written as a reference, as it is in the exact form",
                "With --refs a cycle is written as a reference, as it is with --exact",
            )
        })?;
        self.budget.limits.check_output(self.budget.added).map_err(|error| {
            error.with_remedy(
                "With `JsonOptions::refs` they are written as references, as they are in the exact form",
                "With --refs they are written as references, as they are with --exact",
            )
        })
    }
}

impl Sharing for Repeating<'_, '_> {
    #[inline]
    fn enter(&mut self, container: u32) -> Result<()> {
        self.meet(container)
    }

    #[inline]
    fn wrote_long_scalar(&mut self, index: u32) -> Result<()> {
        self.meet(index)
    }

    #[inline]
    fn passed(&mut self, passed: Passed) -> Result<()> {
        if passed.is_costly { self.meet(passed.index) } else { Ok(()) }
    }

    fn commit(&mut self) -> Result<()> {
        if self.met.is_some() && self.root.view.size() <= ALWAYS_MEASURED { self.measure() } else { Ok(()) }
    }
}
