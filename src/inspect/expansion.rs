//! What writing out every shared value in full would cost, measured without doing it.

use super::View;
use super::children::held;
use super::table::Fold;

/// The least that a value counts, so that referring to a short one is free.
pub(super) const VALUE_COST: u64 = 32;

/// The size of a value from which a cycle can be reached.
const ENDLESS: u64 = 0;

#[inline]
pub(super) fn cost(weight: usize) -> u64 {
    VALUE_COST.max(weight as u64)
}

pub(super) struct Expansion {
    sizes: Fold<u64>,
    /// The bytes that repetition adds.
    pub(super) added: u64,
}

impl Expansion {
    pub(super) fn measure(view: &dyn View, root: u32) -> Self {
        let mut sizes = Fold::default();
        let mut present = VALUE_COST;
        let expanded = sizes.run(
            root,
            |index| held(view, index),
            |index, sizes| {
                let (own, children) = (cost(view.data(index).weight()), held(view, index));
                present += own - VALUE_COST + VALUE_COST * children.len() as u64;
                let add = |sum: u64, &child| {
                    Some(sizes.get(child)).filter(|&size| size != ENDLESS).map(|size| sum.saturating_add(size))
                };
                children.iter().try_fold(own, add).unwrap_or(ENDLESS)
            },
        );
        Self { sizes, added: expanded.saturating_sub(present) }
    }

    pub(super) fn leads_to_cycle(&self, index: u32) -> bool {
        self.sizes.results.get(index) == ENDLESS
    }
}
