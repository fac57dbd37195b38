//! Numbers as decimal text, several times as fast as `format!` and with the same result.

use alloc::{format, string::String};

/// Gives `take` the text of `format!("{value}")`.
#[inline]
pub(crate) fn with_int<R>(value: impl itoa::Integer, take: impl FnOnce(&str) -> R) -> R {
    take(itoa::Buffer::new().format(value))
}

pub(crate) fn push_int(text: &mut String, value: impl itoa::Integer) {
    with_int(value, |digits| text.push_str(digits));
}

/// Gives `take` the text of `format!("{value:?}")`: the fewest digits that read back as the same float.
#[inline]
pub(crate) fn with_float<R>(value: f64, take: impl FnOnce(&str) -> R) -> R {
    let mut buffer = zmij::Buffer::new();
    // Outside this range the crate spells exponents in a way of its own.
    if (1e-4..1e15).contains(&value.abs()) || value == 0.0 {
        let text = buffer.format_finite(value);
        if text.len() <= f64::DIGITS as usize || !may_lie_halfway(value) {
            return take(text);
        }
    }
    take(&format!("{value:?}"))
}

/// Whether a float of at least 1e-4 may lie just halfway between two shortest texts. The crate then takes the even
/// one, and Rust the greater. Its exact value must have at most 18 digits for that, after at most 3 leading zeros,
/// and each binary place after the point takes a decimal one.
fn may_lie_halfway(value: f64) -> bool {
    const MOST_PLACES: u32 = 21;
    let scaled = value.abs() * f64::from(1 << MOST_PLACES);
    scaled >= (1u64 << f64::MANTISSA_DIGITS) as f64 || scaled as u64 as f64 == scaled
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_as_rust(value: f64) {
        with_float(value, |text| assert_eq!(text, format!("{value:?}")));
    }

    #[test]
    fn floats_at_the_edges_are_written_as_rust_writes_them() {
        for edge in [0.0, 1e-5, 1e-4, 1.0, 1e15, 1e16, f64::MAX, f64::MIN_POSITIVE, f64::INFINITY, f64::NAN] {
            for value in [edge.next_down(), edge, edge.next_up()] {
                assert_as_rust(value);
                assert_as_rust(-value);
            }
        }
    }

    #[test]
    fn floats_with_few_binary_places_are_rounded_as_rust_rounds_them() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100_000 {
            let significand = random.u64(..1 << 53) >> random.u32(..53);
            assert_as_rust(significand as f64 / (1u64 << random.u32(..64)) as f64);
        }
    }
}
