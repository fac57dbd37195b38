//! Results by node, each worked out once.

use alloc::boxed::Box;
use core::cell::OnceCell;

const PAGE: usize = 256;

type Cells<T> = Box<[OnceCell<T>]>;

/// It lends its results while it grows, and costs nothing until it is asked.
pub(super) struct Memo<T> {
    size: usize,
    pages: OnceCell<Cells<Cells<Box<T>>>>,
}

impl<T> Memo<T> {
    pub(super) fn new(size: usize) -> Self {
        Self { size, pages: OnceCell::new() }
    }

    /// It is `None` only for an index beyond the size.
    pub(super) fn get(&self, index: u32, make: impl FnOnce() -> T) -> Option<&T> {
        fn cells<T>(count: usize) -> Cells<T> {
            (0..count).map(|_| OnceCell::new()).collect()
        }
        let page = self.pages.get_or_init(|| cells(self.size.div_ceil(PAGE))).get(index as usize / PAGE)?;
        Some(page.get_or_init(|| cells(PAGE)).get(index as usize % PAGE)?.get_or_init(|| Box::new(make())))
    }
}
