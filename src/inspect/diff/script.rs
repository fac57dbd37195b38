//! Finds what two routines have in common, in time near linear however little that is.
//!
//! [`align::ordered`] suits the items of a container, which mostly differ from each other. Operations repeat all the
//! time, so they need Myers's search for the shortest way from one sequence to the other. That search is quadratic in
//! the number of edits, so it looks only so far ahead, and runs of operations that each side has once keep it on course.

use super::align::{self, ALONE, Items, Partners};
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// How many edits one search looks ahead. The work for each item grows with it.
const HORIZON: usize = 48;
/// How many items in a row make a landmark.
const LANDMARK: usize = 4;

/// Pairs equal items, of which no two pairs cross.
pub(super) fn common(left: Items<'_>, right: Items<'_>) -> Partners {
    let mut search = Search { left, right, partners: vec![ALONE; left.count], reach: Vec::new() };
    let (mut left_end, mut right_end) = (left.count, right.count);
    let prefix = search.run_length(&(0..left_end), &(0..right_end));
    search.pair(0, 0, prefix);
    while left_end.min(right_end) > prefix && (left.digest)(left_end - 1) == (right.digest)(right_end - 1) {
        (left_end, right_end) = (left_end - 1, right_end - 1);
        search.pair(left_end, right_end, 1);
    }
    if search.advance(&mut (prefix..left_end), &mut (prefix..right_end)) {
        return search.partners;
    }

    search.partners[prefix..left_end].fill(ALONE);
    let mut from = (prefix, prefix);
    for to in landmarks(left, right, prefix, (left_end, right_end)).chain([(left_end, right_end)]) {
        let (mut old, mut new) = (from.0..to.0, from.1..to.1);
        while !search.advance(&mut old, &mut new) {}
        from = to;
    }
    search.partners
}

/// The starts of runs that each side has exactly once between `start` and its end, of which no two pairs cross.
fn landmarks(
    left: Items<'_>,
    right: Items<'_>,
    start: usize,
    ends: (usize, usize),
) -> impl Iterator<Item = (usize, usize)> + use<> {
    let run = |items: Items<'_>, at: usize| {
        (start + at..start + at + LANDMARK).fold(0, |sum: u64, at| sum.rotate_left(7) ^ (items.digest)(at))
    };
    let partners = align::unique(
        Items { count: (ends.0 - start).saturating_sub(LANDMARK - 1), digest: &|at| run(left, at) },
        Items { count: (ends.1 - start).saturating_sub(LANDMARK - 1), digest: &|at| run(right, at) },
    );
    let uncrossed = align::longest_uncrossed(&partners).into_iter();
    uncrossed.map(move |at| (start + at as usize, start + partners[at as usize] as usize))
}

struct Search<'i> {
    left: Items<'i>,
    right: Items<'i>,
    partners: Partners,
    /// For each number of edits and each number of removals among them, how many left items can be passed at most.
    /// Row `edits` starts at [`row`]`(edits)`.
    reach: Vec<Option<usize>>,
}

fn row(edits: usize) -> usize {
    edits * (edits + 1) / 2
}

