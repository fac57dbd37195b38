//! Compares the bytecode of two code objects by what it means.

use super::align::{self, ALONE, Items, Partners};
use super::report::{Change, Report};
use super::script;
use crate::view::bytecode::{Description, Operation, Routine};
use crate::view::digest::hash;
use alloc::{format, string::String, vec::Vec};
use core::ops::Range;

/// Reports how two routines differ, and tells whether they do. `path` is that of their code objects.
pub(super) fn compare(
    left: &dyn Routine,
    right: &dyn Routine,
    path: &dyn Fn() -> String,
    report: &mut Report<'_>,
) -> bool {
    let (old, new) = (left.operations(), right.operations());
    let partners = script::common(
        Items { count: old.len(), digest: &|at| old[at].key },
        Items { count: new.len(), digest: &|at| new[at].key },
    );
    let places = Places::new(old, new, &partners);
    let jump_alike =
        |a: usize, b: usize| old[a].target == Operation::NO_TARGET || places.correspond(old[a].target, new[b].target);
    let operations_differ =
        report_edits(&partners, new.len(), &jump_alike, [&mut left.describer(), &mut right.describer()], path, report);

    // An edit inside a guarded stretch changes nothing about the guard, so guards are paired by their ranks.
    let (old, new) = (left.guards(), right.guards());
    let partners = align::ordered(
        Items { count: old.len(), digest: &|at| hash((old[at].key, places.left_ranks[old[at].positions[2] as usize])) },
        Items {
            count: new.len(),
            digest: &|at| hash((new[at].key, places.right_ranks[new[at].positions[2] as usize])),
        },
    );
    let guard_alike = |a: usize, b: usize| {
        let mut positions = old[a].positions.into_iter().zip(new[b].positions);
        old[a].key == new[b].key && positions.all(|(one, another)| places.correspond(one, another))
    };
    let describers: [&mut Describer<'_>; 2] = [&mut left.guard_describer(), &mut right.guard_describer()];
    report_edits(&partners, new.len(), &guard_alike, describers, path, report) || operations_differ
}

/// Tells which positions in two routines are the same place.
struct Places<'r> {
    left: &'r [Operation],
    right: &'r [Operation],
    /// For each position and for the end, how many operations before it have a partner.
    left_ranks: Vec<u32>,
    right_ranks: Vec<u32>,
}

impl<'r> Places<'r> {
    fn new(left: &'r [Operation], right: &'r [Operation], partners: &Partners) -> Self {
        let (mut left_ranks, mut right_ranks) =
            (Vec::with_capacity(left.len() + 1), Vec::with_capacity(right.len() + 1));
        let mut rank = 0;
        for (position, &partner) in partners.iter().enumerate().filter(|&(_, &partner)| partner != ALONE) {
            left_ranks.resize(position + 1, rank);
            right_ranks.resize(partner as usize + 1, rank);
            rank += 1;
        }
        left_ranks.resize(left.len() + 1, rank);
        right_ranks.resize(right.len() + 1, rank);
        Self { left, right, left_ranks, right_ranks }
    }

    /// Two positions correspond if nothing but edits lies between them. Where a statement is inserted before one that
    /// starts alike, the edit is found a little too late; so they also do if they start alike and one is in an edit.
    fn correspond(&self, a: u32, b: u32) -> bool {
        let (a, b) = (a as usize, b as usize);
        let is_edited = |ranks: &[u32], at: usize| ranks.get(at) == ranks.get(at + 1);
        let start_alike = self.left.get(a).map(|it| it.key) == self.right.get(b).map(|it| it.key);
        self.left_ranks.get(a) == self.right_ranks.get(b)
            || (start_alike && (is_edited(&self.left_ranks, a) || is_edited(&self.right_ranks, b)))
    }
}

type Describer<'d> = dyn FnMut(usize) -> Description + 'd;

