//! Tokens for serde, straight from the bytes. Code objects, slices and the other rare values are left to a document.

use super::ReadOptions;
use super::reader::marks_of;
use crate::python::primitive::number::{DIGIT_BITS, float_parser, small_magnitude};
use crate::python::primitive::text::is_ascii_prefix;
use crate::python::spec::{ReleaseSpec, Shape, Slot, Tag, mark};
use crate::serde::direct::{self, Opening, Tape, Token, Wanted};

include!(concat!(env!("OUT_DIR"), "/python_scan.rs"));

/// How many names are remembered.
const NAMES: usize = 64;

pub(crate) struct Scanner<'de> {
    tape: Tape<'de>,
    release: &'static ReleaseSpec,
    /// The tag of each byte.
    tags: &'static [Option<Tag>; 256],
    /// The byte of a reference, or a number that is no byte if the release has none.
    reference: u16,
    end: u8,
    /// The text of slots that were used as names. Python writes the keys of all dicts but the first as references, and
    /// this spares checking them for UTF-8 each time.
    names: [Option<(u32, &'de str)>; NAMES],
}

impl<'de> Scanner<'de> {
    pub(crate) fn new(bytes: &'de [u8], options: &ReadOptions) -> Self {
        let release = options.release.unwrap_or_default().spec();
        Self {
            tape: Tape::new(bytes),
            release,
            tags: release.tags,
            reference: release.reference.map_or(u16::MAX, |tag| tag.spec().byte.into()),
            end: release.end.spec().byte,
            names: [None; NAMES],
        }
    }

    /// If a reference comes next, its slot and the bytes after it.
    #[inline(always)]
    fn peek_reference(&self) -> Option<(u32, &'de [u8])> {
        let (&[byte, slot @ ..], rest) = self.tape.rest.split_first_chunk::<{ 1 + size_of::<u32>() }>()?;
        (u16::from(byte) == self.reference).then_some((u32::from_le_bytes(slot), rest))
    }

    #[inline(never)]
    fn new_name(&mut self) -> Option<&'de str> {
        let reference = self.peek_reference();
        let Token::Text(name) = direct::Scanner::next(self, Wanted::Text)? else { return None };
        if let Some((slot, _)) = reference {
            self.names[slot as usize % NAMES] = Some((slot, name));
        }
        Some(name)
    }
}

impl<'de> direct::Scanner<'de> for Scanner<'de> {
    const ENDS_MAPPINGS_BY_MARKER: bool = true;

    #[inline(always)]
    fn tape(&mut self) -> &mut Tape<'de> {
        &mut self.tape
    }

    #[inline(always)]
    fn next(&mut self, wanted: Wanted) -> Option<Token<'de>> {
        let (start, after_reference) = match self.peek_reference() {
            Some((slot, rest)) => (self.tape.target(slot as usize)?, Some(rest)),
            None => (self.tape.rest, None),
        };
        let (&byte, rest) = start.split_first()?;
        let mut payload = Payload { tape: &mut self.tape, release: self.release, start, rest };
        // Where the tag is a constant, the compiler keeps only its arm of the dispatch.
        let token = match (wanted, self.tags[usize::from(byte)]?) {
            (Wanted::Anything, tag) => payload.read(tag, byte),
            (Wanted::Bool, tag @ (Tag::True | Tag::False)) => Some(Token::Bool(tag == Tag::True)),
            (Wanted::Int, Tag::Int) => payload.read(Tag::Int, byte),
            (Wanted::Float, Tag::BinaryFloat) => payload.read(Tag::BinaryFloat, byte),
            // Interning makes no difference here, so both tags take one arm.
            (Wanted::Text, Tag::ShortAscii | Tag::ShortAsciiInterned) => payload.read(Tag::ShortAscii, byte),
            (Wanted::Items, Tag::SmallTuple) => payload.read(Tag::SmallTuple, byte),
            (Wanted::Items, Tag::List) => payload.read(Tag::List, byte),
            (Wanted::Entries, Tag::Dict) => payload.read(Tag::Dict, byte),
            _ => None,
        }?;
        let after_token = payload.rest;
        Some(self.tape.pass(token, after_token, after_reference))
    }

    #[inline(always)]
    fn name(&mut self) -> Option<&'de str> {
        if let Some((slot, rest)) = self.peek_reference()
            && let Some((known, name)) = self.names[slot as usize % NAMES]
            && known == slot
        {
            self.tape.rest = rest;
            return Some(name);
        }
        self.new_name()
    }

    #[inline(always)]
    fn is_at_null(&self) -> bool {
        self.tape.rest.first().is_some_and(|&byte| self.tags[usize::from(byte)] == Some(Tag::None))
    }

    #[inline(always)]
    fn after_end_marker(&self) -> Option<&'de [u8]> {
        self.tape.rest.strip_prefix(&[self.end])
    }
}

/// Reads each shape of payload.
struct Payload<'s, 'de> {
    tape: &'s mut Tape<'de>,
    release: &'static ReleaseSpec,
    /// The input from the tag on.
    start: &'de [u8],
    rest: &'de [u8],
}

