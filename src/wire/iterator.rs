//! The iterators over a value's children, which differ only in what they yield.

/// Implements the iterator traits and `Debug` for a struct `Name<'d>` with the fields `document` and `rest`, a
/// slice's iterator. The closure makes an item from the two.
macro_rules! slice_iterator {
    ($name:ident -> $item:ty, |$document:pat_param, $element:pat_param| $make:expr) => {
        impl<'d> Iterator for $name<'d> {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<Self::Item> {
                let ($document, $element) = (self.document, self.rest.next()?);
                Some($make)
            }

            #[inline]
            fn nth(&mut self, n: usize) -> Option<Self::Item> {
                let ($document, $element) = (self.document, self.rest.nth(n)?);
                Some($make)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.rest.size_hint()
            }
        }

        impl<'d> DoubleEndedIterator for $name<'d> {
            #[inline]
            fn next_back(&mut self) -> Option<Self::Item> {
                let ($document, $element) = (self.document, self.rest.next_back()?);
                Some($make)
            }
        }

        impl ExactSizeIterator for $name<'_> {}

        impl core::iter::FusedIterator for $name<'_> {}

        // The items may all share one large value, so printing each would take quadratic time.
        impl core::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_struct(stringify!($name)).field("len", &self.len()).finish_non_exhaustive()
            }
        }
    };
}

pub(crate) use slice_iterator;
