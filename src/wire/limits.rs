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
    pub(crate) input: usize,
    depth: Option<usize>,
    decompressed: Option<usize>,
    pub(crate) output: usize,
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
    #[cfg(feature = "serde")]
    pub(crate) const SERDE_DEPTH: usize = 64;
    /// Documents address their bytes with 32 bits.
    const ADDRESSABLE: usize = u32::MAX as usize / 2;

    /// The default limits.
    pub const fn new() -> Self {
        Self { input: 1024 * MIB, depth: None, decompressed: None, output: 256 * MIB }
    }

    /// The most bytes that one value may take: 1 GiB by default, and 2 GiB at most.
    #[must_use]
    pub fn max_input(self, bytes: usize) -> Self {
        Self { input: bytes.min(Self::ADDRESSABLE), ..self }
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
        let limit = self.decompressed.unwrap_or(Self::OCAML_DECOMPRESSED);
        if size <= limit as u64 {
            return Ok(());
        }
        let message = format!("{size} decompressed bytes are over {limit}, the limit max-decompressed");
        Err(Error::new(ErrorKind::LimitExceeded, message))
    }

    #[cold]
    pub(crate) fn too_large(limit: usize) -> Error {
        Error::new(ErrorKind::LimitExceeded, format!("the input is over {limit} bytes, the limit max-input"))
    }

    #[cold]
    pub(crate) fn too_deep(limit: usize) -> Error {
        Error::new(ErrorKind::LimitExceeded, format!("values nest over {limit} deep, the limit max-depth"))
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
