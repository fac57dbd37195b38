//! Code objects as `diff` compares them: instructions by what they mean, not by the numbers that spell them.

use super::iterator::{Instruction, Instructions};
use super::meaning::{Meanings, Reader};
use super::opcodes::Operand;
use super::operands::{Argument, Operands};
use super::repr::{self, Allowance};
use crate::python::model::{Code, Document, Value};
use crate::python::spec::Field;
use crate::view::bytecode::{Description, Guard, Operation, Role, Routine, Routines, position_of};
use crate::view::digest::hash;
use crate::wire::text::BRIEF;
use alloc::{boxed::Box, format, string::String, vec::Vec};

/// From Python 3.13 on, the body of a class stores its own line number under this name.
const FIRST_LINE: &str = "__firstlineno__";

impl Routines for Document<'_> {
    fn name(&self, index: u32) -> Option<u32> {
        Some(self.value(index).as_code()?.name()?.index)
    }

    fn role(&self, member: &str) -> Role {
        match Field::from_name(member) {
            Some(Field::Code | Field::Exceptiontable) => Role::Bytecode,
            Some(Field::Firstlineno | Field::Lnotab | Field::Linetable) => Role::Lines,
            Some(Field::Endlinetable | Field::Columntable) => Role::Lines,
            Some(Field::Consts | Field::Names) => Role::Pool,
            _ => Role::Plain,
        }
    }

    fn decode(&self, index: u32, digest: &dyn Fn(u32) -> u64) -> Option<Box<dyn Routine + '_>> {
        let code = self.value(index).as_code().filter(|code| code.code().is_some())?;
        Some(Box::new(CodeRoutine::new(code, digest)))
    }
}

struct CodeRoutine<'d> {
    code: Code<'d>,
    operations: Vec<Operation>,
    guards: Vec<Guard>,
    line_constant: Option<u32>,
}

/// How many operations an instruction makes. One that only widens an argument or sets the line makes none, and one
/// that the compiler fused from two makes both, as it fuses only where the indexes are small.
fn operation_count(instruction: &Instruction<'_>) -> usize {
    match (instruction.decoded.operand(), instruction.argument()) {
        (Operand::Extension | Operand::Line, _) if instruction.decoded.fault.is_none() => 0,
        (_, Argument::Variables(..)) => 2,
        _ => 1,
    }
}

impl<'d> CodeRoutine<'d> {
    fn new(code: Code<'d>, digest: &dyn Fn(u32) -> u64) -> Self {
        let (meanings, mut line_constant) = (Meanings::new(code, Reader::Program), None);
        let instructions = || Instructions::without_lines(meanings.operands);
        let mut operations = Vec::<Operation>::with_capacity(instructions().map(|it| operation_count(&it)).sum());
        let mut previous = Argument::None;
        for instruction in instructions().filter(|instruction| operation_count(instruction) > 0) {
            let argument = instruction.argument();
            if let (Some(load), true) = (operations.last_mut(), stores_first_line(code, previous, argument)) {
                load.key = hash(FIRST_LINE);
                line_constant = if let Argument::Constant(line) = previous { Some(line.index) } else { None };
            }
            let is_sound = meanings.fault(&instruction).is_none();
            // For now the target is an offset.
            let target = instruction.target().filter(|_| is_sound).map_or(Operation::NO_TARGET, |target| target as u32);
            let keys = keys(&instruction, is_sound, &meanings.operands, digest).into_iter().flatten();
            operations.extend(keys.map(|key| Operation { key, offset: instruction.offset() as u32, target }));
            previous = argument;
        }
        for position in 0..operations.len() {
            if operations[position].target != Operation::NO_TARGET {
                operations[position].target = position_of(&operations, operations[position].target as usize);
            }
        }
        let guards = code.handlers().into_iter().flatten().map(|handler| Guard {
            positions: [handler.offsets().start, handler.offsets().end, handler.target()]
                .map(|offset| position_of(&operations, offset)),
            key: hash((handler.depth(), handler.lasti())) as u32,
        });
        Self { code, guards: guards.collect(), operations, line_constant }
    }

    fn name(&self) -> String {
        let mut text = String::new();
        if let Some(name) = self.code.qualname().or(self.code.name()) {
            repr::name(name, true, &mut text, BRIEF);
        }
        text
    }
}

fn stores_first_line(code: Code<'_>, loaded: Argument<'_>, stored: Argument<'_>) -> bool {
    matches!(stored, Argument::Name(name) if name.as_str_bytes() == Some(FIRST_LINE.as_bytes()))
        && code.firstlineno().is_some_and(|first_line| match loaded {
            Argument::Constant(line) => line.as_i64() == Some(first_line.into()),
            Argument::Number(line) => line.try_into() == Ok(first_line),
            _ => false,
        })
}

