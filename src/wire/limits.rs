//! Every bound on hostile input.

use super::{Error, ErrorKind, Result};
use alloc::format;

const MIB: usize = 1 << 20;

/// Bounds on what an input may cost. The defaults are far above real files.
///
/// ```
/// use marshalry::{ErrorKind, Limits, python::{Document, ReadOptions}};
///
/// let options = ReadOptions::new().limits(Limits::new().max_depth(2));
/// let error = Document::parse_with(b")\x01)\x01N", &options).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::LimitExceeded);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The lower of `chosen_input` and what `memory` allows.
    pub(crate) input: usize,
    chosen_input: usize,
    memory: Option<usize>,
    depth: Option<usize>,
    decompressed: Option<usize>,
    pub(crate) output: usize,
    pub(crate) serde_depth: usize,
}

impl Limits {
    /// CPython's `MAX_MARSHAL_STACK_DEPTH`.
    pub(crate) const PYTHON_DEPTH: usize = 2_000;
    /// MRI has no limit but its stack, which ends before this.
    #[cfg(feature = "ruby")]
    pub(crate) const RUBY_DEPTH: usize = 100_000;
    /// A list nests as deep as it is long, so only the input's size bounds an OCaml value.
    #[cfg(feature = "ocaml")]
    pub(crate) const OCAML_DEPTH: usize = usize::MAX;
    #[cfg(feature = "ocaml")]
    const OCAML_DECOMPRESSED: usize = 256 * MIB;
    /// How many wrappers, archives, literals and strings may lie around one value.
    #[cfg(feature = "envelope")]
    pub(crate) const ENVELOPE_LAYERS: usize = 32;
    /// serde recurses on the machine's stack, which must hold this many levels in 256 KiB.
    const SERDE_DEPTH: usize = 64;
    /// A job takes up to 32 bytes for each byte of its input. The rest is for that input itself, the wrappers and
    /// archives around it, and the next file of a walk.
    const MEMORY_PER_BYTE: usize = 40;
    const MEMORY_CONSTANT: usize = MIB;
    /// Documents address their bytes with 32 bits.
    const ADDRESSABLE: usize = u32::MAX as usize / 2;

    /// The default limits.
    pub const fn new() -> Self {
        Self {
            input: 1024 * MIB,
            chosen_input: 1024 * MIB,
            memory: None,
            depth: None,
            decompressed: None,
            output: 256 * MIB,
            serde_depth: Self::SERDE_DEPTH,
        }
    }

    /// The most bytes that one value may take: 1 GiB by default, and 2 GiB at most.
    #[must_use]
    pub fn max_input(self, bytes: usize) -> Self {
        Self { chosen_input: bytes.min(Self::ADDRESSABLE), ..self }.with_lowest_input()
    }

