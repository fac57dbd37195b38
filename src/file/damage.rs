//! Names what happened to binary data that a tool took for text, by undoing each usual accident in turn.

use alloc::{borrow::Cow, string::String, vec::Vec};

/// Each guess parses the file again, so larger files get none.
const LARGEST_GUESSED_AT: usize = 8 << 20;

const BYTE_ORDER_MARK: char = '\u{feff}';

// The characters of the bytes from 0x80 on, in the code pages through which Windows decodes a program's output.
const WINDOWS_1252: &str = "\
    €\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ\
    \u{a0}¡¢£¤¥¦§¨©ª«¬\u{ad}®¯°±²³´µ¶·¸¹º»¼½¾¿\
    ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖ×ØÙÚÛÜÝÞß\
    àáâãäåæçèéêëìíîïðñòóôõö÷øùúûüýþÿ";
const CONSOLE_437: &str = "\
    ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ\
    áíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀\
    αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const CONSOLE_850: &str = "\
    ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒ\
    áíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀\
    ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Damage {
    LineEnds,
    ByteOrderMark,
    RecodedAsUtf8,
    RecodedAsUtf16,
}

impl Damage {
    /// The cause and the remedy, as a sentence without its full stop.
    pub(super) fn advice(self) -> &'static str {
        match self {
            Self::LineEnds => {
                "A line-end conversion from LF to CRLF seems to have damaged the file: copy it again in binary mode"
            }
            Self::ByteOrderMark => {
                "A byte order mark seems to have been put before the data: remove the first three bytes, and do not \
                 save the file as text"
            }
            Self::RecodedAsUtf8 => {
                "The data seems to have been read as Latin-1 and saved as UTF-8: copy it again in binary mode"
            }
            Self::RecodedAsUtf16 => {
                "The data seems to have been saved as UTF-16, as PowerShell's > does: let the program write the file \
                 itself, or redirect its output in cmd.exe"
            }
        }
    }
}

/// The accident whose undoing gives bytes that are `sound`, if there is one.
#[cold]
pub(super) fn find(bytes: &[u8], sound: impl Fn(&[u8]) -> bool) -> Option<Damage> {
    if bytes.len() > LARGEST_GUESSED_AT {
        return None;
    }
    let is_sound_with_line_feeds = |bytes: &[u8]| {
        let restored = without_carriage_returns(bytes);
        restored.len() < bytes.len() && sound(&restored)
    };
    // A tool that recodes a file often converts its line ends too.
    let is_restored = |undone: &[u8]| undone != bytes && (sound(undone) || is_sound_with_line_feeds(undone));

    if is_sound_with_line_feeds(bytes) {
        return Some(Damage::LineEnds);
    }
    let unmarked = bytes.strip_prefix(BYTE_ORDER_MARK.encode_utf8(&mut [0; 4]).as_bytes()).unwrap_or(bytes);
    if is_restored(unmarked) {
        return Some(Damage::ByteOrderMark);
    }
    if let Ok(text) = str::from_utf8(unmarked)
        && encodings_of(text).any(|undone| is_restored(&undone))
    {
        return Some(Damage::RecodedAsUtf8);
    }
    let text = from_utf16(bytes)?;
    // PowerShell ends the last line, whether or not the program did.
    let readings = [Some(text.as_str()), text.strip_suffix("\r\n")];
    let mut undone = readings.into_iter().flatten().flat_map(|text| encodings_of(text).chain([text.as_bytes().into()]));
    undone.any(|undone| is_restored(&undone)).then_some(Damage::RecodedAsUtf16)
}

fn without_carriage_returns(bytes: &[u8]) -> Vec<u8> {
    let is_added = |at: usize| bytes.get(at..at + 2) == Some(b"\r\n");
    bytes.iter().enumerate().filter(|&(at, _)| !is_added(at)).map(|(_, &byte)| byte).collect()
}

/// The text in Latin-1 and in each of the code pages that has all of its characters.
fn encodings_of(text: &str) -> impl Iterator<Item = Cow<'_, [u8]>> {
    let in_latin_1: Option<Vec<u8>> = text.chars().map(|c| u8::try_from(c).ok()).collect();
    let in_code_page = |upper_half: &str| -> Option<Vec<u8>> {
        let upper_half: Vec<char> = upper_half.chars().collect();
        let encode = |c: char| match u8::try_from(c) {
            Ok(ascii @ ..0x80) => Some(ascii),
            _ => upper_half.iter().position(|&known| known == c).map(|position| 0x80 + position as u8),
        };
        text.chars().map(encode).collect()
    };
    let in_code_pages = [WINDOWS_1252, CONSOLE_437, CONSOLE_850].into_iter().filter_map(in_code_page);
    in_latin_1.into_iter().chain(in_code_pages).map(Cow::Owned)
}

/// The text after a byte order mark. Without one, nearly any bytes of even length would pass for UTF-16.
fn from_utf16(bytes: &[u8]) -> Option<String> {
    let ([mark, units @ ..], []) = bytes.as_chunks() else { return None };
    let orders = [u16::from_le_bytes, u16::from_be_bytes];
    let unit = orders.into_iter().find(|unit| u32::from(unit(*mark)) == u32::from(BYTE_ORDER_MARK))?;
    char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The damaged forms are what Python's codecs make of these bytes.
    const ORIGINAL: &[u8] = b"\x04\x80\n\x9b\xe9";

    fn cause(damaged: &[u8]) -> Option<Damage> {
        find(damaged, |undone| undone == ORIGINAL)
    }

    #[test]
    fn each_accident_is_told_from_the_others() {
        assert_eq!(cause(b"\x04\x80\r\n\x9b\xe9"), Some(Damage::LineEnds));
        assert_eq!(cause(b"\xef\xbb\xbf\x04\x80\n\x9b\xe9"), Some(Damage::ByteOrderMark));
        assert_eq!(cause(b"\x04\xc2\x80\n\xc2\x9b\xc3\xa9"), Some(Damage::RecodedAsUtf8));
        assert_eq!(cause(b"\xfe\xff\0\x04\0\x80\0\n\0\x9b\0\xe9"), Some(Damage::RecodedAsUtf16));
        assert_eq!(cause(b"\x04\x80\n\x9b"), None);
    }

    #[test]
    fn windows_adds_its_code_page_and_its_line_ends() {
        assert_eq!(cause(b"\xef\xbb\xbf\x04\xe2\x82\xac\r\n\xe2\x80\xba\xc3\xa9"), Some(Damage::RecodedAsUtf8));
        let code_page_437 = b"\xff\xfe\x04\0\xc7\0\r\0\n\0\xa2\0\x98\x03\r\0\n\0";
        let code_page_850 = b"\xff\xfe\x04\0\xc7\0\r\0\n\0\xf8\0\xda\0\r\0\n\0";
        assert_eq!([cause(code_page_437), cause(code_page_850)], [Some(Damage::RecodedAsUtf16); 2]);
    }
}
