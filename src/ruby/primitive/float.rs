//! Floats as text, the way MRI writes and reads them.

use alloc::{format, string::String};

/// How many leading bits of the text's value Ruby 1.8 trusts. The mantissa bytes continue from there.
const TRUSTED_BITS: u32 = 37;

/// The text that MRI writes.
pub(crate) fn to_text(value: f64) -> String {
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
pub(crate) fn is_flonum(value: f64) -> bool {
    const LEAST: u64 = 0x3000_0000_0000_0000;
    let bits = value.to_bits();
    bits == 0 || (bits != LEAST && matches!(bits >> 60 & 7, 3 | 4))
}

/// The value that MRI reads. It takes the longest prefix that is a number, and refuses nothing.
pub(crate) fn from_text(bytes: &[u8]) -> f64 {
    match bytes.split(|&byte| byte == 0).next() {
        Some(b"nan") => return f64::NAN,
        Some(b"inf") => return f64::INFINITY,
        Some(b"-inf") => return f64::NEG_INFINITY,
        _ => {}
    }
    let (negative, text) = signed(bytes.trim_ascii_start());
    let (magnitude, rest) = match text {
        [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => hexadecimal(&text[2..]),
        _ => decimal(text),
    };
    match rest {
        [0, mantissa @ ..] if !mantissa.is_empty() && magnitude.is_finite() => {
            refined(magnitude, mantissa) * if negative && magnitude > 0.0 { -1.0 } else { 1.0 }
        }
        _ if negative && rest.len() < text.len() => -magnitude,
        _ => magnitude,
    }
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

/// Splits off a point and the digits after it, if there are any.
fn fraction(text: &[u8], radix: u32) -> (&[u8], &[u8]) {
    text.strip_prefix(b".").map(|text| digits(text, radix)).filter(|(run, _)| !run.is_empty()).unwrap_or((&[], text))
}

/// Splits off `letter` and a signed number, if they are there.
fn exponent(text: &[u8], letter: u8) -> (i32, &[u8]) {
    let Some((_, after)) = text.split_first().filter(|(first, _)| first.eq_ignore_ascii_case(&letter)) else {
        return (0, text);
    };
    let (negative, after) = signed(after);
    let (run, rest) = digits(after, 10);
    let number = run.iter().fold(0, |number: i32, digit| (number * 10 + i32::from(digit - b'0')).min(9_999));
    (if negative { -number } else { number }, if run.is_empty() { text } else { rest })
}

fn decimal(text: &[u8]) -> (f64, &[u8]) {
    let (_, rest) = exponent(fraction(digits(text, 10).1, 10).1, b'e');
    let number = str::from_utf8(&text[..text.len() - rest.len()]).ok().and_then(|number| number.parse().ok());
    number.map_or((0.0, text), |number| (number, rest))
}

fn hexadecimal(text: &[u8]) -> (f64, &[u8]) {
    let digit = |byte: &u8| f64::from(char::from(*byte).to_digit(16).unwrap_or(0));
    let (whole, rest) = digits(text, 16);
    let (fraction, rest) = fraction(rest, 16);
    let (power, rest) = exponent(rest, b'p');
    let mut value = whole.iter().fold(0.0, |value, byte| value * 16.0 + digit(byte))
        + fraction.iter().rev().fold(0.0, |value, byte| (value + digit(byte)) / 16.0);
    // In three steps, since one factor cannot span the whole range of exponents.
    for step in [power / 3, power / 3, power - power / 3 * 2] {
        value *= f64::from_bits(((1023 + step.clamp(-1022, 1023)) as u64) << 52);
    }
    (value, rest)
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
