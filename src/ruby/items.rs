//! Iterators over a container's children.

use super::{Document, Value};
use core::{fmt, iter::FusedIterator, slice};

/// The items of an array.
#[derive(Clone)]
pub struct Items<'d> {
    pub(super) document: &'d Document<'d>,
    pub(super) run: slice::Iter<'d, u32>,
}

/// The keys and values of a hash, or the names and values of an object or a struct.
#[derive(Clone)]
pub struct Entries<'d> {
    pub(super) document: &'d Document<'d>,
    pub(super) run: slice::Iter<'d, [u32; 2]>,
}

macro_rules! iterator {
    ($name:ident, $item:ty, |$document:ident, $edge:pat_param| $make:expr) => {
        impl<'d> Iterator for $name<'d> {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                self.nth(0)
            }

            #[inline]
            fn nth(&mut self, skipped: usize) -> Option<$item> {
                let ($document, $edge) = (self.document, *self.run.nth(skipped)?);
                Some($make)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.run.size_hint()
            }
        }

        impl<'d> DoubleEndedIterator for $name<'d> {
            #[inline]
            fn next_back(&mut self) -> Option<$item> {
                let ($document, $edge) = (self.document, *self.run.next_back()?);
                Some($make)
            }
        }

        impl ExactSizeIterator for $name<'_> {}

        impl FusedIterator for $name<'_> {}

        impl fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("left", &self.len()).finish()
            }
        }
    };
}

iterator!(Items, Value<'d>, |document, item| Value::new(document, item));
iterator!(Entries, (Value<'d>, Value<'d>), |document, [key, value]| {
    (Value::new(document, key), Value::new(document, value))
});
