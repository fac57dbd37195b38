//! Python's two encodings of numbers that the machine lacks: digits of base 2^15, and floats as text.

use crate::python::spec::{Kind, ReleaseSpec};
use alloc::{format, string::String, vec::Vec};
use num_bigint::{BigInt, BigUint, Sign};

pub(crate) const DIGIT_BITS: u32 = 15;

/// An integer as the LONG tag holds it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Digits<'d> {
    pub(crate) negative: bool,
    /// Lowest first, and the highest is not zero.
    pub(crate) digits: &'d [[u8; 2]],
}

/// Cuts a row of numbers of `from` bits into numbers of `to` bits, lowest first, in linear time.
fn regroup(numbers: impl Iterator<Item = u32>, from: u32, to: u32) -> Vec<u32> {
    let (mut out, mut pending, mut bits) = (Vec::new(), 0u64, 0);
    for number in numbers {
        pending |= u64::from(number) << bits;
        bits += from;
        while bits >= to {
            out.push((pending & ((1 << to) - 1)) as u32);
            pending >>= to;
            bits -= to;
        }
    }
    out.push(pending as u32);
    while out.last() == Some(&0) {
        out.pop();
    }
    out
}

/// The value of at most eight digits.
pub(crate) fn small_magnitude(digits: &[[u8; 2]]) -> u128 {
    digits.iter().rfold(0, |sum, &digit| sum << DIGIT_BITS | u128::from(u16::from_le_bytes(digit)))
}

impl Digits<'_> {
    pub(crate) fn to_i64(self) -> Option<i64> {
        let magnitude = (self.digits.len() <= 8).then(|| small_magnitude(self.digits) as i128)?;
        i64::try_from(if self.negative { -magnitude } else { magnitude }).ok()
    }

    pub(crate) fn to_bigint(self) -> BigInt {
        let digits = self.digits.iter().map(|&digit| u32::from(u16::from_le_bytes(digit)));
        let sign = if self.negative { Sign::Minus } else { Sign::Plus };
        BigInt::from_biguint(sign, BigUint::new(regroup(digits, DIGIT_BITS, u32::BITS)))
    }
}

/// The payload of LONG after its count.
pub(crate) fn digit_bytes(value: &BigInt) -> Vec<u8> {
    let digits = regroup(value.iter_u32_digits(), u32::BITS, DIGIT_BITS);
    digits.into_iter().flat_map(|digit| (digit as u16).to_le_bytes()).collect()
}

/// The float that text stands for. Text ends at a NUL, as it does in C.
pub(crate) fn parse_float(text: &[u8]) -> Option<f64> {
    core::str::from_utf8(text.split(|&byte| byte == 0).next()?).ok()?.parse().ok()
}

/// The same for the releases that took the text from the C library, where Windows has its own infinity and NaN.
pub(crate) fn parse_c_float(text: &[u8]) -> Option<f64> {
    parse_float(text).or_else(|| {
        let (sign, unsigned) = text.strip_prefix(b"-").map_or((1.0, text), |unsigned| (-1.0, unsigned));
        match unsigned.strip_prefix(b"1.#")? {
            b"INF" => Some(f64::INFINITY.copysign(sign)),
            b"IND" | b"QNAN" | b"SNAN" => Some(f64::NAN.copysign(sign)),
            _ => None,
        }
    })
}

/// How a release reads a float's text. Those that have no binary floats leave it to the C library.
pub(crate) fn float_parser(release: &ReleaseSpec) -> fn(&[u8]) -> Option<f64> {
    if Kind::Float.spec().tags.iter().all(|&tag| release.reads(tag)) { parse_float } else { parse_c_float }
}

/// Splits the payload of a text float into its first text, which has a length byte in front, and the rest.
pub(crate) fn split_text(payload: &[u8]) -> (&[u8], &[u8]) {
    payload.split_first().and_then(|(&length, rest)| rest.split_at_checked(length.into())).unwrap_or_default()
}

