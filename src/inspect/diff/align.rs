//! Decides which items of two containers belong together, from their digests.

use alloc::{vec, vec::Vec};

/// For each item on the left, the position of its partner on the right.
pub(super) type Partners = Vec<Option<u32>>;

fn sorted(digests: &[u64]) -> Vec<(u64, u32)> {
    let mut sorted: Vec<_> = digests.iter().copied().zip(0..).collect();
    sorted.sort_unstable();
    sorted
}

/// Pairs equal digests wherever they stand; repeated ones in their order.
pub(super) fn unordered(left: &[u64], right: &[u64]) -> Partners {
    if left == right {
        return (0..left.len() as u32).map(Some).collect();
    }
    let mut partners = vec![None; left.len()];
    let mut others = sorted(right).into_iter().peekable();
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
    let anchors = anchors.into_iter().map(|(a, b)| (a + prefix, b + prefix));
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
fn longest_rise(partners: &Partners) -> Vec<(usize, usize)> {
    let mut before = vec![None; partners.len()];
    let mut ends: Vec<u32> = Vec::new();
    for (position, partner) in (0..).zip(partners).filter(|(_, partner)| partner.is_some()) {
        let length = ends.partition_point(|&end| partners[end as usize] < *partner);
        before[position as usize] = ends[..length].last().copied();
        match ends.get_mut(length) {
            Some(end) => *end = position,
            None => ends.push(position),
        }
    }
    let positions = core::iter::successors(ends.last().copied(), |&position| before[position as usize]);
    let mut rise: Vec<_> = positions.filter_map(|at| Some((at as usize, partners[at as usize]? as usize))).collect();
    rise.reverse();
    rise
}