impl<'de> Payload<'_, 'de> {
    #[inline(always)]
    fn take(&mut self, count: usize) -> Option<&'de [u8]> {
        self.rest.split_off(..count)
    }

    /// An integer of `N` bytes, signed unless it is one byte.
    #[inline(always)]
    fn number<const N: usize>(&mut self) -> Option<i64> {
        Some(super::shapes::number::<N>(*self.take(N)?.first_chunk()?))
    }

    #[inline(always)]
    fn size<const N: usize>(&mut self) -> Option<usize> {
        self.number::<N>()?.try_into().ok()
    }

    /// Gives the value its slot, if it takes one.
    #[inline(always)]
    fn found(&mut self, token: Token<'de>, tag: Tag, marks: u8) -> Option<Token<'de>> {
        match tag.spec().slot {
            _ if marks & mark::SLOT == 0 => {}
            // A reference to such a value is valid only after its end, which a document keeps track of.
            Slot::AfterContents => self.tape.add_closed_target(self.start),
            _ => self.tape.add_target(self.start),
        }
        Some(token)
    }

    #[inline(always)]
    fn constant(&mut self, tag: Tag, _marks: u8) -> Option<Token<'de>> {
        match tag.spec().shape {
            Shape::None => Some(Token::Null),
            Shape::Bool(value) => Some(Token::Bool(value)),
            _ => None,
        }
    }

    #[inline(always)]
    fn int<const N: usize>(&mut self, tag: Tag, marks: u8) -> Option<Token<'de>> {
        let value = self.number::<N>()?;
        self.found(Token::Int(value), tag, marks)
    }

    #[inline(always)]
    fn float(&mut self, tag: Tag, marks: u8) -> Option<Token<'de>> {
        let bits = self.number::<{ size_of::<f64>() }>()?;
        self.found(Token::Float(f64::from_bits(bits as u64)), tag, marks)
    }

    #[inline(always)]
    fn digits(&mut self, tag: Tag, marks: u8) -> Option<Token<'de>> {
        const MOST_DIGITS: u64 = u64::BITS.div_ceil(DIGIT_BITS) as u64;
        let count = self.number::<4>().filter(|count| count.unsigned_abs() <= MOST_DIGITS)?;
        let digits = self.take(size_of::<u16>() * count.unsigned_abs() as usize)?.as_chunks().0;
        if digits.iter().any(|&digit| u16::from_le_bytes(digit) >> DIGIT_BITS != 0) || digits.last() == Some(&[0, 0]) {
            return None;
        }
        self.found(Token::of_integer(i128::from(count.signum()) * small_magnitude(digits) as i128)?, tag, marks)
    }

    #[inline(always)]
    fn text_floats(&mut self, tag: Tag, marks: u8, count: u8) -> Option<Token<'de>> {
        let length = self.size::<1>().filter(|_| count == 1)?;
        let value = float_parser(self.release)(self.take(length)?)?;
        self.found(Token::Float(value), tag, marks)
    }

    #[inline(always)]
    fn bytes<const N: usize>(&mut self, tag: Tag, marks: u8) -> Option<Token<'de>> {
        let length = self.size::<N>()?;
        let bytes = self.take(length)?;
        self.found(Token::Bytes(bytes), tag, marks)
    }

    #[inline(always)]
    fn utf8<const N: usize>(&mut self, tag: Tag, marks: u8) -> Option<Token<'de>> {
        let length = self.size::<N>()?;
        let text = str::from_utf8(self.take(length)?).ok()?;
        self.found(Token::Text(text), tag, marks)
    }

    /// Latin-1 beyond ASCII has to be converted, and so cannot be lent.
    #[inline(always)]
    fn latin1<const N: usize>(&mut self, tag: Tag, marks: u8) -> Option<Token<'de>> {
        let length = self.size::<N>()?;
        if !is_ascii_prefix(self.rest, length) {
            return None;
        }
        let text = str::from_utf8(self.take(length)?).ok()?;
        self.found(Token::Text(text), tag, marks)
    }

    #[inline(always)]
    fn items<const N: usize>(&mut self, tag: Tag, marks: u8) -> Option<Token<'de>> {
        let opening = Opening::of(self.size::<N>()?)?;
        self.found(Token::Items(opening), tag, marks)
    }

    #[inline(always)]
    fn pairs(&mut self, tag: Tag, marks: u8) -> Option<Token<'de>> {
        self.found(Token::Entries(Opening::of(0)?), tag, marks)
    }

    // A plain reference and a plain end are dealt with before the dispatch. The other shapes have no token.

    fn reference(&mut self, _marks: u8) -> Option<Token<'de>> {
        None
    }

    fn end(&mut self, _marks: u8) -> Option<Token<'de>> {
        None
    }

    fn complex(&mut self, _: Tag, _marks: u8) -> Option<Token<'de>> {
        None
    }

    fn fields(&mut self, _: Tag, _marks: u8, _count: usize) -> Option<Token<'de>> {
        None
    }

    fn code(&mut self, _: Tag, _marks: u8) -> Option<Token<'de>> {
        None
    }
}
