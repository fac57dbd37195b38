//! What is still to be compared, and the path to what is being compared.
//!
//! These stacks stand in for recursion. A level of OCaml can be a single byte of its file, and the documents and their
//! digests take most of the memory that such a byte may cost, so every entry here is kept as small as it can be.

use crate::view::Name;
use crate::view::path::Step;
use crate::view::table::{Stack, Table};
use alloc::{boxed::Box, vec::Vec};

/// The children of a container with more than this many are not listed, but taken from an iterator one at a time.
const FEW_CHILDREN: usize = 8;
/// Up to this depth, a container's few children are listed. Listing is faster, and only deep values need to save.
const SHALLOW: usize = 256;

/// Two values or positions that belong together, or one that has no partner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pair {
    Both(u32, u32),
    Left(u32),
    Right(u32),
}

impl Pair {
    /// Turns a pair of positions into the pair of values that stand there.
    pub(super) fn pick(self, left: impl Fn(usize) -> u32, right: impl Fn(usize) -> u32) -> Self {
        match self {
            Pair::Both(a, b) => Pair::Both(left(a as usize), right(b as usize)),
            Pair::Left(a) => Pair::Left(left(a as usize)),
            Pair::Right(b) => Pair::Right(right(b as usize)),
        }
    }

    /// The side by which a report names the pair: the left one, if there is one.
    pub(super) fn naming_side(self) -> u32 {
        let (Pair::Both(side, _) | Pair::Left(side) | Pair::Right(side)) = self;
        side
    }
}

/// What the number of a [`Place`] stands for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum By {
    /// A position in a sequence.
    #[default]
    Index,
    /// The position from which on the rest of a linked list is meant.
    Rest,
    /// The key whose value is meant.
    Key,
    /// The key itself, or the member of a set.
    Element,
    /// The text value that names a member.
    Name,
    /// A position in [`Path::fixed_names`].
    FixedName,
}

/// Where a child stands in its parent. It says what a [`Step`] says, in a third of the space.
#[derive(Clone, Copy, Default)]
pub(super) struct Place(pub(super) By, pub(super) u32);

/// The places that lead from the roots to the values being compared.
#[derive(Default)]
pub(super) struct Path {
    // The halves of a place are kept apart, as padding would make each take eight bytes instead of five.
    ways: Stack<By>,
    /// By level. Zeros are not stored, so the deepest values, whose levels have one child each, take no pages here.
    numbers: Table<u32>,
    /// The fixed names met so far, of which a format has a few dozen.
    fixed_names: Vec<&'static str>,
}

impl Path {
    pub(super) fn len(&self) -> usize {
        self.ways.len()
    }

    pub(super) fn step(&self, level: usize) -> Step {
        let number = self.numbers.get(level as u32);
        match self.ways.get(level) {
            By::Index => Step::Index(number as usize),
            By::Rest => Step::Rest(number as usize),
            By::Key => Step::Key(number),
            By::Element => Step::Element(number),
            By::Name => Step::Member(Name::Value(number)),
            By::FixedName => Step::Member(Name::Fixed(self.fixed_names[number as usize])),
        }
    }

    fn push(&mut self, Place(by, number): Place) {
        let level = self.len() as u32;
        if self.numbers.get(level) != number {
            self.numbers.set(level, number);
        }
        self.ways.push(by);
    }

    fn pop(&mut self) -> Option<u32> {
        self.ways.pop()?;
        Some(self.numbers.get(self.len() as u32))
    }
}

/// A pair of children, with its place in the pair of their parents.
pub(super) type Child = (Place, Pair);

#[derive(Clone, Copy, Default)]
enum Task {
    /// Take the last place off the path, as all that lies under it has been compared.
    #[default]
    Leave,
    /// Compare the last of [`Plan::listed`].
    Listed,
    /// Compare the next child from the last of [`Plan::iterators`].
    Iterated,
    /// Pair the items of the last of [`Plan::sequences`] anew, and compare the pair after those that are done.
    Items { done: u8 },
}

