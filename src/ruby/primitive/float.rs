//! Floats as text, the way MRI writes and reads them.

use alloc::{format, string::String};

/// Ruby 1.8 did not trust C libraries to round. It took this many leading bits from the text's value, and wrote the
/// others as bytes after a NUL.
const TRUSTED_BITS: u32 = 37;
/// Ruby takes any greater exponent for this one.
const MAX_EXPONENT: i32 = 19_999;

/// The text that MRI writes.
pub(crate) fn to_text(value: f64) -> String {
    with_text(value, |text| text.into())
}

/// Gives `take` that text, mostly without allocating it.
#[inline]
pub(crate) fn with_text<R>(value: f64, take: impl FnOnce(&str) -> R) -> R {
    // In this range the crate writes MRI's digits without an exponent, and ends a whole number with `.0`.
    if (1e-4..1e15).contains(&value.abs()) || value == 0.0 {
        let mut buffer = zmij::Buffer::new();
        let text = buffer.format_finite(value);
        let Some(whole) = text.strip_suffix(".0") else { return take(text) };
        // MRI writes 10 as `1e1`.
        if !whole.ends_with('0') || value == 0.0 {
            return take(whole);
        }
    }
    take(&any_text(value))
}

fn any_text(value: f64) -> String {
    let sign = if value.is_sign_negative() { "-" } else { "" };
    if value.is_nan() {
        return "nan".into();
    } else if value.is_infinite() {
        return format!("{sign}inf");
    }
    let scientific = shortest(value.abs());
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let digits = mantissa.replace('.', "");
    match exponent.parse::<isize>().unwrap_or(0) + 1 {
        point @ -3..=0 => format!("{sign}0.{}{digits}", "0".repeat(point.unsigned_abs())),
        point => match usize::try_from(point).ok().and_then(|point| digits.split_at_checked(point)) {
            Some((whole, "")) => format!("{sign}{whole}"),
            Some((whole, fraction)) => format!("{sign}{whole}.{fraction}"),
            None => format!("{sign}{scientific}"),
        },
    }
}

/// The fewest digits that read back as `value`. Of two that are equally near, MRI takes the even and Rust the higher.
fn shortest(value: f64) -> String {
    let text = format!("{value:e}");
    let precision = text.find('e').unwrap_or(0).saturating_sub(2);
    let even = format!("{value:.precision$e}");
    if even.parse() == Ok(value) { even } else { text }
}

/// Whether a 64-bit MRI holds the float without an object, so that equal ones are written as links to the first.
#[inline]
pub(crate) fn is_flonum(value: f64) -> bool {
    // A flonum has room for the exponents whose top three bits are 011 or 100. Its pattern for the least is taken by 0.0.
    const LEAST: u64 = 0x3000_0000_0000_0000;
    let bits = value.to_bits();
    bits == 0 || (bits != LEAST && matches!(bits >> 60 & 7, 3 | 4))
}

/// The value that Ruby 4.0 reads. It takes the longest prefix that is a number, and refuses nothing.
///
/// Older Rubies read text that none of them writes in other ways: for 3.1, `1.e2` is 1.0.
pub(crate) fn from_text(bytes: &[u8]) -> f64 {
    from_plain_text(bytes).unwrap_or_else(|| from_any_text(bytes))
}

/// The value of text that is nothing but a sign, digits and a point, as nearly all is.
#[inline]
fn from_plain_text(bytes: &[u8]) -> Option<f64> {
    const EXACT_DIGITS: usize = f64::DIGITS as usize;
    let (negative, text) = signed(bytes);
    let (mut digits, mut scale, mut has_point) = (0u64, 1u64, false);
    for &byte in text {
        match byte {
            b'0'..=b'9' => {
                digits = digits.wrapping_mul(10).wrapping_add((byte - b'0').into());
                scale = scale.wrapping_mul(if has_point { 10 } else { 1 });
            }
            b'.' if !has_point => has_point = true,
            _ => return None,
        }
    }
    let magnitude = match text.len() - usize::from(has_point) {
        0 => return None,
        // Both numbers are exact as floats, so their quotient is rounded once, and correctly.
        1..=EXACT_DIGITS => digits as i64 as f64 / scale as i64 as f64,
        _ => str::from_utf8(text).ok()?.parse().ok()?,
    };
    Some(if negative { -magnitude } else { magnitude })
}

