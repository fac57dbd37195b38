//! The header before each value, and the counts in it.

use super::literal::hex;
use super::magic::Magic;
use crate::ocaml::spec::{Field, HeaderKind, Width};
use crate::wire::{Input, Row, Trace};
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String, vec::Vec};

/// What a reader must set aside: entries in its table of objects, and words of heap on 32 and on 64 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) objects: u64,
    pub(crate) size_32: u64,
    pub(crate) size_64: u64,
}

impl Counts {
    /// Adds an object with so many words after its own header.
    #[inline(always)]
    fn add(&mut self, words_32: u64, words_64: u64) {
        self.objects += 1;
        self.size_32 = self.size_32.wrapping_add(1 + words_32);
        self.size_64 = self.size_64.wrapping_add(1 + words_64);
    }

    #[inline(always)]
    pub(crate) fn add_blocks(&mut self, blocks: usize, fields: usize) {
        let words = blocks as u64 + fields as u64;
        self.objects += blocks as u64;
        self.size_32 = self.size_32.wrapping_add(words);
        self.size_64 = self.size_64.wrapping_add(words);
    }

    /// A string is padded to a whole word with one byte at least.
    #[inline(always)]
    pub(crate) fn add_string(&mut self, length: usize) {
        self.add(length as u64 / 4 + 1, length as u64 / 8 + 1);
    }

    #[inline(always)]
    pub(crate) fn add_floats(&mut self, count: usize) {
        self.add(2 * count as u64, count as u64);
    }

    /// A custom block's first word points to its operations.
    pub(crate) fn add_custom(&mut self, (bytes_32, bytes_64): (u32, u64)) {
        self.add(1 + u64::from(bytes_32).div_ceil(4), 1 + bytes_64.div_ceil(8));
    }
}

/// The fields of all kinds of header. Those that its kind lacks are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) kind: HeaderKind,
    pub(crate) reserved: u64,
    pub(crate) compressed_length: u64,
    pub(crate) length: u64,
    pub(crate) counts: Counts,
}

impl HeaderKind {
    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| bytes.starts_with(&kind.row().magic))
    }

    /// Whether `bytes` start with the magic number of a value, or end inside one.
    pub(crate) fn could_start(bytes: &[u8]) -> bool {
        Self::ALL.iter().any(|kind| kind.row().magic.iter().zip(bytes).all(|(expected, byte)| expected == byte))
    }

    pub(crate) fn has(self, field: Field) -> bool {
        self.row().fields.iter().any(|(other, _)| *other == field)
    }

    pub(crate) fn is_compressed(self) -> bool {
        self.has(Field::CompressedLength)
    }
}

impl Field {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Reserved => "reserved",
            Self::HeaderSize => "header_size",
            Self::CompressedLength => "compressed_length",
            Self::Length => "length",
            Self::Objects => "objects",
            Self::Size32 => "size_32",
            Self::Size64 => "size_64",
        }
    }
}

/// A variable-length quantity has this many bits in each byte. The top bit says that another byte follows.
const VLQ_BITS: u32 = 7;
const VLQ_MORE: u8 = 1 << VLQ_BITS;
const U6_MAX: u8 = (1 << 6) - 1;

impl Width {
    fn read(self, input: &mut impl Input) -> Result<u64> {
        let start = input.position();
        match self {
            Self::U6 => Ok((input.byte()? & U6_MAX).into()),
            Self::U32 => Ok(u32::from_be_bytes(input.array()?).into()),
            Self::U64 => Ok(u64::from_be_bytes(input.array()?)),
            Self::Vlq => {
                let mut number = 0u64;
                while number.leading_zeros() >= VLQ_BITS {
                    let byte = input.byte()?;
                    number = number << VLQ_BITS | u64::from(byte & !VLQ_MORE);
                    if byte < VLQ_MORE {
                        return Ok(number);
                    }
                }
                Err(Error::new(ErrorKind::Malformed, "a number in the header has over 64 bits").at(start))
            }
        }
    }

    /// Appends a number, and tells whether it fitted.
    fn put(self, number: u64, out: &mut Vec<u8>) -> bool {
        match self {
            Self::U6 => out.push(number as u8),
            Self::U32 => out.extend((number as u32).to_be_bytes()),
            Self::U64 => out.extend(number.to_be_bytes()),
            Self::Vlq => {
                let groups = number.checked_ilog2().unwrap_or(0) / VLQ_BITS;
                out.extend((1..=groups).rev().map(|group| (number >> (group * VLQ_BITS)) as u8 | VLQ_MORE));
                out.push(number as u8 & !VLQ_MORE);
            }
        }
        !matches!(self, Self::U32) || u32::try_from(number).is_ok()
    }
}

