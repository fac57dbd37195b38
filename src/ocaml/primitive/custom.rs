//! Custom blocks: where one ends, how large it is in memory, and the integers among them.

use super::bigarray::Bigarray;
use super::number::{fits, signed};
use super::{cursor, take};
use crate::ocaml::spec::{BIGARRAY_WORDS, Builtin, INT_BITS, Payload, Tag};
use crate::wire::Input;
use crate::{Error, ErrorKind, Result};
use alloc::{format, vec, vec::Vec};
use num_bigint::{BigInt, Sign};

/// The bytes that a custom block's data takes in OCaml's heap, on 32 and on 64 bits. The header counts them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CustomSize {
    pub(crate) bytes: (u32, u64),
    is_fixed: bool,
}

impl CustomSize {
    /// For a type whose operations have a `fixed_length`, so that its blocks do not state their size.
    pub const fn fixed(bytes_32: u32, bytes_64: u64) -> Self {
        Self { bytes: (bytes_32, bytes_64), is_fixed: true }
    }

    /// For any other type.
    pub const fn varying(bytes_32: u32, bytes_64: u64) -> Self {
        Self { bytes: (bytes_32, bytes_64), is_fixed: false }
    }

    /// A size of so many words, and so many bytes more.
    fn words(words: u32, bytes: u32) -> Self {
        let bytes = u64::from(bytes);
        let on = |word: u64| (u64::from(words) + bytes.div_ceil(word)) * word;
        Self::varying(on(4) as u32, on(8))
    }

    /// The tag that OCaml writes such a block with.
    pub(crate) fn tag(self) -> Tag {
        if self.is_fixed { Tag::FOR_FIXED_CUSTOM } else { Tag::FOR_SIZED_CUSTOM }
    }
}

/// The bytes in each word of a `nat`.
const WORD_BYTES: usize = size_of::<u32>();

/// An integer of any size, as it lies in a payload.
#[derive(Clone, Copy)]
pub(crate) struct Big<'d> {
    pub(crate) is_negative: bool,
    /// The lowest digit comes first, and each digit is big-endian.
    pub(crate) digits: &'d [u8],
    digit_bytes: usize,
}

impl Big<'_> {
    /// The bytes of the magnitude, from the highest.
    pub(crate) fn bytes(&self) -> impl Iterator<Item = u8> {
        self.digits.rchunks(self.digit_bytes).flatten().copied()
    }

    /// How many bytes at the end of `digits` can be left out because they are zeros. Under two 64-bit digits are not
    /// worth it.
    pub(crate) fn padding(&self) -> usize {
        const STEP: usize = 2 * size_of::<u64>();
        self.digits.iter().rev().take_while(|byte| **byte == 0).count() / STEP * STEP
    }

    /// This goes from the highest byte, so a long number overflows at once instead of being read to its end.
    fn to_i64(self) -> Option<i64> {
        let magnitude = self.bytes().try_fold(0u64, |number, byte| Some(number.checked_mul(1 << 8)? | u64::from(byte)));
        let magnitude = i128::from(magnitude?);
        i64::try_from(if self.is_negative { -magnitude } else { magnitude }).ok()
    }

    fn to_bigint(self) -> BigInt {
        let sign = if self.is_negative { Sign::Minus } else { Sign::Plus };
        BigInt::from_bytes_be(sign, &self.bytes().collect::<Vec<u8>>())
    }
}

