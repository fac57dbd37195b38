//! The decoders, behind one bound on what they give and on the work that they do.

use super::budget::Budget;
use super::spec::*;
use crate::{Error, ErrorKind, Result};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use std::io::{self, Read};
use std::sync::MutexGuard;

/// How many bytes are unpacked at a time. It is also the size of a zstd block.
const STEP: usize = 1 << 17;
/// From this size on, an output of unknown size waits for [its turn](Budget::wait_for_turn).
const LARGE: usize = 1 << 20;
/// How much compressed data [`Compression::start`] reads. The tables of a deflate block fit in a third of it.
const START_INPUT: usize = 1 << 11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Zlib,
    Deflate,
    Zstd,
    Xz,
    Bzip2,
    /// LZMA with the header that it has in a zip archive.
    ZipLzma,
}

/// Why a decoder did not reach its end.
enum Stop {
    Full,
    TooMuchWork,
    Truncated,
    Damaged(String),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof { Self::Truncated } else { Self::Damaged(error.to_string()) }
    }
}

/// What a decoder has given so far.
struct Output<'b> {
    bytes: Vec<u8>,
    /// The most that it may give, if that is not up to the budget.
    size: Option<usize>,
    budget: Option<&'b Budget>,
    turn: Option<MutexGuard<'b, ()>>,
    /// Bytes that the decoder has made but still holds.
    held: usize,
}

impl<'b> Output<'b> {
    fn new(size: Option<usize>, budget: Option<&'b Budget>) -> Self {
        let bytes = Vec::with_capacity(size.map_or(0, |size| size + 1));
        Self { bytes, size, budget, turn: None, held: 0 }
    }

    /// How many more bytes may come.
    fn room(&mut self) -> Result<usize, Stop> {
        let made = self.bytes.len() + self.held;
        if made > LARGE && self.size.is_none() && self.turn.is_none() {
            self.turn = self.budget.map(Budget::wait_for_turn);
        }
        self.size.or(self.budget.map(Budget::room)).and_then(|limit| limit.checked_sub(made)).ok_or(Stop::Full)
    }

    fn afford(&self, effort: usize) -> Result<(), Stop> {
        if self.budget.is_none_or(|budget| budget.afford(effort as u64)) { Ok(()) } else { Err(Stop::TooMuchWork) }
    }

    /// Reads up to the decoder's end. One byte more than fits is asked for, which tells that there is more.
    fn drain(&mut self, mut decoder: impl Read) -> Result<(), Stop> {
        loop {
            let (filled, most) = (self.bytes.len(), self.room()? + 1);
            if filled == self.bytes.capacity() {
                self.bytes.reserve_exact(filled.max(START_INPUT).min(most));
            }
            let wanted = (self.bytes.capacity() - filled).min(most).min(STEP);
            if decoder.by_ref().take(wanted as u64).read_to_end(&mut self.bytes)? < wanted {
                return Ok(());
            }
        }
    }
}

impl Compression {
    /// The compression whose magic number the bytes start with.
    pub(super) fn by_magic(bytes: &[u8]) -> Option<Self> {
        [Self::Gzip, Self::Zlib, Self::Zstd, Self::Xz, Self::Bzip2].into_iter().find(|it| it.starts(bytes))
    }

    #[inline]
    pub(super) fn starts(self, bytes: &[u8]) -> bool {
        match self {
            Self::Gzip => bytes.starts_with(GZIP_MAGIC),
            Self::Zlib => bytes.first() == Some(&ZLIB_USUAL_START) && has_zlib_header(bytes),
            Self::Zstd => bytes.starts_with(ZSTD_MAGIC) || bytes.get(1..4) == Some(ZSTD_SKIPPABLE_END),
            Self::Xz => bytes.starts_with(XZ_MAGIC),
            Self::Bzip2 => matches!(bytes.strip_prefix(BZIP2_MAGIC), Some([b'1'..=b'9', ..])),
            Self::Deflate | Self::ZipLzma => false,
        }
    }

