//! Custom blocks: where one ends, how large it is in memory, and the integers among them.

use super::bigarray::Bigarray;
use super::node;
use super::spec::{BIGARRAY_WORDS, Builtin, INT_BITS, Payload, Tag};
use crate::wire::{Arena, Cursor, Input, Node};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{format, vec, vec::Vec};
use num_bigint::{BigInt, Sign};

/// The bytes that a custom block's data takes in OCaml's heap, on 32 and on 64 bits. The header counts them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CustomSize {
    pub(super) bytes: (u32, u64),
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
    pub(super) fn tag(self) -> Tag {
        if self.is_fixed { Tag::FOR_FIXED_CUSTOM } else { Tag::FOR_SIZED_CUSTOM }
    }
}

/// What a built-in custom block holds.
pub(super) enum Content<'d> {
    Int(i64),
    Magnitude { is_negative: bool, little_endian: &'d [u8] },
    Bigarray(Bigarray<'d>),
}

/// Reads what is in memory already, whatever the limit on input.
pub(super) fn cursor(bytes: &[u8]) -> Cursor<'_> {
    Cursor::new(bytes, &Limits::new().max_input(usize::MAX))
}

/// Like `take`, for as long as the cursor's bytes live.
pub(super) fn take<'d>(bytes: &'d [u8], input: &mut Cursor<'d>, count: u64) -> Result<&'d [u8]> {
    let start = input.position();
    input.take(usize::try_from(count).unwrap_or(usize::MAX))?;
    Ok(bytes.get(start..input.position()).unwrap_or_default())
}

/// A big-endian number of up to 8 bytes.
pub(super) fn unsigned(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub(super) fn signed(bytes: &[u8]) -> i64 {
    let unused = 64 - 8 * bytes.len().clamp(1, 8) as u32;
    (unsigned(bytes) << unused) as i64 >> unused
}

impl Builtin {
    pub(super) fn identified(identifier: &[u8]) -> Option<Self> {
        Self::ALL.iter().copied().find(|builtin| builtin.row().identifier.as_bytes() == identifier)
    }

    /// Reads the payload at the start of `bytes`, and gives its length too.
    pub(super) fn read(self, bytes: &[u8]) -> Result<(Content<'_>, usize)> {
        let mut input = cursor(bytes);
        let content = match self.row().payload {
            Payload::Int { bytes } => Content::Int(signed(input.take(bytes)?)),
            Payload::MarkedInt { narrow, wide } => match input.byte()? {
                mark if mark == narrow => Content::Int(signed(input.take(size_of::<i32>())?)),
                mark if mark == wide => Content::Int(signed(input.take(size_of::<i64>())?)),
                mark => {
                    let message = format!("a {} starts with {narrow} or {wide}, not {mark}", self.row().name);
                    return Err(Error::new(ErrorKind::Malformed, message).at(0));
                }
            },
            Payload::Magnitude => {
                let is_negative = input.byte()? != 0;
                let length = u32::from_be_bytes(input.array()?);
                Content::Magnitude { is_negative, little_endian: take(bytes, &mut input, length.into())? }
            }
            Payload::Bigarray { escape } => Content::Bigarray(Bigarray::read(bytes, &mut input, escape)?),
        };
        Ok((content, input.position()))
    }

    pub(super) fn size(self, content: &Content<'_>) -> CustomSize {
        match content {
            Content::Int(_) => {
                let (bytes_32, bytes_64) = self.row().fixed.unwrap_or_default();
                CustomSize::fixed(bytes_32, bytes_64)
            }
            // One word holds the sign and the length.
            Content::Magnitude { little_endian, .. } => CustomSize::words(1, little_endian.len() as u32),
            Content::Bigarray(array) => CustomSize::words(BIGARRAY_WORDS + array.dimensions().len() as u32, 0),
        }
    }

    /// Whether this type holds the number as a plain `int` on 64 bits.
    pub(super) fn is_unboxed(self, value: &BigInt) -> bool {
        self == Self::Zarith && i64::try_from(value).is_ok_and(|small| node::fits(small, INT_BITS))
    }

    /// The payload that a 64-bit OCaml writes for an integer, if this type can hold it.
    pub(super) fn encode(self, value: &BigInt) -> Option<Vec<u8>> {
        let narrow_to = |bytes: usize| {
            let value = i64::try_from(value).ok().filter(|value| node::fits(*value, 8 * bytes as u32))?;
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
    pub(super) fn measure(self, payload: &[u8]) -> Option<CustomSize> {
        let (content, _) = self.read(payload).ok().filter(|(_, length)| *length == payload.len())?;
        Some(self.size(&content))
    }
}

impl Content<'_> {
    /// Whether a magnitude has zeros for two whole limbs at its top, which Zarith never writes.
    pub(super) fn is_padded(&self) -> bool {
        matches!(self, Self::Magnitude { little_endian, .. } if little_endian.ends_with(&[0; 2 * size_of::<u64>()]))
    }

    pub(super) fn to_i64(&self) -> Option<i64> {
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

    pub(super) fn to_bigint(&self) -> Option<BigInt> {
        match *self {
            Self::Magnitude { is_negative, little_endian } => {
                Some(BigInt::from_bytes_le(if is_negative { Sign::Minus } else { Sign::Plus }, little_endian))
            }
            _ => self.to_i64().map(BigInt::from),
        }
    }
}

/// A custom block in the arena.
#[derive(Clone, Copy, Default)]
pub(super) struct Custom<'d> {
    pub(super) identifier: &'d str,
    pub(super) payload: &'d [u8],
    /// As the block states them, if it does.
    pub(super) sizes: (u32, u64),
}

impl<'d> Custom<'d> {
    pub(super) fn of(arena: &'d Arena<'_>, node: Node) -> Self {
        let [identifier, payload, size_32, size_64] = *arena.children(node) else { return Self::default() };
        Self {
            identifier: str::from_utf8(arena.bytes(arena.node(identifier))).unwrap_or_default(),
            payload: arena.bytes(arena.node(payload)),
            sizes: (arena.node(size_32).bits() as u32, arena.node(size_64).bits()),
        }
    }

    /// Stores the block, and gives a node for it that is not pushed yet.
    pub(super) fn store(self, arena: &mut Arena<'_>, tag: Tag) -> Node {
        let (identifier, payload) =
            (node::string(arena, self.identifier.as_bytes()), node::string(arena, self.payload));
        let parts = [identifier, payload, node::int(self.sizes.0.into()), node::int(self.sizes.1 as i64)];
        let parts = parts.map(|part| arena.push(part));
        arena.with_children(tag as u8, &parts)
    }

    pub(super) fn builtin(self) -> Option<Builtin> {
        Builtin::identified(self.identifier.as_bytes())
    }

    pub(super) fn content(self) -> Option<Content<'d>> {
        self.builtin()?.read(self.payload).ok().map(|(content, _)| content)
    }

    /// Why no reader could read the block back, if so.
    pub(super) fn fault(self) -> Option<&'static str> {
        if self.identifier.is_empty() || self.identifier.contains('\0') {
            return Some("a custom block's identifier cannot be empty or hold a NUL");
        }
        let fits = self.builtin().is_none_or(|builtin| builtin.measure(self.payload).is_some());
        (!fits).then_some("the payload is not one of this built-in custom block")
    }
}