impl Search<'_> {
    /// How many items at the starts of two stretches are equal.
    fn run_length(&self, old: &Range<usize>, new: &Range<usize>) -> usize {
        old.clone().zip(new.clone()).take_while(|&(a, b)| (self.left.digest)(a) == (self.right.digest)(b)).count()
    }

    fn pair(&mut self, left: usize, right: usize, count: usize) {
        for step in 0..count {
            self.partners[left + step] = (right + step) as u32;
        }
    }

    /// How many left items are passed just after the last of so many edits, and how many removals came before that
    /// edit. It is `None` if the stretches are too short for such edits.
    fn after_edit(&self, edits: usize, removals: usize, lengths: (usize, usize)) -> Option<(usize, usize)> {
        let Some(earlier) = edits.checked_sub(1) else { return Some((0, 0)) };
        let reach = |removals: usize| self.reach[row(earlier)..row(edits)].get(removals).copied().flatten();
        let by_removal = removals.checked_sub(1).and_then(|fewer| Some((reach(fewer)? + 1, fewer)));
        let by_insertion = reach(removals).map(|passed| (passed, removals));
        let fits = |&(passed, _): &(usize, usize)| passed <= lengths.0 && passed + edits - 2 * removals <= lengths.1;
        by_removal.filter(fits).max(by_insertion.filter(fits))
    }

    /// Pairs the starts of two stretches, as far as [`HORIZON`] edits go, and takes those starts off. Tells whether
    /// nothing more can be paired.
    fn advance(&mut self, old: &mut Range<usize>, new: &mut Range<usize>) -> bool {
        if old.start == old.end || new.start == new.end {
            return true;
        }
        let lengths = (old.len(), new.len());
        // The items passed on both sides together, the edits and the removals of the way that got furthest.
        let mut best = (0, 0, 0);
        self.reach.clear();
        'search: for edits in 0..=HORIZON {
            for removals in 0..=edits {
                let passed = self.after_edit(edits, removals, lengths).map(|(passed, _)| {
                    let passed_right = passed + edits - 2 * removals;
                    passed + self.run_length(&(old.start + passed..old.end), &(new.start + passed_right..new.end))
                });
                self.reach.push(passed);
                let progress = passed.map_or(0, |passed| 2 * passed + edits - 2 * removals);
                // Of ways that are equally good, the one nearest the diagonal leaves most to pair afterwards.
                if progress > best.0 || (progress == best.0 && edits == best.1 && 2 * removals <= edits) {
                    best = (progress, edits, removals);
                }
                if progress == lengths.0 + lengths.1 {
                    break 'search;
                }
            }
        }

        let (progress, last_edits, mut removals) = best;
        let passed_in_all = self.reach[row(last_edits) + removals].unwrap_or(0);
        for edits in (0..=last_edits).rev() {
            let Some((from, earlier_removals)) = self.after_edit(edits, removals, lengths) else { break };
            let to = self.reach[row(edits) + removals].unwrap_or(from);
            self.pair(old.start + from, new.start + from + edits - 2 * removals, to - from);
            removals = earlier_removals;
        }
        (old.start, new.start) = (old.start + passed_in_all, new.start + progress - passed_in_all);
        progress == lengths.0 + lengths.1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paired(left: &[u64], right: &[u64]) -> usize {
        let partners = common(
            Items { count: left.len(), digest: &|at| crate::view::digest::hash(left[at]) },
            Items { count: right.len(), digest: &|at| crate::view::digest::hash(right[at]) },
        );
        let pairs: Vec<_> = left.iter().zip(partners).filter(|&(_, partner)| partner != ALONE).collect();
        assert!(pairs.iter().all(|&(&item, partner)| item == right[partner as usize]));
        assert!(pairs.is_sorted_by(|one, another| one.1 < another.1));
        pairs.len()
    }

    /// The length of the longest common subsequence, by the textbook's table.
    fn longest(left: &[u64], right: &[u64]) -> usize {
        let mut lengths = vec![0; right.len() + 1];
        for item in left {
            let before = lengths.clone();
            for (at, other) in right.iter().enumerate() {
                lengths[at + 1] = if item == other { before[at] + 1 } else { lengths[at].max(before[at + 1]) };
            }
        }
        lengths[right.len()]
    }

    #[test]
    fn within_the_horizon_no_pairing_is_longer() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let [left, right] = [(); 2].map(|()| (0..random.usize(..24)).map(|_| random.u64(..3)).collect::<Vec<_>>());
            assert_eq!(paired(&left, &right), longest(&left, &right), "{left:?} {right:?}");
        }
    }

    #[test]
    fn insertions_beyond_the_horizon_do_not_lose_the_rest() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut noise = |count| (0..count).map(|_| random.u64(..20)).collect::<Vec<_>>();
        let (first, second) = (noise(300), noise(300));
        let right = [&noise(500)[..], &first, &noise(500), &second, &[99]].concat();
        assert!(paired(&[first, second].concat(), &right) >= 595);
    }

    #[test]
    fn long_sequences_with_nothing_in_common_end() {
        assert_eq!(paired(&[1; 1000], &[2; 700]), 0);
    }
}
