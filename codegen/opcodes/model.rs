//! The entries of `opcodes.toml`, as they are written. `docs/bytecode.md` describes each key.

use serde::Deserialize;

/// A table as its difference from another.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub name: String,
    pub base: Option<String>,
    pub exact_from: Option<u16>,
    pub encoding: Option<Encoding>,
    pub jump_unit: Option<u8>,
    pub labels: Option<bool>,
    pub misnames_cells: Option<bool>,
    pub unicode: Option<String>,
    pub float_digits: Option<u8>,
    pub complex_digits: Option<u8>,
    pub escapes: Option<Escapes>,
    #[serde(default)]
    pub remove: Vec<String>,
    #[serde(default)]
    pub opcodes: Vec<Row>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum Encoding {
    Bytes,
    Words,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Escapes {
    Octal,
    Hex,
}

#[derive(Clone, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Row {
    pub code: u8,
    pub name: String,
    pub operand: Option<Operand>,
    #[serde(default)]
    pub shift: u8,
    #[serde(default)]
    pub marks: Vec<Mark>,
    #[serde(default)]
    pub texts: Vec<String>,
    pub preposition: Option<String>,
    #[serde(default)]
    pub silent: bool,
    #[serde(default)]
    pub caches: u8,
    #[serde(default)]
    pub placeholder: bool,
    #[serde(default)]
    pub ends: bool,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub enum Operand {
    Number,
    Extension,
    Line,
    CallCounts,
    Constant,
    Name,
    Local,
    Cell,
    TwoLocals,
    Forward,
    Backward,
    Absolute,
    Choice,
    Flags,
}

/// What a bit below the index adds to the meaning, which stands for the `{}` of the text.
#[derive(Clone, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Mark {
    pub bit: u8,
    pub text: String,
}

impl Row {
    /// Why the row's keys do not fit each other, if they do not.
    pub fn contradiction(&self, encoding: Encoding) -> Option<&'static str> {
        use Operand::*;
        let is_name_letter = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_' || c == '+';
        let is_one_of = |operands: &[Operand]| self.operand.is_some_and(|operand| operands.contains(&operand));
        let is_below_index = |mark: &Mark| mark.bit.is_power_of_two() && mark.bit.ilog2() < self.shift.into();
        if !self.name.starts_with(|c: char| c.is_ascii_uppercase()) || !self.name.chars().all(is_name_letter) {
            Some("a name is a capital letter, then capitals, digits, _ or +")
        } else if self.texts.is_empty() == is_one_of(&[Choice, Flags, TwoLocals]) {
            Some("the operands choice, flags and two-locals have texts, and no other has")
        } else if is_one_of(&[TwoLocals]) && (self.texts.len() != 2 || self.shift == 0) {
            Some("two-locals has a shift, and the names of its two halves as texts")
        } else if is_one_of(&[Flags]) && self.texts.len() >= u32::BITS as usize {
            Some("an argument has fewer bits than these flags")
        } else if self.shift >= 8 || (self.shift > 0 && !is_one_of(&[Constant, Name, Local, Cell, TwoLocals, Choice])) {
            Some("only an index has a shift, which is below 8")
        } else if !self.marks.iter().all(|mark| is_below_index(mark) && mark.text.contains("{}")) {
            Some("a mark is one bit below the shift, and has {} in its text")
        } else if self.preposition.is_some() && !is_one_of(&[Forward, Backward, Absolute]) {
            Some("only a jump has a preposition")
        } else if self.caches > 0 && encoding != Encoding::Words {
            Some("only the encoding words has caches")
        } else {
            None
        }
    }
}
