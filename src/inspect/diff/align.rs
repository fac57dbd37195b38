//! Decides which items of two containers belong together, from their digests.

use super::plan::Pair;
use alloc::{vec, vec::Vec};

/// For each item on the left, the position of its partner on the right, or [`ALONE`].
pub(super) type Partners = Vec<u32>;

pub(super) const ALONE: u32 = u32::MAX;

/// A container's items. An item may be a single byte of a file, so its digest is looked up and never copied.
#[derive(Clone, Copy)]
pub(super) struct Items<'i> {
    pub(super) count: usize,
    pub(super) digest: &'i dyn Fn(usize) -> u64,
}

impl Items<'_> {
    fn digests(self) -> impl DoubleEndedIterator<Item = u64> {
        (0..self.count).map(self.digest)
    }

    /// Each digest with its position, sorted by digest and then by position.
    ///
    /// To sort positions alone would look up digests all over memory. So each sort key has the position in its low
    /// bits and the start of the digest in those that are left. Sorting the keys orders the items but for short runs
    /// whose digests start alike, and only within such a run are the digests looked up.
    fn sorted(self) -> impl Iterator<Item = (u64, u32)> {
        let position_mask = u32::MAX.checked_shr((self.count as u32).leading_zeros()).unwrap_or(0);
        let to_key = |(digest, position)| (digest >> u32::BITS) as u32 & !position_mask | position;
        let from_key = move |key: u32| ((self.digest)((key & position_mask) as usize), key & position_mask);
        let mut keys: Vec<u32> = self.digests().zip(0..self.count as u32).map(to_key).collect();
        keys.sort_unstable();
        for run in keys.chunk_by_mut(|one, another| one & !position_mask == another & !position_mask) {
            run.sort_unstable_by_key(|&key| from_key(key));
        }
        keys.into_iter().map(from_key)
    }

    /// Those of the [`sorted`](Self::sorted) digests that occur only once.
    fn unrepeated(self) -> impl Iterator<Item = (u64, u32)> {
        let mut sorted = self.sorted().peekable();
        core::iter::from_fn(move || {
            loop {
                let (digest, position) = sorted.next()?;
                if core::iter::from_fn(|| sorted.next_if(|&(other, _)| other == digest)).count() == 0 {
                    return Some((digest, position));
                }
            }
        })
    }
}

/// Pairs equal digests wherever they stand. A digest that is repeated is paired in the order of its positions.
pub(super) fn unordered(left: Items<'_>, right: Items<'_>) -> Partners {
    if left.digests().eq(right.digests()) {
        return (0..left.count as u32).collect();
    }
    merge(left.count, left.sorted(), right.sorted())
}

/// Pairs the digests that each side has exactly once.
pub(super) fn unique(left: Items<'_>, right: Items<'_>) -> Partners {
    merge(left.count, left.unrepeated(), right.unrepeated())
}

/// Pairs the equal ones among two rows of digests and positions, each sorted by digest.
fn merge(count: usize, left: impl Iterator<Item = (u64, u32)>, right: impl Iterator<Item = (u64, u32)>) -> Partners {
    let mut partners = vec![ALONE; count];
    let mut others = right.peekable();
    for (digest, position) in left {
        while others.next_if(|&(other, _)| other < digest).is_some() {}
        if let Some((_, partner)) = others.next_if(|&(other, _)| other == digest) {
            partners[position as usize] = partner;
        }
    }
    partners
}

/// Pairs items without crossing, so that an insertion is one difference and not a cascade. Equal items that keep
/// their order are anchors, and what lies between two anchors is paired by position.
pub(super) fn ordered(left: Items<'_>, right: Items<'_>) -> Partners {
    let same = |(a, b): &(u64, u64)| a == b;
    let prefix = left.digests().zip(right.digests()).take_while(same).count();
    let after_prefix = left.count.min(right.count) - prefix;
    let suffix = left.digests().rev().zip(right.digests().rev()).take(after_prefix).take_while(same).count();
    let (left_end, right_end) = (left.count - suffix, right.count - suffix);

    let left_middle = Items { count: left_end - prefix, digest: &|at| (left.digest)(prefix + at) };
    let right_middle = Items { count: right_end - prefix, digest: &|at| (right.digest)(prefix + at) };
    let equals = unordered(left_middle, right_middle);
    let mut anchors = longest_uncrossed(&equals);
    // Two sequences of one length are often records, whose fields may be equal by chance. They are paired by
    // position, unless shifting matches at least two more items, which pays for its removal and its insertion.
    let equal_in_place = || left_middle.digests().zip(right_middle.digests()).filter(same).count();
    if left_end == right_end && anchors.len() <= equal_in_place() + 1 {
        anchors.clear();
    }

    let anchors = anchors.into_iter().map(|at| (prefix + at as usize, prefix + equals[at as usize] as usize));
    let mut partners = vec![ALONE; left.count];
    let mut from = (0, 0);
    for to in anchors.chain([(left_end, right_end), (left.count, right.count)]) {
        for (position, partner) in (from.0..to.0).zip(from.1..to.1) {
            partners[position] = partner as u32;
        }
        from = to;
    }
    partners
}

