//! Decides which items of two containers belong together, from their digests.

use alloc::{vec, vec::Vec};

/// For each item on the left, the position of its partner on the right.
pub(super) type Partners = Vec<Option<u32>>;

/// Each digest with its position, in order. Only the positions are stored, as an item may be one byte of a file.
fn sorted(digests: &[u64]) -> impl Iterator<Item = (u64, u32)> {
    let mut positions: Vec<_> = (0..digests.len() as u32).collect();
    positions.sort_unstable_by_key(|&position| (digests[position as usize], position));
    positions.into_iter().map(|position| (digests[position as usize], position))
}

/// Pairs equal digests wherever they stand; repeated ones in their order.
pub(super) fn unordered(left: &[u64], right: &[u64]) -> Partners {
    if left == right {
        return (0..left.len() as u32).map(Some).collect();
    }
    let mut partners = vec![None; left.len()];
    let mut others = sorted(right).peekable();
    for (digest, position) in sorted(left) {
        while others.next_if(|&(other, _)| other < digest).is_some() {}
        partners[position as usize] = others.next_if(|&(other, _)| other == digest).map(|(_, partner)| partner);
    }
    partners
}

/// Pairs items without crossing, so that an insertion is one difference and not a cascade. Equal items that keep
/// their order are anchors, and what lies between two anchors is paired by position.
pub(super) fn ordered(left: &[u64], right: &[u64]) -> Partners {
    let same = |(a, b): &(&u64, &u64)| a == b;
    let prefix = left.iter().zip(right).take_while(same).count();
    let suffix = left[prefix..].iter().rev().zip(right[prefix..].iter().rev()).take_while(same).count();
    let ends = (left.len() - suffix, right.len() - suffix);
    let (middle, other_middle) = (&left[prefix..ends.0], &right[prefix..ends.1]);
    let mut anchors = longest_rise(&unordered(middle, other_middle));
    // Where the lengths agree, moving must explain more than it costs: a record's fields stay in their places.
    if ends.0 == ends.1 && anchors.len() <= middle.iter().zip(other_middle).filter(same).count() + 1 {
        anchors.clear();
    }
    let anchors = anchors.into_iter().map(|(a, b)| (a as usize + prefix, b as usize + prefix));
    let mut partners = vec![None; left.len()];
    let mut from = (0, 0);
    for to in anchors.chain([ends, (left.len(), right.len())]) {
        for (a, b) in (from.0..to.0).zip(from.1..to.1) {
            partners[a] = Some(b as u32);
        }
        from = to;
    }
    partners
}

/// The most pairs of which no two cross, by patience sorting.
fn longest_rise(partners: &Partners) -> Vec<(u32, u32)> {
    let mut before = vec![0; partners.len()];
    let mut ends: Vec<u32> = Vec::with_capacity(partners.len());
    for (position, partner) in (0..).zip(partners).filter(|(_, partner)| partner.is_some()) {
        let length = ends.partition_point(|&end| partners[end as usize] < *partner);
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
    drop(before);
    ends.iter().map(|&position| (position, partners[position as usize].unwrap_or(0))).collect()
}
