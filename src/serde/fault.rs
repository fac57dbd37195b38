//! An error on its way out of serde's recursion.

use crate::wire::path;
use crate::{Error, ErrorKind};
use alloc::{boxed::Box, format, string::String, string::ToString, vec::Vec};
use core::fmt;

/// The error and the steps to its place. Paths cost nothing until something fails.
#[derive(Debug)]
pub(crate) struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    error: Error,
    /// Innermost first.
    steps: Vec<String>,
    missing_field: Option<&'static str>,
}

impl Fault {
    #[cold]
    pub(super) fn within(mut self, step: String) -> Self {
        self.0.steps.push(step);
        self
    }

    /// Makes a missing field the last step of the path, if it is one of the `fields` of the struct that has just failed.
    ///
    /// For flattened structs and tagged enums, serde reads a copy of its own. What is missing may lie anywhere in that.
    #[cold]
    pub(super) fn in_struct(mut self, fields: &[&str]) -> Self {
        match self.0.missing_field.take() {
            Some(field) if self.0.steps.is_empty() && fields.contains(&field) => self.within(format!(".{field}")),
            _ => self,
        }
    }

    #[cold]
    pub(super) fn into_error(self) -> Error {
        let Details { error, steps, .. } = *self.0;
        error.in_path(path::join(path::ROOT, steps.len(), |at| steps[steps.len() - 1 - at].clone()))
    }
}

impl From<Error> for Fault {
    #[cold]
    fn from(error: Error) -> Self {
        Self(Box::new(Details { error, steps: Vec::new(), missing_field: None }))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.error.fmt(f)
    }
}

impl core::error::Error for Fault {}

impl serde::de::Error for Error {
    #[cold]
    fn custom<T: fmt::Display>(message: T) -> Self {
        /// serde quotes unknown fields and variants as they stand in the input, however long they are.
        const LONGEST: usize = 500;
        Self::new(ErrorKind::Serde, crate::wire::text::escaped(message.to_string().as_bytes(), LONGEST))
    }
}

impl serde::de::Error for Fault {
    #[cold]
    fn custom<T: fmt::Display>(message: T) -> Self {
        <Error as serde::de::Error>::custom(message).into()
    }

    #[cold]
    fn missing_field(field: &'static str) -> Self {
        let mut fault = Self::from(<Error as serde::de::Error>::missing_field(field));
        fault.0.missing_field = Some(field);
        fault
    }
}

impl serde::ser::Error for Fault {
    #[cold]
    fn custom<T: fmt::Display>(message: T) -> Self {
        serde::de::Error::custom(message)
    }
}
