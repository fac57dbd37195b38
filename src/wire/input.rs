//! Where a reader gets its bytes. No method here can panic.

use super::limits::InputBound;
use super::{Error, ErrorKind, Limits, Result};
use alloc::format;

/// A source of bytes that keeps what it has given, so that a document can point into it by offset.
pub(crate) trait Input {
    /// How many bytes have been taken.
    fn position(&self) -> usize;

    /// The bytes at hand, from offset 0: all that was taken, and for a slice what follows too.
    fn bytes(&self) -> &[u8];

    fn take(&mut self, count: usize) -> Result<&[u8]>;

    #[inline(always)]
    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.take(N)?.first_chunk().copied().unwrap_or([0; N]))
    }

    #[inline(always)]
    fn byte(&mut self) -> Result<u8> {
        self.array().map(|[byte]| byte)
    }

    /// Lends the input to a long loop.
    #[inline(always)]
    fn lend<R>(&mut self, job: impl FnOnce(&mut Self) -> R) -> R {
        job(self)
    }

    /// The bytes taken since `start`.
    fn since(&self, start: usize) -> &[u8] {
        self.bytes().get(start..self.position()).unwrap_or_default()
    }
}

#[cold]
fn truncated(position: usize, wanted: usize, present: usize) -> Error {
    let message = match (wanted, present) {
        (1, _) => "the data ends too soon".into(),
        _ => format!("the data ends too soon: {wanted} bytes are needed here, and only {present} are left"),
    };
    Error::new(ErrorKind::Truncated, message).at(position)
}

/// Reads a slice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor<'a> {
    bytes: &'a [u8],
    /// The input limit keeps it within 32 bits, where adding a size to it cannot overflow.
    position: u32,
    /// The limit at which `bytes` stops, unless that is the input's end.
    clipped_by: Option<InputBound>,
}

impl<'a> Cursor<'a> {
    /// A cursor for one value of several, which fails once that value passes the input limit.
    #[inline]
    pub(crate) fn new(bytes: &'a [u8], limits: &Limits) -> Self {
        let clipped_by = (bytes.len() > limits.input).then(|| limits.input_bound());
        Self { bytes: bytes.get(..limits.input).unwrap_or(bytes), position: 0, clipped_by }
    }

    /// A cursor for an input that is kept whole, which fails at once if that is over the input limit.
    #[inline]
    pub(crate) fn whole(bytes: &'a [u8], limits: &Limits) -> Result<Self> {
        if bytes.len() > limits.input {
            return Err(limits.input_refusal().at(limits.input));
        }
        Ok(Self::new(bytes, limits))
    }

    // The cursor's address must not escape to the cold code, or its fields cannot stay in registers.
    #[inline(always)]
    fn ended(&self, wanted: usize) -> Error {
        if let Some(bound) = self.clipped_by {
            return bound.passed(self.bytes.len()).at(self.position());
        }
        truncated(self.position(), wanted, self.bytes.len().saturating_sub(self.position()))
    }
}

impl Input for Cursor<'_> {
    /// The loop gets a copy, which can live in registers.
    #[inline(always)]
    fn lend<R>(&mut self, job: impl FnOnce(&mut Self) -> R) -> R {
        let mut copy = *self;
        let result = job(&mut copy);
        self.position = copy.position;
        result
    }

    #[inline(always)]
    fn position(&self) -> usize {
        self.position as usize
    }

    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        self.bytes
    }

    #[inline(always)]
    fn take(&mut self, count: usize) -> Result<&[u8]> {
        let end = self.position().wrapping_add(count);
        let Some(taken) = self.bytes.get(self.position()..end) else { return Err(self.ended(count)) };
        self.position = end as u32;
        Ok(taken)
    }

    #[inline(always)]
    fn byte(&mut self) -> Result<u8> {
        let Some(&byte) = self.bytes.get(self.position()) else { return Err(self.ended(1)) };
        self.position += 1;
        Ok(byte)
    }
}

/// Reads an `io::Read`, and never asks it for a byte before that byte is needed.
#[cfg(feature = "std")]
pub(crate) struct ReadCursor<'r> {
    source: &'r mut dyn std::io::Read,
    taken: alloc::vec::Vec<u8>,
    limits: Limits,
}

#[cfg(feature = "std")]
impl<'r> ReadCursor<'r> {
    pub(crate) fn new(source: &'r mut dyn std::io::Read, limits: &Limits) -> Self {
        Self { source, taken: alloc::vec::Vec::new(), limits: *limits }
    }

    pub(crate) fn into_bytes(self) -> alloc::vec::Vec<u8> {
        self.taken
    }
}

#[cfg(feature = "std")]
impl Input for ReadCursor<'_> {
    fn position(&self) -> usize {
        self.taken.len()
    }

    fn bytes(&self) -> &[u8] {
        &self.taken
    }

    fn take(&mut self, count: usize) -> Result<&[u8]> {
        use std::io::Read;
        let start = self.taken.len();
        if count > self.limits.input.saturating_sub(start) {
            return Err(self.limits.input_refusal().at(start));
        }
        // The buffer grows as bytes arrive, whatever length was claimed.
        let arrived = self.source.take(count as u64).read_to_end(&mut self.taken);
        match arrived.map_err(|error| Error::from(error).at(start))? {
            arrived if arrived < count => Err(truncated(start, count, arrived)),
            _ => Ok(self.since(start)),
        }
    }
}
