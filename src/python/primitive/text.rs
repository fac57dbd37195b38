//! Python's text: UTF-8 in which surrogates are allowed.

use alloc::vec::Vec;

const SURROGATE_LENGTH: usize = 3;

fn starts_with_surrogate(bytes: &[u8]) -> bool {
    matches!(bytes, [0xed, 0xa0..=0xbf, 0x80..=0xbf, ..])
}

/// The offset of the first byte that is neither UTF-8 nor part of a surrogate.
pub(crate) fn first_fault(bytes: &[u8]) -> Option<usize> {
    let mut offset = 0;
    loop {
        offset += core::str::from_utf8(bytes.get(offset..)?).err()?.valid_up_to();
        if !starts_with_surrogate(bytes.get(offset..)?) {
            return Some(offset);
        }
        offset += SURROGATE_LENGTH;
    }
}

/// An excerpt of text without the pieces of characters at its two ends.
pub(crate) fn whole_characters(excerpt: &[u8]) -> &[u8] {
    let continuations = excerpt.iter().take_while(|byte| byte.leading_ones() == 1).count();
    let rest = &excerpt[continuations..];
    &rest[..first_fault(rest).unwrap_or(rest.len())]
}

/// The code points of text in which [`first_fault`] finds nothing.
pub(crate) fn code_points(mut text: &[u8]) -> impl Iterator<Item = u32> + Clone {
    core::iter::from_fn(move || {
        let (&first, rest) = text.split_first()?;
        let ones = first.leading_ones();
        let (following, rest) = rest.split_at_checked((ones as usize).saturating_sub(1))?;
        text = rest;
        Some(following.iter().fold(u32::from(first) & 0x7f >> ones, |sum, byte| sum << 6 | u32::from(byte & 0x3f)))
    })
}

/// Turns text whose code points are all below 256 into a byte for each.
#[cold]
pub(crate) fn to_latin1(text: &[u8]) -> Vec<u8> {
    code_points(text).map(|point| point as u8).collect()
}

/// Encodes code points, surrogates among them. Fails on a number past the last code point.
pub(crate) fn encode(code_points: impl IntoIterator<Item = u32>) -> Option<Vec<u8>> {
    let mut text = Vec::new();
    for point in code_points {
        match char::from_u32(point) {
            Some(c) => text.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
            None if point <= char::MAX.into() => {
                text.extend([0xed, 0x80 | (point >> 6 & 0x3f) as u8, 0x80 | (point & 0x3f) as u8]);
            }
            None => return None,
        }
    }
    Some(text)
}

/// Whether the first `length` bytes of `window` are ASCII.
///
/// Most strings are short, and a loop over a short string ends in a mispredicted branch. So 32 bytes are always
/// loaded, and a mask hides those past the string's end. That is why `window` goes on after the string.
#[inline(always)]
pub(crate) fn is_ascii_prefix(window: &[u8], length: usize) -> bool {
    const CHUNK: usize = 32;
    const HIGH_BITS: &[u8; CHUNK] = &[0x80; CHUNK];
    const MASKS: &[u8] = [[0x80; CHUNK], [0; CHUNK]].as_flattened();
    let high = |chunk: &[u8; CHUNK], mask: &[u8; CHUNK]| {
        let words = chunk.as_chunks::<8>().0.iter().zip(mask.as_chunks::<8>().0);
        words.fold(0, |high, (&word, &mask)| high | u64::from_ne_bytes(word) & u64::from_ne_bytes(mask))
    };
    let mask = CHUNK.checked_sub(length).and_then(|skip| MASKS[skip..].first_chunk());
    if let (Some(chunk), Some(mask)) = (window.first_chunk(), mask) {
        return high(chunk, mask) == 0;
    }
    let Some(text) = window.get(..length) else { return false };
    // The last chunk overlaps the others, which spares a loop over the odd bytes.
    let Some(last) = text.last_chunk() else { return text.is_ascii() };
    text.as_chunks().0.iter().fold(high(last, HIGH_BITS), |all, chunk| all | high(chunk, HIGH_BITS)) == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Python's `"a\xe9\ud83d\udc0d\U0001f40d".encode("utf-8", "surrogatepass")`.
    const TEXT: &[u8] = b"a\xc3\xa9\xed\xa0\xbd\xed\xb0\x8d\xf0\x9f\x90\x8d";
    const POINTS: [u32; 5] = [0x61, 0xe9, 0xd83d, 0xdc0d, 0x1f40d];

    #[test]
    fn two_surrogates_stay_two() {
        assert_eq!(first_fault(TEXT), None);
        assert!(code_points(TEXT).eq(POINTS));
        assert_eq!(encode(POINTS).unwrap(), TEXT);
        assert_eq!(encode([0x11_0000]), None);
    }

    #[test]
    fn a_fault_is_found_after_a_surrogate() {
        assert_eq!(first_fault(b"\xed\xa0\x80\xed\xa0"), Some(3));
        assert_eq!(first_fault(b"a\xc0\x80"), Some(1));
    }

    #[test]
    fn an_excerpt_loses_its_cut_characters() {
        assert_eq!(whole_characters(&TEXT[2..11]), &TEXT[3..9]);
    }

    #[test]
    fn only_the_prefix_counts_as_ascii() {
        for size in [1, 31, 32, 33, 70] {
            for high in 0..size {
                let mut window = alloc::vec![b'a'; size];
                window[high] = 0x80;
                assert!((0..=size).all(|length| is_ascii_prefix(&window, length) == (length <= high)));
            }
        }
    }
}
