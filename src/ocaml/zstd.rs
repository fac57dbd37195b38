//! The compression of a value's payload.

use crate::{Error, ErrorKind, Result};
use alloc::{format, vec::Vec};
use core::fmt::Display;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

pub(super) fn compress(payload: &[u8]) -> Vec<u8> {
    compress_to_vec(payload, CompressionLevel::Fastest)
}

/// Unpacks frames that must give `length` bytes. Memory follows the bytes that come out, not that claim or the window.
pub(super) fn decompress(mut frames: &[u8], length: usize) -> Result<Vec<u8>> {
    let mut payload = Vec::new();
    while !frames.is_empty() {
        // A decoder that is used again sets the whole window aside at once.
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(u32::MAX.into());
        match decoder.init(&mut frames) {
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                frames = frames.get(length as usize..).ok_or_else(|| damaged("a skippable frame is cut short"))?;
                continue;
            }
            started => started.map_err(damaged)?,
        }
        let enough = BlockDecodingStrategy::UptoBytes(length - payload.len() + 1);
        let finished = decoder.decode_blocks(&mut frames, enough).map_err(damaged)?;
        if !finished || payload.len() + decoder.can_collect() > length {
            return Err(damaged(format_args!("it gives more than the {length} bytes that the header states")));
        }
        let unpacked = decoder.collect().unwrap_or_default();
        if decoder.get_checksum_from_data().is_some_and(|sum| Some(sum) != decoder.get_calculated_checksum()) {
            return Err(damaged("its checksum is wrong"));
        }
        if payload.is_empty() {
            payload = unpacked;
        } else {
            payload.extend(unpacked);
        }
    }
    if payload.len() < length {
        return Err(damaged(format_args!("it gives {} bytes, but the header states {length}", payload.len())));
    }
    Ok(payload)
}

#[cold]
fn damaged(reason: impl Display) -> Error {
    Error::new(ErrorKind::Malformed, format!("the compressed data is damaged: {reason}"))
}
