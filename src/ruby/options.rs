//! Choices for reading and writing.

use crate::Limits;

/// How to read.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(super) limits: Limits,
}

impl ReadOptions {
    /// The defaults.
    pub const fn new() -> Self {
        Self { limits: Limits::new() }
    }

    /// Sets the bounds on the input.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits }
    }
}

/// How to write.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    pub(super) limits: Option<Limits>,
}

impl WriteOptions {
    /// The defaults.
    pub const fn new() -> Self {
        Self { limits: None }
    }

    /// Sets the bounds, in place of those that the document was parsed with. Only the depth applies, since Marshal
    /// never has to repeat a shared object.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits: Some(limits) }
    }
}
