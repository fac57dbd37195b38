//! UTF-16 and UTF-32. `width` is the size of a unit. Without a byte order, the text starts with a mark that tells it.

use alloc::vec::Vec;

/// The byte order mark.
const MARK: char = '\u{feff}';

/// The characters, with `None` for each fault.
pub(super) fn chars(bytes: &[u8], width: usize, big_endian: Option<bool>) -> impl Iterator<Item = Option<char>> {
    let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let unit = move |unit: &[u8], big_endian| {
        if big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) }
    };
    let mut units = bytes.chunks_exact(width);
    let is_cut = !units.remainder().is_empty();
    let order = big_endian.or_else(|| {
        let Some(first) = units.next() else { return Some(true) };
        [true, false].into_iter().find(|&big_endian| unit(first, big_endian) == u32::from(MARK))
    });
    let units = units.map(move |bytes| unit(bytes, order.unwrap_or(true)));
    let narrow = (width == 2).then(|| char::decode_utf16(units.clone().map(|unit| unit as u16)).map(Result::ok));
    let broad = (width != 2).then(|| units.map(char::from_u32));
    let chars = narrow.into_iter().flatten().chain(broad.into_iter().flatten());
    order.is_none().then_some(None).into_iter().chain(chars).chain(is_cut.then_some(None))
}

pub(super) fn encode(text: &str, width: usize, big_endian: Option<bool>) -> Vec<u8> {
    let mark = (big_endian.is_none() && !text.is_empty()).then_some(MARK);
    let mut bytes = Vec::new();
    for c in mark.into_iter().chain(text.chars()) {
        match width {
            2 => bytes.extend(c.encode_utf16(&mut [0; 2]).iter().flat_map(|unit| unit.to_be_bytes())),
            _ => bytes.extend(u32::from(c).to_be_bytes()),
        }
    }
    if big_endian == Some(false) {
        bytes.chunks_mut(width).for_each(<[u8]>::reverse);
    }
    bytes
}
