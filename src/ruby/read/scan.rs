//! Tokens for serde, straight from the bytes.
//!
//! Strings in other encodings than UTF-8 and ASCII, values with other wrappers, and objects that dump themselves are
//! left to a document.

use crate::ruby::primitive::{float, integer, packed};
use crate::ruby::spec::{ENCODING_FLAG, MAJOR, MINOR, Tag};
use crate::serde::direct::{self, Opening, Tape, Token, Wanted};
use alloc::vec::Vec;

include!(concat!(env!("OUT_DIR"), "/ruby_scan.rs"));

/// The name of a class is checked again at each link to its object, and no budget is charged for that.
const LONGEST_CLASS_NAME: usize = 255;

pub(crate) struct Scanner<'de> {
    tape: Tape<'de>,
    symbols: Vec<&'de str>,
}

impl<'de> Scanner<'de> {
    /// Gives nothing unless the bytes start with a version that can be read.
    pub(crate) fn new(bytes: &'de [u8]) -> Option<Self> {
        let mut tape = Tape::new(bytes);
        tape.rest = match bytes {
            [MAJOR, minor, rest @ ..] if *minor <= MINOR => rest,
            _ => return None,
        };
        Some(Self { tape, symbols: Vec::new() })
    }

    #[inline(always)]
    fn payload<'s>(&'s mut self, start: &'de [u8]) -> Payload<'s, 'de> {
        Payload { tape: &mut self.tape, symbols: &mut self.symbols, start, rest: start }
    }
}

impl<'de> direct::Scanner<'de> for Scanner<'de> {
    const ENDS_MAPPINGS_BY_MARKER: bool = false;

    #[inline(always)]
    fn tape(&mut self) -> &mut Tape<'de> {
        &mut self.tape
    }

    #[inline(always)]
    fn next(&mut self, wanted: Wanted) -> Option<Token<'de>> {
        let (start, after_link) = match self.tape.rest.strip_prefix(&[Tag::Link.byte()]) {
            Some(rest) => {
                let (index, rest) = packed::split(rest)?;
                (self.tape.target(index.try_into().ok()?)?, Some(rest))
            }
            None => (self.tape.rest, None),
        };
        let mut payload = self.payload(start);
        let byte = payload.byte()?;
        // Where the byte is a constant, the compiler keeps only its arm of the dispatch.
        let is = |tag: Tag| byte == tag.byte();
        let token = match wanted {
            Wanted::Anything => payload.dispatch(byte),
            Wanted::Bool if is(Tag::True) || is(Tag::False) => Some(Token::Bool(is(Tag::True))),
            Wanted::Int if is(Tag::Fixnum) => payload.dispatch(Tag::Fixnum.byte()),
            Wanted::Float if is(Tag::Float) => payload.dispatch(Tag::Float.byte()),
            Wanted::Text if is(Tag::Ivar) => payload.dispatch(Tag::Ivar.byte()),
            Wanted::Items if is(Tag::Array) => payload.dispatch(Tag::Array.byte()),
            Wanted::Entries if is(Tag::Hash) => payload.dispatch(Tag::Hash.byte()),
            _ => None,
        }?;
        let after_token = payload.rest;
        Some(self.tape.pass(token, after_token, after_link))
    }

    #[inline(always)]
    fn name(&mut self) -> Option<&'de str> {
        let (index, rest) = packed::split(self.tape.rest.strip_prefix(&[Tag::Symlink.byte()])?)?;
        let name = *self.symbols.get(usize::try_from(index).ok()?)?;
        self.tape.rest = rest;
        Some(name)
    }

    #[inline]
    fn member_name(&mut self) -> Option<&'de str> {
        let mut payload = self.payload(self.tape.rest);
        let name = payload.name()?;
        self.tape.rest = payload.rest;
        Some(name)
    }

    #[inline(always)]
    fn is_at_null(&self) -> bool {
        self.tape.rest.first() == Some(&Tag::Nil.byte())
    }
}

/// Reads each shape of payload.
struct Payload<'s, 'de> {
    tape: &'s mut Tape<'de>,
    symbols: &'s mut Vec<&'de str>,
    /// The input from the value's first byte on.
    start: &'de [u8],
    rest: &'de [u8],
}

