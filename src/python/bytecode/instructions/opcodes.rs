//! The tables generated from `spec/opcodes.toml` and `spec/printable.toml`, and the types of their rows.

use crate::python::model::Document;
use crate::python::spec::Release;

include!(concat!(env!("OUT_DIR"), "/python_opcodes.rs"));

/// What the argument of an instruction stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    None,
    Number,
    /// The higher bits of the next instruction's argument.
    Extension,
    /// The line of the instructions that follow.
    Line,
    /// The number of positional arguments in the lowest byte, and of keyword arguments in the next.
    CallCounts,
    Constant,
    Name,
    Local,
    /// A variable that an inner function shares.
    Cell,
    /// One local variable above the shift and one below. The texts name the instructions that handle one each.
    TwoLocals,
    Forward,
    Backward,
    Absolute,
    /// An index into the texts.
    Choice,
    /// A bit for each of the texts.
    Flags,
}

/// What a bit below an index adds around the meaning.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Mark {
    bit: u8,
    pub(super) before: &'static str,
    pub(super) after: &'static str,
}

#[derive(Debug)]
pub(super) struct Opcode {
    pub(super) name: &'static str,
    pub(super) operand: Operand,
    /// How many bits of the argument lie below its index.
    pub(super) shift: u8,
    marks: &'static [Mark],
    pub(super) texts: &'static [&'static str],
    /// The word before a jump's target.
    pub(super) preposition: &'static str,
    /// Whether the release's `dis` prints no meaning, though there is one.
    pub(super) is_silent: bool,
    /// How many pairs of zero bytes follow, which the interpreter uses for notes of its own.
    pub(super) caches: u8,
    /// Whether the opcode has a name only, and no compiler writes it.
    pub(super) is_placeholder: bool,
    /// Whether control never passes on to the next instruction, so that bytecode can end with it.
    pub(super) can_end: bool,
}

impl Opcode {
    const fn plain(name: &'static str, operand: Operand) -> Self {
        let (marks, texts) = (&[], &[]);
        Self {
            name,
            operand,
            shift: 0,
            marks,
            texts,
            preposition: "to",
            is_silent: false,
            caches: 0,
            is_placeholder: false,
            can_end: false,
        }
    }

    /// The bits of an argument that lie below its index.
    pub(super) fn low_bits(&self, arg: u32) -> u32 {
        arg & ((1 << self.shift) - 1)
    }

    /// Of several marks that apply, `dis` prints the first.
    pub(super) fn mark(&self, arg: u32) -> Option<&'static Mark> {
        self.marks.iter().find(|mark| arg & u32::from(mark.bit) != 0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    /// An opcode, and two bytes of argument if it takes one.
    Bytes,
    /// An opcode and one byte of argument, whether it takes one or not.
    Words,
}

/// How `repr` writes a byte that it does not print.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Escapes {
    Octal,
    Hex,
}

/// How well a table is known to be that of a magic number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Certainty {
    Exact,
    /// The number is a pre-release's, and the table is only the nearest that is known.
    Approximate,
    /// The spec has no table for the release, so that of the release before it stands in.
    #[allow(dead_code, reason = "a complete spec has no such release")]
    Borrowed,
}

type Rows = [Option<Row>; 256];

const NO_ROWS: Rows = [None; 256];

const fn changed(mut rows: Rows, mut removed: &[u8], mut added: &[(u8, Row)]) -> Rows {
    while let [code, rest @ ..] = removed {
        (rows[*code as usize], removed) = (None, rest);
    }
    while let [(code, row), rest @ ..] = added {
        (rows[*code as usize], added) = (Some(*row), rest);
    }
    rows
}

/// The bytecode of a release, and how its `dis` and `repr` print things.
#[derive(Debug)]
pub(super) struct OpcodeTable {
    pub(super) name: &'static str,
    rows: Rows,
    pub(super) encoding: Encoding,
    /// An unknown opcode is taken to have an argument from this number on.
    pub(super) first_with_argument: u8,
    /// The bytes that a jump counts as one.
    pub(super) jump_unit: u8,
    /// Whether `dis` names a target by a label, and not by its offset.
    pub(super) has_labels: bool,
    /// Whether `dis` looks a cell up among the local variables first, though the interpreter does not.
    pub(super) misnames_cells: bool,
    unicode: u8,
    /// The significant digits of a float's `repr`, or 0 for as few as tell it from every other float.
    pub(super) float_digits: u8,
    /// The same for the parts of a complex number.
    pub(super) complex_digits: u8,
    pub(super) escapes: Escapes,
}

impl OpcodeTable {
    /// The table of a release. The magic number of a `.pyc` counts only if it is one of that release's.
    pub(super) fn of(release: Release, magic: Option<u16>) -> (&'static Self, Certainty) {
        let magic = magic.filter(|magic| release.spec().magics.contains(magic)).unwrap_or(release.magic());
        let position = SPANS.partition_point(|&(last, ..)| last < magic);
        let (_, table, certainty) = SPANS[position.min(SPANS.len() - 1)];
        (table, certainty)
    }

    pub(super) fn of_document(document: &Document<'_>) -> (&'static Self, Certainty) {
        Self::of(document.release, document.magic)
    }

    #[inline]
    pub(super) fn opcode(&self, code: u8) -> Option<&'static Opcode> {
        OPCODES.get(self.rows[usize::from(code)]? as usize)
    }

    /// Whether one instruction both loads a constant and returns it.
    pub(super) fn can_return_constant(&self) -> bool {
        (0..=u8::MAX).filter_map(|code| self.opcode(code)).any(|it| it.can_end && it.operand == Operand::Constant)
    }

    /// Whether `repr` leaves a character of a `str` as it is.
    pub(super) fn prints(&self, point: u32) -> bool {
        let run = PRINTABLE.get(PRINTABLE.partition_point(|&(_, last, _)| last < point));
        run.is_some_and(|&(first, _, unicode)| first <= point && unicode <= self.unicode)
    }
}

pub(super) fn unknown_name(code: u8) -> &'static str {
    UNKNOWN_NAMES[usize::from(code)]
}
