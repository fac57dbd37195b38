//! Decides which items of two containers belong together, from their digests.

use alloc::{vec, vec::Vec};

/// For each item on the left, the position of its partner on the right, or [`ALONE`].
pub(super) type Partners = Vec<u32>;

pub(super) const ALONE: u32 = u32::MAX;

/// A container's items. Their digests are looked up and not copied, as an item may be one byte of a file.
#[derive(Clone, Copy)]
pub(super) struct Items<'i> {
    pub(super) count: usize,
    pub(super) digest: &'i dyn Fn(usize) -> u64,
}

impl Items<'_> {
    fn digests(self) -> impl DoubleEndedIterator<Item = u64> {
        (0..self.count).map(self.digest)
    }

    /// Each digest with its position, in order.
    fn sorted(self) -> impl Iterator<Item = (u64, u32)> {
        let position_bits = u32::MAX.checked_shr((self.count as u32).leading_zeros()).unwrap_or(0);
        let entry = move |key: u32| ((self.digest)((key & position_bits) as usize), key & position_bits);
        // The digest's first bits, beside each position, part the items into runs whose lookups stay in the cache.
        let key = |(digest, position)| (digest >> u32::BITS) as u32 & !position_bits | position;
        let mut keys: Vec<u32> = self.digests().zip(0..self.count as u32).map(key).collect();
        keys.sort_unstable();
        for run in keys.chunk_by_mut(|one, another| one ^ another <= position_bits) {
            run.sort_unstable_by_key(|&key| entry(key));
        }
        keys.into_iter().map(entry)
    }
}

/// Pairs equal digests wherever they stand; repeated ones in their order.
pub(super) fn unordered(left: Items<'_>, right: Items<'_>) -> Partners {
    if left.digests().eq(right.digests()) {
        return (0..left.count as u32).collect();
    }
    let mut partners = vec![ALONE; left.count];
    let mut others = right.sorted().peekable();
    for (digest, position) in left.sorted() {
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
    let rest = left.count.min(right.count) - prefix;
    let suffix = left.digests().rev().zip(right.digests().rev()).take(rest).take_while(same).count();
    let ends = (left.count - suffix, right.count - suffix);
    let middle = Items { count: ends.0 - prefix, digest: &|at| (left.digest)(prefix + at) };
    let other_middle = Items { count: ends.1 - prefix, digest: &|at| (right.digest)(prefix + at) };
    let equals = unordered(middle, other_middle);
    let mut anchors = longest_rise(&equals);
    // Where the lengths agree, moving must explain more than it costs: a record's fields stay in their places.
    if ends.0 == ends.1 && anchors.len() <= middle.digests().zip(other_middle.digests()).filter(same).count() + 1 {
        anchors.clear();
    }
    let anchors = anchors.into_iter().map(|at| (prefix + at as usize, prefix + equals[at as usize] as usize));
    let mut partners = vec![ALONE; left.count];
    let mut from = (0, 0);
    for to in anchors.chain([ends, (left.count, right.count)]) {
        for (a, b) in (from.0..to.0).zip(from.1..to.1) {
            partners[a] = b as u32;
        }
        from = to;
    }
    partners
}

/// The left positions of the most pairs of which no two cross, by patience sorting.
fn longest_rise(partners: &Partners) -> Vec<u32> {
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
    // The last end is that of the longest rise, whose earlier positions now take the places of the other ends.
    for length in (1..ends.len()).rev() {
        ends[length - 1] = before[ends[length] as usize];
    }
    ends
}