/// C's `%.17g`, which marshal versions 0 and 1 write.
pub(crate) fn float_text(value: f64) -> String {
    general(value, &format!("{:.16e}", value.abs()), 17)
}

/// Python's `repr` without the `.0`, as it stands in a complex number.
pub(crate) fn shortest_float_text(value: f64) -> String {
    let shortest = format!("{:e}", value.abs());
    // Where two texts are equally short and equally near, Rust takes the larger and Python the even one. Rounding to
    // that many decimals goes to the even one. Only the longest texts can lie halfway.
    let decimals = shortest.find('e').map_or(0, |length| length.saturating_sub("1.".len()));
    let even = (decimals >= f64::DIGITS as usize).then(|| format!("{:.decimals$e}", value.abs()));
    general(value, &even.filter(|even| even.parse() == Ok(value.abs())).unwrap_or(shortest), 16)
}

/// Lays out the digits of `scientific` as `%g` does, with an exponent from 10^`threshold` on.
pub(crate) fn general(value: f64, scientific: &str, threshold: i32) -> String {
    let sign = if value.is_sign_negative() && !value.is_nan() { "-" } else { "" };
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return format!("{sign}{}", scientific.to_ascii_lowercase());
    };
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let digits = mantissa.replace('.', "");
    let digits = digits.trim_end_matches('0');
    let with_point = |whole: usize| match digits.split_at_checked(whole) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
        _ => format!("{digits:0<whole$}"),
    };
    match exponent {
        -4..0 => format!("{sign}0.{}{digits}", "0".repeat((-exponent - 1) as usize)),
        0.. if exponent < threshold => format!("{sign}{}", with_point(exponent as usize + 1)),
        _ => format!("{sign}{}e{exponent:+03}", with_point(1)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The digits are those of `marshal.dumps(2**64)` and `marshal.dumps(-2**63)`.
    #[test]
    fn digits_go_both_ways() {
        let large = BigInt::from(1u128 << 64);
        assert_eq!(digit_bytes(&large), [0, 0, 0, 0, 0, 0, 0, 0, 0x10, 0]);
        let digits = Digits { negative: false, digits: &[[0, 0], [0, 0], [0, 0], [0, 0], [0x10, 0]] };
        assert_eq!((digits.to_bigint(), digits.to_i64()), (large, None));

        let digits = &[[0, 0], [0, 0], [0, 0], [0, 0], [8, 0]];
        assert_eq!(Digits { negative: true, digits }.to_i64(), Some(i64::MIN));
        assert_eq!(Digits { negative: false, digits }.to_i64(), None);
        assert_eq!(digit_bytes(&BigInt::ZERO), []);
    }

    /// The texts are Python's `'%.17g' % x`, and `repr(x)` without `.0`.
    #[test]
    fn floats_are_printed_as_python_prints_them() {
        let cases = [
            (0.1, "0.10000000000000001", "0.1"),
            (-0.0, "-0", "-0"),
            (100.0, "100", "100"),
            (1e-4, "0.0001", "0.0001"),
            (1e-5, "1.0000000000000001e-05", "1e-05"),
            (1e16, "10000000000000000", "1e+16"),
            (1e17, "1e+17", "1e+17"),
            (f64::NEG_INFINITY, "-inf", "-inf"),
            (-f64::NAN, "nan", "nan"),
        ];
        for (value, seventeen_digits, shortest) in cases {
            assert_eq!((&*float_text(value), &*shortest_float_text(value)), (seventeen_digits, shortest));
        }
    }

    #[test]
    fn float_text_is_read_as_python_reads_it() {
        assert_eq!(parse_float(b"1\0junk"), Some(1.0));
        assert_eq!(parse_float(b"+Infinity"), Some(f64::INFINITY));
        for refused in [&b" 1"[..], b"1_0", b"", b"-1.#INF"] {
            assert_eq!(parse_float(refused), None);
        }
        assert_eq!(parse_c_float(b"-1.#INF"), Some(f64::NEG_INFINITY));
    }
}