fn from_any_text(bytes: &[u8]) -> f64 {
    match bytes.split(|&byte| byte == 0).next() {
        Some(b"nan") => return f64::NAN,
        Some(b"inf") => return f64::INFINITY,
        Some(b"-inf") => return f64::NEG_INFINITY,
        _ => {}
    }
    // C's `isspace` has the vertical tab, which Rust's white space lacks.
    let blanks = bytes.iter().take_while(|&&byte| byte.is_ascii_whitespace() || byte == b'\x0b').count();
    let (negative, text) = signed(&bytes[blanks..]);
    let number = match text {
        [b'0', b'x' | b'X', digits @ ..] => hexadecimal(digits),
        _ => decimal(text),
    };
    let (negative, (magnitude, rest)) = number.map_or((false, (0.0, bytes)), |number| (negative, number));
    match rest {
        [0, mantissa @ ..] if !mantissa.is_empty() && magnitude.is_finite() => {
            refined(magnitude, mantissa) * if negative && magnitude > 0.0 { -1.0 } else { 1.0 }
        }
        _ if negative => -magnitude,
        _ => magnitude,
    }
}

/// Whether reading the text may take microseconds. Rust rounds by long arithmetic where 64 bits cannot hold the digits.
#[inline]
pub(crate) fn is_slow_to_read(text: &[u8]) -> bool {
    const QUICK_DIGITS: usize = u64::MAX.ilog10() as usize;
    let number = text.iter().take_while(|byte| !matches!(byte, 0 | b'e' | b'E'));
    let digits = number.filter(|byte| byte.is_ascii_digit()).skip_while(|&&digit| digit == b'0');
    text.len() > QUICK_DIGITS && (text.len() > 2 * QUICK_DIGITS || digits.count() > QUICK_DIGITS)
}

fn signed(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'+' | b'-'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn digits(text: &[u8], radix: u32) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count())
}

/// Splits off digits with at most one point among them, as the digits before it, those after it, and the rest.
fn mantissa(text: &[u8], radix: u32) -> Option<(&[u8], &[u8], &[u8])> {
    let (whole, rest) = digits(text, radix);
    let (fraction, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), |after| digits(after, radix));
    (whole.len() + fraction.len() > 0).then_some((whole, fraction, rest))
}

/// Splits off `letter` and a signed number, if they are there.
fn exponent(text: &[u8], letter: u8) -> Option<(i32, &[u8])> {
    let (_, after) = text.split_first().filter(|(first, _)| first.eq_ignore_ascii_case(&letter))?;
    let (negative, after) = signed(after);
    let (run, rest) = digits(after, 10);
    let number = run.iter().fold(0, |number: i32, digit| (number * 10 + i32::from(digit - b'0')).min(MAX_EXPONENT));
    (!run.is_empty()).then_some((if negative { -number } else { number }, rest))
}

fn decimal(text: &[u8]) -> Option<(f64, &[u8])> {
    let (.., after_digits) = mantissa(text, 10)?;
    let (power, rest) = exponent(after_digits, b'e').unwrap_or((0, after_digits));
    let before = |rest: &[u8]| str::from_utf8(&text[..text.len() - rest.len()]).ok();
    let number = if power.abs() == MAX_EXPONENT {
        format!("{}e{power}", before(after_digits)?).parse()
    } else {
        before(rest)?.parse()
    };
    Some((number.ok()?, rest))
}

