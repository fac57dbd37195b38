//! This format for the format-neutral code: a channel of values or a compiler's file is a row of parts.

mod api;
#[cfg(feature = "arbitrary")]
mod arbitrary;
#[cfg(feature = "json")]
mod exact;
#[cfg(feature = "json")]
mod restore;

use crate::Result;
use crate::ocaml::container::segments::{Segment, Segments};
use crate::ocaml::model::Document;
use crate::ocaml::model::view::DocumentView;
use crate::ocaml::primitive::magic::Magic;
use crate::ocaml::read::ReadOptions;
use crate::ocaml::spec::{HeaderKind, Shape, Tag};
use crate::ocaml::validate::portability_warnings;
use crate::view::{Codec, Contents, Form, Part, Parts, Spelling, View};
use crate::wire::{Row, Silent};
use alloc::{boxed::Box, format, string::String, vec, vec::Vec};

/// Whether the bytes start as a value or as a compiler's file does.
pub(crate) fn recognises(bytes: &[u8]) -> bool {
    HeaderKind::of(bytes).is_some() || Magic::resembles(bytes)
}

/// A value of a file. Its name, such as `signature`, is the root of its paths.
struct NamedDocument<'a> {
    name: &'static str,
    document: Document<'a>,
}

impl Contents for NamedDocument<'_> {
    fn root(&self) -> u32 {
        self.document.root
    }

    #[cfg(feature = "envelope")]
    fn steps(&self) -> usize {
        self.document.arena.edges.len()
    }

    fn view(&self) -> Box<dyn View + '_> {
        Box::new(DocumentView::new(&self.document.arena))
    }

    fn view_without_lists(&self) -> Box<dyn View + '_> {
        Box::new(DocumentView::without_lists(&self.document.arena))
    }

    fn warnings(&self) -> Vec<String> {
        portability_warnings(&self.document.arena)
    }

    fn spelling(&self) -> Vec<Spelling> {
        let Document { arena, packaging, .. } = &self.document;
        let mut spelling = vec![("header", packaging.header_kind.row().name.into())];
        if arena.nodes.iter().any(|node| matches!(Tag::of(*node).shape(), Shape::Block { colour_bits: 1.., .. })) {
            spelling.push(("colour of blocks", format!("{}", packaging.colour).into()));
        }
        spelling.extend(packaging.uncounted.then(|| ("objects", "not counted".into())));
        spelling.extend(packaging.misstated.map(|misstated| {
            let counts = misstated.stated;
            ("wrong counts", format!("{}, {} and {}", counts.objects, counts.size_32, counts.size_64).into())
        }));
        let padding = packaging.padding.len();
        spelling.extend((padding > 0).then(|| ("padding", format!("{padding} bytes").into())));
        spelling
    }

    fn validate(&self) -> Result<()> {
        let verdict = self.document.validate();
        verdict.map_err(|error| if self.name == crate::wire::path::ROOT { error } else { error.rooted(self.name) })
    }

    fn to_bytes(&self) -> Result<Vec<u8>> {
        self.document.to_bytes()
    }

    #[cfg(feature = "json")]
    fn exact(&self) -> Box<dyn crate::view::Describe + '_> {
        Box::new(exact::Exact::new(&self.document))
    }
}

fn part<'a>((segment, bytes): (Segment<'a>, &'a [u8])) -> Result<Part<'a>> {
    Ok(match segment {
        Segment::Magic(magic, skipped) => {
            let mut rewritten = Vec::new();
            magic.put(skipped, &mut rewritten)?;
            let fields =
                vec![("magic", Form::Text(magic.text().into())), ("kind", Form::Text(magic.kind.name().into()))];
            Part::Header { fields, bytes, rewritten }
        }
        Segment::Value(name, document) => {
            Part::Value { name, contents: Box::new(NamedDocument { name, document }), bytes }
        }
        Segment::Bytes(name, _) => Part::Raw { name, bytes },
    })
}

impl Codec for ReadOptions {
    fn parts<'a>(&self, bytes: &'a [u8]) -> Parts<'a> {
        let mut segments = Segments::new(bytes, self);
        Box::new(core::iter::from_fn(move || Some(segments.next(&mut Silent)?.and_then(part))))
    }

    fn explain(&self, bytes: &[u8], mut row: &mut dyn FnMut(Row<'_>)) -> Result<()> {
        let mut segments = Segments::new(bytes, self);
        core::iter::from_fn(|| segments.next(&mut row)).try_for_each(|segment| segment.map(drop))
    }
}

#[cfg(feature = "json")]
impl crate::json::FromJson for ReadOptions {
    fn restore(&self, parts: Vec<crate::json::ExactPart<'_>>) -> Result<Vec<u8>> {
        restore::file(parts, self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::view::Data;

    fn with_contents(bytes: &str, check: impl FnOnce(&dyn Contents)) {
        let bytes = hex::decode(bytes.replace(' ', "")).unwrap();
        check(&NamedDocument { name: "value", document: Document::parse(&bytes).unwrap() });
    }

    #[test]
    fn a_pair_that_ends_in_zero_is_a_list_in_one_view_only() {
        // Marshal.to_string ("b", 0) []
        with_contents("8495a6be 00000004 00000002 00000005 00000005 a0 2162 40", |pair| {
            assert!(matches!(pair.view().data(pair.root()), Data::Cell { tail: None, .. }));
            assert!(matches!(pair.view_without_lists().data(pair.root()), Data::Sequence(fields) if fields.len() == 2));
            assert_eq!(pair.view().quote(0, b"\x05\n"), r#""\005\n""#);
        });
    }

    /// A 32-bit OCaml wrote the first three, and OCaml 4.13 loads the fourth. OCaml 5.4 loads only the first.
    #[test]
    fn what_only_another_ocaml_loads_passes_with_a_warning() {
        let cases = [
            (
                "00000021 00000001 00000006 00000005 185f7a00 00000010 0000000000000018 00 0000000c 000000000000000001000000",
                None,
            ),
            (
                "00000019 00000001 00000004 00000004 185f7a00 00000008 0000000000000010 00 00000004 00000080",
                Some("32-bit"),
            ),
            (
                "0000001c 00000002 00000006 00000006 a041 185f6e617400 00000004 0000000000000004 00000001 80000000",
                Some("32-bit"),
            ),
            ("00000008 00000001 00000003 00000003 125f6900 00000007", Some("older OCaml")),
        ];
        for (bytes, words) in cases {
            with_contents(&format!("8495a6be {bytes}"), |value| {
                value.validate().unwrap();
                let warnings = value.warnings();
                assert_eq!(warnings.len(), usize::from(words.is_some()), "{warnings:?}");
                assert!(warnings.iter().zip(words).all(|(warning, words)| warning.contains(words)), "{warnings:?}");
            });
        }
    }
}
