//! Facts kept per value while a document is walked.

use alloc::{boxed::Box, vec, vec::Vec};

const PAGE: usize = 256;

/// A `T` for each index. Pages are made on first use, so a walk over a corner of a large document stays cheap.
#[derive(Default)]
pub(crate) struct Table<T> {
    pages: Vec<Option<Box<[T]>>>,
}

impl<T: Copy + Default> Table<T> {
    pub(crate) fn get(&self, index: u32) -> T {
        let page = self.pages.get(index as usize / PAGE).and_then(Option::as_ref);
        page.map_or_else(T::default, |page| page[index as usize % PAGE])
    }

    /// Gives what stood there before.
    pub(crate) fn set(&mut self, index: u32, value: T) -> T {
        let number = index as usize / PAGE;
        if number >= self.pages.len() {
            self.pages.resize_with(number + 1, || None);
        }
        let page = self.pages[number].get_or_insert_with(|| vec![T::default(); PAGE].into());
        core::mem::replace(&mut page[index as usize % PAGE], value)
    }
}

/// Computes a `T` for each value from those of its children, once per value and without recursion.
#[derive(Default)]
pub(super) struct Fold<T> {
    entered: Table<bool>,
    pub(super) results: Table<T>,
}

impl<T: Copy + Default> Fold<T> {
    /// A child that closes a cycle still has the default result when its parent is combined.
    pub(super) fn run(
        &mut self,
        root: u32,
        mut children: impl FnMut(u32) -> Vec<u32>,
        mut combine: impl FnMut(u32, &Table<T>) -> T,
    ) -> T {
        if self.entered.get(root) {
            return self.results.get(root);
        }
        let mut pending = vec![(root, false)];
        while let Some((index, leaving)) = pending.pop() {
            if leaving {
                let result = combine(index, &self.results);
                self.results.set(index, result);
            } else if !self.entered.set(index, true) {
                pending.push((index, true));
                pending.extend(children(index).into_iter().rev().map(|child| (child, false)));
            }
        }
        self.results.get(root)
    }
}

/// Classes of values of two documents that are taken to be equal: a union-find.
#[derive(Default)]
pub(super) struct Classes {
    /// One more than the parent's key, or 0 for a class's head.
    parents: Table<u32>,
}

impl Classes {
    /// Joins the classes of a value of the first document and one of the second. False if they were one already.
    pub(super) fn join(&mut self, left: u32, right: u32) -> bool {
        let (left, right) = (self.head(left << 1), self.head(right << 1 | 1));
        if left != right {
            self.parents.set(left, right + 1);
        }
        left != right
    }

    fn head(&mut self, mut key: u32) -> u32 {
        while let Some(parent) = self.parents.get(key).checked_sub(1) {
            let Some(grandparent) = self.parents.get(parent).checked_sub(1) else { return parent };
            self.parents.set(key, grandparent + 1);
            key = grandparent;
        }
        key
    }
}
