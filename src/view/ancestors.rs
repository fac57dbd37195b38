//! The stack of a walk that does not recurse: the containers that are open around the current value.

use super::table::Stack;
use alloc::vec::Vec;

/// Up to this depth no container is put away, so that ordinary values pay nothing.
const SHALLOW: usize = 128;
/// A container that has given more children is not put away, as going through them again at each return would take
/// quadratic time. Its children have taken enough bytes of input to pay for its cursor.
const FEW_CHILDREN: u8 = 64;

/// A container that is put away, to be opened again and advanced past the children that it has given.
#[derive(Clone, Copy)]
pub(crate) struct Bookmark {
    pub(crate) index: u32,
    pub(crate) taken: usize,
}

/// `T` is the walk's cursor, which knows where it is in a container.
pub(crate) enum Ancestor<T> {
    Open(T),
    PutAway(Bookmark),
}

/// A stack of cursors. A level of OCaml takes one byte of input and a cursor takes over a hundred, so deep ones are
/// kept as bookmarks.
pub(crate) struct Ancestors<T> {
    open: Vec<T>,
    /// The containers that are put away.
    indices: Stack<u32>,
    /// For each level, the children that its bookmark has given, or 0 if it is open.
    taken: Stack<u8>,
}

impl<T> Ancestors<T> {
    pub(crate) fn new() -> Self {
        Self { open: Vec::new(), indices: Stack::default(), taken: Stack::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.taken.len()
    }

    /// Tells whether the cursor was dropped for its bookmark. Without a bookmark, it is always kept.
    #[inline]
    pub(crate) fn push(&mut self, cursor: T, bookmark: Option<Bookmark>) -> bool {
        let is_worth_it =
            |bookmark: &Bookmark| self.len() >= SHALLOW && (1..=FEW_CHILDREN.into()).contains(&bookmark.taken);
        let bookmark = bookmark.filter(is_worth_it);
        match bookmark {
            Some(Bookmark { index, taken }) => {
                self.indices.push(index);
                self.taken.push(taken as u8);
            }
            None => {
                self.open.push(cursor);
                self.taken.push(0);
            }
        }
        bookmark.is_some()
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<Ancestor<T>> {
        Some(match self.taken.pop()? {
            0 => Ancestor::Open(self.open.pop()?),
            taken => Ancestor::PutAway(Bookmark { index: self.indices.pop()?, taken: taken.into() }),
        })
    }

    /// The container at a level, in time linear in that level.
    pub(crate) fn get(&self, level: usize) -> Option<Ancestor<&T>> {
        let open = (0..level).filter(|&outer| self.taken.get(outer) == 0).count();
        Some(match self.taken.get(level) {
            0 => Ancestor::Open(self.open.get(open)?),
            taken => Ancestor::PutAway(Bookmark { index: self.indices.get(level - open), taken: taken.into() }),
        })
    }
}
