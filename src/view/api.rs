//! The public methods and traits that are the same in each format. They are written once here, and stamped into each
//! format so that its types are plain ones.

use super::{Style, View, tree::tree};
use alloc::string::String;
use core::fmt;

/// Adds them to a format's `Value`, `Document` and `Builder`. Its `Value` must have the field `index`, and:
///
/// - `fn view(self) -> impl View`;
/// - `fn as_shown<R>(self, look: impl FnOnce(&dyn View, u32) -> R) -> R`, which lends the value as the command has it;
/// - `fn limits(self) -> Limits`, those that its document was parsed with;
/// - `fn spells(self, text: &str) -> bool`, whether it is a string of that text.
///
/// For the examples, `$module` is the format's name, `$pair` the bytes of the sequence of `"ann"` and 7, and `$shown`
/// its notation.
macro_rules! common_api {
    (module: $module:literal, pair: $pair:literal, shown: $shown:literal) => {
        impl Value<'_> {
            /// An integer that fits and is not negative.
            #[inline]
            pub fn as_u64(self) -> Option<u64> {
                match self.as_i64() {
                    Some(small) => small.try_into().ok(),
                    None => self.as_bigint()?.try_into().ok(),
                }
            }

            /// Whether the value has a [length](Self::len), and that is 0.
            pub fn is_empty(self) -> bool {
                self.len() == Some(0)
            }

            /// The value at a JSON pointer (RFC 6901), such as `/users/3/id`, in the plain JSON that
            /// `marshalry to-json` prints for this value. So a mapping whose keys are not all distinct strings is an
            /// array of `[key, value]`.
            ///
            /// It is `None` where the pointer is malformed or leads nowhere, and where the JSON has something that is
            /// no value of the document: one of those pairs, say, or what lies in the bytes that a Ruby object dumped.
            /// Each step may look through all of its container.
            ///
            /// ```
            #[doc = concat!("let document = marshalry::", $module, "::Document::parse(", stringify!($pair), ")?;")]
            /// assert_eq!(document.root().pointer("/1").unwrap(), 7);
            /// assert_eq!(document.root().pointer("/2"), None);
            /// # Ok::<(), marshalry::Error>(())
            /// ```
            pub fn pointer(self, pointer: &str) -> Option<Self> {
                $crate::view::pointer::follow(&self.view(), self.index, pointer).map(|index| Self { index, ..self })
            }
        }

        /// Prints the value as `marshalry show` does: on several lines if it is wide, with `&1` and `*1` for what is
        /// shared, and with long strings cut. `{:#}` cuts nothing.
        ///
        /// ```
        #[doc = concat!("let document = marshalry::", $module, "::Document::parse(", stringify!($pair), ")?;")]
        #[doc = concat!("assert_eq!(document.root().to_string(), ", stringify!($shown), ");")]
        /// # Ok::<(), marshalry::Error>(())
        /// ```
        impl core::fmt::Display for Value<'_> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                self.as_shown(|view, index| $crate::view::api::display(view, index, f))
            }
        }

        /// Gives the value in the shape of plain JSON, as `marshalry to-json` prints it. There are two differences. An
        /// integer of over 128 bits is a string of its digits. A format that is not
        /// [human-readable](serde::Serializer::is_human_readable) gets bytes that are no text, and floats that are not
        /// finite, as they are.
        ///
        /// A cycle is an error, and so is depth or repetition beyond the [`Limits`](crate::Limits).
        ///
        /// ```
        #[doc = concat!("let document = marshalry::", $module, "::Document::parse(", stringify!($pair), ")?;")]
        /// assert_eq!(serde_json::to_string(&document.root())?, r#"["ann",7]"#);
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        #[cfg(feature = "serde")]
        impl serde::Serialize for Value<'_> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> core::result::Result<S::Ok, S::Error> {
                self.as_shown(|view, index| $crate::view::serialize::serialize(view, index, &self.limits(), serializer))
            }
        }

        /// Prints the [root](Document::root).
        impl core::fmt::Display for Document<'_> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                core::fmt::Display::fmt(&self.root(), f)
            }
        }

        /// Gives the [root](Document::root).
        #[cfg(feature = "serde")]
        impl serde::Serialize for Document<'_> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> core::result::Result<S::Ok, S::Error> {
                serde::Serialize::serialize(&self.root(), serializer)
            }
        }

        $crate::view::api::compares! {
            /// Whether the value is this integer.
            [i8, i16, i32, i64, isize, u8, u16, u32] |value, number| value.as_i64() == Some(*number as i64);
            /// Whether the value is this integer.
            [u64, usize] |value, number| value.as_u64() == Some(*number as u64);
            /// Whether the value is this integer.
            [i128, u128] |value, number| value.as_bigint() == Some((*number).into());
            /// Whether the value is a float that equals this one.
            [f64] |value, number| value.as_f64() == Some(*number);
            /// Whether the value is a float that rounds to this one.
            [f32] |value, number| value.as_f64().is_some_and(|own| own as f32 == *number);
            /// Whether the value is this `bool`.
            [bool] |value, truth| value.as_bool() == Some(*truth);
            /// Whether the value spells this text: a string of any encoding, Python's `bytes` or a Ruby symbol.
            [str, &str, alloc::string::String, &alloc::string::String] |value, text| value.spells(text);
        }

        // A second `PartialEq` for a type such as `u8` or `f64` would stop Rust from inferring the right side of
        // `assert_eq!(bytes, [])` or `total == parts.sum()` in every program that uses this crate. Strings have several
        // already, and `i128` is rare and is all that a literal needs, as in `7 == value`.
        $crate::view::api::compares_reversed!(i128, str, &str, alloc::string::String);

        impl<'a> Document<'a> {
            /// Makes a document whose root is the value that `make` gives.
            ///
            /// ```
            #[doc = concat!("let document = marshalry::", $module, "::Document::build(|builder| Ok(builder.int(7)))?;")]
            /// assert_eq!(document.root(), 7);
            /// # Ok::<(), marshalry::Error>(())
            /// ```
            ///
            /// # Errors
            ///
            /// The error of `make`, or [`ForeignId`](crate::ErrorKind::ForeignId) for an id of another document.
            pub fn build(
                make: impl FnOnce(&mut Builder<'_, 'a>) -> $crate::Result<$crate::Id>,
            ) -> $crate::Result<Self> {
                Self::new().with_root(make)
            }

            fn with_root(
                mut self,
                make: impl FnOnce(&mut Builder<'_, 'a>) -> $crate::Result<$crate::Id>,
            ) -> $crate::Result<Self> {
                let mut builder = self.builder();
                let root = make(&mut builder)?;
                builder.set_root(root)?;
                Ok(self)
            }
        }

        $crate::view::api::write_to! {
            /// ```
            #[doc = concat!("let bytes = ", stringify!($pair), ";")]
            /// let mut file = Vec::new();
            #[doc = concat!("marshalry::", $module, "::Document::parse(bytes)?.write_to(&mut file)?;")]
            /// assert_eq!(file, bytes);
            /// # Ok::<(), marshalry::Error>(())
            /// ```
            Document
        }
    };
}

