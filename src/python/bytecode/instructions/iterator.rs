//! The instructions of a code object.

use super::decode::{Decoded, Decoder};
use super::opcodes::Operand;
use super::operands::{Argument, Operands};
use crate::python::bytecode::lines::LineCursor;
use crate::python::model::Code;
use core::{fmt, iter::FusedIterator};

/// One instruction, from [`Code::instructions`]. The accessors have the names of the keys of `dis --json`.
#[derive(Clone, Copy)]
pub struct Instruction<'d> {
    pub(super) decoded: Decoded,
    argument: Argument<'d>,
    line: Option<u32>,
}

impl<'d> Instruction<'d> {
    /// Where it starts in [`Code::code`], in bytes.
    #[inline]
    pub fn offset(&self) -> usize {
        self.decoded.offset
    }

    /// The opcode's number, which differs between releases.
    #[inline]
    pub fn opcode(&self) -> u8 {
        self.decoded.code
    }

    /// The opcode's name, such as `LOAD_CONST`. One that the release lacks is called by its number, as in `<200>`.
    #[inline]
    pub fn opname(&self) -> &'static str {
        self.decoded.name()
    }

    /// The argument as a number, with the bits of any `EXTENDED_ARG` before it, if the opcode takes one.
    #[inline]
    pub fn arg(&self) -> Option<u32> {
        self.decoded.arg
    }

    /// What the argument stands for. [`Code::listing`] gives it as text.
    #[inline]
    pub fn argument(&self) -> Argument<'d> {
        self.argument
    }

    /// The offset that a jump goes to.
    #[inline]
    pub fn target(&self) -> Option<usize> {
        if let Argument::Target(target) = self.argument { Some(target) } else { None }
    }

    /// The line in the source. An instruction that the compiler made up may have none.
    #[inline]
    pub fn line(&self) -> Option<u32> {
        self.line
    }
}

impl fmt::Debug for Instruction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instruction")
            .field("offset", &self.offset())
            .field("opname", &self.opname())
            .field("arg", &self.arg())
            .field("argument", &self.argument)
            .field("line", &self.line)
            .finish()
    }
}

/// The iterator of [`Code::instructions`].
#[derive(Clone)]
pub struct Instructions<'d> {
    operands: Operands<'d>,
    decoder: Decoder<'d>,
    /// The oldest releases have no table of lines, only instructions that set the line.
    lines: Option<LineCursor<'d>>,
    line_last_set: Option<u32>,
}

impl<'d> Instructions<'d> {
    pub(super) fn new(code: Code<'d>, operands: Operands<'d>) -> Self {
        Self { lines: code.line_cursor(), ..Self::without_lines(operands) }
    }

    pub(super) fn without_lines(operands: Operands<'d>) -> Self {
        Self { operands, decoder: operands.decoder(), lines: None, line_last_set: None }
    }
}

impl<'d> Iterator for Instructions<'d> {
    type Item = Instruction<'d>;

    #[inline]
    fn next(&mut self) -> Option<Instruction<'d>> {
        let decoded = self.decoder.next()?;
        if decoded.operand() == Operand::Line {
            (self.lines, self.line_last_set) = (None, decoded.arg);
        }
        let line = self.lines.as_mut().map_or(self.line_last_set, |lines| lines.line_at(decoded.offset));
        Some(Instruction { decoded, argument: self.operands.argument(&decoded), line })
    }
}

impl FusedIterator for Instructions<'_> {}

impl fmt::Debug for Instructions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

impl<'d> Code<'d> {
    /// The instructions, as `dis.get_instructions` of the code's release gives them: `EXTENDED_ARG` is one, and an
    /// inline cache is none. It is lazy, allocates nothing, and takes any bytes for bytecode.
    ///
    /// ```
    /// use marshalry::python::{Argument, Pyc};
    ///
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let pyc = Pyc::parse(bytes)?;
    /// let store = pyc.code().instructions().find(|instruction| instruction.opname() == "STORE_NAME").unwrap();
    /// assert!(matches!(store.argument(), Argument::Name(name) if name.as_str() == Some("sys")));
    /// assert_eq!(store.line(), Some(1));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn instructions(self) -> Instructions<'d> {
        Instructions::new(self, Operands::of(self))
    }
}
