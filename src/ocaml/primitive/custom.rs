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

/// What a built-in custom block holds.
pub(crate) enum Decoded<'d> {
    Int(i64),
    Magnitude { is_negative: bool, little_endian: &'d [u8] },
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
                Decoded::Magnitude { is_negative, little_endian: take(bytes, &mut input, length.into())? }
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
            // One word holds the sign and the length.
            Decoded::Magnitude { little_endian, .. } => CustomSize::words(1, little_endian.len() as u32),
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
    /// Whether a magnitude has zeros for two whole limbs at its top, which Zarith never writes.
    pub(crate) fn is_padded(&self) -> bool {
        matches!(self, Self::Magnitude { little_endian, .. } if little_endian.ends_with(&[0; 2 * size_of::<u64>()]))
    }

    pub(crate) fn to_i64(&self) -> Option<i64> {
        match *self {
            Self::Int(value) => Some(value),
            Self::Magnitude { is_negative, little_endian } => {
                let (low, high) = little_endian.split_at(little_endian.len().min(size_of::<u64>()));
                // From the top, where a large number shows at once that it is one.
                high.iter().rev().all(|byte| *byte == 0).then_some(())?;
                let magnitude = low.iter().rfold(0, |number, &byte| number << 8 | i128::from(byte));
                i64::try_from(if is_negative { -magnitude } else { magnitude }).ok()
            }
            Self::Bigarray(_) => None,
        }
    }

    pub(crate) fn to_bigint(&self) -> Option<BigInt> {
        match *self {
            Self::Magnitude { is_negative, little_endian } => {
                Some(BigInt::from_bytes_le(if is_negative { Sign::Minus } else { Sign::Plus }, little_endian))
            }
            _ => self.to_i64().map(BigInt::from),
        }
    }
}