/// The left positions of the most pairs of which no two cross. That is the longest increasing subsequence of the
/// partners, which patience sorting finds.
pub(super) fn longest_uncrossed(partners: &Partners) -> Vec<u32> {
    // `ends[n]` is where the subsequence of n + 1 pairs with the lowest last partner ends, and `before` leads from each
    // position to the one before it in its subsequence.
    let mut before = vec![0; partners.len()];
    let mut ends: Vec<u32> = Vec::with_capacity(partners.len());
    for (position, &partner) in (0..).zip(partners).filter(|&(_, &partner)| partner != ALONE) {
        let length = ends.partition_point(|&end| partners[end as usize] < partner);
        before[position as usize] = ends[..length].last().copied().unwrap_or(0);
        match ends.get_mut(length) {
            Some(end) => *end = position,
            None => ends.push(position),
        }
    }
    // The longest subsequence is read backwards from its end, into `ends`, which has just the length for it.
    for length in (1..ends.len()).rev() {
        ends[length - 1] = before[ends[length] as usize];
    }
    ends
}

/// The positions of both sides in the left's order, with what is only on the right near its neighbours.
pub(super) fn in_report_order(partners: Partners, right_count: usize) -> impl Iterator<Item = Pair> {
    let mut has_partner = vec![false; right_count];
    for &partner in partners.iter().filter(|&&partner| partner != ALONE) {
        has_partner[partner as usize] = true;
    }
    let mut only_right = (0..right_count as u32).filter(move |&position| !has_partner[position as usize]).peekable();
    let mut left = (0..).zip(partners).peekable();
    core::iter::from_fn(move || {
        let comes_first = |&added: &u32| left.peek().is_none_or(|&(_, partner)| partner != ALONE && added < partner);
        if let Some(added) = only_right.next_if(comes_first) {
            return Some(Pair::Right(added));
        }
        let (position, partner) = left.next()?;
        Some(if partner == ALONE { Pair::Left(position) } else { Pair::Both(position, partner) })
    })
}

/// Whether the items that have a partner come in the same order on both sides.
pub(super) fn keeps_order(partners: &[u32]) -> bool {
    partners.iter().filter(|&&partner| partner != ALONE).is_sorted()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Aligns the letters of two words.
    fn align(how: fn(Items<'_>, Items<'_>) -> Partners, left: &str, right: &str) -> Partners {
        how(
            Items { count: left.len(), digest: &|at| left.as_bytes()[at].into() },
            Items { count: right.len(), digest: &|at| right.as_bytes()[at].into() },
        )
    }

    #[test]
    fn unordered_items_find_their_equals_anywhere() {
        assert_eq!(align(unordered, "abca", "caax"), [1, ALONE, 0, 2]);
        assert_eq!(align(unordered, "ab", ""), [ALONE, ALONE]);
    }

    #[test]
    fn an_insertion_or_a_removal_shifts_the_rest() {
        assert_eq!(align(ordered, "abc", "axbc"), [0, 2, 3]);
        assert_eq!(align(ordered, "abcde", "xacdey"), [1, ALONE, 2, 3, 4]);
    }

    #[test]
    fn a_records_fields_stay_in_place_unless_shifting_gains_two() {
        assert_eq!(align(ordered, "ab", "bc"), [0, 1]);
        assert_eq!(align(ordered, "abc", "bcd"), [ALONE, 0, 1]);
    }

    #[test]
    fn the_longest_uncrossed_pairs_are_found() {
        assert_eq!(longest_uncrossed(&vec![3, 0, ALONE, 4, 1, 2]), [1, 4, 5]);
    }

    #[test]
    fn an_added_item_is_reported_before_its_next_neighbour() {
        let pairs: Vec<_> = in_report_order(vec![0, ALONE, 2], 4).collect();
        assert_eq!(pairs, [Pair::Both(0, 0), Pair::Left(1), Pair::Right(1), Pair::Both(2, 2), Pair::Right(3)]);
    }
}
