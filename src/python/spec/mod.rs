//! The tables generated from `spec/tags.toml` and `spec/releases.toml`, and the types of their rows.

mod release;

pub use release::Release;

use crate::wire::Node;
use core::ops::RangeInclusive;

include!(concat!(env!("OUT_DIR"), "/python_spec.rs"));

/// The bits of [`Node::marks`].
pub(crate) mod mark {
    /// The tag byte has the flag bit.
    pub(crate) const FLAG: u8 = 1;
    /// The value takes a reference slot. A flagged constant does not, and Python 2's interned string does unflagged.
    pub(crate) const SLOT: u8 = 2;
    /// The value is new, so the writer chooses its tag.
    pub(crate) const NEW: u8 = 4;
    /// The digits are those of a negative integer.
    pub(crate) const NEGATIVE: u8 = 8;
    /// The text is stored as UTF-8 and written as Latin-1, and the two differ.
    pub(crate) const TRANSCODED: u8 = 16;
    /// The tag that ends the mapping has the flag bit.
    pub(crate) const FLAGGED_END: u8 = 32;
    /// The reader has not come to the end of the container yet.
    pub(crate) const OPEN: u8 = 64;
}

/// What a node of a tag holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A reference or a mapping's end. These are not values, so no node of a document has such a tag.
    Marker,
    None,
    Bool(bool),
    Constant(&'static str),
    /// The bits of an `i64`.
    Int,
    /// Little-endian digits of base 2^15.
    Digits,
    /// The bits of an `f64`.
    Float,
    /// The bytes of two `f64`.
    Complex,
    /// The payload as written: a length and text.
    TextFloat,
    /// Two such payloads in a row.
    TextComplex,
    Bytes,
    /// UTF-8 that may have surrogates.
    Utf8,
    /// Text that is written as Latin-1. The node holds it as UTF-8, like all other text.
    Latin1,
    Items,
    /// Keys and values in turn. An odd last one is a key that CPython reads and drops.
    Pairs,
    Fields(&'static [&'static str]),
    /// A child for each field of the layout, integer fields included.
    Code,
}

/// Whether a value takes a slot, and when a reference to it becomes valid. Slots are the numbered table through which
/// marshal shares values: a flagged value takes the next one, and a reference gives that number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    /// It takes none, even if it is flagged.
    Never,
    /// It has no children, and can be referred to as soon as it is read.
    AtOnce,
    /// The same, but it takes a slot without a flag, as Python 2's interned strings do.
    Always,
    /// Its own children can refer to it, which makes a cycle.
    BeforeContents,
    /// It takes its number before its children do, but they cannot refer to it.
    AfterContents,
}

#[derive(Debug)]
pub(crate) struct TagSpec {
    pub(crate) byte: u8,
    pub(crate) kind: Kind,
    pub(crate) shape: Shape,
    /// The bytes of the payload's integer, length or count.
    pub(crate) width: u8,
    pub(crate) slot: Slot,
    /// The first marshal version that writes it.
    pub(crate) since: u8,
    pub(crate) interned: bool,
}

impl Tag {
    #[inline(always)]
    pub(crate) const fn spec(self) -> &'static TagSpec {
        &TAGS[self as usize]
    }

    /// The place of a constant's plain node in [`CONSTANTS`], and so in every document. Its flagged node comes next.
    #[inline(always)]
    pub(crate) const fn constant_index(self) -> u32 {
        const INDICES: &[u8; TAGS.len()] = &{
            let (mut indices, mut index) = ([0; TAGS.len()], 0);
            while index < CONSTANTS.len() {
                indices[CONSTANTS[index].tag as usize] = index as u8;
                index += 2;
            }
            indices
        };
        INDICES[self as usize] as u32
    }
}

/// The row of a node's tag.
#[inline(always)]
pub(crate) fn spec_of(node: Node) -> &'static TagSpec {
    Tag::of(node).spec()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hashable {
    Always,
    Never,
    ByContents,
}

#[derive(Debug)]
pub(crate) struct KindSpec {
    /// In the writer's order of preference. The last one holds any value of the kind.
    pub(crate) tags: &'static [Tag],
    pub(crate) hashable: Hashable,
    pub(crate) unordered: bool,
    pub(crate) open: &'static str,
    pub(crate) close: &'static str,
    pub(crate) empty: &'static str,
    /// Whether a single item is printed with a comma after it, as in `(1,)`.
    pub(crate) marks_single: bool,
}

impl Kind {
    #[inline(always)]
    pub(crate) const fn spec(self) -> &'static KindSpec {
        &KINDS[self as usize]
    }

    /// The last of this kind's tags that passes a test, which is the one that holds the most values. A new node has
    /// such a tag until the writer chooses the final one.
    #[inline(always)]
    pub(crate) fn tag_where(self, suits: impl Fn(&TagSpec) -> bool) -> u8 {
        self.spec().tags.iter().rfind(|tag| suits(tag.spec())).map_or(0, |&tag| tag as u8)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FieldType {
    Int,
    /// An integer that is not negative.
    Count,
    Bytes,
    /// The release's `str`.
    Name,
    Names,
    Tuple,
}

impl Field {
    pub(crate) const fn is_int(self) -> bool {
        matches!(self.field_type(), FieldType::Int | FieldType::Count)
    }
}

#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) index: u8,
    pub(crate) fields: &'static [Field],
    /// For each [`Field`], its place in `fields`, or a number past the end.
    positions: [u8; FIELD_COUNT],
    pub(crate) int_width: u8,
    /// Whether lists stand where later releases have tuples.
    pub(crate) lists: bool,
}

