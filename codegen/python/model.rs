//! The schema of `tags.toml` and `releases.toml`. `docs/python-spec.md` describes each key.

use crate::codegen::spec::Byte;
use serde::{Deserialize, Deserializer, de::Error};
use std::ops::RangeInclusive;

pub struct Spec {
    pub flag: Flag,
    pub kinds: Vec<Kind>,
    pub tags: Vec<Tag>,
    pub fields: Vec<Field>,
    pub layouts: Vec<Layout>,
    pub code: Code,
    pub default: String,
    pub pyc: Pyc,
    pub releases: Vec<Release>,
    pub foreign: Vec<Foreign>,
}

impl Spec {
    pub fn tags_of<'s>(&'s self, kind: &'s Kind) -> impl Iterator<Item = &'s Tag> + Clone {
        self.tags.iter().filter(|tag| tag.kind.as_ref() == Some(&kind.name))
    }

    pub fn tags_read_by(&self, python: Version) -> impl Iterator<Item = &Tag> + Clone {
        self.tags.iter().filter(move |tag| python.within(tag.from, tag.until))
    }

    pub fn is_int_field(&self, name: &str) -> bool {
        self.fields.iter().any(|field| field.name == name && field.is_int())
    }
}

/// A version of the language, such as 3.14.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, PartialOrd)]
#[serde(try_from = "String")]
pub struct Version(pub u8, pub u8);

impl Version {
    pub fn within(self, from: Option<Self>, until: Option<Self>) -> bool {
        from.is_none_or(|from| from <= self) && until.is_none_or(|until| self <= until)
    }
}

