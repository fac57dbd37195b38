//! Looks up what an instruction's argument stands for.

use super::decode::{Decoded, Decoder, Fault};
use super::opcodes::{OpcodeTable, Operand};
use crate::python::model::{Code, Document, Value};
use crate::python::spec::Field;

/// What the argument of an [`Instruction`](super::Instruction) stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Argument<'d> {
    /// The opcode takes no argument.
    None,
    /// A count, a set of flags or another plain number. So is the argument of an unknown opcode.
    Number(u32),
    /// One of the code object's constants.
    Constant(Value<'d>),
    /// The name of a global, an attribute or a module. It is `bytes` before Python 3.
    Name(Value<'d>),
    /// The name of a local, cell or free variable.
    Variable(Value<'d>),
    /// The names of the two variables of an instruction such as `LOAD_FAST_LOAD_FAST`.
    Variables(Value<'d>, Value<'d>),
    /// The offset that a jump goes to. In a damaged file, no instruction need start there.
    Target(usize),
    /// One of a fixed set of things, as `dis` spells it: `>=`, `+=`, `INTRINSIC_IMPORT_STAR`.
    Choice(&'static str),
    /// An index past the end of its table, or a jump to before the start.
    OutOfRange,
}

impl Argument<'_> {
    /// Like `==` within one document, but values are compared by identity, which takes no time.
    pub(super) fn is_identical(self, other: Self) -> bool {
        match (self, other) {
            (Self::Constant(a), Self::Constant(b)) | (Self::Name(a), Self::Name(b)) => a.index == b.index,
            (Self::Variable(a), Self::Variable(b)) => a.index == b.index,
            (Self::Variables(a, c), Self::Variables(b, d)) => a.index == b.index && c.index == d.index,
            _ => self == other,
        }
    }
}

/// The bytecode of a code object, and the tables that its arguments index.
#[derive(Clone, Copy)]
pub(super) struct Operands<'d> {
    pub(super) table: &'static OpcodeTable,
    pub(super) bytecode: &'d [u8],
    document: &'d Document<'d>,
    constants: &'d [u32],
    names: &'d [u32],
    locals: &'d [u32],
    /// A cell's index counts through both in turn.
    cells: [&'d [u32]; 2],
}

impl<'d> Operands<'d> {
    pub(super) fn of(code: Code<'d>) -> Self {
        Self::with_table(code, OpcodeTable::of_document(code.value().document).0)
    }

    pub(super) fn with_table(code: Code<'d>, table: &'static OpcodeTable) -> Self {
        let items = |field| code.get(field).filter(|value| value.items().is_some()).map(Value::edges);
        let listed = |field| items(field).unwrap_or_default();
        let (locals, cells) = match items(Field::Localsplusnames) {
            Some(all) => (all, [all, &[]]),
            None => (listed(Field::Varnames), [listed(Field::Cellvars), listed(Field::Freevars)]),
        };
        let (bytecode, document) = (code.code().unwrap_or_default(), code.value().document);
        Self { table, bytecode, document, constants: listed(Field::Consts), names: listed(Field::Names), locals, cells }
    }

    pub(super) fn decoder(&self) -> Decoder<'d> {
        Decoder::new(self.table, self.bytecode)
    }

    /// The value at an index that counts through several tables in turn.
    #[inline(always)]
    fn value(&self, tables: &[&[u32]], index: u32) -> Option<Value<'d>> {
        let mut index = index as usize;
        for table in tables {
            match table.get(index) {
                Some(&value) => return Some(self.document.value(value)),
                None => index -= table.len(),
            }
        }
        None
    }

    /// The variable that the `dis` of a release which [misnames cells](OpcodeTable::misnames_cells) prints.
    pub(super) fn misnamed_cell(&self, index: u32) -> Option<Value<'d>> {
        self.value(&[self.locals, self.cells[0], self.cells[1]], index)
    }

    #[inline(always)]
    pub(super) fn argument(&self, instruction: &Decoded) -> Argument<'d> {
        let Some(arg) = instruction.arg else { return Argument::None };
        let Some(opcode) = instruction.opcode else { return Argument::Number(arg) };
        let index = arg >> opcode.shift;
        let argument = match opcode.operand {
            Operand::Constant => self.value(&[self.constants], index).map(Argument::Constant),
            Operand::Name => self.value(&[self.names], index).map(Argument::Name),
            Operand::Local => self.value(&[self.locals], index).map(Argument::Variable),
            Operand::Cell => self.value(&self.cells, index).map(Argument::Variable),
            Operand::TwoLocals => {
                let both = self.value(&[self.locals], index).zip(self.value(&[self.locals], opcode.low_bits(arg)));
                both.map(|(first, second)| Argument::Variables(first, second))
            }
            Operand::Forward | Operand::Backward | Operand::Absolute => {
                instruction.target(self.table).map(Argument::Target)
            }
            Operand::Choice => opcode.texts.get(index as usize).copied().map(Argument::Choice),
            Operand::None | Operand::Number | Operand::Extension | Operand::Line => Some(Argument::Number(arg)),
            Operand::CallCounts | Operand::Flags => Some(Argument::Number(arg)),
        };
        argument.unwrap_or(Argument::OutOfRange)
    }

    /// What is wrong with an instruction, as far as that shows without knowing where the others start.
    #[inline(always)]
    pub(super) fn fault(&self, instruction: &Decoded, argument: Argument<'_>) -> Option<Fault> {
        instruction.fault.or(match argument {
            Argument::Target(target) if target >= self.bytecode.len() => Some(Fault::JumpOutside),
            Argument::OutOfRange if instruction.operand() == Operand::Backward => Some(Fault::JumpOutside),
            Argument::OutOfRange => Some(Fault::OperandOutOfRange),
            _ => None,
        })
    }
}