/// Gives `explain` the bytes taken since `start`, which belong to no value.
pub(crate) fn trace_bytes<T: Trace>(
    trace: &mut T,
    input: &impl Input,
    start: usize,
    place: &str,
    meaning: impl FnOnce() -> String,
) {
    if T::ON && input.position() > start {
        let bytes = input.since(start);
        trace.row(Row { offset: start, bytes, place: place.into(), meaning: meaning(), ..Row::default() });
    }
}

impl Header {
    pub(crate) fn new(kind: HeaderKind) -> Self {
        Self { kind, reserved: 0, compressed_length: 0, length: 0, counts: Counts::default() }
    }

    fn field(&mut self, field: Field) -> Option<&mut u64> {
        Some(match field {
            Field::HeaderSize => return None,
            Field::Reserved => &mut self.reserved,
            Field::CompressedLength => &mut self.compressed_length,
            Field::Length => &mut self.length,
            Field::Objects => &mut self.counts.objects,
            Field::Size32 => &mut self.counts.size_32,
            Field::Size64 => &mut self.counts.size_64,
        })
    }

    /// Reads from the start of the input.
    pub(crate) fn read(input: &mut impl Input, trace: &mut impl Trace) -> Result<Self> {
        // The magic is read a byte at a time, so that fewer than four stray bytes are reported as no magic, and only
        // the true start of one as data that ends too soon.
        let kind = loop {
            input.byte()?;
            if let Some(kind) = HeaderKind::of(input.since(0)) {
                break kind;
            } else if !HeaderKind::could_start(input.since(0)) {
                return Err(unknown_magic(input.bytes()));
            }
        };
        trace_bytes(trace, input, 0, "magic", || format!("a value with the {} header", kind.row().name));

        let mut header = Self::new(kind);
        let mut size = None;
        for &(field, width) in kind.row().fields {
            let start = input.position();
            let number = width.read(input)?;
            trace_bytes(trace, input, start, field.name(), || format!("{number}"));
            match header.field(field) {
                Some(place) => *place = number,
                None => size = Some((number as usize, start)),
            }
        }
        // A header that states its own size may have fields of a later OCaml, which readers skip.
        if let Some((size, offset)) = size {
            let end = input.position();
            let message = || format!("the header gives its own size as {size} bytes, but its fields take {end}");
            input.take(size.checked_sub(end).ok_or_else(|| Error::new(ErrorKind::Malformed, message()).at(offset))?)?;
            trace_bytes(trace, input, end, "unused", || "the rest of the header".into());
        }
        Ok(header)
    }

    /// None if a number does not fit its field.
    pub(crate) fn to_bytes(mut self) -> Option<Vec<u8>> {
        let mut out = Vec::with_capacity(U6_MAX.into());
        out.extend(self.kind.row().magic);
        let mut size_at = None;
        for &(field, width) in self.kind.row().fields {
            if field == Field::HeaderSize {
                size_at = Some(out.len());
            }
            width.put(self.field(field).map_or(0, |number| *number), &mut out).then_some(())?;
        }
        if let Some(offset) = size_at {
            *out.get_mut(offset)? = out.len() as u8;
        }
        Some(out)
    }
}

#[cold]
fn unknown_magic(bytes: &[u8]) -> Error {
    let bytes = bytes.get(..HeaderKind::Small.row().magic.len()).unwrap_or(bytes);
    let message = format!("a marshalled OCaml value cannot start with the bytes {}", hex(bytes));
    let error = Error::new(ErrorKind::UnknownMagic, message).at(0);
    if Magic::prefixes().any(|(_, prefix)| prefix.as_bytes().starts_with(bytes)) {
        return error.with_remedy(
            "It starts like a compiler's file, which ocaml::CompilerFile reads",
            "It starts like the magic of a compiler's file, where a value should be",
        );
    }
    error
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ocaml::primitive::cursor;

    #[test]
    fn a_quantity_has_its_high_bits_first() {
        for (number, bytes) in [(0, "00"), (127, "7f"), (128, "8100"), (u64::MAX, "81ffffffffffffffff7f")] {
            let mut out = Vec::new();
            Width::Vlq.put(number, &mut out);
            assert_eq!((hex(&out), Width::Vlq.read(&mut cursor(&out)).unwrap()), (bytes.into(), number));
        }
    }

    #[test]
    fn a_length_of_33_bits_needs_the_big_header() {
        let size = |kind| Header { length: 1 << 32, ..Header::new(kind) }.to_bytes().map(|bytes| bytes.len());
        assert_eq!([HeaderKind::Small, HeaderKind::Big].map(size), [None, Some(32)]);
    }
}
