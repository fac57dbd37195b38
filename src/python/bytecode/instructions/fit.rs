//! Whether the bytecode of a document makes sense under a release's table.

use super::iterator::Instructions;
use super::opcodes::{Opcode, OpcodeTable, Operand};
use super::operands::Operands;
use super::places::decoded_size;
use crate::python::model::{Code, Document};
use crate::python::spec::{Kind, Release};
use alloc::vec::Vec;

/// The name of a module's own code object.
const MODULE: &str = "<module>";

/// The code objects to judge a document by: all of them, unless they share so much bytecode that this would take more
/// than linear time.
pub(super) fn code_objects<'d>(document: &'d Document<'d>) -> impl Iterator<Item = Code<'d>> {
    let mut bytes_left = 2 * document.span.len();
    // An outer code object has the lower index, and a table of nodes is passed over faster than a tree.
    let all = (0..document.arena.nodes.len() as u32).filter_map(|index| document.value(index).as_code());
    all.filter(move |&code| bytes_left.checked_sub(decoded_size(code)).map(|left| bytes_left = left).is_some())
}

/// Counts what no compiler of a release would have written. It keeps its room from one code object to the next.
#[derive(Default)]
pub(super) struct Judge {
    starts: Vec<bool>,
    targets: Vec<usize>,
    /// The last two opcodes of the latest code object.
    last_opcodes: [Option<&'static Opcode>; 2],
    /// The offset of its last instruction that ends the flow, if only instructions without an operand follow.
    last_exit: Option<usize>,
}

impl Judge {
    /// The faulty instructions, and the jumps and handlers that lead to none.
    pub(super) fn faults(&mut self, code: Code<'_>, table: &'static OpcodeTable) -> usize {
        let operands = Operands::with_table(code, table);
        self.starts.clear();
        self.starts.resize(operands.bytecode.len(), false);
        self.targets.clear();
        let (mut faults, mut last_opcodes, mut last_exit) = (0, [None; 2], None);
        for instruction in operands.decoder() {
            self.starts[instruction.offset] = true;
            last_opcodes = [last_opcodes[1], instruction.opcode];
            last_exit = match instruction.opcode {
                Some(opcode) if opcode.can_end => Some(instruction.offset),
                _ => last_exit.filter(|_| instruction.operand() == Operand::None),
            };
            let argument = operands.argument(&instruction);
            let is_placeholder = instruction.opcode.is_some_and(|opcode| opcode.is_placeholder);
            if is_placeholder || operands.fault(&instruction, argument).is_some() {
                faults += 1;
            } else if let super::Argument::Target(target) = argument {
                self.targets.push(target);
            }
        }
        self.targets.extend(code.handlers().into_iter().flatten().map(|handler| handler.target()));
        (self.last_opcodes, self.last_exit) = (last_opcodes, last_exit);
        faults + self.targets.iter().filter(|&&target| self.starts.get(target) != Some(&true)).count()
    }

    /// The same, and the weaker signs that the code is not of the release it is read as.
    pub(super) fn doubts(&mut self, code: Code<'_>) -> usize {
        let (table, name) = (OpcodeTable::of(code.release(), None).0, code.name());
        let is_module = name.and_then(|name| name.as_str_bytes().or(name.as_bytes())) == Some(MODULE.as_bytes());
        // PyPy has no reference counts, and never flags a tuple for later reference.
        let has_foreign_flag = !code.release().is_cpython()
            && code.fields().any(|(_, field)| field.is_flagged() && field.kind() == Kind::Tuple);
        let faults = self.faults(code, table);
        let [before_last, last] = self.last_opcodes;
        // Python 3.8 leaves a few instructions that nothing leads to after a `return` in a `finally` clause.
        let ends_in_exit = self.last_exit.is_some_and(|exit| self.targets.iter().all(|&target| target <= exit));
        let runs_off_end = last.is_some_and(|last| !last.can_end) && !ends_in_exit;
        // A release that can return a constant in one instruction does not end a module with two.
        let returns_in_two = before_last.zip(last).is_some_and(|(before_last, last)| {
            (before_last.operand, before_last.can_end, last.operand) == (Operand::Constant, false, Operand::None)
        });
        let is_unfused = is_module && self.targets.is_empty() && returns_in_two && table.can_return_constant();
        let signs = [has_foreign_flag, runs_off_end, is_unfused, !code.has_likely_lines(is_module)];
        faults + signs.into_iter().filter(|&sign| sign).count()
    }
}

/// Whether another release would give the same instructions, with the same meanings and lines.
pub(super) fn lists_alike(document: &Document<'_>, other: Release) -> bool {
    let (own_spec, other_spec) = (document.release.spec(), other.spec());
    let other_table = OpcodeTable::of(other, None).0;
    own_spec.layout.index == other_spec.layout.index
        && own_spec.lines == other_spec.lines
        && code_objects(document).all(|code| {
            let others = Instructions::without_lines(Operands::with_table(code, other_table));
            Instructions::without_lines(Operands::of(code)).zip(others).all(|(one, another)| {
                one.opname() == another.opname()
                    && one.decoded.end == another.decoded.end
                    && one.argument().is_identical(another.argument())
            })
        })
}
