//! An error on its way out of serde's recursion.

use crate::wire::path;
use crate::{Error, ErrorKind};
use alloc::{boxed::Box, string::String, string::ToString, vec::Vec};
use core::fmt;

/// The error and the steps to its place, innermost first. Paths cost nothing until something fails.
#[derive(Debug)]
pub(super) struct Fault(Box<(Error, Vec<String>)>);

impl Fault {
    #[cold]
    pub(super) fn within(mut self, step: String) -> Self {
        self.0.1.push(step);
        self
    }

    #[cold]
    pub(super) fn into_error(self) -> Error {
        let (error, steps) = *self.0;
        error.in_path(path::join(path::ROOT, steps.len(), |at| steps[steps.len() - 1 - at].clone()))
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Box::new((error, Vec::new())))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.0.fmt(f)
    }
}

impl core::error::Error for Fault {}

impl serde::de::Error for Fault {
    #[cold]
    fn custom<T: fmt::Display>(message: T) -> Self {
        // serde quotes unknown fields and variants as they stand in the input.
        Error::new(ErrorKind::Serde, crate::wire::text::escaped(message.to_string().as_bytes(), 500)).into()
    }
}

impl serde::ser::Error for Fault {
    #[cold]
    fn custom<T: fmt::Display>(message: T) -> Self {
        serde::de::Error::custom(message)
    }
}