/// What a built-in custom block holds.
pub(crate) enum Decoded<'d> {
    Int(i64),
    Big(Big<'d>),
    Bigarray(Bigarray<'d>),
}

impl Builtin {
    pub(crate) fn identified(identifier: &[u8]) -> Option<Self> {
        Self::ALL.iter().copied().find(|builtin| builtin.row().identifier.as_bytes() == identifier)
    }

    /// Reads the payload at the start of `bytes`, and gives its length too.
    pub(crate) fn read(self, bytes: &[u8]) -> Result<(Decoded<'_>, usize)> {
        let mut input = cursor(bytes);
        let content = match self.row().payload {
            Payload::Int { bytes } => Decoded::Int(signed(input.take(bytes)?)),
            Payload::MarkedInt { narrow, wide } => match input.byte()? {
                mark if mark == narrow => Decoded::Int(signed(input.take(size_of::<i32>())?)),
                mark if mark == wide => Decoded::Int(signed(input.take(size_of::<i64>())?)),
                mark => {
                    let message = format!("a {} starts with {narrow} or {wide}, not {mark}", self.row().name);
                    return Err(Error::new(ErrorKind::Malformed, message).at(0));
                }
            },
            Payload::Magnitude => {
                let is_negative = input.byte()? != 0;
                let length = u32::from_be_bytes(input.array()?);
                Decoded::Big(Big { is_negative, digits: take(bytes, &mut input, length.into())?, digit_bytes: 1 })
            }
            Payload::Words => {
                let length = u64::from(u32::from_be_bytes(input.array()?)) * WORD_BYTES as u64;
                let digits = take(bytes, &mut input, length)?;
                Decoded::Big(Big { is_negative: false, digits, digit_bytes: WORD_BYTES })
            }
            Payload::Bigarray { escape } => Decoded::Bigarray(Bigarray::read(bytes, &mut input, escape)?),
        };
        Ok((content, input.position()))
    }

    pub(crate) fn size(self, content: &Decoded<'_>) -> CustomSize {
        match content {
            Decoded::Int(_) => {
                let (bytes_32, bytes_64) = self.row().fixed.unwrap_or_default();
                CustomSize::fixed(bytes_32, bytes_64)
            }
            // Num states the length of its digits for both sizes, without rounding it up to a word.
            Decoded::Big(big) if matches!(self.row().payload, Payload::Words) => {
                CustomSize::varying(big.digits.len() as u32, big.digits.len() as u64)
            }
            // Zarith has one word before the digits, for the sign and the length.
            Decoded::Big(big) => CustomSize::words(1, big.digits.len() as u32),
            Decoded::Bigarray(array) => CustomSize::words(BIGARRAY_WORDS + array.dimensions().len() as u32, 0),
        }
    }

    /// Whether this type holds the number as a plain `int` on 64 bits.
    pub(crate) fn is_unboxed(self, value: &BigInt) -> bool {
        self == Self::Zarith && i64::try_from(value).is_ok_and(|small| fits(small, INT_BITS))
    }

    /// The payload that a 64-bit OCaml writes for an integer, if this type can hold it.
    pub(crate) fn encode(self, value: &BigInt) -> Option<Vec<u8>> {
        let narrow_to = |bytes: usize| {
            let value = i64::try_from(value).ok().filter(|value| fits(*value, 8 * bytes as u32))?;
            Some(value.to_be_bytes().get(size_of::<i64>() - bytes..)?.to_vec())
        };
        let marked = |mark: u8, bytes: usize| Some([vec![mark], narrow_to(bytes)?].concat());
        match self.row().payload {
            Payload::Int { bytes } => narrow_to(bytes),
            Payload::MarkedInt { narrow, wide } => {
                marked(narrow, size_of::<i32>()).or_else(|| marked(wide, size_of::<i64>()))
            }
            Payload::Magnitude => {
                let limbs = value.iter_u64_digits();
                let mut payload = vec![u8::from(value.sign() == Sign::Minus)];
                payload.extend(u32::try_from(limbs.len() * size_of::<u64>()).ok()?.to_be_bytes());
                payload.extend(limbs.flat_map(u64::to_le_bytes));
                Some(payload)
            }
            Payload::Words if value.sign() == Sign::Minus => None,
            Payload::Words => {
                // A digit of a 64-bit machine is two words, and even zero has one digit.
                let mut words: Vec<u32> = value.iter_u32_digits().collect();
                words.resize(words.len().max(1).next_multiple_of(2), 0);
                let count = u32::try_from(words.len()).ok()?;
                Some([count].into_iter().chain(words).flat_map(u32::to_be_bytes).collect())
            }
            Payload::Bigarray { .. } => None,
        }
    }

    /// The size of a block with just this payload.
    pub(crate) fn measure(self, payload: &[u8]) -> Option<CustomSize> {
        let (content, _) = self.read(payload).ok().filter(|(_, length)| *length == payload.len())?;
        Some(self.size(&content))
    }
}

impl Decoded<'_> {
    pub(crate) fn to_i64(&self) -> Option<i64> {
        match *self {
            Self::Int(value) => Some(value),
            Self::Big(big) => big.to_i64(),
            Self::Bigarray(_) => None,
        }
    }

    pub(crate) fn to_bigint(&self) -> Option<BigInt> {
        match *self {
            Self::Big(big) => Some(big.to_bigint()),
            _ => self.to_i64().map(BigInt::from),
        }
    }

    /// See [`Big::padding`]. Other contents have none.
    pub(crate) fn padding(&self) -> usize {
        if let Self::Big(big) = self { big.padding() } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The payloads are those that OCaml 4.13 writes on 64 bits.
    #[test]
    fn integers_are_encoded_and_decoded_as_ocaml_does() {
        let cases = [
            (Builtin::Int32, "-2", "fffffffe"),
            (Builtin::Nativeint, "2147483647", "017fffffff"),
            (Builtin::Nativeint, "2147483648", "020000000080000000"),
            (Builtin::Zarith, "-9223372036854775808", "01000000080000000000000080"),
            (Builtin::Nat, "0", "000000020000000000000000"),
            (Builtin::Nat, "5", "000000020000000500000000"),
            (Builtin::Nat, "18446744073709551616", "0000000400000000000000000000000100000000"),
        ];
        for (builtin, digits, payload) in cases {
            let (value, payload) = (digits.parse::<BigInt>().unwrap(), hex::decode(payload).unwrap());
            assert_eq!(builtin.encode(&value).unwrap(), payload);
            let (decoded, length) = builtin.read(&payload).unwrap();
            assert_eq!((decoded.to_i64(), length), (digits.parse().ok(), payload.len()));
            assert_eq!(decoded.to_bigint(), Some(value));
        }
    }

    #[test]
    fn a_number_outside_its_type_has_no_payload() {
        assert_eq!([Builtin::Int32.encode(&(1i64 << 31).into()), Builtin::Nat.encode(&(-1).into())], [None, None]);
    }
}
