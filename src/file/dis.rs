//! `dis`: the bytecode in a file.

use super::{File, ShowOptions};
use crate::Result;
use crate::view::Part;
use crate::view::bytecode::Listing;
use crate::view::part::Names;
use alloc::{string::String, vec::Vec};
use core::fmt;

/// What [`File::dis`] lists, and how.
#[derive(Clone, Debug, Default)]
pub struct DisOptions {
    names: Vec<String>,
    json_path: Option<String>,
    show: ShowOptions,
}

impl DisOptions {
    /// The defaults: every code object, as text without colour.
    pub const fn new() -> Self {
        Self { names: Vec::new(), json_path: None, show: ShowOptions::new() }
    }

    /// Lists only the code objects of this name, and of any other name that is given. A name may start with those of
    /// the classes and functions around it, as in `Parser.parse`.
    #[must_use]
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.names.push(name.into());
        self
    }

    /// Writes a line of JSON for each code object, with this as its `"path"`.
    #[must_use]
    pub fn json(self, path: impl Into<String>) -> Self {
        Self { json_path: Some(path.into()), ..self }
    }

    /// Takes [`color`](ShowOptions::color) and [`full`](ShowOptions::full) from these. Constants are printed whole
    /// anyway, until they add up to many times the file's size; `full` goes on for another
    /// [`max_output`](crate::Limits::max_output) bytes.
    #[must_use]
    pub fn show(self, show: ShowOptions) -> Self {
        Self { show, ..self }
    }
}

impl File<'_> {
    /// The releases of Python that may have written code without a header, as far as its layout and its bytecode tell.
    /// [`release`](Self::release) is the one of them that it is read as. There are none for a file without such code,
    /// or if a release was [named](super::FileOptions::python).
    ///
    /// ```
    /// # let pyc = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let without_header = marshalry::File::new(&pyc[16..])?;
    /// assert_eq!(without_header.candidates(), ["3.14"]);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn candidates(&self) -> Vec<&'static str> {
        self.codec().candidates(self.bytes)
    }

    /// Writes the instructions of each of Python's code objects in the file, an outer one before those in it, and
    /// tells how many code objects that were. What no compiler writes is marked with `!!`, and the listing goes on.
    ///
    /// ```
    /// use marshalry::{DisOptions, File};
    ///
    /// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let mut text = String::new();
    /// assert_eq!(File::new(bytes)?.dis(&DisOptions::new().name("greet"), &mut text)?, 1);
    /// assert!(text.contains("LOAD_GLOBAL              1 (print + NULL)"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file does not parse, if `out` fails, or if code objects share so much bytecode that listing it for each
    /// would pass [`max_output`](crate::Limits::max_output). A file without code is no error, and gives 0.
    pub fn dis(&self, options: &DisOptions, out: &mut dyn fmt::Write) -> Result<usize> {
        let (json_path, style) = (options.json_path.as_deref(), options.show.style);
        let mut listing =
            Listing { names: &options.names, json_path, style, out, listed: 0, allowance: None, repeated: 0 };
        let mut names = Names::default();
        for part in self.parts() {
            let part = part?;
            let name = names.next(&part);
            if let Part::Value { contents, .. } = part {
                contents.list_bytecode(&name, &mut listing)?;
            }
        }
        Ok(listing.listed)
    }
}
