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
