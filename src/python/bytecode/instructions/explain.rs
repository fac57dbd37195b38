//! Gives each instruction a row of its own in `explain`.

use super::decode::{Decoded, Decoder};
use super::opcodes::{OpcodeTable, Operand};
use crate::python::spec::{Field, Kind, Release};
use crate::wire::Row;
use alloc::{format, string::String};

/// The tag and the length before the bytes of a string.
const STRING_HEAD: usize = 1 + size_of::<u32>();

/// Hands on a row of the reader. If it is a code object's bytecode, its instructions follow as rows.
///
/// `magic` is that of a `.pyc`. The names and constants come later in the file, so only `dis` can give them.
pub(crate) fn with_instructions(row: Row<'_>, release: Release, magic: Option<u16>, out: &mut dyn FnMut(Row<'_>)) {
    let is_bytecode = row.place == Field::Code.name() && Kind::Bytes.spec().tags.iter().any(|it| it.name() == row.tag);
    let Some((head, bytecode)) = row.bytes.split_at_checked(STRING_HEAD).filter(|_| is_bytecode) else {
        return out(row);
    };
    let (start, depth, table) = (row.offset + STRING_HEAD, row.depth + 1, OpcodeTable::of(release, magic).0);
    out(Row { bytes: head, meaning: format!("{} bytes of bytecode", bytecode.len()), ..row });
    for instruction in Decoder::new(table, bytecode) {
        let (offset, bytes) = (start + instruction.offset, &bytecode[instruction.offset..instruction.end]);
        let (place, meaning) = (format!("{}", instruction.offset), meaning(&instruction, table));
        out(Row { offset, bytes, depth, place, meaning, ..Row::default() });
    }
}

fn meaning(instruction: &Decoded, table: &OpcodeTable) -> String {
    let mut text = String::from(instruction.name());
    text.extend(instruction.arg.map(|arg| format!(" {arg}")));
    if let (Some(opcode), Some(arg)) = (instruction.opcode, instruction.arg) {
        let choice = opcode.texts.get((arg >> opcode.shift) as usize).filter(|_| opcode.operand == Operand::Choice);
        text.extend(choice.filter(|choice| !choice.is_empty()).map(|choice| format!(" ({choice})")));
        text.extend(instruction.target(table).map(|target| format!(" ({} {target})", opcode.preposition)));
    }
    text.extend(instruction.fault.map(|fault| format!("  !! {}", fault.text())));
    text
}
