//! What values and documents get from the view that all formats share: `Debug`, `==`, and the path in a verdict.

use super::view::RubyView;
use crate::ruby::model::{Document, Value};
use crate::ruby::validate::validate;
use crate::wire::path;
use crate::{Result, view};
use core::fmt;

impl Document<'_> {
    /// Checks that Ruby would load the value, if the classes that it names exist.
    ///
    /// ```
    /// // An array with an encoding
    /// let document = marshalry::ruby::Document::parse(b"\x04\x08I[\0\x06:\x06ET")?;
    /// assert!(document.validate().is_err());
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid), for what Ruby refuses whichever classes exist: an encoding on an
    /// array, a symbol that is broken in its encoding, and the like. Also for what no Ruby writes and no accessor
    /// gives: instance variables or modules on a link or on a name.
    pub fn validate(&self) -> Result<()> {
        validate(self, |value| view::path_to(&RubyView::new(self), path::ROOT, self.root().index, value.index))
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        view::debug(&RubyView::new(self.document), self.index, f)
    }
}

/// Compares by value, cycles included. Class, encoding and instance variables count; spelling does not.
impl<'e> PartialEq<Value<'e>> for Value<'_> {
    fn eq(&self, other: &Value<'e>) -> bool {
        view::equal(&RubyView::new(self.document), self.index, &RubyView::new(other.document), other.index)
    }
}

impl Eq for Value<'_> {}

impl fmt::Debug for Document<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}

/// Compares the roots by value. Spelling and trailing bytes do not count.
impl<'b> PartialEq<Document<'b>> for Document<'_> {
    fn eq(&self, other: &Document<'b>) -> bool {
        self.root() == other.root()
    }
}

impl Eq for Document<'_> {}
