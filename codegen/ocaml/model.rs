//! The contents of `spec/ocaml.toml`.

use super::super::spec::{Byte, Kind, SpecError, SpecFile};
use serde::Deserialize;
use std::ops::RangeInclusive;

pub struct Spec {
    pub headers: Vec<Header>,
    pub kinds: Vec<Kind>,
    pub tags: Vec<Tag>,
    pub runtime: Runtime,
    pub compat_32: Compat32,
    pub customs: Vec<Custom>,
    pub bigarray: Bigarray,
    pub elements: Vec<Element>,
    pub files: Vec<File>,
    pub version_digits: usize,
}

impl Spec {
    pub fn take(file: &mut SpecFile) -> Result<Self, SpecError> {
        let spec = Self {
            headers: file.entries("header")?,
            kinds: file.entries("kind")?,
            tags: file.entries("tag")?,
            runtime: file.section("runtime")?,
            compat_32: file.section("compat_32")?,
            customs: file.entries("custom")?,
            bigarray: file.section("bigarray")?,
            elements: file.entries("element")?,
            files: file.entries("file")?,
            version_digits: file.section::<Files>("files")?.version_digits,
        };
        file.no_other_keys()?;
        Ok(spec)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Header {
    pub name: String,
    pub magic: u32,
    pub fields: Vec<(Field, Width)>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Field {
    Reserved,
    HeaderSize,
    CompressedLength,
    Length,
    Objects,
    #[serde(rename = "size_32")]
    Size32,
    #[serde(rename = "size_64")]
    Size64,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Width {
    U6,
    U32,
    U64,
    Vlq,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tag {
    pub name: String,
    pub byte: Byte,
    /// The end of a range of bytes, whose distance from `byte` is the operand.
    pub last: Option<Byte>,
    pub kind: Option<String>,
    pub shape: Shape,
    pub operand: Option<Operand>,
    /// The operands that the writer chooses the tag for, where that is not all that fit.
    pub range: Option<(i64, i64)>,
}

impl Tag {
    pub fn bytes(&self) -> RangeInclusive<u8> {
        self.byte.0..=self.last.unwrap_or(self.byte).0
    }

    /// The operands that fit, as far as an `i64` reaches.
    pub fn capacity(&self) -> (i64, i64) {
        match self.operand {
            None => (0, i64::from(*self.bytes().end()) - i64::from(self.byte.0)),
            Some(operand) if operand.is_signed() => {
                (i64::MIN >> (64 - operand.bits()), i64::MAX >> (64 - operand.bits()))
            }
            Some(operand) => (0, i64::MAX >> 63u32.saturating_sub(operand.bits())),
        }
    }
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Shape {
    Int,
    Shared,
    Block { tag_bits: u32, colour_bits: u32 },
    String,
    Float(Order),
    Floats(Order),
    CodePointer { digest: usize },
    Infix,
    Custom(Framing),
}

impl Shape {
    /// The name of the reader's and the writer's method for the shape.
    pub fn name(self) -> &'static str {
        match self {
            Self::Int => "int",
            Self::Shared => "shared",
            Self::Block { .. } => "block",
            Self::String => "string",
            Self::Float(_) => "float",
            Self::Floats(_) => "floats",
            Self::CodePointer { .. } => "code_pointer",
            Self::Infix => "infix",
            Self::Custom(_) => "custom",
        }
    }

    pub fn has_operand(self) -> bool {
        !matches!(self, Self::Float(_) | Self::Custom(_))
    }
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Order {
    Little,
    Big,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Framing {
    Sized,
    Fixed,
    Legacy,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Operand {
    U8,
    U16,
    U32,
    U64,
    I8,
    I16,
    I32,
    I64,
}

impl Operand {
    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    pub fn bits(self) -> u32 {
        match self {
            Self::U8 | Self::I8 => 8,
            Self::U16 | Self::I16 => 16,
            Self::U32 | Self::I32 => 32,
            Self::U64 | Self::I64 => 64,
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Runtime {
    pub int_bits: u32,
    pub continuation_tag: u8,
    pub lazy_tag: u8,
    pub closure_tag: u8,
    pub object_tag: u8,
    pub infix_tag: u8,
    pub forward_tag: u8,
    pub no_scan_tag: u8,
    pub colours: Vec<Colour>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Colour {
    pub since: u32,
    pub colour: u8,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Compat32 {
    pub int_bits: u32,
    pub fields: usize,
    pub string: usize,
    pub floats: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Custom {
    pub name: String,
    pub identifier: String,
    pub shape: Payload,
    pub fixed: Option<(u32, u64)>,
    #[serde(default)]
    pub suffix: String,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Payload {
    Int { bytes: usize },
    MarkedInt { narrow: u8, wide: u8 },
    Magnitude,
    Words,
    Bigarray { escape: Option<u16> },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bigarray {
    pub max_rank: usize,
    pub element_mask: u32,
    pub fortran_flag: u32,
    pub words: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Element {
    pub name: String,
    pub code: u32,
    pub number: Number,
    pub bytes: usize,
    pub narrow_bits: Option<u32>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Number {
    Signed,
    Unsigned,
    Float,
    Complex,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub name: String,
    pub doc: String,
    pub magics: Vec<String>,
    pub parts: Vec<FilePart>,
    pub followed_by: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum FilePart {
    Value(String),
    /// A u32 that gives the offset of the next part, and the bytes up to there.
    Skipped(String),
    Bytes {
        name: String,
        length: usize,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Files {
    version_digits: usize,
}
