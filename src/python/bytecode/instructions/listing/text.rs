//! A code object laid out as Python's `dis` does it.

use super::super::iterator::{Instruction, Instructions};
use super::super::meaning::Meanings;
use super::super::repr;
use super::Page;
use crate::python::model::Code;
use crate::view::paint::Paint;
use core::fmt::{self, Write};

const LINE_WIDTH: usize = 4;
/// The opcode's name starts this column, and its argument ends it.
const NAME_AND_ARG_WIDTH: usize = 26;

pub(super) fn write<'d>(
    code: Code<'d>,
    meanings: &Meanings<'d>,
    place: &str,
    color: bool,
    page: &mut Page<'_>,
) -> fmt::Result {
    page.meaning.clear();
    page.allowance.spend(&mut page.meaning, |out, end| repr::code_object(code, out, end));
    writeln!(page.text, "{}", Paint::Blue.on(format_args!("Disassembly of {} at {place}:", page.meaning), color))?;

    let label_width = "L:".len() + digits(meanings.labels.len()).max(2);
    let offset_width = digits(meanings.operands.bytecode.len()).max(4);
    let mut labels = meanings.labels.iter().zip(1..).peekable();
    let mut previous_line = None;
    for instruction in Instructions::new(code, meanings.operands) {
        write_line_number(instruction.line(), previous_line.replace(instruction.line()), page);
        while labels.next_if(|&(&offset, _)| offset < instruction.offset()).is_some() {}
        match labels.next_if(|&(&offset, _)| offset == instruction.offset()) {
            Some((_, label)) if meanings.operands.table.has_labels => {
                page.blanks(label_width - digits(label) - 1);
                write!(page.text, "L{label}:")?;
            }
            Some(_) => write!(page.text, " {:>label_width$}", ">>")?,
            None => page.blanks(label_width + 1),
        }
        page.number(instruction.offset(), offset_width + 1);
        write_instruction(&instruction, meanings, color, page)?;
        page.hand_on()?;
    }
    write_handlers(code, meanings, color, page)
}

fn digits(number: usize) -> usize {
    number.checked_ilog10().map_or(1, |log| log as usize + 1)
}

/// A new line of the source starts a paragraph. `previous` is that of the instruction before, if there is one.
fn write_line_number(line: Option<u32>, previous: Option<Option<u32>>, page: &mut Page<'_>) {
    if previous == Some(line) {
        return page.blanks(LINE_WIDTH);
    }
    page.text.push_str(if previous.is_some() { "\n" } else { "" });
    match line {
        Some(line) => page.number(line as usize, LINE_WIDTH),
        None => page.text.push_str("  --"),
    }
}

fn write_instruction<'d>(
    instruction: &Instruction<'d>,
    meanings: &Meanings<'d>,
    color: bool,
    page: &mut Page<'_>,
) -> fmt::Result {
    page.text.push(' ');
    page.text.push_str(instruction.opname());
    if let Some(arg) = instruction.arg() {
        page.text.push(' ');
        page.number(arg as usize, (NAME_AND_ARG_WIDTH - 1).saturating_sub(instruction.opname().len()));
        page.meaning.clear();
        meanings.write(instruction, &mut page.allowance, &mut page.meaning);
        if color && !page.meaning.is_empty() {
            write!(page.text, " ({})", Paint::Green.on(&page.meaning, color))?;
        } else if !page.meaning.is_empty() {
            page.text.extend([" (", &page.meaning, ")"]);
        }
    }
    end_line(meanings.fault(instruction).map(|fault| fault.text()), color, page)
}

#[inline]
fn end_line(fault: Option<&str>, color: bool, page: &mut Page<'_>) -> fmt::Result {
    if let Some(fault) = fault {
        write!(page.text, "  {}", Paint::Red.on(format_args!("!! {fault}"), color))?;
    }
    page.text.write_char('\n')
}

fn write_handlers(code: Code<'_>, meanings: &Meanings<'_>, color: bool, page: &mut Page<'_>) -> fmt::Result {
    for (position, handler) in code.handlers().into_iter().flatten().enumerate() {
        page.text.push_str(if position == 0 { "ExceptionTable:\n  " } else { "  " });
        // A label names the end of a stretch, and an offset its last pair of bytes.
        let end = handler.offsets().end.saturating_sub(if meanings.operands.table.has_labels { 0 } else { 2 });
        for (offset, after) in [(handler.offsets().start, " to "), (end, " -> "), (handler.target(), " ")] {
            meanings.write_place(offset, &mut page.text);
            page.text.push_str(after);
        }
        write!(page.text, "[{}]{}", handler.depth(), if handler.lasti() { " lasti" } else { "" })?;
        end_line(
            (!meanings.starts_instruction(handler.target())).then_some("no instruction starts at the handler"),
            color,
            page,
        )?;
        page.hand_on()?;
    }
    Ok(())
}
