//! Choices for reading and writing.

use crate::Limits;

/// How to read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    pub(super) limits: Limits,
}

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The bounds on the input.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits }
    }
}

/// How to write.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WriteOptions {
    pub(super) limits: Limits,
}

impl WriteOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The bounds on the output. Only the depth applies, since Marshal never has to repeat a shared object.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits }
    }
}