    /// Whether gzip or zlib data passes the checks that need no decoder.
    pub(super) fn may_decode(self, bytes: &[u8]) -> bool {
        match (self, bytes) {
            (Self::Gzip, &[_, _, method, ..]) => method == ZLIB_USUAL_START & ZLIB_METHOD_MASK,
            (_, &[_, _, block, ..]) => block & DEFLATE_BLOCK_TYPE != DEFLATE_BLOCK_TYPE,
            _ => false,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zlib => "zlib",
            Self::Deflate => "deflate",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
            Self::ZipLzma => "LZMA",
        }
    }

    /// Whether a decoder gives its first bytes after little work. Others may first decode a megabyte.
    pub(super) fn starts_cheaply(self) -> bool {
        matches!(self, Self::Gzip | Self::Zlib | Self::Deflate)
    }

    /// Up to `length` first bytes of data that [starts cheaply](Self::starts_cheaply), or `None` if it is damaged there.
    pub(super) fn start(self, packed: &[u8], length: usize) -> Option<Vec<u8>> {
        let mut output = Output::new(Some(length), None);
        let outcome = self.decode_stream(&mut packed.get(..START_INPUT).unwrap_or(packed), &mut output);
        output.bytes.truncate(length);
        (!matches!(outcome, Err(Stop::Damaged(_)))).then_some(output.bytes)
    }

    /// Unpacks data of unknown size and pays for it. Also tells how many bytes of `packed` it took.
    pub(super) fn unpack(self, packed: &[u8], budget: &mut Budget) -> Result<(Vec<u8>, usize)> {
        let shared = budget.clone();
        let mut output = Output::new(None, Some(&shared));
        let outcome = self.decode(packed, &mut output).map_err(|stop| self.error(stop, &output, &shared));
        let outcome = outcome.and_then(|taken| budget.pay(output.bytes.len() as u64, &self.title()).map(|()| taken));
        let taken = outcome.inspect_err(|_| shared.waste(self.work_behind(&output)))?;
        output.bytes.shrink_to_fit();
        Ok((output.bytes, taken))
    }

    /// Unpacks data that must have this size, which is paid for already.
    pub(super) fn unpack_exactly(self, packed: &[u8], size: usize, budget: &Budget) -> Result<Vec<u8>> {
        // Such a decoder does no more work than was paid for, so it may start whatever others have wasted.
        let mut output = Output::new(Some(size), Some(budget).filter(|_| !self.starts_cheaply()));
        let stop = match self.decode(packed, &mut output) {
            Ok(_) if output.bytes.len() == size => return Ok(output.bytes),
            Ok(_) => Stop::Damaged(format!("it gives {} bytes, but the archive states {size}", output.bytes.len())),
            Err(Stop::Full) => Stop::Damaged(format!("it gives more than the {size} bytes that the archive states")),
            Err(stop) => stop,
        };
        budget.waste(self.work_behind(&output).saturating_sub(size as u64));
        Err(self.error(stop, &output, budget))
    }

    fn title(self) -> String {
        format!("the {} data", self.name())
    }

    /// The bytes that a decoder may have made when it stopped.
    fn work_behind(self, output: &Output<'_>) -> u64 {
        let unfinished = match self {
            Self::Bzip2 => BZIP2_BLOCK,
            Self::Zstd => STEP,
            _ => 0,
        };
        (output.bytes.len() + output.held + unfinished) as u64
    }

    /// What it costs to start a decoder, as the bytes that could be unpacked in that time.
    fn starting_effort(self, packed: &[u8]) -> usize {
        match self {
            Self::Gzip | Self::Zlib | Self::Deflate | Self::Zstd => 1 << 10,
            Self::Bzip2 | Self::ZipLzma => 1 << 13,
            // Each block of a few bytes starts a decoder of its own, out of our sight.
            Self::Xz => packed.len().saturating_mul(16).saturating_add(1 << 13),
        }
    }

    fn error(self, stop: Stop, output: &Output<'_>, budget: &Budget) -> Error {
        let title = self.title();
        match stop {
            Stop::Full => budget.refusal((output.bytes.len() + output.held) as u64, &title),
            Stop::TooMuchWork => budget.over_total(&title),
            Stop::Truncated => Error::new(ErrorKind::Truncated, format!("{title} is cut short")),
            Stop::Damaged(reason) => Error::new(ErrorKind::Malformed, format!("{title} is damaged: {reason}")),
        }
    }

