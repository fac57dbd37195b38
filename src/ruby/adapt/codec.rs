//! Ruby's Marshal as the command sees it.

#[cfg(feature = "json")]
use super::factory::RubyFactory;
use super::view::RubyView;
use crate::Result;
use crate::ruby::model::Document;
use crate::ruby::read::{ReadOptions, Stream, recognises};
use crate::ruby::spec::{MAJOR, MINOR};
#[cfg(feature = "json")]
use crate::ruby::write::WriteOptions;
use crate::view::{Codec, Contents, Part, Parts, Spelling, View};
use crate::wire::{Row, Silent, Trace, path};
use alloc::{boxed::Box, format, string::String, vec, vec::Vec};
use core::cell::OnceCell;

struct Parsed<'a> {
    document: Document<'a>,
    bytes: &'a [u8],
    /// The document with its nested streams read, if it has any.
    opened: OnceCell<Option<Document<'a>>>,
}

impl<'a> Parsed<'a> {
    fn shown(&self) -> &Document<'a> {
        self.opened.get_or_init(|| self.document.opened(self.bytes)).as_ref().unwrap_or(&self.document)
    }
}

impl Contents for Parsed<'_> {
    fn root(&self) -> u32 {
        self.document.root
    }

    #[cfg(feature = "envelope")]
    fn steps(&self) -> usize {
        self.shown().arena.edges.len()
    }

    fn view(&self) -> Box<dyn View + '_> {
        Box::new(RubyView::new(self.shown()))
    }

    fn spelling(&self) -> Vec<Spelling> {
        vec![("version", format!("{MAJOR}.{}", self.document.minor).into())]
    }

    fn validate(&self) -> Result<()> {
        self.document.validate()
    }

    fn to_bytes(&self) -> Result<Vec<u8>> {
        self.document.to_bytes()
    }

    #[cfg(feature = "json")]
    fn exact(&self) -> Box<dyn crate::view::Describe + '_> {
        Box::new(super::exact::Exact::new(&self.document))
    }
}

/// Whether more values follow. Other bytes after a value, which MRI ignores, are kept as they are.
fn continues(bytes: &[u8], offset: usize) -> bool {
    offset == 0 || matches!(bytes.get(offset..), Some(&[MAJOR, minor, ..]) if minor <= MINOR)
}

/// The next value of a file. An empty file lacks one.
fn next<'a>(stream: &mut Stream<'a>, trace: &mut impl Trace) -> Result<Document<'a>> {
    stream.next_traced(trace).unwrap_or_else(|| Document::parse(&[]))
}

impl Codec for ReadOptions {
    fn parts<'a>(&self, bytes: &'a [u8]) -> Parts<'a> {
        let mut stream = Some(Stream::with_options(bytes, self));
        Box::new(core::iter::from_fn(move || {
            let mut values = stream.take()?;
            let start = values.offset();
            if !continues(bytes, start) {
                let rest = bytes.get(start..).filter(|rest| !rest.is_empty())?;
                return Some(Ok(Part::Raw { name: "trailing", bytes: rest }));
            }
            Some(next(&mut values, &mut Silent).map(|document| {
                let bytes = bytes.get(start..values.offset()).unwrap_or_default();
                stream = Some(values);
                let contents = Box::new(Parsed { document, bytes, opened: OnceCell::new() });
                Part::Value { name: path::ROOT, contents, bytes }
            }))
        }))
    }

    fn explain(&self, bytes: &[u8], row: &mut dyn FnMut(Row<'_>)) -> Result<()> {
        let mut values = Stream::with_options(bytes, self);
        while continues(bytes, values.offset()) {
            let start = values.offset();
            let mut shifted = |own: Row<'_>| row(Row { offset: start + own.offset, ..own });
            next(&mut values, &mut (&mut shifted as &mut dyn FnMut(Row<'_>)))?;
        }
        let offset = values.offset();
        if let Some(rest) = bytes.get(offset..).filter(|rest| !rest.is_empty()) {
            row(Row { offset, bytes: rest, meaning: "trailing bytes, which Ruby ignores".into(), ..Row::default() });
        }
        Ok(())
    }

    fn release(&self, bytes: &[u8]) -> Option<String> {
        bytes.get(1).filter(|_| recognises(bytes)).map(|minor| format!("{MAJOR}.{minor}"))
    }
}

#[cfg(feature = "json")]
impl crate::json::FromJson for ReadOptions {
    fn factory(&self, choices: crate::json::Choices) -> Option<Box<dyn crate::view::Factory>> {
        Some(Box::new(RubyFactory::new(&WriteOptions::new().limits(self.limits), choices.symbol_keys)))
    }

    fn restore(&self, parts: Vec<crate::json::ExactPart<'_>>) -> Result<Vec<u8>> {
        super::exact::restore(parts, &self.limits)
    }
}
