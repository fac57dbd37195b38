//! What writing out every shared value in full would cost, measured without doing it.

use super::View;
use super::children::held;
use super::path::find;
use super::table::Fold;
use crate::{Error, ErrorKind, Result};

/// The least that a value counts, so that referring to a short one is free.
pub(crate) const VALUE_COST: u64 = 32;

/// The size of a value from which a cycle can be reached.
const ENDLESS: u64 = 0;

#[inline]
pub(crate) fn cost(weight: usize) -> u64 {
    VALUE_COST.max(weight as u64)
}

/// The bytes that writing out every shared value adds, for [`Limits::check_output`](crate::Limits::check_output).
/// A cycle is an error, whose path starts with `name`.
pub(crate) fn added_by_expansion(view: &dyn View, name: &str, root: u32) -> Result<u64> {
    let expansion = Expansion::measure(view, root);
    let on_the_way = |index| expansion.leads_to_cycle(index);
    if !on_the_way(root) {
        return Ok(expansion.added);
    }
    let path = find(view, name, root, on_the_way, |index, seen| seen && on_the_way(index));
    Err(Error::new(ErrorKind::Inexpressible, "the value contains itself").in_path(path))
}

pub(crate) struct Expansion {
    sizes: Fold<u64>,
    /// The bytes that repetition adds.
    pub(crate) added: u64,
}

impl Expansion {
    pub(crate) fn measure(view: &dyn View, root: u32) -> Self {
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

    pub(crate) fn leads_to_cycle(&self, index: u32) -> bool {
        self.sizes.results.get(index) == ENDLESS
    }
}
