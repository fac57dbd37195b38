//! What a format provides so that serde can read its bytes without a document.
//!
//! A *scanner* cuts the input into tokens. It reads ordinary data only, and answers `None` to all else, be that a
//! fault or just a rare kind of value. So it needs no error messages, and its code is small enough to be inlined into
//! the reading of each field.

use alloc::vec::Vec;

/// A value without children, or the start of one that has some.
#[derive(Clone, Copy)]
pub(crate) enum Token<'de> {
    Null,
    Bool(bool),
    Int(i64),
    /// Only for what does not fit `Int`.
    Unsigned(u64),
    Float(f64),
    Text(&'de str),
    Bytes(&'de [u8]),
    Items(Opening),
    /// Keys and values in turn.
    Entries(Opening),
    /// The names and values of an object.
    Members(Opening),
}

impl Token<'_> {
    /// The token of an integer, if that fits 64 bits.
    pub(crate) fn of_integer(value: i128) -> Option<Self> {
        i64::try_from(value).map(Self::Int).or(u64::try_from(value).map(Self::Unsigned)).ok()
    }
}

/// The start of a container.
#[derive(Clone, Copy)]
pub(crate) struct Opening {
    /// How many items or entries the input claims. It is 0 where a marker ends them instead.
    pub(super) count: u32,
    /// If a reference led here, the offset after that reference. Else 0.
    resume_at: u32,
}

impl Opening {
    #[inline(always)]
    pub(crate) fn of(count: usize) -> Option<Self> {
        Some(Self { count: count.try_into().ok()?, resume_at: 0 })
    }

    #[inline(always)]
    pub(super) fn is_by_reference(self) -> bool {
        self.resume_at != 0
    }
}

/// What the Rust type has asked for.
#[derive(Clone, Copy)]
pub(crate) enum Wanted {
    Anything,
    Bool,
    Int,
    Float,
    Text,
    Items,
    Entries,
}

pub(crate) trait Scanner<'de> {
    /// Whether a mapping has a marker at its end, and no count at its start.
    const ENDS_MAPPINGS_BY_MARKER: bool;

    fn tape(&mut self) -> &mut Tape<'de>;

    /// Takes the next value, or its start. A reference gives the token of its target.
    ///
    /// Unless `Anything` is wanted, only the commonest tags of the wanted kind are read. With `None`, the position
    /// stays where it was.
    fn next(&mut self, wanted: Wanted) -> Option<Token<'de>>;

    /// Takes the name of a field, in its commonest spellings. With `None`, the position stays where it was.
    fn name(&mut self) -> Option<&'de str>;

    /// Takes the name of an object's member.
    fn member_name(&mut self) -> Option<&'de str> {
        None
    }

    fn is_at_null(&self) -> bool;

    /// What follows the marker that ends a mapping, if that comes next.
    fn after_end_marker(&self) -> Option<&'de [u8]> {
        None
    }
}

/// The input, the position in it, and where the values lie that references can name.
///
/// A reference is followed by reading its target's bytes once more.
pub(crate) struct Tape<'de> {
    /// The input limit keeps each offset into it within 32 bits.
    bytes: &'de [u8],
    /// The bytes from the position on.
    pub(crate) rest: &'de [u8],
    /// The offset of each value that a reference can name, by its number.
    targets: Vec<u32>,
    /// How many bytes were left at the start of the latest value that was given a number.
    left_at_latest: usize,
}

impl<'de> Tape<'de> {
    pub(crate) fn new(bytes: &'de [u8]) -> Self {
        Self { bytes, rest: bytes, targets: Vec::new(), left_at_latest: usize::MAX }
    }

    pub(super) fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Whether the value that `start` begins with is yet to be given a number. It has one if it was read before.
    #[inline(always)]
    pub(crate) fn is_first_visit(&mut self, start: &[u8]) -> bool {
        let is_first = start.len() < self.left_at_latest;
        if is_first {
            self.left_at_latest = start.len();
        }
        is_first
    }

    /// Gives the next number to the value that `start` begins with.
    #[inline(always)]
    pub(crate) fn add_target(&mut self, start: &[u8]) {
        if self.is_first_visit(start) {
            self.targets.push(self.offset_of(start));
        }
    }

    /// The same for a value to which no reference is followed.
    pub(crate) fn add_closed_target(&mut self, start: &[u8]) {
        if self.is_first_visit(start) {
            self.targets.push(u32::MAX);
        }
    }

    /// The input from the value with this number on.
    #[inline(always)]
    pub(crate) fn target(&self, number: usize) -> Option<&'de [u8]> {
        self.bytes.get(*self.targets.get(number)? as usize..)
    }

    /// Moves past a token, to the bytes `after_token`. If a reference led to the token, reading goes on
    /// `after_reference` instead: at once for a value without children, and else when the container ends.
    #[inline(always)]
    pub(crate) fn pass(
        &mut self,
        mut token: Token<'de>,
        after_token: &'de [u8],
        after_reference: Option<&'de [u8]>,
    ) -> Token<'de> {
        if let Token::Items(opening) | Token::Entries(opening) | Token::Members(opening) = &mut token {
            opening.resume_at = after_reference.map_or(0, |rest| self.offset_of(rest));
            self.rest = after_token;
        } else {
            self.rest = after_reference.unwrap_or(after_token);
        }
        token
    }

    /// Goes on after a container whose children have all been read.
    #[inline(always)]
    pub(super) fn leave(&mut self, opening: Opening) {
        if opening.is_by_reference() {
            self.rest = self.bytes.get(opening.resume_at as usize..).unwrap_or_default();
        }
    }

    #[inline(always)]
    fn offset_of(&self, rest: &[u8]) -> u32 {
        (self.bytes.len() - rest.len()) as u32
    }
}
