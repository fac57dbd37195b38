//! The crate's errors as Python's exceptions.

use crate::objects::class;
use marshalry::ErrorKind;
use pyo3::prelude::*;

/// An exception on its way to Python. It exists so that `?` takes the crate's errors as well as Python's.
pub struct Failure(Box<PyErr>); // One word, so that a `Result` stays in registers.

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// A `marshalry.Error` of the package's own, which has no place in an input.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::raise(kind, message.into(), None, None)
    }

    /// The same, with a place.
    pub fn at(kind: ErrorKind, message: &str, offset: Option<usize>, path: Option<String>) -> Self {
        let places = [offset.map(|offset| format!("at byte {offset:#x}")), path.as_ref().map(|it| format!("in {it}"))];
        let place = places.into_iter().flatten().collect::<Vec<_>>().join(", ");
        Self::raise(kind, format!("{message} ({place})"), offset, path)
    }

    /// An error of the crate, with a sentence more.
    pub fn with_hint(error: marshalry::Error, hint: &str) -> Self {
        Self::raise(error.kind(), format!("{error}. {hint}"), error.offset(), error.path().map(String::from))
    }

    /// For an object that a format has no place for.
    pub fn unmarshallable(object: &Bound<'_, PyAny>) -> Self {
        match object.get_type().name() {
            Ok(name) => Self::new(ErrorKind::Inexpressible, format!("unmarshallable object of type {name}")),
            Err(error) => error.into(),
        }
    }

    /// For a kind of value that the crate has gained since this package was written.
    pub fn unknown_kind(kind: impl std::fmt::Display) -> Self {
        Self::new(ErrorKind::Inexpressible, format!("the package has no Python type for a value of kind {kind}"))
    }

    fn raise(kind: ErrorKind, message: String, offset: Option<usize>, path: Option<String>) -> Self {
        Python::attach(|py| {
            let exception = match kind {
                ErrorKind::Truncated => class!(py, "marshalry._errors", "TruncatedError"),
                ErrorKind::LimitExceeded => class!(py, "marshalry._errors", "LimitError"),
                _ => class!(py, "marshalry._errors", "Error"),
            };
            let exception = exception.and_then(|class| class.call1((message, format!("{kind:?}"), offset, path)));
            exception.map_or_else(|error| error, PyErr::from_value).into()
        })
    }
}

impl From<marshalry::Error> for Failure {
    fn from(error: marshalry::Error) -> Self {
        let error = error.worded_for_command();
        Self::raise(error.kind(), with_keywords(&error.to_string()), error.offset(), error.path().map(String::from))
    }
}

/// Turns the command's flags in a message into the package's keywords, which have the same names.
fn with_keywords(message: &str) -> String {
    let mut message = message.replace("limit max-", "limit max_").replace("--max-", "max_");
    // The advice to run a command stays as it is.
    let advised = [("Try --python ", "Try"), ("Try --format python --python ", "Try loads with")];
    for (flags, words) in advised {
        if let Some((before, after)) = message.split_once(flags) {
            let release = after.split(' ').next().unwrap_or_default().trim_end_matches(['.', ',', ';']);
            message = format!("{before}{words} python=\"{release}\"{}", &after[release.len()..]);
        }
    }
    message.replace("--python names", "The keyword python names")
}

impl From<PyErr> for Failure {
    #[cold]
    fn from(error: PyErr) -> Self {
        Self(error.into())
    }
}

impl From<pyo3::CastError<'_, '_>> for Failure {
    fn from(error: pyo3::CastError<'_, '_>) -> Self {
        PyErr::from(error).into()
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        *failure.0
    }
}
