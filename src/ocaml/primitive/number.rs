//! Numbers of the widths that Rust has no type for.

/// Whether a signed integer fits this many bits.
pub(crate) const fn fits(value: i64, bits: u32) -> bool {
    wrapped(value, bits) == value
}

/// The low `bits` of an integer, as a signed one.
#[inline]
pub(crate) const fn wrapped(value: i64, bits: u32) -> i64 {
    value << (i64::BITS - bits) >> (i64::BITS - bits)
}

/// A big-endian number of up to 8 bytes.
pub(crate) fn unsigned(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// A big-endian number of up to 8 bytes, in two's complement.
pub(crate) fn signed(bytes: &[u8]) -> i64 {
    wrapped(unsigned(bytes) as i64, 8 * bytes.len().clamp(1, 8) as u32)
}

/// An IEEE 754 binary16 number: a sign, 5 bits of exponent and 10 of fraction. Stable Rust has no such type.
pub(crate) fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (bits >> 10 & 0x1f, bits & 0x3ff);
    let magnitude = match exponent {
        0 => f64::from(fraction) / f64::from(1 << 24),
        0x1f => f64::from_bits(f64::INFINITY.to_bits() | u64::from(fraction) << 42),
        _ => f64::from(fraction | 1 << 10) * f64::from(1 << exponent) / f64::from(1 << 25),
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_int_of_ocaml_has_63_bits() {
        let (min_int, max_int) = (-4_611_686_018_427_387_904, 4_611_686_018_427_387_903);
        assert!(fits(min_int, 63) && fits(max_int, 63));
        assert!(!fits(min_int - 1, 63) && !fits(max_int + 1, 63));
        assert_eq!(wrapped(max_int + 1, 63), min_int);
    }

    #[test]
    fn the_top_bit_is_the_sign_at_any_width() {
        assert_eq!([signed(&[0x80]), signed(&[0xff, 0xfe]), signed(&[0, 0xff])], [-128, -2, 255]);
        assert_eq!((signed(&[0xff; 8]), unsigned(&[0xff; 8])), (-1, u64::MAX));
    }

    #[test]
    fn halves_of_each_class_are_widened_exactly() {
        assert_eq!([0x3e00, 0xfbff, 0x0001, 0x7c00].map(half), [1.5, -65504.0, 2f64.powi(-24), f64::INFINITY]);
        assert!(half(0x7e00).is_nan() && half(0x8000).is_sign_negative());
    }
}
