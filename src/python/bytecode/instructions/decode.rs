//! Cuts bytecode into instructions. This needs the bytes and the table, and nothing else of the code object.

use super::opcodes::{Encoding, Opcode, OpcodeTable, Operand, unknown_name};

/// The bytes of an instruction or of an inline cache in the encoding [`Encoding::Words`].
const WORD: usize = 2;

/// What no compiler writes. It is marked where it stands, and decoding goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    UnknownOpcode,
    CutShort,
    TooManyExtensions,
    CacheNotZero,
    OperandOutOfRange,
    JumpOutside,
    JumpIntoInstruction,
}

impl Fault {
    pub(super) fn text(self) -> &'static str {
        match self {
            Self::UnknownOpcode => "unknown opcode",
            Self::CutShort => "the bytecode ends inside this instruction",
            Self::TooManyExtensions => "too many EXTENDED_ARG in a row",
            Self::CacheNotZero => "the inline cache is not zero",
            Self::OperandOutOfRange => "operand out of range",
            Self::JumpOutside => "jump to outside the bytecode",
            Self::JumpIntoInstruction => "jump into the middle of an instruction",
        }
    }
}

/// An instruction whose argument is not yet looked up.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decoded {
    pub(super) offset: usize,
    /// Where the next instruction starts, after any caches.
    pub(super) end: usize,
    pub(super) code: u8,
    pub(super) opcode: Option<&'static Opcode>,
    pub(super) arg: Option<u32>,
    pub(super) fault: Option<Fault>,
}

impl Decoded {
    pub(super) fn name(&self) -> &'static str {
        self.opcode.map_or_else(|| unknown_name(self.code), |opcode| opcode.name)
    }

    pub(super) fn operand(&self) -> Operand {
        self.opcode.map_or(Operand::None, |opcode| opcode.operand)
    }

    /// Where a jump goes. It has no target if that would lie before the start.
    #[inline]
    pub(super) fn target(&self, table: &OpcodeTable) -> Option<usize> {
        let distance = || usize::try_from(self.arg?).ok()?.checked_mul(table.jump_unit.into());
        match self.operand() {
            Operand::Forward => self.end.checked_add(distance()?),
            Operand::Backward => self.end.checked_sub(distance()?),
            Operand::Absolute => distance(),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub(super) struct Decoder<'d> {
    table: &'static OpcodeTable,
    bytecode: &'d [u8],
    offset: usize,
    /// What the extensions just before have added to the next argument, and how many bits they stand for.
    extension: u32,
    extension_bits: u32,
}

impl<'d> Decoder<'d> {
    pub(super) fn new(table: &'static OpcodeTable, bytecode: &'d [u8]) -> Self {
        Self { table, bytecode, offset: 0, extension: 0, extension_bits: 0 }
    }
}

impl Iterator for Decoder<'_> {
    type Item = Decoded;

    #[inline(always)]
    fn next(&mut self) -> Option<Decoded> {
        let offset = self.offset;
        let (&code, rest) = self.bytecode.get(offset..)?.split_first()?;
        let opcode = self.table.opcode(code);
        let takes_arg = opcode.map_or(code >= self.table.first_with_argument, |it| it.operand != Operand::None);
        let (width, bits) = match self.table.encoding {
            Encoding::Words => (1, rest.first().copied().map(u32::from)),
            Encoding::Bytes if takes_arg => (2, rest.first_chunk().map(|&pair| u16::from_le_bytes(pair).into())),
            Encoding::Bytes => (0, None),
        };
        let arg = bits.filter(|_| takes_arg).map(|bits| bits | self.extension);
        let length = width + WORD * opcode.map_or(0, |opcode| usize::from(opcode.caches));

        if opcode.is_some_and(|opcode| opcode.operand == Operand::Extension) {
            // The interpreter's argument has 32 bits, and loses what is shifted out of them.
            let step = u8::BITS * width as u32;
            (self.extension, self.extension_bits) =
                (arg.unwrap_or(0) << step, self.extension_bits.saturating_add(step));
        } else {
            (self.extension, self.extension_bits) = (0, 0);
        }
        let fault = match rest.get(width..length) {
            None => Some(Fault::CutShort),
            Some(_) if opcode.is_none() => Some(Fault::UnknownOpcode),
            Some(_) if self.extension_bits >= u32::BITS => Some(Fault::TooManyExtensions),
            Some(caches) => (!is_zero(caches)).then_some(Fault::CacheNotZero),
        };
        self.offset += 1 + length.min(rest.len());
        Some(Decoded { offset, end: self.offset, code, opcode, arg, fault })
    }
}

#[inline(always)]
fn is_zero(caches: &[u8]) -> bool {
    caches.as_chunks::<WORD>().0.iter().all(|&word| word == [0; WORD])
}
