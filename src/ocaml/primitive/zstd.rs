//! The compression of a value's payload.

use super::reserve;
use crate::{Error, ErrorKind, Result};
use alloc::{format, vec::Vec};
use core::fmt::Display;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};
use ruzstd::io::Read;

/// How many bytes are unpacked at a time.
const STEP: usize = 1 << 17;

pub(crate) fn compress(payload: &[u8]) -> Vec<u8> {
    compress_to_vec(payload, CompressionLevel::Fastest)
}

/// Unpacks frames that must give `length` bytes. Memory is taken as bytes come out, since `length` may lie.
pub(crate) fn decompress(mut frames: &[u8], length: usize) -> Result<Vec<u8>> {
    let mut payload = Vec::new();
    while !frames.is_empty() {
        // Each frame gets a new decoder, because one that is used again allocates the frame's whole window at once.
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(u32::MAX.into());
        match decoder.init(&mut frames) {
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                frames = frames.get(length as usize..).ok_or_else(|| damaged("a skippable frame is cut short"))?;
                continue;
            }
            started => started.map_err(damaged)?,
        }
        unpack_frame(&mut decoder, &mut frames, &mut payload, length)?;
    }
    if payload.len() < length {
        return Err(damaged(format_args!("it gives {} bytes, but the header states {length}", payload.len())));
    }
    Ok(payload)
}

/// Takes the output a step at a time, so that the decoder holds no more than its window.
fn unpack_frame(decoder: &mut FrameDecoder, frames: &mut &[u8], payload: &mut Vec<u8>, length: usize) -> Result<()> {
    let (start, mut steps) = (payload.len(), 0);
    let too_much = || damaged(format_args!("it gives more than the {length} bytes that the header states"));
    while !decoder.is_finished() {
        // The decoder keeps up to a window of output to itself, and a hostile frame can claim a window of gigabytes.
        // Each step so far gave at least `STEP` bytes, so counting steps notices too much output in time.
        if steps * STEP > length - start {
            return Err(too_much());
        }
        decoder.decode_blocks(&mut *frames, BlockDecodingStrategy::UptoBytes(STEP)).map_err(damaged)?;
        steps += 1;
        let (filled, ready) = (payload.len(), decoder.can_collect());
        if filled + ready > length {
            return Err(too_much());
        }
        reserve(payload, ready, length);
        payload.resize(filled + ready, 0);
        decoder.read_exact(payload.get_mut(filled..).unwrap_or_default()).map_err(damaged)?;
    }
    if decoder.get_checksum_from_data().is_some_and(|sum| Some(sum) != decoder.get_calculated_checksum()) {
        return Err(damaged("its checksum is wrong"));
    }
    Ok(())
}

#[cold]
fn damaged(reason: impl Display) -> Error {
    Error::new(ErrorKind::Malformed, format!("the compressed data is damaged: {reason}"))
}