impl Layout {
    /// A layout of these fields. The generated code fills in the rest.
    const fn of(fields: &'static [Field]) -> Self {
        let (mut positions, mut position) = ([u8::MAX; FIELD_COUNT], 0);
        while position < fields.len() {
            positions[fields[position] as usize] = position as u8;
            position += 1;
        }
        Self { index: 0, fields, positions, int_width: 0, lists: false }
    }

    #[inline]
    pub(crate) fn position(&self, field: Field) -> Option<usize> {
        Some(usize::from(self.positions[field as usize])).filter(|&position| position < self.fields.len())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HeaderForm {
    Mtime,
    MtimeSize,
    Flags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SourceHash {
    Siphash13,
    Siphash24,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineTable {
    Lnotab,
    SignedLnotab,
    Linetable,
    Locations,
    PypyPositions,
}

/// A stretch of magic numbers that are read alike: a release, or some of its pre-releases.
#[derive(Debug)]
pub(crate) struct ReleaseSpec {
    pub(crate) name: &'static str,
    pub(crate) also: &'static [&'static str],
    pub(crate) python: (u8, u8),
    pub(crate) is_final: bool,
    pub(crate) magic: u16,
    pub(crate) magics: RangeInclusive<u16>,
    pub(crate) magic_end: [u8; 2],
    pub(crate) header: HeaderForm,
    pub(crate) hash: Option<SourceHash>,
    pub(crate) version: u8,
    pub(crate) layout: &'static Layout,
    pub(crate) lines: Option<LineTable>,
    /// The tag of each byte, flagged or not.
    pub(crate) tags: &'static [Option<Tag>; 256],
    /// For each tag, whether the release's own writer uses it.
    written: &'static [bool; TAGS.len()],
    /// The tags that are read here, but that the release itself does not load.
    pub(crate) refused: &'static [Tag],
    /// The tags that make a Python type of their own within their kind, as Python 2's `long` is among integers.
    pub(crate) own_types: &'static [Tag],
    pub(crate) end: Tag,
    pub(crate) reference: Option<Tag>,
    pub(crate) has_flag: bool,
    pub(crate) sorts_sets: bool,
    bytes_names: bool,
    pub(crate) checks_argument_names: bool,
    pub(crate) checks_signs: bool,
    pub(crate) checks_whole_instructions: bool,
    pub(crate) code_flags: &'static [(&'static str, u32)],
}

/// Spreads the tags that a release reads over a table with an entry for each byte.
const fn tags_by_byte(mut tags: &[Tag], has_flag: bool) -> [Option<Tag>; 256] {
    let mut table = [None; 256];
    while let [tag, rest @ ..] = tags {
        table[tag.spec().byte as usize] = Some(*tag);
        if has_flag {
            table[(tag.spec().byte | FLAG_BIT) as usize] = Some(*tag);
        }
        tags = rest;
    }
    table
}

/// For each tag of the spec, whether it is one of these.
const fn tag_set(mut tags: &[Tag]) -> [bool; TAGS.len()] {
    let mut set = [false; TAGS.len()];
    while let [tag, rest @ ..] = tags {
        set[*tag as usize] = true;
        tags = rest;
    }
    set
}

impl ReleaseSpec {
    pub(crate) fn reads(&self, tag: Tag) -> bool {
        self.tags[usize::from(tag.spec().byte)] == Some(tag)
    }

    #[inline]
    pub(crate) fn writes(&self, tag: Tag, version: u8) -> bool {
        self.written[tag as usize] && tag.spec().since <= version
    }

    /// Whether a code object's names may be of this kind.
    pub(crate) fn takes_as_name(&self, kind: Kind) -> bool {
        kind == self.native_string() || self.bytes_names && kind == Kind::Bytes
    }

    /// The kind that the release calls `str`.
    pub(crate) fn native_string(&self) -> Kind {
        if self.python.0 < 3 { Kind::Bytes } else { Kind::Str }
    }
}

/// How the files of another implementation of Python start.
#[derive(Debug)]
pub(crate) enum Signature {
    /// A magic number from a range, and the two bytes after it.
    Magic(RangeInclusive<u16>, [u8; 2]),
    /// For each position, the bytes that may stand there.
    Start(&'static [&'static [u8]]),
}

impl Signature {
    pub(crate) fn matches(&self, bytes: &[u8]) -> bool {
        match (self, bytes) {
            (Self::Magic(numbers, end), &[low, high, third, fourth, ..]) => {
                numbers.contains(&u16::from_le_bytes([low, high])) && *end == [third, fourth]
            }
            (Self::Magic(..), _) => false,
            (Self::Start(choices), _) => {
                bytes.len() >= choices.len() && choices.iter().zip(bytes).all(|(choice, byte)| choice.contains(byte))
            }
        }
    }
}