/// Implements `value == other` for each of the types.
macro_rules! compares {
    ($(#[$doc:meta] [$($type:ty),*] |$value:ident, $other:ident| $is_equal:expr;)*) => {$($(
        #[$doc]
        impl PartialEq<$type> for Value<'_> {
            fn eq(&self, $other: &$type) -> bool {
                let $value = *self;
                $is_equal
            }
        }
    )*)*};
}

/// Implements `other == value` for each of the types.
macro_rules! compares_reversed {
    ($($type:ty),*) => {$(
        impl PartialEq<Value<'_>> for $type {
            fn eq(&self, value: &Value<'_>) -> bool {
                value == self
            }
        }
    )*};
}

/// Adds `write_to` to a type that has `to_bytes`.
macro_rules! write_to {
    ($(#[$example:meta])* $type:ident) => {
        #[cfg(feature = "std")]
        impl $type<'_> {
            /// Writes what [`to_bytes`](Self::to_bytes) gives, and flushes the writer. The bytes are made first, so a
            /// value that cannot be written leaves the writer untouched.
            ///
            $(#[$example])*
            ///
            /// # Errors
            ///
            /// As [`to_bytes`](Self::to_bytes), and [`Io`](crate::ErrorKind::Io) if the writer fails.
            pub fn write_to(&self, mut writer: impl std::io::Write) -> $crate::Result<()> {
                writer.write_all(&self.to_bytes()?)?;
                Ok(writer.flush()?)
            }
        }
    };
}

pub(crate) use {common_api, compares, compares_reversed, write_to};

pub(crate) fn display(view: &dyn View, index: u32, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let style = Style { full: f.alternate(), ..Style::DEFAULT };
    if f.width().is_none() && f.precision().is_none() {
        return tree(view, index, style, f);
    }
    // Padding needs the whole text.
    let mut text = String::new();
    tree(view, index, style, &mut text)?;
    f.pad(&text)
}