    /// The most memory that a job may take, its input included. There is no such limit by default.
    ///
    /// The refusal comes before the work: an input, or what it unpacks to, is refused if the
    /// [worst case](Self::memory_for) of its size is over the limit.
    ///
    /// ```
    /// use marshalry::{File, FileOptions, Limits};
    ///
    /// let options = FileOptions::new().limits(Limits::new().max_memory(16 << 20));
    /// assert!(File::with_options(&vec![b'N'; 100_000], &options).is_ok());
    /// let error = File::with_options(&vec![b'N'; 1_000_000], &options).unwrap_err();
    /// assert!(error.message().contains("max-memory"));
    /// ```
    #[must_use]
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }.with_lowest_input()
    }

    /// The most memory that any job takes for an input of this size, once it is unpacked.
    pub const fn memory_for(input_bytes: usize) -> usize {
        input_bytes.saturating_mul(Self::MEMORY_PER_BYTE).saturating_add(Self::MEMORY_CONSTANT)
    }

    /// How many bytes of input, or of unpacked data, fit the limit on memory.
    pub(crate) fn input_within_memory(&self) -> usize {
        self.memory.map_or(usize::MAX, |memory| memory.saturating_sub(Self::MEMORY_CONSTANT) / Self::MEMORY_PER_BYTE)
    }

    fn with_lowest_input(self) -> Self {
        Self { input: self.chosen_input.min(self.input_within_memory()), ..self }
    }

    /// The setting that bounds the size of the input.
    pub(crate) fn input_bound(&self) -> InputBound {
        if self.input < self.chosen_input { InputBound::MaxMemory } else { InputBound::MaxInput }
    }

    /// How deep values may nest, the outermost counting as 1. By default 2,000 for Python, 100,000 for Ruby, and
    /// unbounded for OCaml.
    #[must_use]
    pub fn max_depth(self, levels: usize) -> Self {
        Self { depth: Some(levels), ..self }
    }

    /// The most bytes that compressed data may unpack to, through all its layers: 2 GiB at most. By default an OCaml
    /// value that is given directly has 256 MiB, and the wrappers and archives of an input have a budget that grows
    /// with its size, from 14 MiB.
    #[must_use]
    pub fn max_decompressed(self, bytes: usize) -> Self {
        Self { decompressed: Some(bytes.min(Self::ADDRESSABLE)), ..self }
    }

    /// The most bytes that repeating shared values may add to an output that cannot refer back to them: plain
    /// JSON, serde, and formats without references. 256 MiB by default.
    #[must_use]
    pub fn max_output(self, bytes: usize) -> Self {
        Self { output: bytes, ..self }
    }

    /// How deep serde follows the values of an input or a document, the outermost counting as 1: 64 by default.
    ///
    /// serde recurses on the thread's stack, and only this limit stops it on a cycle. The default fits a stack of
    /// 256 KiB. Allow about 4 KiB for each further level, and more for a type with large fields.
    ///
    /// ```
    /// use marshalry::{Limits, python::{ReadOptions, from_slice, from_slice_with}};
    ///
    /// let deep = [b")\x01".repeat(99), b"N".to_vec()].concat();
    /// assert!(from_slice::<serde_json::Value>(&deep).is_err());
    /// let options = ReadOptions::new().limits(Limits::new().max_serde_depth(100));
    /// assert!(from_slice_with::<serde_json::Value>(&deep, &options).is_ok());
    /// ```
    #[cfg(feature = "serde")]
    #[must_use]
    pub fn max_serde_depth(self, levels: usize) -> Self {
        Self { serde_depth: levels, ..self }
    }

    pub(crate) fn depth_or(&self, default: usize) -> usize {
        self.depth.unwrap_or(default)
    }

    #[cfg(feature = "envelope")]
    pub(crate) fn chosen_decompressed(&self) -> Option<usize> {
        self.decompressed
    }

    /// How many bytes may come out of the wrappers and archives of an input, unless more is asked for.
    ///
    /// Parsing may take 32 times the memory of its input, so 14 MiB keep an input of 1 MiB under 512 MB. Beyond that
    /// size, the ratio is far above that of real archives, and far below that of a bomb.
    #[cfg(feature = "envelope")]
    pub(crate) fn envelope_budget(input_length: usize) -> u64 {
        const RATIO: u64 = 64;
        (input_length.saturating_sub(MIB) as u64).saturating_mul(RATIO).saturating_add(14 * MIB as u64)
    }

    /// Checks what expanded sharing adds to an output.
    pub(crate) fn check_output(&self, added: u64) -> Result<()> {
        if added <= self.output as u64 {
            return Ok(());
        }
        let message = format!("repeating the shared values would add over {} bytes, the limit max-output", self.output);
        Err(Error::new(ErrorKind::LimitExceeded, message))
    }

    #[cfg(feature = "ocaml")]
    pub(crate) fn check_decompressed(&self, size: u64) -> Result<()> {
        if size > self.input_within_memory() as u64 {
            return Err(InputBound::MaxMemory.passed(self.input_within_memory()));
        }
        let limit = self.decompressed.unwrap_or(Self::OCAML_DECOMPRESSED);
        if size <= limit as u64 {
            return Ok(());
        }
        let message = format!("{size} decompressed bytes are over {limit}, the limit max-decompressed");
        Err(Error::new(ErrorKind::LimitExceeded, message))
    }

    #[cold]
    pub(crate) fn input_refusal(&self) -> Error {
        self.input_bound().passed(self.input)
    }

    #[cold]
    pub(crate) fn too_large(limit: usize) -> Error {
        InputBound::MaxInput.passed(limit)
    }

    #[cfg(feature = "serde")]
    #[cold]
    pub(crate) fn too_deep_for_serde(limit: usize) -> Error {
        let message = format!("values nest over {limit} deep or form a cycle, which serde cannot follow");
        Error::new(ErrorKind::LimitExceeded, message).with_hint("Limits::max_serde_depth sets that depth")
    }

    #[cold]
    pub(crate) fn too_deep(limit: usize) -> Error {
        Error::new(ErrorKind::LimitExceeded, format!("values nest over {limit} deep, the limit max-depth"))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum InputBound {
    MaxInput,
    MaxMemory,
}

impl InputBound {
    /// The error for an input of more than this many bytes.
    #[cold]
    pub(crate) fn passed(self, bytes: usize) -> Error {
        let message = match self {
            Self::MaxInput => format!("the input is over {bytes} bytes, the limit max-input"),
            Self::MaxMemory => {
                format!("the data is over {bytes} bytes once unpacked, so it may need more than the limit max-memory")
            }
        };
        Error::new(ErrorKind::LimitExceeded, message)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