fn hexadecimal(text: &[u8]) -> Option<(f64, &[u8])> {
    let digit = |byte: &u8| f64::from(char::from(*byte).to_digit(16).unwrap_or(0));
    // Here a point alone is a number, which it is not in decimal.
    let (whole, fraction, rest) = mantissa(text, 16).or_else(|| Some((&[][..], &[][..], text.strip_prefix(b".")?)))?;
    // Unlike an `e`, a `p` without digits spoils the whole number.
    let (power, rest) = if matches!(rest, [b'p' | b'P', ..]) { exponent(rest, b'p')? } else { (0, rest) };
    let mut value = whole.iter().fold(0.0, |value, byte| value * 16.0 + digit(byte))
        + fraction.iter().rev().fold(0.0, |value, byte| (value + digit(byte)) / 16.0);
    // The power is applied in three steps, since one factor cannot span the whole range of exponents.
    for step in [power / 3, power / 3, power - power / 3 * 2] {
        value *= f64::from_bits(((1023 + step.clamp(-1022, 1023)) as u64) << 52);
    }
    Some((value, rest))
}

/// Puts Ruby 1.8's mantissa bytes after the trusted bits of a finite magnitude.
fn refined(magnitude: f64, mantissa: &[u8]) -> f64 {
    const SCALE: f64 = (1u64 << (TRUSTED_BITS - 1)) as f64;
    let top_bit = match magnitude.to_bits() {
        0 => 0.5,
        bits if magnitude.is_subnormal() => f64::from_bits(1 << bits.ilog2()),
        bits => f64::from_bits(bits & f64::INFINITY.to_bits()),
    };
    let mut sum = (magnitude / top_bit * SCALE) as u64 as f64;
    let mut weight = 1.0;
    for word in mantissa.chunks(4) {
        weight /= (1u64 << (8 * word.len())) as f64;
        sum += weight * word.iter().fold(0.0, |word, &byte| word * 256.0 + f64::from(byte));
    }
    sum / SCALE * top_bit
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_that_of_marshal_dump() {
        let cases = [(100.0, "1e2"), (123.0, "123"), (0.0001, "0.0001"), (0.00001, "1e-5"), (-0.0, "-0"), (1.5, "1.5")];
        for (value, text) in cases {
            assert_eq!(to_text(value), text);
        }
    }

    #[test]
    fn the_quick_ways_agree_with_the_general_ones() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..30_000 {
            let significand = (random.i64(..) >> random.u32(10..64)) as f64;
            for divisor in [(1u64 << random.u32(..64)) as f64, 10f64.powi(random.i32(0..20))] {
                let (value, text) = (significand / divisor, any_text(significand / divisor));
                with_text(value, |quick| assert_eq!(quick, text));
                assert_eq!(from_text(text.as_bytes()).to_bits(), value.to_bits(), "{text}");
            }
        }
        for text in ["", "-", ".", "-.", "+.5", "5.", "-0", "007", "1.2.3"] {
            assert_eq!(from_text(text.as_bytes()).to_bits(), from_any_text(text.as_bytes()).to_bits(), "{text}");
        }
    }

    #[test]
    fn odd_text_is_read_as_ruby_4_reads_it() {
        let cases: [(&[u8], f64); 11] = [
            (b"1.e2", 100.0),
            (b"1.E-2", 0.01),
            (b".e2", 0.0),
            (b"1.e+", 1.0),
            (b"\x0b1", 1.0),
            (b"0x1.p2", 4.0),
            (b"0x.8", 0.5),
            (b"0x1p", 0.0),
            (b"-0x", 0.0),
            (b"1.\0\x80", 1.000000000007276),
            (b"-\0\x80", 0.0),
        ];
        for (text, value) in cases {
            assert_eq!(from_text(text).to_bits(), value.to_bits(), "{}", text.escape_ascii());
        }
        assert_eq!(from_text(format!("1{}e-20000", "0".repeat(20_000)).as_bytes()), 10.0);
    }
}