impl<'de> Payload<'_, 'de> {
    #[inline(always)]
    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    #[inline(always)]
    fn number(&mut self) -> Option<i64> {
        let number;
        (number, self.rest) = packed::split(self.rest)?;
        Some(number)
    }

    #[inline(always)]
    fn size(&mut self) -> Option<usize> {
        self.number()?.try_into().ok()
    }

    #[inline(always)]
    fn bytes(&mut self) -> Option<&'de [u8]> {
        let length = self.size()?;
        self.rest.split_off(..length)
    }

    #[inline(always)]
    fn number_object(&mut self) {
        self.tape.add_target(self.start);
    }

    #[inline(always)]
    fn new_symbol(&mut self) -> Option<&'de str> {
        let start = self.rest;
        let text = str::from_utf8(self.bytes()?).ok()?;
        if self.tape.is_first_visit(start) {
            self.symbols.push(text);
        }
        Some(text)
    }

    #[inline(always)]
    fn linked_symbol(&mut self) -> Option<&'de str> {
        let index = self.size()?;
        self.symbols.get(index).copied()
    }

    /// A symbol without an encoding, or a symlink.
    #[inline(always)]
    fn name(&mut self) -> Option<&'de str> {
        match self.byte()? {
            byte if byte == Tag::Symlink.byte() => self.linked_symbol(),
            byte if byte == Tag::Symbol.byte() => self.new_symbol(),
            _ => None,
        }
    }

    #[inline(always)]
    fn read_constant(&mut self, tag: Tag) -> Option<Token<'de>> {
        match tag {
            Tag::Nil => Some(Token::Null),
            Tag::True | Tag::False => Some(Token::Bool(tag == Tag::True)),
            _ => None,
        }
    }

    #[inline(always)]
    fn read_packed(&mut self, _: Tag) -> Option<Token<'de>> {
        self.number().map(Token::Int)
    }

    #[inline(always)]
    fn read_magnitude(&mut self, _: Tag) -> Option<Token<'de>> {
        let (sign, words) = (self.byte()?, self.size()?);
        let magnitude = self.rest.split_off(..words.checked_mul(size_of::<u16>())?)?;
        self.number_object();
        Token::of_integer(integer::of_64_bits(sign, magnitude)?)
    }

    #[inline(always)]
    fn read_bytes(&mut self, tag: Tag) -> Option<Token<'de>> {
        let bytes = self.bytes()?;
        self.number_object();
        match tag {
            Tag::String => Some(Token::Bytes(bytes)),
            // A document reads such text once, however many links there are to it.
            Tag::Float if float::is_slow_to_read(bytes) => None,
            Tag::Float => Some(Token::Float(float::from_text(bytes))),
            _ => None,
        }
    }

    #[inline(always)]
    fn read_symbol(&mut self, _: Tag) -> Option<Token<'de>> {
        self.new_symbol().map(Token::Text)
    }

    #[inline(always)]
    fn read_symlink(&mut self, _: Tag) -> Option<Token<'de>> {
        self.linked_symbol().map(Token::Text)
    }

    /// A string or a symbol whose only instance variable is the flag for UTF-8 or ASCII.
    #[inline(always)]
    fn read_wrap_ivars(&mut self, _: Tag) -> Option<Token<'de>> {
        let text = match self.byte()? {
            byte if byte == Tag::String.byte() => {
                self.number_object();
                str::from_utf8(self.bytes()?).ok()?
            }
            byte if byte == Tag::Symbol.byte() => self.new_symbol()?,
            _ => return None,
        };
        if self.size()? != 1 || self.name()? != ENCODING_FLAG {
            return None;
        }
        let flag = self.byte()?;
        (flag == Tag::True.byte() || flag == Tag::False.byte() && text.is_ascii()).then_some(Token::Text(text))
    }

    #[inline(always)]
    fn read_items(&mut self, _: Tag) -> Option<Token<'de>> {
        self.number_object();
        Opening::of(self.size()?).map(Token::Items)
    }

    #[inline(always)]
    fn read_pairs(&mut self, _: Tag) -> Option<Token<'de>> {
        self.number_object();
        Opening::of(self.size()?).map(Token::Entries)
    }

    #[inline(always)]
    fn read_class_fields(&mut self, _: Tag) -> Option<Token<'de>> {
        self.number_object();
        self.name().filter(|class| class.len() <= LONGEST_CLASS_NAME)?;
        Opening::of(self.size()?).map(Token::Members)
    }

    // A link is followed before the dispatch. The other shapes have no token.

    fn read_link(&mut self, _: Tag) -> Option<Token<'de>> {
        None
    }

    fn read_bytes_options(&mut self, _: Tag) -> Option<Token<'de>> {
        None
    }

    fn read_pairs_default(&mut self, _: Tag) -> Option<Token<'de>> {
        None
    }

    fn read_class_bytes(&mut self, _: Tag) -> Option<Token<'de>> {
        None
    }

    fn read_class_value(&mut self, _: Tag) -> Option<Token<'de>> {
        None
    }

    fn read_wrap_name(&mut self, _: Tag) -> Option<Token<'de>> {
        None
    }
}
