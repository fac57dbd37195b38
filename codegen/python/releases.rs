//! Emits the table of releases.

use super::model::{Check, Release, Shape, Spec, Tag, Version};
use super::tags::namesake;
use crate::codegen::emit::{number, variant};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// Tables that many releases have in common, each emitted once.
#[derive(Default)]
struct Pool(Vec<TokenStream>);

impl Pool {
    fn index(&mut self, table: TokenStream) -> usize {
        let text = table.to_string();
        self.0.iter().position(|known| known.to_string() == text).unwrap_or_else(|| {
            self.0.push(table);
            self.0.len() - 1
        })
    }
}

fn optional(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(quote!(None), |value| quote!(Some(#value)))
}

fn path(tag: &Tag) -> TokenStream {
    let name = variant(&tag.name);
    quote!(Tag::#name)
}

fn byte_table(spec: &Spec, python: Version) -> TokenStream {
    let mask = if spec.flag.from <= python { !spec.flag.bit } else { u8::MAX };
    let tag_at = |byte: u8| spec.tags_read_by(python).find(|tag| tag.byte.0 == byte & mask);
    let entries = (0..=u8::MAX).map(|byte| optional(tag_at(byte).map(path)));
    quote!([#(#entries),*])
}

fn row(spec: &Spec, stage: &Release, is_final: bool, tags: usize) -> TokenStream {
    let (python, tags_of) = (stage.python(), stage.tags());
    let Release { name, also, sorts_sets, bytes_names, .. } = stage;
    let (magic, first, last) = (number(stage.magic), number(*stage.magics().start()), number(*stage.magics().end()));
    let magic_end = stage.magic_end.unwrap_or(spec.pyc.magic_end).map(number);
    let (header, version) = (namesake(stage.header), number(stage.version));
    let hash = optional(stage.hash.map(namesake).map(|name| quote!(SourceHash::#name)));
    let lines = optional(stage.lines.map(namesake).map(|name| quote!(LineTable::#name)));
    let layout = spec.layouts.iter().position(|layout| layout.name == stage.layout);
    let of_shape = |shape| spec.tags_read_by(tags_of).find(|tag| tag.shape == shape).map(path);
    let (end, reference) = (of_shape(Shape::End), optional(of_shape(Shape::Reference)));
    let written = spec.tags.iter().map(|tag| tag.is_written_by(tags_of));
    let own_types = spec.tags_read_by(python).filter(|tag| tag.own_type_until >= Some(python)).map(path);
    let code_flags = spec.code.flags.iter().filter(|flag| python.within(flag.from, flag.until)).map(|flag| {
        let (name, bit) = (&flag.name, number(flag.bit));
        quote!((#name, #bit))
    });
    let (major, minor, has_flag) = (number(python.0), number(python.1), spec.flag.from <= tags_of);
    let [argument_names, signs, whole_instructions] =
        [Check::ArgumentNames, Check::Signs, Check::WholeInstructions].map(|check| stage.checks.contains(&check));
    quote! {
        ReleaseSpec {
            name: #name, also: &[#(#also),*], python: (#major, #minor), is_final: #is_final,
            magic: #magic, magics: #first..=#last, magic_end: [#(#magic_end),*],
            header: HeaderForm::#header, hash: #hash, version: #version, layout: &LAYOUTS[#layout], lines: #lines,
            tags: &BYTE_TABLES[#tags], written: [#(#written),*], own_types: &[#(#own_types),*],
            end: #end, reference: #reference, has_flag: #has_flag, sorts_sets: #sorts_sets, bytes_names: #bytes_names,
            checks_argument_names: #argument_names, checks_signs: #signs,
            checks_whole_instructions: #whole_instructions, code_flags: &[#(#code_flags),*],
        }
    }
}

pub fn tables(spec: &Spec) -> TokenStream {
    let (mut rows, mut byte_tables, mut default) = (Vec::new(), Pool::default(), 0);
    for release in &spec.releases {
        for stage in release.stages() {
            let tags = byte_tables.index(byte_table(spec, stage.tags()));
            rows.push(row(spec, &stage, stage.magic == release.magic, tags));
        }
        if release.name == spec.default {
            default = rows.len() - 1;
        }
    }
    let (row_count, table_count, byte_tables) = (rows.len(), byte_tables.0.len(), byte_tables.0);
    let (hash_based, check_source) = (number(spec.pyc.hash_based), number(spec.pyc.check_source));
    quote! {
        pub(crate) const HASH_BASED: u32 = #hash_based;
        pub(crate) const CHECK_SOURCE: u32 = #check_source;
        pub(crate) const DEFAULT_RELEASE: usize = #default;
        static BYTE_TABLES: [[Option<Tag>; 256]; #table_count] = [#(#byte_tables),*];
        pub(crate) static RELEASES: [ReleaseSpec; #row_count] = [#(#rows),*];
    }
}
