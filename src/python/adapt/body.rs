//! One parsed value of a file, for the format-neutral code.

use crate::Result;
use crate::python::container::Pyc;
use crate::python::model::Document;
use crate::view::{Contents, Spelling, View};
use alloc::{boxed::Box, format, string::String, vec, vec::Vec};
#[cfg(feature = "bytecode")]
use {
    crate::python::bytecode::listing,
    crate::python::bytecode::release::{self, Told},
    crate::view::bytecode::Listing,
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

    /// `validate` passes a magic number that a Python near the named one may have written.
    fn warning_for_magic(&self) -> Option<String> {
        let Parsed::Pyc(pyc) = &self.parsed else { return None };
        pyc.header().may_be_of_unknown_release().then(|| {
            let (magic, release) = (pyc.header().magic(), pyc.release().title());
            format!("the magic number {magic} is unknown, so {release} itself would not import the file")
        })
    }

    #[cfg(feature = "bytecode")]
    fn warning_for_bytecode(&self) -> Option<String> {
        match (&self.parsed, self.told()) {
            (Parsed::Bare(document), Some(told)) => told.warning_for_bare(document),
            (Parsed::Pyc(pyc), Some(told)) => Some(told.warning_for_header(pyc.release())),
            (_, None) => release::warning_for_table(self.document()),
        }
    }
}

impl Contents for Body<'_> {
    fn root(&self) -> u32 {
        self.document().root
    }

    #[cfg(feature = "envelope")]
    fn steps(&self) -> usize {
        let document = self.document();
        let codes = (0..document.arena.nodes.len() as u32).filter_map(|index| document.value(index).as_code());
        codes
            .filter_map(|code| code.code())
            .fold(document.arena.edges.len(), |steps, code| steps.saturating_add(code.len()))
    }

    fn view(&self) -> Box<dyn View + '_> {
        Box::new(self.document())
    }

    fn warnings(&self) -> Vec<String> {
        let warning = self.warning_for_magic();
        #[cfg(feature = "bytecode")]
        let warning = warning.into_iter().chain(self.warning_for_bytecode());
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
