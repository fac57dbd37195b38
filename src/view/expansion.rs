//! What writing out every shared value in full would cost, measured without doing it.

use super::View;
use super::children::add_held;
use super::path::find;
use super::table::{Fold, Folding, Table};
use crate::{Error, ErrorKind, Result};
use alloc::vec::Vec;

/// The least that a value counts, in bytes. Each place that holds a value pays this much, so repeating a short one
/// adds nothing.
pub(crate) const VALUE_COST: u64 = 32;

/// What a value counts without its children, if it holds `weight` bytes.
#[inline]
pub(crate) fn cost(weight: usize) -> u64 {
    VALUE_COST.max(weight as u64)
}

/// The bytes that writing out every shared value adds, for [`Limits::check_output`](crate::Limits::check_output).
/// A cycle is an error, whose path starts with `name`.
pub(crate) fn added_by_expansion(view: &dyn View, name: &str, root: u32) -> Result<u64> {
    let expansion = Expansion::measure(view, root);
    let added = expansion.added;
    expansion.refuse_cycle(view, name, root)?;
    Ok(added)
}

/// Adds those children of a value that an output shows.
type AddChildren = fn(&dyn View, u32, &mut Vec<u32>);

/// The size of a value written out in full, and in the lowest bit whether it leads to a cycle. The size then leaves
/// out the children that close one. The default stands for a value that is still being measured.
#[derive(Clone, Copy, Default, PartialEq)]
struct Size(u64);

impl Size {
    fn new(bytes: u64, leads_to_cycle: bool) -> Self {
        Self(bytes.min(u64::MAX >> 1) << 1 | u64::from(leads_to_cycle))
    }

    fn bytes(self) -> u64 {
        self.0 >> 1
    }

    fn leads_to_cycle(self) -> bool {
        self.0 & 1 == 1
    }
}

pub(crate) struct Expansion {
    sizes: Table<Size>,
    /// What the value counts with each shared value written once.
    pub(crate) present: u64,
    /// The bytes that repetition adds. It is 0 if there is a cycle, which has no size.
    pub(crate) added: u64,
    /// The least that repetition adds, even if each cycle is cut where it closes.
    pub(crate) least_added: u64,
}

impl Expansion {
    /// Measures all that the values hold.
    pub(crate) fn measure(view: &dyn View, root: u32) -> Self {
        Self::measure_with(view, root, add_held)
    }

    pub(crate) fn measure_with(view: &dyn View, root: u32, add_children: AddChildren) -> Self {
        let mut measuring = Measuring { view, add_children, present: VALUE_COST };
        let mut fold = Fold::default();
        let whole = fold.run(root, &mut measuring);
        let least_added = whole.bytes().saturating_sub(measuring.present);
        let added = if whole.leads_to_cycle() { 0 } else { least_added };
        Self { sizes: fold.results, present: measuring.present, added, least_added }
    }

    pub(crate) fn leads_to_cycle(&self, index: u32) -> bool {
        self.sizes.get(index).leads_to_cycle()
    }

    /// Fails if there is a cycle, with the path to the place that closes it. That path starts with `name`.
    pub(crate) fn refuse_cycle(self, view: &dyn View, name: &str, root: u32) -> Result<()> {
        if !self.leads_to_cycle(root) {
            return Ok(());
        }
        // The search needs memory for each level, so the sizes make room for it.
        let on_the_way = self.sizes.map(Size::leads_to_cycle);
        let is_on_the_way = |index| on_the_way.get(index);
        let path = find(view, name, root, is_on_the_way, |index, was_met| was_met && is_on_the_way(index));
        Err(Error::new(ErrorKind::Inexpressible, "the value contains itself").in_path(path))
    }
}

struct Measuring<'v> {
    view: &'v dyn View,
    add_children: AddChildren,
    present: u64,
}

impl Measuring<'_> {
    /// What a value counts without its children. It is called once for each value, which it adds to `present`.
    fn count(&mut self, index: u32) -> u64 {
        let own = cost(self.view.data(index).weight());
        self.present += own - VALUE_COST;
        own
    }
}

impl Folding<Size> for Measuring<'_> {
    fn enter(&mut self, index: u32, children: &mut Vec<u32>) -> Option<Size> {
        (self.add_children)(self.view, index, children);
        self.present += VALUE_COST * children.len() as u64;
        children.is_empty().then(|| Size::new(self.count(index), false))
    }

    fn leave(&mut self, index: u32, sizes: &Table<Size>, children: &mut Vec<u32>) -> Size {
        let (mut bytes, mut leads_to_cycle) = (self.count(index), false);
        (self.add_children)(self.view, index, children);
        for size in children.drain(..).map(|child| sizes.get(child)) {
            bytes = bytes.saturating_add(size.bytes());
            leads_to_cycle |= size == Size::default() || size.leads_to_cycle();
        }
        Size::new(bytes, leads_to_cycle)
    }
}
