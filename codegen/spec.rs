//! Loading a spec file, and the checks that all formats share.

use serde::{Deserialize, de::DeserializeOwned};
use std::{collections::BTreeMap, fmt, io, ops::RangeInclusive};

/// Gives the text of a file in `spec/`.
pub type Load<'a> = &'a dyn Fn(&str) -> io::Result<String>;

/// A fault in a spec: the file, the entry and the reason.
#[derive(Debug)]
pub struct SpecError(String);

impl fmt::Display for SpecError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for SpecError {}

/// A spec file whose sections are taken out one by one, so that a fault names its entry.
pub struct SpecFile {
    name: &'static str,
    table: toml::Table,
}

impl SpecFile {
    pub fn open(load: Load<'_>, name: &'static str) -> Result<Self, SpecError> {
        let fault = |reason: &dyn fmt::Display| SpecError(format!("spec/{name}: {reason}"));
        let text = load(name).map_err(|error| fault(&error))?;
        let table = text.parse().map_err(|error: toml::de::Error| fault(&error))?;
        Ok(Self { name, table })
    }

    pub fn error(&self, entry: impl fmt::Display, reason: impl fmt::Display) -> SpecError {
        SpecError(format!("spec/{}: {entry}: {reason}", self.name))
    }

    /// Takes a top-level key or table.
    pub fn section<T: DeserializeOwned>(&mut self, key: &str) -> Result<T, SpecError> {
        let value = self.table.remove(key).ok_or_else(|| self.error(key, "is missing"))?;
        value.try_into().map_err(|error: toml::de::Error| self.error(key, error.message()))
    }

    /// Takes an array of tables. A fault names the entry by its `name`, else by its position.
    pub fn entries<T: DeserializeOwned>(&mut self, key: &str) -> Result<Vec<T>, SpecError> {
        let values: Vec<toml::Value> = self.section(key)?;
        let convert = |(index, value): (usize, toml::Value)| {
            let entry = match value.get("name").and_then(toml::Value::as_str) {
                Some(name) => format!("{key} {name}"),
                None => format!("{key} number {}", index + 1),
            };
            value.try_into().map_err(|error: toml::de::Error| self.error(entry, error.message()))
        };
        values.into_iter().enumerate().map(convert).collect()
    }

    /// Refuses whatever has not been taken.
    pub fn no_other_keys(&self) -> Result<(), SpecError> {
        self.table.keys().next().map_or(Ok(()), |key| Err(self.error(key, "unknown key")))
    }

    /// Refuses a name that occurs twice.
    pub fn distinct_names<'n>(&self, key: &str, names: impl IntoIterator<Item = &'n str>) -> Result<(), SpecError> {
        let mut seen = Vec::new();
        for name in names {
            if seen.contains(&name) {
                return Err(self.error(format!("{key} {name}"), "the name is used twice"));
            }
            seen.push(name);
        }
        Ok(())
    }

    /// Refuses a name that occurs twice or cannot become a Rust name.
    pub fn identifiers<'n>(
        &self,
        key: &str,
        names: impl IntoIterator<Item = &'n str> + Clone,
    ) -> Result<(), SpecError> {
        let is_word = |name: &str| {
            name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-')
        };
        match names.clone().into_iter().find(|name| !is_word(name)) {
            Some(name) => Err(self.error(format!("{key} {name}"), "a name is a letter, then letters, digits, - or _")),
            None => self.distinct_names(key, names),
        }
    }

    /// Refuses two tags that claim one byte.
    pub fn distinct_bytes<'n>(
        &self,
        tags: impl IntoIterator<Item = (&'n str, RangeInclusive<u8>)>,
    ) -> Result<(), SpecError> {
        let mut owners = BTreeMap::new();
        for (name, bytes) in tags {
            for byte in bytes {
                if let Some(owner) = owners.insert(byte, name) {
                    let reason = format!("duplicate byte {}, which tag {owner} has too", Byte(byte));
                    return Err(self.error(format!("tag {name}"), reason));
                }
            }
        }
        Ok(())
    }
}

/// A kind of value, for a format that says no more of it than its name.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Kind {
    pub name: String,
    pub doc: String,
}

/// A tag byte, written in the spec as one ASCII character or as a number.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(try_from = "toml::Value")]
pub struct Byte(pub u8);

impl TryFrom<toml::Value> for Byte {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let byte = match &value {
            toml::Value::String(text) if text.len() == 1 => text.bytes().next(),
            toml::Value::Integer(number) => u8::try_from(*number).ok(),
            _ => None,
        };
        byte.map(Self).ok_or_else(|| format!("{value} is not one ASCII character or a number below 256"))
    }
}

impl fmt::Display for Byte {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_ascii_graphic() { write!(f, "'{}'", char::from(self.0)) } else { write!(f, "{:#04x}", self.0) }
    }
}
