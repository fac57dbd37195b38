//! What `spec/ruby.toml` says, and the checks on it.

use super::super::spec::{Byte, Kind, Load, SpecError, SpecFile};
use serde::Deserialize;
use std::collections::BTreeMap;

pub struct Spec {
    pub version: Version,
    pub integer: Integer,
    pub names: BTreeMap<String, String>,
    pub regexp: BTreeMap<char, u8>,
    pub encodings: BTreeMap<String, String>,
    pub swaps: BTreeMap<String, Swaps>,
    pub kinds: Vec<Kind>,
    pub tags: Vec<Tag>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Version {
    pub major: u8,
    pub minor: u8,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Integer {
    pub fixnum_bits: u32,
    pub immediate_bits: u32,
    pub plus: Byte,
    pub minus: Byte,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Swaps {
    pub encodings: Vec<String>,
    pub characters: Vec<(char, char)>,
    #[serde(default)]
    pub fallbacks: Vec<(char, char)>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tag {
    pub name: String,
    pub byte: Byte,
    pub kind: Option<String>,
    pub shape: Shape,
    pub index: Option<Index>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum Shape {
    Constant,
    Packed,
    Magnitude,
    Bytes,
    BytesOptions,
    Symbol,
    Items,
    Pairs,
    PairsDefault,
    ClassFields,
    ClassBytes,
    ClassValue,
    Symlink,
    Link,
    WrapIvars,
    WrapName,
}

/// When a value takes its place in the table of objects.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum Index {
    First,
    AfterClass,
    AfterIvars,
}

impl Shape {
    fn builds_a_value(self) -> bool {
        !matches!(self, Self::Symlink | Self::Link | Self::WrapIvars | Self::WrapName)
    }

    /// The moments at which the reader and the writer can number this shape.
    fn indices(self) -> &'static [Index] {
        match self {
            Self::Magnitude | Self::Items | Self::Pairs | Self::PairsDefault => &[Index::First],
            Self::Bytes | Self::BytesOptions => &[Index::First, Index::AfterIvars],
            Self::ClassFields | Self::ClassValue => &[Index::First, Index::AfterClass],
            Self::ClassBytes => &[Index::First, Index::AfterClass, Index::AfterIvars],
            _ => &[],
        }
    }
}

impl Spec {
    pub fn load(load: Load<'_>) -> Result<Self, SpecError> {
        let mut file = SpecFile::open(load, "ruby.toml")?;
        let spec = Self {
            version: file.section("version")?,
            integer: file.section("integer")?,
            names: file.section("names")?,
            regexp: file.section("regexp")?,
            encodings: file.section("first_release_labels")?,
            swaps: file.section("first_release_swaps")?,
            kinds: file.entries("kind")?,
            tags: file.entries("tag")?,
        };
        file.no_other_keys()?;
        spec.check(&file)?;
        Ok(spec)
    }

    pub fn tags_of<'s>(&'s self, kind: &'s Kind) -> impl Iterator<Item = &'s Tag> {
        self.tags.iter().filter(|tag| tag.kind.as_ref() == Some(&kind.name))
    }

    fn check(&self, file: &SpecFile) -> Result<(), SpecError> {
        file.identifiers("names", self.names.keys().map(String::as_str))?;
        file.identifiers("kind", self.kinds.iter().map(|kind| kind.name.as_str()))?;
        file.identifiers("tag", self.tags.iter().map(|tag| tag.name.as_str()))?;
        file.distinct_bytes(self.tags.iter().map(|tag| (tag.name.as_str(), tag.byte.0..=tag.byte.0)))?;
        let Integer { fixnum_bits, immediate_bits, .. } = self.integer;
        if !(1..=33).contains(&fixnum_bits) || !(fixnum_bits..=64).contains(&immediate_bits) {
            return Err(file.error("integer", "fixnum_bits must be 1 to 33, and immediate_bits from there to 64"));
        }
        for tag in &self.tags {
            self.check_tag(tag).map_err(|reason| file.error(format!("tag {}", tag.name), reason))?;
        }
        match self.kinds.iter().find(|kind| self.tags_of(kind).next().is_none()) {
            Some(kind) => Err(file.error(format!("kind {}", kind.name), "no tag writes it")),
            None => Ok(()),
        }
    }

    fn check_tag(&self, tag: &Tag) -> Result<(), String> {
        match (&tag.kind, tag.shape.builds_a_value()) {
            (None, true) => return Err("its shape builds a value, so it needs a kind".into()),
            (Some(_), false) => return Err("a link or a wrapper has no kind".into()),
            (Some(name), true) if self.kinds.iter().all(|kind| kind.name != *name) => {
                return Err(format!("unknown kind {name}"));
            }
            _ => {}
        }
        match (tag.index, tag.shape.indices()) {
            (None, []) => Ok(()),
            (None, _) => Err("its shape builds an object, so it needs an index".into()),
            (Some(_), []) => Err("its shape takes no index".into()),
            (Some(index), possible) if possible.contains(&index) => Ok(()),
            (Some(_), _) => Err("its shape cannot take its index at that moment".into()),
        }
    }
}
