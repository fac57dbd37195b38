//! ISO-2022-JP, in which escape sequences switch between sets of characters, and no byte has its high bit set.
//!
//! Ruby converts it by way of `euc`, an EUC-JP whose bytes are the same but for that bit. `kana` says whether
//! half-width katakana may be used.

use super::table;
use crate::ruby::spec::Encoding;
use alloc::vec::Vec;

#[derive(Clone, Copy, PartialEq)]
enum Set {
    Ascii,
    /// JIS X 0208, of two bytes for each character.
    Kanji,
    Kana,
}

/// The escape sequences. The first of each set is the one that Ruby writes.
const ESCAPES: [(&[u8], Set); 4] =
    [(b"\x1b(B", Set::Ascii), (b"\x1b(J", Set::Ascii), (b"\x1b$B", Set::Kanji), (b"\x1b(I", Set::Kana)];
/// Shift out, shift in and escape, which cannot stand for themselves.
const SWITCHES: &[u8] = b"\x0e\x0f\x1b";
const HIGH_BIT: u8 = 0x80;
/// The byte before a half-width katakana in EUC-JP.
const KANA_PREFIX: u8 = 0x8e;

/// The characters, with `None` for each fault.
pub(super) fn chars(euc: &Encoding, kana: bool, mut bytes: &[u8]) -> impl Iterator<Item = Option<char>> {
    let from_euc = |pair: [u8; 2]| {
        let code = u16::from_be_bytes(pair).into();
        table::char_of(euc, code).filter(|_| table::is_valid(euc, code))
    };
    let mut set = Set::Ascii;
    core::iter::from_fn(move || {
        let is_next = |&(escape, set): &(&[u8], Set)| bytes.starts_with(escape) && (kana || set != Set::Kana);
        let mut rest = bytes;
        if let Some((escape, next)) = ESCAPES.into_iter().find(is_next) {
            (set, bytes) = (next, &rest[escape.len()..]);
            return Some(None);
        }
        let first = *rest.split_off_first()?;
        let c = match set {
            Set::Ascii => (first.is_ascii() && !SWITCHES.contains(&first)).then_some(first.into()),
            _ if !first.is_ascii_graphic() => None,
            Set::Kana => from_euc([KANA_PREFIX, first | HIGH_BIT]),
            Set::Kanji => {
                let second = rest.split_off_first().filter(|second| second.is_ascii_graphic());
                second.and_then(|second| from_euc([first | HIGH_BIT, second | HIGH_BIT]))
            }
        };
        bytes = rest;
        Some(Some(c))
    })
    // An escape sequence is no character.
    .flatten()
}

pub(super) fn encode(euc: &Encoding, kana: bool, text: &str) -> Option<Vec<u8>> {
    let (mut bytes, mut current) = (Vec::new(), Set::Ascii);
    let mut switch = |bytes: &mut Vec<u8>, wanted: Set| {
        if core::mem::replace(&mut current, wanted) != wanted {
            bytes.extend(ESCAPES.iter().filter(|(_, set)| *set == wanted).take(1).flat_map(|(escape, _)| *escape));
        }
    };
    for c in text.chars() {
        let code = table::code_of(euc, c)?.to_be_bytes();
        let (set, own) = match table::bytes_of(&code) {
            own @ [byte] if !SWITCHES.contains(byte) => (Set::Ascii, own),
            [KANA_PREFIX, own @ ..] => kana.then_some((Set::Kana, own))?,
            own @ [_, _] => (Set::Kanji, own),
            _ => return None,
        };
        switch(&mut bytes, set);
        bytes.extend(own.iter().map(|byte| byte & !HIGH_BIT));
    }
    switch(&mut bytes, Set::Ascii);
    Some(bytes)
}