/// The work that is left, in the order of a report: a pair's children come before its later siblings.
///
/// The comparison of a pair adds that pair's children and then calls [`Plan::commit`].
#[derive(Default)]
pub(super) struct Plan<'v> {
    pub(super) path: Path,
    tasks: Stack<Task>,
    listed: Stack<Option<Child>>,
    iterators: Vec<Box<dyn Iterator<Item = Child> + 'v>>,
    sequences: Stack<(u32, u32)>,
    /// What was added since the last commit, in order. A listed child comes with its task.
    added: Vec<(Task, Option<Child>)>,
    /// About how many children that is.
    added_children: usize,
}

impl<'v> Plan<'v> {
    pub(super) fn add(&mut self, place: Place, pair: Pair) {
        self.added.push((Task::Listed, Some((place, pair))));
        self.added_children += 1;
    }

    pub(super) fn add_member(&mut self, name: Name, pair: Pair) {
        let place = match name {
            Name::Value(index) => Place(By::Name, index),
            Name::Fixed(name) => {
                let known = &mut self.path.fixed_names;
                let position = known.iter().position(|&other| other == name).unwrap_or(known.len());
                if position == known.len() {
                    known.push(name);
                }
                Place(By::FixedName, position as u32)
            }
        };
        self.add(place, pair);
    }

    /// Adds about `count` children. Between two commits it may be called only once, because a commit reverses the
    /// order of the tasks and not that of their iterators.
    pub(super) fn add_all(&mut self, count: usize, children: impl Iterator<Item = Child> + 'v) {
        if count <= FEW_CHILDREN {
            return children.for_each(|(place, pair)| self.add(place, pair));
        }
        self.iterators.push(Box::new(children));
        self.added.push((Task::Iterated, None));
        self.added_children += count;
    }

    /// Like [`add_all`](Self::add_all), for the items of two sequences. Of short ones that lie deep only the indices
    /// are kept, and [`next`](Self::next) asks for their items again.
    pub(super) fn add_items(&mut self, sequences: (u32, u32), count: usize, items: impl Iterator<Item = Child> + 'v) {
        if count > FEW_CHILDREN || self.path.len() < SHALLOW {
            return self.add_all(count, items);
        }
        self.sequences.push(sequences);
        self.added.push((Task::Items { done: 0 }, None));
        self.added_children += items.count();
    }

    /// Puts what was added ahead of all other work, and tells about how many children that is.
    pub(super) fn commit(&mut self) -> usize {
        while let Some((task, child)) = self.added.pop() {
            self.tasks.push(task);
            if child.is_some() {
                self.listed.push(child);
            }
        }
        core::mem::take(&mut self.added_children)
    }

    /// If the path ends in the rest of a linked list, takes that place off and gives the position where the rest
    /// starts. The list's items then stand side by side in the path, and not inside each other.
    pub(super) fn leave_rest_of_list(&mut self) -> Option<u32> {
        self.path.ways.last().filter(|&by| by == By::Rest)?;
        self.tasks.pop(); // This is the place's `Leave`, as nothing was committed since it was entered.
        self.path.pop()
    }

    /// Moves the path to the next pair, and gives that pair. `items_of` pairs the items of two sequences.
    pub(super) fn next<I: Iterator<Item = Child>>(&mut self, items_of: impl Fn(u32, u32) -> I) -> Option<Pair> {
        loop {
            let child = match self.tasks.pop()? {
                Task::Leave => {
                    self.path.pop();
                    None
                }
                Task::Listed => self.listed.pop()?,
                Task::Iterated => {
                    let child = self.iterators.last_mut()?.next();
                    match child {
                        Some(_) => self.tasks.push(Task::Iterated),
                        None => drop(self.iterators.pop()),
                    }
                    child
                }
                Task::Items { done } => {
                    let (left, right) = self.sequences.pop()?;
                    let mut items = items_of(left, right).skip(done.into());
                    let child = items.next();
                    if items.next().is_some() {
                        self.sequences.push((left, right));
                        self.tasks.push(Task::Items { done: done + 1 });
                    }
                    child
                }
            };
            if let Some((place, pair)) = child {
                self.path.push(place);
                self.tasks.push(Task::Leave);
                return Some(pair);
            }
        }
    }
}
