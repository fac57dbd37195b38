//! The rule that keeps chance out: a score for how much of a value random bytes would hardly make.

use crate::{python, ruby};

/// How many values of a document are looked at.
pub(super) const EXAMINED: usize = 1000;
/// The points that Python's data needs. Nothing marks its start but a tag.
const PYTHON_POINTS: usize = 16;
/// The same for Ruby's, which starts with two bytes of version.
const RUBY_POINTS: usize = 9;
/// The most that the characters of one string count, as any file is full of text.
const CHARACTERS: usize = 6;
/// Ruby says that a string is UTF-8 with this many particular bytes.
const UTF8_MARK: usize = 5;

#[derive(Default)]
struct Score {
    points: usize,
    last_number: Option<u64>,
}

impl Score {
    fn add_string(&mut self, string: &[u8]) {
        self.points += 1 + if is_printable(string) { string.len().min(CHARACTERS) } else { 0 };
    }

    fn add_number(&mut self, integer: Option<i64>, float: Option<f64>) {
        // A run of one byte reads as the same number over and over.
        if let Some(number) = integer.map(i64::cast_unsigned).or(float.map(f64::to_bits)) {
            self.points += usize::from(self.last_number.replace(number) != Some(number));
        }
    }
}

/// Whether the bytes start as text.
pub(super) fn is_printable(string: &[u8]) -> bool {
    const CHECKED: usize = 256;
    let start = string.get(..CHECKED).unwrap_or(string);
    let text = start.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    // The cut may fall inside a character.
    (text.len() == string.len() || text.len() + size_of::<char>() > CHECKED)
        && text.chars().all(|c| !c.is_control() || c.is_ascii_whitespace())
}

pub(super) fn python_string(value: python::Value<'_>) -> Option<&[u8]> {
    value.as_bytes().or(value.as_str_bytes())
}

pub(super) fn suffices_in_python(document: &python::Document<'_>) -> bool {
    let mut score = Score::default();
    document.values().take(EXAMINED).any(|value| {
        python_string(value).into_iter().for_each(|string| score.add_string(string));
        score.add_number(value.as_i64(), value.as_f64());
        score.points += usize::from(value.items().is_some() || value.entries().is_some());
        score.points >= PYTHON_POINTS
    })
}

pub(super) fn suffices_in_ruby(document: &ruby::Document<'_>) -> bool {
    let mut score = Score::default();
    document.values().take(EXAMINED).any(|value| {
        value.as_bytes().into_iter().for_each(|string| score.add_string(string));
        value.class_name().into_iter().for_each(|name| score.add_string(name.as_bytes()));
        score.add_number(value.as_i64(), value.as_f64());
        score.points += usize::from(value.items().is_some() || value.entries().is_some());
        score.points += if value.encoding() == Some("UTF-8") { UTF8_MARK } else { 0 };
        score.points >= RUBY_POINTS
    })
}
