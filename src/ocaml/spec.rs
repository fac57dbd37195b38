//! What `spec/ocaml.toml` generates, and the types of its rows.

include!(concat!(env!("OUT_DIR"), "/ocaml_spec.rs"));

/// How the bytes after a tag are laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Int,
    Shared,
    /// The operand holds, from its top: the size, the colour, the block's tag.
    Block {
        tag_bits: u32,
        colour_bits: u32,
    },
    String,
    Float(Order),
    Floats(Order),
    CodePointer {
        digest: usize,
    },
    Infix,
    Custom(Framing),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Little,
    Big,
}

/// Whether a custom block states its sizes in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Framing {
    /// It states them.
    Sized,
    /// Its type has one size, which the reader must know.
    Fixed,
    /// It does not, whatever its type. OCaml wrote this up to 4.07.
    Legacy,
}

impl Tag {
    /// Whether a length or a distance fits the tag's operand.
    #[inline(always)]
    pub(crate) const fn holds(self, operand: usize) -> bool {
        operand as u64 <= self.capacity().1 as u64
    }

    #[inline(always)]
    pub(crate) const fn holds_block(self, block_tag: u8, size: usize) -> bool {
        let Shape::Block { tag_bits, colour_bits } = self.shape() else { return false };
        block_tag as u32 >> tag_bits == 0 && size as u64 <= self.capacity().1 as u64 >> (tag_bits + colour_bits)
    }

    /// Whether the operand has 64 bits, which a 32-bit OCaml refuses whatever its value.
    pub(crate) const fn is_64_bit(self) -> bool {
        self.capacity().1 == i64::MAX
    }
}

/// Whether the garbage collector takes the fields of a block with this tag for values.
pub(crate) fn holds_values(block_tag: u8) -> bool {
    block_tag < NO_SCAN_TAG && block_tag != INFIX_TAG
}

/// A block's header in memory is laid out like the operand of the widest tag for blocks: size, colour, tag.
const HEADER_BITS: (u32, u32) = match Tag::for_block(u8::MAX, u32::MAX as usize).shape() {
    Shape::Block { tag_bits, colour_bits } => (tag_bits, colour_bits),
    _ => (0, 0),
};

/// The integer that a header with an odd tag is written as, where it stands among the fields of a closure. OCaml
/// takes a word with its lowest bit set for an integer, whose value is the other bits.
pub(crate) fn header_as_int(size: u32, block_tag: u8) -> i64 {
    let (tag_bits, colour_bits) = HEADER_BITS;
    (i64::from(size) << (tag_bits + colour_bits) | i64::from(block_tag)) >> 1
}

/// Whether an integer is [such a header](header_as_int), of any colour.
pub(crate) fn is_header(int: i64, size: u32, block_tag: u8) -> bool {
    let (tag_bits, colour_bits) = HEADER_BITS;
    let colour_mask = ((1 << colour_bits) - 1) << tag_bits >> 1;
    int & !colour_mask == header_as_int(size, block_tag)
}

/// The colour that a major version of OCaml gives blocks.
///
/// The colour is two bits of the garbage collector's, which end up in the header of a large block. Readers ignore them.
pub(crate) fn colour_of(version: u32) -> u8 {
    COLOURS.iter().rfind(|(since, _)| *since <= version).map_or(0, |(_, colour)| *colour)
}

/// The colour of blocks where nothing says otherwise: the newest.
pub(crate) fn default_colour() -> u8 {
    colour_of(u32::MAX)
}

/// A `[[header]]` of the spec.
pub(crate) struct HeaderRow {
    pub(crate) name: &'static str,
    pub(crate) magic: [u8; 4],
    pub(crate) fields: &'static [(Field, Width)],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Reserved,
    HeaderSize,
    CompressedLength,
    Length,
    Objects,
    Size32,
    Size64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Width {
    /// The low six bits of a byte.
    U6,
    U32,
    U64,
    /// Seven bits a byte, the highest first. The top bit says that more follow.
    Vlq,
}

/// A `[[custom]]` of the spec.
pub(crate) struct CustomRow {
    pub(crate) name: &'static str,
    pub(crate) identifier: &'static str,
    pub(crate) payload: Payload,
    pub(crate) fixed: Option<(u32, u64)>,
    pub(crate) suffix: &'static str,
}

#[derive(Clone, Copy)]
pub(crate) enum Payload {
    Int {
        bytes: usize,
    },
    /// A byte that says whether 4 or 8 bytes follow.
    MarkedInt {
        narrow: u8,
        wide: u8,
    },
    /// A sign byte, a u32 length and a little-endian magnitude.
    Magnitude,
    /// A u32 count, and that many u32 of a magnitude, the lowest first.
    Words,
    /// A dimension is a u16, or `escape` and a u64; without an escape it is a u32.
    Bigarray {
        escape: Option<u16>,
    },
}

/// An `[[element]]` of the spec.
pub(crate) struct ElementRow {
    pub(crate) code: u32,
    pub(crate) number: Number,
    /// Of one element, or of one half of a complex one.
    pub(crate) bytes: usize,
    /// If every element fits this many bits, OCaml writes each in 4 bytes, so that a 32-bit machine can read them.
    pub(crate) narrow_bits: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Number {
    Signed,
    Unsigned,
    Float,
    Complex,
}

/// A `[[file]]` of the spec.
pub(crate) struct FileRow {
    pub(crate) magics: &'static [&'static str],
    pub(crate) parts: &'static [FilePart],
    pub(crate) followed_by: Option<FileKind>,
}

#[derive(Clone, Copy)]
pub(crate) enum FilePart {
    Value(&'static str),
    /// A u32 that gives the offset of the next part, and the bytes up to there.
    Skipped(&'static str),
    Bytes(&'static str, usize),
}
