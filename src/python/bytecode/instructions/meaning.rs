//! An instruction's argument in words: the `argrepr` of Python's `dis`.

use super::decode::Fault;
use super::iterator::{Instruction, Instructions};
use super::opcodes::{Opcode, Operand};
use super::operands::{Argument, Operands};
use super::repr::{self, Allowance};
use crate::python::model::{Code, Value};
use alloc::{string::String, vec, vec::Vec};
use core::fmt::Write;

/// Who reads a meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reader {
    /// It gets what `dis.get_instructions` gives, to the letter.
    Program,
    /// They get what `dis.dis` prints, with names escaped, and the true meaning where `dis` has none or a wrong one.
    Person,
}

/// What only a pass over all of a code object's instructions can tell.
#[derive(Clone)]
pub(super) struct Meanings<'d> {
    pub(super) operands: Operands<'d>,
    reader: Reader,
    /// For each byte, whether an instruction starts there.
    starts: Vec<bool>,
    /// The offsets that have a label, in order.
    pub(super) labels: Vec<usize>,
}

impl<'d> Meanings<'d> {
    pub(super) fn new(code: Code<'d>, reader: Reader) -> Self {
        let operands = Operands::of(code);
        let (mut starts, mut labels) = (vec![false; operands.bytecode.len()], Vec::new());
        for instruction in operands.decoder() {
            starts[instruction.offset] = true;
            labels.extend(instruction.target(operands.table));
        }
        if reader == Reader::Person {
            for handler in code.handlers().into_iter().flatten() {
                labels.push(handler.target());
                if operands.table.has_labels {
                    labels.extend([handler.offsets().start, handler.offsets().end]);
                }
            }
        }
        labels.sort_unstable();
        labels.dedup();
        Self { operands, reader, starts, labels }
    }

    pub(super) fn starts_instruction(&self, offset: usize) -> bool {
        self.starts.get(offset) == Some(&true)
    }

    pub(super) fn fault(&self, instruction: &Instruction<'_>) -> Option<Fault> {
        let misses = instruction.target().is_some_and(|target| !self.starts_instruction(target));
        let fault = self.operands.fault(&instruction.decoded, instruction.argument());
        fault.or(misses.then_some(Fault::JumpIntoInstruction))
    }

    /// Writes an offset as the release's `dis` does: as its label, or as the number.
    pub(super) fn write_place(&self, offset: usize, out: &mut String) {
        let _ = match self.labels.binary_search(&offset) {
            Ok(position) if self.operands.table.has_labels => write!(out, "L{}", position + 1),
            _ => write!(out, "{offset}"),
        };
    }

    /// Writes the meaning of an instruction's argument, which is nothing for many.
    pub(super) fn write(&self, instruction: &Instruction<'d>, allowance: &mut Allowance, out: &mut String) {
        let (Some(opcode), Some(arg)) = (instruction.decoded.opcode, instruction.arg()) else { return };
        let (table, for_person) = (self.operands.table, self.reader == Reader::Person);
        if (opcode.is_silent && !for_person) || matches!(instruction.argument(), Argument::OutOfRange) {
            return;
        }
        let mut name = |value: Value<'_>, out: &mut String| {
            allowance.spend(out, |out, end| repr::name(value, for_person, out, end));
        };
        // `dis` adds nothing to an empty name, which is what `from . import x` imports.
        let is_nameless = matches!(instruction.argument(), Argument::Name(name) if name.as_str_bytes() == Some(&[]));
        let mark = opcode.mark(arg).filter(|_| !is_nameless);
        out.push_str(mark.map_or("", |mark| mark.before));
        match instruction.argument() {
            Argument::Variable(value) if table.misnames_cells && opcode.operand == Operand::Cell && !for_person => {
                name(self.operands.misnamed_cell(arg).unwrap_or(value), out);
            }
            Argument::Name(value) | Argument::Variable(value) => name(value, out),
            Argument::Variables(first, second) => {
                name(first, out);
                out.push_str(", ");
                name(second, out);
            }
            Argument::Constant(value) => allowance.spend(out, |out, end| repr::constant(value, table, out, end)),
            Argument::Target(target) => {
                out.extend([opcode.preposition, " "]);
                self.write_place(target, out);
                // No line of the listing has the label of such a target.
                if for_person && table.has_labels && !self.starts_instruction(target) {
                    let _ = write!(out, ", offset {target}");
                }
            }
            Argument::Choice(text) => out.push_str(text),
            Argument::Number(number) => write_number(opcode, number, out),
            Argument::None | Argument::OutOfRange => {}
        }
        out.push_str(mark.map_or("", |mark| mark.after));
    }
}

fn write_number(opcode: &Opcode, number: u32, out: &mut String) {
    if opcode.operand == Operand::CallCounts {
        let [positional, keyword, ..] = number.to_le_bytes();
        let _ = write!(out, "{positional} positional, {keyword} keyword pair");
    } else if opcode.operand == Operand::Flags {
        let set = opcode.texts.iter().enumerate().filter(|&(bit, _)| number >> bit & 1 == 1);
        out.extend(set.flat_map(|(_, &flag)| [", ", flag]).skip(1));
    }
}

impl<'d> Code<'d> {
    /// The [instructions](Self::instructions), each with its `argrepr` as the release's own `dis` gives it.
    ///
    /// A code object among the constants is printed without an address, and a set in the order of the file. Once the
    /// long texts add up to many times the file's size, which takes a crafted file, further ones are cut with `…`.
    ///
    /// ```
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let pyc = marshalry::python::Pyc::parse(bytes)?;
    /// let (store, argrepr) = pyc.code().listing().nth(4).unwrap();
    /// assert_eq!((store.opname(), argrepr.as_str()), ("STORE_NAME", "sys"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn listing(self) -> impl Iterator<Item = (Instruction<'d>, String)> + Clone + use<'d> {
        let meanings = Meanings::new(self, Reader::Program);
        let mut allowance = Allowance::new(self.value().document, None, 0);
        Instructions::new(self, meanings.operands).map(move |instruction| {
            let mut argrepr = String::new();
            meanings.write(&instruction, &mut allowance, &mut argrepr);
            (instruction, argrepr)
        })
    }
}
