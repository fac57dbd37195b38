//! The encodings that include ASCII and give each other character a *code*: its bytes, read as a big-endian number.
//!
//! The large tables are those of `encoding_rs`, which follows the web's Encoding Standard. Ruby's differ from them in
//! places, and the spec lists those.

use super::is_among;
use crate::ruby::spec::{Encoding, Form, Pattern};
use encoding_rs::{DecoderResult, EncoderResult};

/// The size of the valid character that the bytes start with.
fn size_of_first(encoding: &Encoding, bytes: &[u8]) -> Option<usize> {
    let fits = |pattern: &&Pattern| {
        let mut places = pattern.iter().zip(bytes);
        pattern.len() <= bytes.len() && places.all(|(ranges, byte)| ranges.iter().any(|range| range.contains(byte)))
    };
    encoding.characters.iter().find(fits).map(|pattern| pattern.len())
}

fn number(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |code, &byte| code << 8 | u32::from(byte))
}

/// The bytes of a code, from its four big-endian ones.
pub(super) fn bytes_of(code: &[u8; 4]) -> &[u8] {
    let zeros = code.iter().take(3).take_while(|&&byte| byte == 0).count();
    &code[zeros..]
}

/// The code of each character, and `None` for each byte that starts no valid one.
pub(super) fn codes(encoding: &Encoding, mut bytes: &[u8]) -> impl Iterator<Item = Option<u32>> {
    core::iter::from_fn(move || {
        let size = size_of_first(encoding, bytes);
        let character = bytes.split_off(..size.unwrap_or(1))?;
        Some(size.map(|_| number(character)))
    })
}

/// The character that Ruby reads a valid code as.
pub(super) fn char_of(encoding: &Encoding, code: u32) -> Option<char> {
    let Form::Table(table) = &encoding.form else { return None };
    if let Some(ascii) = char::from_u32(code).filter(char::is_ascii) {
        return Some(ascii);
    }
    let earlier_runs = &table.read[..table.read.partition_point(|&(first, _)| first <= code)];
    if let Some(&own) = earlier_runs.last().and_then(|(first, run)| run.get((code - first) as usize)) {
        return Some(own);
    }
    if is_among(table.unassigned, code) {
        return None;
    }
    let (mut decoder, mut units) = (table.base?.new_decoder_without_bom_handling(), [0; 4]);
    let (result, _, count) =
        decoder.decode_to_utf16_without_replacement(bytes_of(&code.to_be_bytes()), &mut units, true);
    let mut chars = char::decode_utf16(units.into_iter().take(count));
    chars.next()?.ok().filter(|_| result == DecoderResult::InputEmpty && chars.next().is_none())
}

/// The code that Ruby writes for a character.
pub(super) fn code_of(encoding: &Encoding, c: char) -> Option<u32> {
    let Form::Table(table) = &encoding.form else { return None };
    if c.is_ascii() {
        return Some(c.into());
    }
    if let Ok(place) = table.written.binary_search_by_key(&c, |&(c, _)| c) {
        return Some(table.written[place].1).filter(|&code| code != 0);
    }
    let standard = table.base.and_then(|base| {
        let mut buffer = [0; 8];
        let (result, _, size) =
            base.new_encoder().encode_from_utf8_without_replacement(c.encode_utf8(&mut [0; 4]), &mut buffer, true);
        let is_valid = result == EncoderResult::InputEmpty && size_of_first(encoding, &buffer[..size]) == Some(size);
        is_valid.then(|| number(&buffer[..size]))
    });
    let own = || table.read.iter().find_map(|(first, run)| Some(first + run.iter().position(|&own| own == c)? as u32));
    // The Standard's code may be another character in Ruby, or none.
    standard.filter(|&code| char_of(encoding, code) == Some(c)).or_else(own)
}

/// Whether a code is one valid character.
pub(super) fn is_valid(encoding: &Encoding, code: u32) -> bool {
    let code = code.to_be_bytes();
    size_of_first(encoding, bytes_of(&code)) == Some(bytes_of(&code).len())
}