impl TryFrom<String> for Version {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let numbers = text.split_once('.').and_then(|(major, minor)| major.parse().ok().zip(minor.parse().ok()));
        numbers.map(|(major, minor)| Self(major, minor)).ok_or_else(|| format!("`{text}` is not a version like 3.14"))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flag {
    pub bit: u8,
    pub since: u8,
    pub from: Version,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Kind {
    pub name: String,
    pub doc: String,
    pub hashable: Hashable,
    #[serde(default)]
    pub unordered: bool,
    pub notation: Option<Notation>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Hashable {
    Always,
    Never,
    ByContents,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Notation {
    pub open: String,
    pub close: String,
    pub empty: Option<String>,
    #[serde(default)]
    pub marks_single: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tag {
    pub name: String,
    pub byte: Byte,
    pub kind: Option<String>,
    #[serde(deserialize_with = "shape")]
    pub shape: Shape,
    pub slot: Slot,
    pub since: u8,
    pub from: Option<Version>,
    pub until: Option<Version>,
    pub written_until: Option<Version>,
    pub own_type_until: Option<Version>,
    #[serde(default)]
    pub refused_by: Vec<String>,
    #[serde(default)]
    pub interned: bool,
}

impl Tag {
    pub fn is_written_by(&self, python: Version) -> bool {
        python.within(self.from, self.until) && python.within(None, self.written_until)
    }
}

/// The payloads that the hand-written reader and writer know.
#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    End,
    Reference,
    None,
    Bool(bool),
    Constant(String),
    Int(Width),
    Digits,
    TextFloats(u8),
    BinaryFloats(u8),
    Bytes(Width),
    Utf8(Width),
    Latin1(Width),
    Items(Width),
    Pairs,
    Fields(Vec<String>),
    Code,
}

/// Reads a shape. What serde says of a wrong one is in Rust's terms, so the message is replaced.
fn shape<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Shape, D::Error> {
    let written = toml::Value::deserialize(deserializer)?;
    written.clone().try_into().map_err(|_| {
        D::Error::custom(format!(
            "{written} is no shape. Choose one from the table of shapes in docs/python-spec.md, \
             such as \"pairs\" or {{ items = \"i32\" }}"
        ))
    })
}

impl Shape {
    pub fn is_constant(&self) -> bool {
        matches!(self, Self::None | Self::Bool(_) | Self::Constant(_))
    }

    pub fn is_container(&self) -> bool {
        matches!(self, Self::Items(_) | Self::Pairs | Self::Fields(_) | Self::Code)
    }

    pub fn is_value(&self) -> bool {
        !matches!(self, Self::End | Self::Reference)
    }

    /// The bytes of the integer, length or count that the payload starts with.
    pub fn width(&self) -> Option<u8> {
        match self {
            Self::Int(width) | Self::Bytes(width) | Self::Utf8(width) | Self::Latin1(width) | Self::Items(width) => {
                Some(*width as u8)
            }
            _ => None,
        }
    }

    /// Whether every value of the kind fits.
    pub fn is_general(&self) -> bool {
        !matches!(self, Self::Int(_) | Self::Latin1(_)) && self.width() != Some(Width::U8 as u8)
    }

    /// Shapes of one family hold the same thing, so a writer can turn one into another.
    pub fn family(&self) -> String {
        match self {
            Self::Int(_) | Self::Digits => "an integer".into(),
            Self::TextFloats(count) | Self::BinaryFloats(count) => format!("{count} floats"),
            Self::Utf8(_) | Self::Latin1(_) => "text".into(),
            Self::Bytes(_) => "bytes".into(),
            Self::Items(_) => "items".into(),
            Self::Pairs => "pairs".into(),
            Self::Fields(names) => names.join(", "),
            Self::Code => "code".into(),
            Self::Bool(_) => "a bool".into(),
            Self::Constant(name) => name.clone(),
            Self::None | Self::End | Self::Reference => "nothing".into(),
        }
    }
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Width {
    U8 = 1,
    I16 = 2,
    #[default]
    I32 = 4,
    I64 = 8,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum Slot {
    Never,
    AtOnce,
    Always,
    BeforeContents,
    AfterContents,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    pub name: String,
    pub r#type: FieldType,
    pub doc: String,
    pub locals_bit: Option<u8>,
}

impl Field {
    pub fn is_int(&self) -> bool {
        matches!(self.r#type, FieldType::Int | FieldType::Count)
    }
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum FieldType {
    Int,
    Count,
    Bytes,
    Name,
    Names,
    Tuple,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    pub name: String,
    pub count: usize,
    #[serde(default)]
    pub int: Width,
    #[serde(default)]
    pub lists: bool,
    pub fields: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Code {
    pub flags: Vec<CodeFlag>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CodeFlag {
    pub name: String,
    pub bit: u32,
    pub from: Option<Version>,
    pub until: Option<Version>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pyc {
    pub magic_end: [u8; 2],
    pub hash_based: u32,
    pub check_source: u32,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Release {
    pub name: String,
    #[serde(default)]
    pub also: Vec<String>,
    pub magic: u16,
    pub range: Option<[u16; 2]>,
    pub magic_end: Option<[u8; 2]>,
    pub header: Header,
    pub hash: Option<Hash>,
    pub version: u8,
    pub layout: String,
    pub lines: Option<Lines>,
    #[serde(default)]
    pub checks: Vec<Check>,
    #[serde(default)]
    pub sorts_sets: bool,
    #[serde(default)]
    pub bytes_names: bool,
    #[serde(default)]
    pub early: Vec<Early>,
    /// Set in a stage that has another version's tags.
    #[serde(skip)]
    tags: Option<Version>,
}

impl Release {
    /// The version of the language: the name without the implementation in front.
    pub fn python(&self) -> Version {
        let number = self.name.trim_start_matches(char::is_alphabetic);
        Version::try_from(number.to_owned()).unwrap_or(Version(0, 0))
    }

    /// The version whose tags it reads and writes.
    pub fn tags(&self) -> Version {
        self.tags.unwrap_or(self.python())
    }

    pub fn magics(&self) -> RangeInclusive<u16> {
        self.range.map_or(self.magic..=self.magic, |[first, last]| first..=last)
    }

    /// The stretches of magic numbers that are read alike: each early one, then the final one.
    pub fn stages(&self) -> Vec<Self> {
        let mut first = *self.magics().start();
        let mut stages = Vec::new();
        for early in &self.early {
            stages.push(Self {
                magic: early.until,
                range: Some([first, early.until]),
                header: early.header.unwrap_or(self.header),
                hash: early.hash.or(self.hash),
                version: early.version.unwrap_or(self.version),
                layout: early.layout.as_ref().unwrap_or(&self.layout).clone(),
                lines: early.lines.or(self.lines),
                checks: early.checks.as_ref().unwrap_or(&self.checks).clone(),
                tags: early.tags,
                ..self.clone()
            });
            first = early.until.saturating_add(1);
        }
        stages.push(Self { range: Some([first, *self.magics().end()]), ..self.clone() });
        stages
    }
}

/// What was different up to a pre-release's magic number.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Early {
    pub until: u16,
    pub header: Option<Header>,
    pub hash: Option<Hash>,
    pub version: Option<u8>,
    pub layout: Option<String>,
    pub lines: Option<Lines>,
    pub checks: Option<Vec<Check>>,
    pub tags: Option<Version>,
}

/// The line tables that `src/python/bytecode/lines` decodes.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Lines {
    Lnotab,
    SignedLnotab,
    Linetable,
    Locations,
    PypyPositions,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum Header {
    Mtime,
    MtimeSize,
    Flags,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Hash {
    Siphash13,
    Siphash24,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum Check {
    ArgumentNames,
    Signs,
    WholeInstructions,
}

/// A kind of file that holds compiled Python, but not as marshal data that can be read.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Foreign {
    pub name: String,
    pub range: Option<[u16; 2]>,
    #[serde(default)]
    pub start: Vec<OneOf>,
}

/// The bytes that may stand at one position.
#[derive(Deserialize)]
#[serde(untagged)]
pub enum OneOf {
    Characters(String),
    Numbers(Vec<u8>),
}

impl OneOf {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Characters(text) => text.as_bytes(),
            Self::Numbers(numbers) => numbers,
        }
    }
}