/// The keys of an instruction's operations.
fn keys(
    instruction: &Instruction<'_>,
    is_sound: bool,
    operands: &Operands<'_>,
    digest: &dyn Fn(u32) -> u64,
) -> [Option<u64>; 2] {
    let (decoded, name) = (instruction.decoded, instruction.opname());
    let Some(opcode) = decoded.opcode.filter(|_| is_sound) else {
        return [Some(hash((decoded.arg, &operands.bytecode[decoded.offset..decoded.end]))), None];
    };
    let key = |name: &str, meaning: u64, low_bits: u32| Some(hash((name, meaning, low_bits)));
    // What happens inside an inner function is compared there, so here it is no more than its name.
    let of_value = |value: Value<'_>| match value.as_code().and_then(Code::name) {
        Some(name) => !digest(name.index),
        None => digest(value.index),
    };
    let meaning = match (instruction.argument(), opcode.texts) {
        (Argument::Variables(first, second), [one, another]) => {
            return [key(one, of_value(first), 0), key(another, of_value(second), 0)];
        }
        (Argument::Constant(value) | Argument::Name(value) | Argument::Variable(value), _) => of_value(value),
        (Argument::Number(number), _) => number.into(),
        (Argument::Choice(text), _) => hash(text),
        _ => 0,
    };
    [key(name, meaning, opcode.low_bits(decoded.arg.unwrap_or(0))), None]
}

impl Routine for CodeRoutine<'_> {
    fn operations(&self) -> &[Operation] {
        &self.operations
    }

    fn guards(&self) -> &[Guard] {
        &self.guards
    }

    fn describer(&self) -> Box<dyn FnMut(usize) -> Description + '_> {
        let mut instructions = self.code.instructions().peekable();
        let mut meanings = None;
        Box::new(move |position| {
            let offset = self.operations[position].offset as usize;
            while instructions.next_if(|instruction| instruction.offset() < offset).is_some() {}
            let is_second_half = position > 0 && self.operations[position - 1].offset as usize == offset;
            let meanings = meanings.get_or_insert_with(|| Meanings::new(self.code, Reader::Person));
            let Some(&instruction) = instructions.peek() else { return Description::default() };
            let line = instruction.line().map(|line| format!("line {line} of ")).unwrap_or_default();
            Description {
                step: format!(".{}[{offset}]", Field::Code),
                text: describe(instruction, is_second_half, meanings),
                source: line + &self.name(),
            }
        })
    }

    fn guard_describer(&self) -> Box<dyn FnMut(usize) -> Description + '_> {
        let mut handlers = self.code.handlers().into_iter().flatten().enumerate();
        Box::new(move |position| {
            let Some((_, handler)) = handlers.find(|&(at, _)| at == position) else { return Description::default() };
            let (offsets, lasti) = (handler.offsets(), if handler.lasti() { " lasti" } else { "" });
            Description {
                step: format!(".{}[{position}]", Field::Exceptiontable),
                text: format!("{offsets:?} to {} [{}]{lasti}", handler.target(), handler.depth()),
                source: self.name(),
            }
        })
    }

    fn line_constant(&self) -> Option<u32> {
        self.line_constant
    }
}

/// `COMPARE_OP (>)`. An index is left out, as it is not compared.
fn describe<'d>(instruction: Instruction<'d>, is_second_half: bool, meanings: &Meanings<'d>) -> String {
    let (mut name, mut meaning, mut allowance) = (instruction.opname(), String::new(), Allowance::NONE);
    match (instruction.argument(), instruction.decoded.opcode) {
        (Argument::Variables(first, second), Some(opcode)) => {
            name = opcode.texts[usize::from(is_second_half)];
            let variable = if is_second_half { second } else { first };
            allowance.spend(&mut meaning, |out, end| repr::name(variable, true, out, end));
        }
        (Argument::Target(target), Some(opcode)) => meaning = format!("{} {target}", opcode.preposition),
        _ => meanings.write(&instruction, &mut allowance, &mut meaning),
    }
    let mut text = match instruction.arg() {
        Some(_) if !meaning.is_empty() => format!("{name} ({meaning})"),
        Some(arg) => format!("{name} {arg}"),
        None => name.into(),
    };
    text.extend(meanings.fault(&instruction).map(|fault| format!(" !! {}", fault.text())));
    text
}
