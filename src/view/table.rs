//! What a walk keeps for each value of a document, in little memory.
//!
//! A job may take 32 bytes of memory for each byte of input, and a value can be one byte. A `Vec` that grows holds up
//! to three times its items while it moves, so the collections here grow by pages instead.

use alloc::{boxed::Box, vec::Vec};

const PAGE: usize = 256;

/// A `T` for each index. Pages are made on first use, so a walk over a corner of a large document stays cheap.
#[derive(Default)]
pub(crate) struct Table<T> {
    pages: Vec<Option<Box<[T; PAGE]>>>,
}

impl<T: Copy + Default> Table<T> {
    #[inline]
    pub(crate) fn get(&self, index: u32) -> T {
        let page = self.pages.get(index as usize / PAGE).and_then(Option::as_ref);
        page.map_or_else(T::default, |page| page[index as usize % PAGE])
    }

    /// Gives what stood there before.
    #[inline]
    pub(crate) fn set(&mut self, index: u32, value: T) -> T {
        let (number, position) = (index as usize / PAGE, index as usize % PAGE);
        match self.pages.get_mut(number) {
            Some(Some(page)) => core::mem::replace(&mut page[position], value),
            _ => core::mem::replace(&mut self.new_page(number)[position], value),
        }
    }

    /// Converts a page at a time, so that the two tables are never whole together. `convert` must turn the default
    /// into the default.
    pub(crate) fn map<U>(self, convert: impl Fn(T) -> U) -> Table<U> {
        Table { pages: self.pages.into_iter().map(|page| page.map(|page| Box::new(page.map(&convert)))).collect() }
    }

    #[cold]
    fn new_page(&mut self, number: usize) -> &mut [T; PAGE] {
        if number >= self.pages.len() {
            self.pages.resize_with(number + 1, || None);
        }
        self.pages[number].insert(Box::new([T::default(); PAGE]))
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

    #[inline]
    pub(crate) fn push(&mut self, item: T) {
        self.items.set(self.length, item);
        self.length += 1;
    }

    pub(crate) fn last(&self) -> Option<T> {
        Some(self.items.get(self.length.checked_sub(1)?))
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        let last = self.last()?;
        self.length -= 1;
        // One page is spare, so that going to and fro at a page's end allocates nothing.
        self.items.pages.truncate(self.len() / PAGE + 2);
        Some(last)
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

/// What a [`Fold`] computes.
pub(crate) trait Folding<T> {
    /// Adds a value's children to the list. It is called once for each value. It may give the result of a value
    /// without children at once, which saves looking at that value again.
    fn enter(&mut self, index: u32, children: &mut Vec<u32>) -> Option<T>;

    /// The result for a value whose children are done. A child that closes a cycle still has the default result.
    /// `spare` is the empty list that `enter` is given, to be left empty.
    fn leave(&mut self, index: u32, results: &Table<T>, spare: &mut Vec<u32>) -> T;
}

impl<T: Copy + Default> Fold<T> {
    pub(crate) fn run(&mut self, root: u32, folding: &mut impl Folding<T>) -> T {
        let (mut next, mut children) = (Some(root << 1), Vec::new());
        while let Some(entry) = next {
            let (index, is_leaving) = (entry >> 1, entry & 1 == 1);
            if is_leaving {
                let result = folding.leave(index, &self.results, &mut children);
                self.results.set(index, result);
            } else if !self.entered.set(index, true) {
                match folding.enter(index, &mut children) {
                    Some(result) => _ = self.results.set(index, result),
                    None => self.pending.push(entry | 1),
                }
                for child in children.drain(..).rev().filter(|&child| !self.entered.get(child)) {
                    self.pending.push(child << 1);
                }
            }
            next = self.pending.pop();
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
        // The lowest bit of a key tells which document the index is of.
        let (left, right) = (self.head(left << 1), self.head(right << 1 | 1));
        if left != right {
            self.parents.set(left, right + 1);
        }
        left != right
    }

    /// The head of a key's class. It halves the way there, so that later searches are short.
    fn head(&mut self, mut key: u32) -> u32 {
        while let Some(parent) = self.parents.get(key).checked_sub(1) {
            let Some(grandparent) = self.parents.get(parent).checked_sub(1) else { return parent };
            self.parents.set(key, grandparent + 1);
            key = grandparent;
        }
        key
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_makes_only_the_pages_that_are_set() {
        let mut table = Table::<u8>::default();
        assert_eq!((table.set(5000, 7), table.set(5000, 8)), (0, 7));
        assert_eq!([table.get(4999), table.get(5000), table.get(u32::MAX)], [0, 8, 0]);
        assert_eq!(table.pages.iter().flatten().count(), 1);
    }

    #[test]
    fn a_stack_gives_its_pages_back() {
        let mut stack = Stack::default();
        (0..5000).for_each(|item: u32| stack.push(item));
        assert!(core::iter::from_fn(|| stack.pop()).eq((0..5000).rev()));
        assert_eq!(stack.items.pages.len(), 2);
    }

    #[test]
    fn classes_are_joined_through_their_members() {
        let mut classes = Classes::default();
        assert!(classes.join(1, 1) && classes.join(2, 1) && classes.join(2, 3));
        assert!(!classes.join(1, 3));
        assert!(classes.join(3, 3), "the third value on the left is not the third on the right");
    }
}
