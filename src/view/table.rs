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

/// A stack that grows and shrinks a page at a time, and so never holds much more than its items.
#[derive(Default)]
pub(crate) struct Stack<T> {
    items: Table<T>,
    length: u32,
}

impl<T: Copy + Default> Stack<T> {
    pub(crate) fn len(&self) -> usize {
        self.length as usize
    }

    pub(crate) fn get(&self, position: usize) -> T {
        self.items.get(position as u32)
    }

    pub(crate) fn push(&mut self, item: T) {
        self.items.set(self.length, item);
        self.length += 1;
    }

    pub(crate) fn last(&self) -> Option<T> {
        Some(self.items.get(self.length.checked_sub(1)?))
    }

    pub(crate) fn pop(&mut self) -> Option<T> {
        let last = self.last()?;
        self.truncate(self.len() - 1);
        Some(last)
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length as u32);
        // One page is spare, so that going to and fro at a page's end allocates nothing.
        self.items.pages.truncate(self.len() / PAGE + 2);
    }
}

/// Computes a `T` for each value from those of its children, once per value and without recursion.
#[derive(Default)]
pub(crate) struct Fold<T> {
    entered: Table<bool>,
    /// Twice a value's index, plus one once its children are above it.
    pending: Stack<u32>,
    pub(crate) results: Table<T>,
}

impl<T: Copy + Default> Fold<T> {
    /// A child that closes a cycle still has the default result when its parent is combined.
    pub(crate) fn run(
        &mut self,
        root: u32,
        mut children: impl FnMut(u32) -> Vec<u32>,
        mut combine: impl FnMut(u32, &Table<T>) -> T,
    ) -> T {
        if self.entered.get(root) {
            return self.results.get(root);
        }
        self.pending.push(root << 1);
        while let Some(entry) = self.pending.pop() {
            let (index, leaving) = (entry >> 1, entry & 1 == 1);
            if leaving {
                let result = combine(index, &self.results);
                self.results.set(index, result);
            } else if !self.entered.set(index, true) {
                self.pending.push(entry | 1);
                children(index).into_iter().rev().for_each(|child| self.pending.push(child << 1));
            }
        }
        self.results.get(root)
    }
}

/// Classes of values of two documents that are taken to be equal: a union-find.
#[derive(Default)]
pub(crate) struct Classes {
    /// One more than the parent's key, or 0 for a class's head.
    parents: Table<u32>,
}

impl Classes {
    /// Joins the classes of a value of the first document and one of the second. False if they were one already.
    pub(crate) fn join(&mut self, left: u32, right: u32) -> bool {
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
