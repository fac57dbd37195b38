//! One parsed value of a file, for the format-neutral code.

use crate::Result;
use crate::python::container::Pyc;
use crate::python::model::Document;
use crate::view::{Contents, Spelling, View};
use alloc::{boxed::Box, format, vec, vec::Vec};
#[cfg(feature = "bytecode")]
use {
    crate::python::bytecode::listing,
    crate::python::bytecode::release::{self, Told},
    crate::view::bytecode::Listing,
    alloc::string::String,
    core::cell::OnceCell,
};

/// A value of a file, without the header before it and the bytes after it.
pub(super) struct Body<'a> {
    pub(super) parsed: Parsed<'a>,
    /// What the bytecode tells of its release. For a `.pyc` that is worked out when it is first needed.
    #[cfg(feature = "bytecode")]
    pub(super) told: OnceCell<Option<Told>>,
}

pub(super) enum Parsed<'a> {
    Bare(Document<'a>),
    Pyc(Pyc<'a>),
}

impl<'a> Body<'a> {
    pub(super) fn new(parsed: Parsed<'a>) -> Self {
        Self {
            parsed,
            #[cfg(feature = "bytecode")]
            told: OnceCell::new(),
        }
    }

    fn document(&self) -> &Document<'_> {
        match &self.parsed {
            Parsed::Bare(document) => document,
            Parsed::Pyc(pyc) => pyc.document(),
        }
    }

    #[cfg(feature = "bytecode")]
    fn told(&self) -> Option<&Told> {
        self.told.get_or_init(|| release::instead_of_header(self.document())).as_ref()
    }
}

impl Contents for Body<'_> {
    fn root(&self) -> u32 {
        self.document().root
    }

    fn view(&self) -> Box<dyn View + '_> {
        Box::new(self.document())
    }

    #[cfg(feature = "bytecode")]
    fn warnings(&self) -> Vec<String> {
        let warning = match (&self.parsed, self.told()) {
            (Parsed::Bare(document), Some(told)) => told.warning_for_bare(document),
            (Parsed::Pyc(pyc), Some(told)) => Some(told.warning_for_header(pyc.release())),
            (_, None) => release::warning_for_table(self.document()),
        };
        warning.into_iter().collect()
    }

    #[cfg(feature = "bytecode")]
    fn list_bytecode(&self, root: &str, request: &mut Listing<'_>) -> Result<()> {
        let document = self.document();
        match self.told().filter(|told| told.release != document.release) {
            Some(told) => {
                let (body, options) = release::source(document);
                listing::list(&Document::parse_with(body, &options.release(told.release))?, root, request)
            }
            None => listing::list(document, root, request),
        }
    }

    fn spelling(&self) -> Vec<Spelling> {
        let flagged = &self.document().flagged_references;
        let first_few = flagged.get(..8).unwrap_or(flagged);
        let described = format!("{} with FLAG_REF, from numbers {first_few:?} on", flagged.len());
        if flagged.is_empty() { Vec::new() } else { vec![("references", described.into())] }
    }

    fn validate(&self) -> Result<()> {
        match &self.parsed {
            Parsed::Bare(document) => document.validate(),
            Parsed::Pyc(pyc) => {
                pyc.validate_code().map_err(|error| error.counted_from(pyc.header().length()))?;
                // The header lies before this part, so its error has a path but no offset.
                pyc.header().validate()
            }
        }
    }

    fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = self.document().to_bytes()?;
        bytes.truncate(bytes.len() - self.document().trailing().len());
        Ok(bytes)
    }

    #[cfg(feature = "json")]
    fn exact(&self) -> Box<dyn crate::view::Describe + '_> {
        Box::new(self.document())
    }
}
