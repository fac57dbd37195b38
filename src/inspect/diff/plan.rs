//! What is still to be compared. A child may be one byte of a file, so it must take little memory here.

use crate::view::Name;
use crate::view::path::Step;
use crate::view::table::Stack;
use alloc::{boxed::Box, vec::Vec};

/// A container with more children than this hands them out one at a time.
const FEW: usize = 8;
/// The stack grows by pages of this many tasks, where a vector would need thrice its size to move.
const PAGE: usize = 1024;

/// Two values or positions that belong together, or one that has no partner.
#[derive(Clone, Copy)]
pub(super) enum Pair {
    Both(u32, u32),
    Left(u32),
    Right(u32),
}

impl Pair {
    /// From positions to what stands there.
    pub(super) fn pick(self, left: impl Fn(usize) -> u32, right: impl Fn(usize) -> u32) -> Self {
        match self {
            Pair::Both(a, b) => Pair::Both(left(a as usize), right(b as usize)),
            Pair::Left(a) => Pair::Left(left(a as usize)),
            Pair::Right(b) => Pair::Right(right(b as usize)),
        }
    }

    pub(super) fn first(self) -> u32 {
        let (Pair::Both(first, _) | Pair::Left(first) | Pair::Right(first)) = self;
        first
    }
}

/// A [`Step`] in a third of the space.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Index(u32),
    Rest(u32),
    Key(u32),
    Element(u32),
    Named(u32),
    /// A position in [`Path::fields`].
    Field(u32),
}

impl Default for Place {
    fn default() -> Self {
        Place::Index(0)
    }
}

/// The way to the values being compared.
#[derive(Default)]
pub(super) struct Path {
    pub(super) places: Stack<Place>,
    /// The fixed names met so far, of which a format has a few dozen.
    fields: Vec<&'static str>,
}

impl Path {
    pub(super) fn member(&mut self, name: Name) -> Place {
        match name {
            Name::Value(index) => Place::Named(index),
            Name::Fixed(name) => Place::Field(self.fields.iter().position(|&field| field == name).unwrap_or_else(|| {
                self.fields.push(name);
                self.fields.len() - 1
            }) as u32),
        }
    }

    pub(super) fn step(&self, at: usize) -> Step {
        match self.places.get(at) {
            Place::Index(position) => Step::Index(position as usize),
            Place::Rest(position) => Step::Rest(position as usize),
            Place::Key(key) => Step::Key(key),
            Place::Element(key) => Step::Element(key),
            Place::Named(index) => Step::Member(Name::Value(index)),
            Place::Field(position) => Step::Member(Name::Fixed(self.fields[position as usize])),
        }
    }
}

type Children<'v> = Box<dyn Iterator<Item = (Place, Pair)> + 'v>;

enum Task {
    One(Place, Pair),
    /// The last of [`Plan::wide`].
    Many,
}

/// A stack of tasks, each with the number of steps that lead to its parent.
#[derive(Default)]
pub(super) struct Plan<'v> {
    pages: Vec<Vec<(u32, Task)>>,
    wide: Vec<Children<'v>>,
    /// The children of the current pair, in order.
    fresh: Vec<Task>,
    /// About how many those are.
    fresh_count: usize,
}

impl<'v> Plan<'v> {
    pub(super) fn add(&mut self, place: Place, pair: Pair) {
        self.fresh.push(Task::One(place, pair));
        self.fresh_count += 1;
    }

    /// Adds about `count` children. It is for the data of a pair, so once for each.
    pub(super) fn add_all(&mut self, count: usize, children: impl Iterator<Item = (Place, Pair)> + 'v) {
        if count <= FEW {
            return children.for_each(|(place, pair)| self.add(place, pair));
        }
        self.wide.push(Box::new(children));
        self.fresh.push(Task::Many);
        self.fresh_count += count;
    }

    /// Puts what was added before all the rest, and tells how many children that is.
    pub(super) fn settle(&mut self, depth: usize) -> usize {
        while let Some(task) = self.fresh.pop() {
            self.push(depth as u32, task);
        }
        core::mem::take(&mut self.fresh_count)
    }

    fn push(&mut self, depth: u32, task: Task) {
        match self.pages.last_mut() {
            Some(page) if page.len() < PAGE => page.push((depth, task)),
            _ => self.pages.push([(depth, task)].into()),
        }
    }

    pub(super) fn next(&mut self) -> Option<(usize, Place, Pair)> {
        loop {
            match self.pages.last_mut()?.pop() {
                Some((depth, Task::One(place, pair))) => return Some((depth as usize, place, pair)),
                Some((depth, Task::Many)) => match self.wide.last_mut()?.next() {
                    Some((place, pair)) => {
                        self.push(depth, Task::Many);
                        return Some((depth as usize, place, pair));
                    }
                    None => drop(self.wide.pop()),
                },
                None => drop(self.pages.pop()),
            }
        }
    }
}
