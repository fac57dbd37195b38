//! Appending to a writer's output.

use alloc::{vec, vec::Vec};
use core::ops::Range;

/// Strings up to this long are copied in one piece of this size.
pub(crate) const CHUNK: usize = 32;
/// More than any store of fixed size takes.
const SPACE: usize = 64;

/// The buffer that every writer appends to.
///
/// Unlike a `Vec`, it is initialised beyond what is written. So safe code can store more bytes than it keeps, and one
/// test of the room serves several stores. Growing takes the buffer by value: were its address passed to a function,
/// the compiler could not keep its fields in registers.
#[derive(Default)]
pub(crate) struct Output {
    buffer: Vec<u8>,
    length: usize,
}

impl Output {
    pub(crate) fn with_room(bytes: usize) -> Self {
        Self { buffer: vec![0; bytes + SPACE], length: 0 }
    }

    /// For an output whose size cannot be guessed.
    pub(crate) fn small() -> Self {
        Self::with_room(SPACE)
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    pub(crate) fn written(&mut self) -> &mut [u8] {
        self.buffer.get_mut(..self.length).unwrap_or_default()
    }

    pub(crate) fn clear(&mut self) {
        self.length = 0;
    }

    pub(crate) fn into_vec(mut self) -> Vec<u8> {
        self.buffer.truncate(self.length);
        self.buffer
    }

    /// The room ahead. After filling some, say how many bytes to [`leave`](Self::leave).
    #[inline(always)]
    pub(crate) fn room(&mut self) -> &mut [u8] {
        self.buffer.get_mut(self.length..).unwrap_or_default()
    }

    #[inline(always)]
    pub(crate) fn leave(&mut self, unused: usize) {
        self.length = self.buffer.len() - unused;
    }

    #[inline(always)]
    pub(crate) fn grow(&mut self) {
        self.buffer = grown(core::mem::take(&mut self.buffer), 0);
    }

    #[inline(always)]
    pub(crate) fn put_slice(&mut self, bytes: &[u8]) {
        if self.room().len() < bytes.len() {
            self.buffer = grown(core::mem::take(&mut self.buffer), bytes.len());
        }
        self.room()[..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len();
    }

    /// Appends `head` and then `bytes`, with one test of the room.
    #[inline(always)]
    pub(crate) fn put_after<const N: usize>(&mut self, head: [u8; N], bytes: &[u8]) {
        let length = N + bytes.len();
        loop {
            if let Some(space) = self.room().get_mut(..length) {
                space[..N].copy_from_slice(&head);
                space[N..].copy_from_slice(bytes);
                self.length += length;
                return;
            }
            self.buffer = grown(core::mem::take(&mut self.buffer), length);
        }
    }

    /// Replaces bytes that have been written. What follows them moves if their number changes.
    pub(crate) fn replace(&mut self, range: Range<usize>, bytes: &[u8]) {
        let (old_length, new_end) = (self.length, range.start + bytes.len());
        if new_end != range.end {
            self.put_slice(bytes);
            self.buffer.copy_within(range.end..old_length, new_end);
            self.length = old_length - range.len() + bytes.len();
        }
        self.buffer[range.start..new_end].copy_from_slice(bytes);
    }

    #[inline(always)]
    pub(crate) fn put_byte(&mut self, byte: u8) {
        self.put_array([byte]);
    }

    #[inline(always)]
    pub(crate) fn put_array<const N: usize>(&mut self, bytes: [u8; N]) {
        self.put_first(bytes, N);
    }

    /// Appends the first `count` of `bytes`. All are stored, since one store of fixed size is faster than a copy of
    /// varying size, and the next write covers those that are too many.
    #[inline(always)]
    pub(crate) fn put_first<const N: usize>(&mut self, bytes: [u8; N], count: usize) {
        const { assert!(N <= SPACE) };
        loop {
            if let Some(space) = self.room().first_chunk_mut() {
                *space = bytes;
                self.length += count.min(N);
                return;
            }
            self.grow();
        }
    }

    /// Appends the first `length` bytes of `window`, which is a string and whatever follows it in memory.
    ///
    /// Most strings are short, and the bytes that follow let them be copied by one store of fixed size.
    #[inline(always)]
    pub(crate) fn put_window(&mut self, window: &[u8], length: usize) {
        match window.first_chunk::<CHUNK>() {
            Some(&chunk) if length <= CHUNK => self.put_first(chunk, length),
            _ => self.put_slice(window.get(..length).unwrap_or_default()),
        }
    }

    /// Appends a byte and the low `width` bytes of a little-endian number.
    #[inline(always)]
    pub(crate) fn put_head(&mut self, byte: u8, number: u64, width: usize) {
        loop {
            if let Some(space) = self.room().first_chunk_mut() {
                self.length += fill_head(space, byte, number, width);
                return;
            }
            self.grow();
        }
    }
}

/// Stores a byte and a little-endian number, and tells their size if the number is `width` bytes wide.
#[inline(always)]
pub(crate) fn fill_head(space: &mut [u8; SPACE], byte: u8, number: u64, width: usize) -> usize {
    space[0] = byte;
    space[1..][..size_of::<u64>()].copy_from_slice(&number.to_le_bytes());
    1 + width
}

/// The capacity doubles, but only a little of it is initialised at a time. So the zeros are still in the cache
/// when they are overwritten, and the pages that are never needed are never touched.
#[cold]
fn grown(mut buffer: Vec<u8>, wanted: usize) -> Vec<u8> {
    const STEP: usize = 16 << 10;
    buffer.resize(buffer.len() + (wanted + SPACE).max(buffer.len().min(STEP)), 0);
    buffer
}
