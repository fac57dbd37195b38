//! The methods and traits that every format has, for Python.

use crate::python::container::Pyc;
use crate::python::edit::Builder;
use crate::python::model::{Document, Value};
use crate::python::spec::Release;
use crate::view::View;
use crate::view::api::{common_api, write_to};
use crate::{Id, Result};

common_api!(module: "python", pair: b")\x02z\x03anni\x07\0\0\0", shown: "('ann', 7)");

write_to!(Pyc);

impl Value<'_> {
    fn view(self) -> impl View {
        self.document
    }

    fn as_shown<R>(self, look: impl FnOnce(&dyn View, u32) -> R) -> R {
        look(&self.view(), self.index)
    }

    #[cfg(feature = "serde")]
    fn limits(self) -> crate::Limits {
        self.document.limits
    }

    /// `bytes` count too, as they are the strings of Python 2 and of `p4 -G`.
    fn spells(self, text: &str) -> bool {
        self.as_str_bytes().or(self.as_bytes()) == Some(text.as_bytes())
    }
}

impl<'a> Document<'a> {
    /// As [`build`](Self::build), for another release than Python 3.14.
    ///
    /// ```
    /// use marshalry::python::Document;
    ///
    /// let document = Document::build_for("2.7".parse()?, |builder| Ok(builder.str("hi")))?;
    /// assert_eq!(document.to_bytes()?, b"u\x02\0\0\0hi");
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`build`](Self::build).
    pub fn build_for(release: Release, make: impl FnOnce(&mut Builder<'_, 'a>) -> Result<Id>) -> Result<Self> {
        Self::for_release(release).with_root(make)
    }
}