    /// Decodes a stream, and those that follow it where the format's own tool does so.
    fn decode(self, packed: &[u8], output: &mut Output<'_>) -> Result<usize, Stop> {
        let mut rest = packed;
        loop {
            output.afford(self.starting_effort(rest))?;
            self.decode_stream(&mut rest, output)?;
            if self == Self::Zlib || !self.starts(rest) {
                return Ok(packed.len() - rest.len());
            }
        }
    }

    fn decode_stream(self, rest: &mut &[u8], output: &mut Output<'_>) -> Result<(), Stop> {
        match self {
            Self::Gzip => output.drain(flate2::bufread::GzDecoder::new(rest)),
            Self::Zlib => output.drain(flate2::bufread::ZlibDecoder::new(rest)),
            Self::Deflate => output.drain(flate2::bufread::DeflateDecoder::new(rest)),
            Self::Bzip2 => output.drain(bzip2::bufread::BzDecoder::new(rest)),
            // The window of these two grows with their output, whatever size their header asks for.
            Self::Xz => output.drain(lzma_rust2::XzReader::new(rest, true)),
            Self::ZipLzma => decode_zip_lzma(rest, output),
            Self::Zstd => decode_zstd_frame(rest, output).map_err(|stop| match stop {
                Stop::Damaged(_) if rest.is_empty() && output.held > 0 => Stop::Truncated,
                stop => stop,
            }),
        }
    }
}

/// Whether the bytes start as zlib data with any size of window. One pair of random bytes in 2,000 does.
#[inline]
pub(super) fn has_zlib_header(bytes: &[u8]) -> bool {
    let &[method, flags, ..] = bytes else { return false };
    method & ZLIB_METHOD_MASK == ZLIB_USUAL_START & ZLIB_METHOD_MASK
        && flags & ZLIB_DICTIONARY == 0
        && usize::from(u16::from_be_bytes([method, flags])).is_multiple_of(ZLIB_CHECK)
}

fn decode_zip_lzma(rest: &mut &[u8], output: &mut Output<'_>) -> Result<(), Stop> {
    // A version and the length of the properties come first.
    let (&[_, _, _, _, properties, window @ ..], data) = rest.split_first_chunk::<9>().ok_or(Stop::Truncated)?;
    let (context_bits, position_bits) = (properties % 9, properties / 9 % 5);
    if usize::from(context_bits + position_bits) > LZMA_LITERAL_BITS {
        return Err(Stop::Damaged("its properties are out of range".into()));
    }
    let size = output.size.map_or(u64::MAX, |size| size as u64);
    output.drain(lzma_rust2::LzmaReader::new_with_props(data, size, properties, u32::from_le_bytes(window), None)?)
}

/// What a zstd decoder has ready. It is built without `std`, and so has a `Read` of its own.
struct ZstdReady<'d>(&'d mut FrameDecoder);

impl Read for ZstdReady<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        ruzstd::io::Read::read(self.0, out).map_err(|error| io::Error::other(error.to_string()))
    }
}

/// The decoder gives nothing until its window is full, so what it holds is counted by the steps that it has taken.
fn decode_zstd_frame(rest: &mut &[u8], output: &mut Output<'_>) -> Result<(), Stop> {
    let damaged = |error: FrameDecoderError| Stop::Damaged(error.to_string());
    // A decoder that is used again sets the whole window aside at once.
    let mut decoder = FrameDecoder::new();
    decoder.set_max_window_size(u32::MAX.into());
    match decoder.init(&mut *rest) {
        Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
            *rest = rest.get(length as usize..).ok_or(Stop::Truncated)?;
            return Ok(());
        }
        started => started.map_err(damaged)?,
    }
    let (start, mut made) = (output.bytes.len(), 0_usize);
    while !decoder.is_finished() {
        output.room()?;
        if let Err(error) = decoder.decode_blocks(&mut *rest, BlockDecodingStrategy::UptoBytes(STEP)) {
            output.held += 1;
            return Err(damaged(error));
        }
        output.held = 0;
        output.drain(ZstdReady(&mut decoder))?;
        made += STEP;
        output.held = made.saturating_sub(output.bytes.len() - start);
    }
    output.held = 0;
    if decoder.get_checksum_from_data().is_some_and(|sum| Some(sum) != decoder.get_calculated_checksum()) {
        return Err(Stop::Damaged("its checksum is wrong".into()));
    }
    Ok(())
}