/// Reports what has no partner, and the partners that are not `alike`. Tells whether there was any.
fn report_edits(
    partners: &Partners,
    right_count: usize,
    alike: &dyn Fn(usize, usize) -> bool,
    [old, new]: [&mut Describer<'_>; 2],
    path: &dyn Fn() -> String,
    report: &mut Report<'_>,
) -> bool {
    let mut differs = false;
    let mut edit = |removed: Range<usize>, added: Range<usize>| {
        differs |= !removed.is_empty() || !added.is_empty();
        if removed.len() == added.len() {
            for (a, b) in removed.zip(added) {
                report.value(Change::Changed, || line(&path(), old(a), Some(new(b))));
            }
        } else {
            removed.for_each(|a| report.value(Change::Removed, || line(&path(), old(a), None)));
            added.for_each(|b| report.value(Change::Added, || line(&path(), new(b), None)));
        }
    };
    let mut from = (0, 0);
    for (a, &partner) in partners.iter().enumerate().filter(|&(_, &partner)| partner != ALONE) {
        let b = partner as usize;
        edit(from.0..a, from.1..b);
        if !alike(a, b) {
            edit(a..a + 1, b..b + 1);
        }
        from = (a + 1, b + 1);
    }
    edit(from.0..partners.len(), from.1..right_count);
    differs
}

/// `code.consts[0].code[6]: COMPARE_OP (>) -> COMPARE_OP (>=), in line 2 of f`.
fn line(path: &str, first: Description, second: Option<Description>) -> String {
    let second = second.map(|second| format!(" -> {}", second.text)).unwrap_or_default();
    format!("{path}{}: {}{second}, in {}", first.step, first.text, first.source)
}

type Digest<'d> = dyn Fn(usize) -> Option<u64> + 'd;

/// One side's table of constants or names.
pub(super) struct Pool<'p> {
    pub(super) items: Items<'p>,
    /// The digest of an item's name, if it is a code object.
    pub(super) name: &'p Digest<'p>,
    /// The digest of a code object without its place in the source.
    pub(super) body: &'p Digest<'p>,
}

/// Pairs the items of two tables whose order means nothing: those that are equal, then code objects that have only moved,
/// as all lambdas have one name, then those of the same name, and then any others that stand in the same place.
pub(super) fn pair_pools(left: &Pool<'_>, right: &Pool<'_>) -> Partners {
    let mut partners = align::unordered(left.items, right.items);
    let mut is_taken = alloc::vec![false; right.items.count];
    for &partner in partners.iter().filter(|&&partner| partner != ALONE) {
        is_taken[partner as usize] = true;
    }

    for (old_digest, new_digest) in [(left.body, right.body), (left.name, right.name)] {
        let free = |count, is_free: &dyn Fn(usize) -> bool, digest: &Digest<'_>| -> Vec<(usize, u64)> {
            (0..count).filter(|&at| is_free(at)).filter_map(|at| Some((at, digest(at)?))).collect()
        };
        let old = free(left.items.count, &|at| partners[at] == ALONE, old_digest);
        let new = free(right.items.count, &|at| !is_taken[at], new_digest);
        let alike = align::unordered(
            Items { count: old.len(), digest: &|at| old[at].1 },
            Items { count: new.len(), digest: &|at| new[at].1 },
        );
        for (&(position, _), other) in old.iter().zip(alike).filter(|&(_, other)| other != ALONE) {
            let (partner, _) = new[other as usize];
            (partners[position], is_taken[partner]) = (partner as u32, true);
        }
    }

    let mut next = 0;
    for (position, partner) in partners.iter_mut().enumerate() {
        let is_free = *partner == ALONE && is_taken.get(next) == Some(&false);
        if is_free && (left.name)(position).is_none() && (right.name)(next).is_none() {
            (*partner, is_taken[next]) = (next as u32, true);
        }
        if *partner != ALONE {
            next = *partner as usize + 1;
        }
    }
    partners
}
