//! Emits the table of releases.

use super::model::{Check, Foreign, Release, Shape, Spec, Tag};
use super::names::{constant, namesake};
use crate::codegen::emit::{number, variant};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

/// The tables that releases have in common. Each is emitted once, and named for the first release that has it.
#[derive(Default)]
struct SharedTables {
    names: Vec<(String, Ident)>,
    items: TokenStream,
}

impl SharedTables {
    fn reference(&mut self, name: Ident, table_type: TokenStream, table: TokenStream) -> TokenStream {
        let text = table.to_string();
        if let Some((_, earlier)) = self.names.iter().find(|(known, _)| *known == text) {
            return quote!(&#earlier);
        }
        self.items.extend(quote!(static #name: #table_type = #table;));
        self.names.push((text, name.clone()));
        quote!(&#name)
    }
}

fn optional(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(quote!(None), |value| quote!(Some(#value)))
}

fn path(tag: &Tag) -> TokenStream {
    let name = variant(&tag.name);
    quote!(Tag::#name)
}

fn hex(value: impl std::fmt::LowerHex) -> TokenStream {
    format!("{value:#04x}").parse().unwrap_or_default()
}

/// The fields of a `ReleaseSpec`, each with its value.
type Row = Vec<(&'static str, TokenStream)>;

/// The fields that describe a stage's `.pyc` files and code objects.
fn file_fields(spec: &Spec, stage: &Release, label: &str, shared: &mut SharedTables) -> Row {
    let (magic, first, last) = (number(stage.magic), number(*stage.magics().start()), number(*stage.magics().end()));
    let magic_end = stage.magic_end.unwrap_or(spec.pyc.magic_end).map(hex);
    let (header, layout) = (namesake(stage.header), constant("LAYOUT", &stage.layout));
    let flags = spec.code.flags.iter().filter(|flag| stage.python().within(flag.from, flag.until));
    let flags: Vec<_> =
        flags.map(|flag| (&flag.name, hex(flag.bit))).map(|(name, bit)| quote!((#name, #bit))).collect();
    let count = Literal::usize_unsuffixed(flags.len());
    let flags = shared.reference(constant("CODE_FLAGS", label), quote!([(&str, u32); #count]), quote!([#(#flags),*]));
    let checks = |check| stage.checks.contains(&check).to_token_stream();
    vec![
        ("magic", quote!(#magic)),
        ("magics", quote!(#first..=#last)),
        ("magic_end", quote!([#(#magic_end),*])),
        ("header", quote!(HeaderForm::#header)),
        ("hash", optional(stage.hash.map(namesake).map(|name| quote!(SourceHash::#name)))),
        ("layout", quote!(&#layout)),
        ("lines", optional(stage.lines.map(namesake).map(|name| quote!(LineTable::#name)))),
        ("code_flags", flags),
        ("bytes_names", stage.bytes_names.to_token_stream()),
        ("checks_argument_names", checks(Check::ArgumentNames)),
        ("checks_signs", checks(Check::Signs)),
        ("checks_whole_instructions", checks(Check::WholeInstructions)),
    ]
}

/// The fields that describe the tags that a stage reads and writes.
fn tag_fields(spec: &Spec, stage: &Release, label: &str, shared: &mut SharedTables) -> Row {
    let (python, has_flag) = (stage.python(), spec.flag.from <= stage.tags());
    let read = spec.tags_read_by(stage.tags()).map(path);
    let read = quote!(tags_by_byte(&[#(#read),*], #has_flag));
    let written = spec.tags.iter().filter(|tag| tag.is_written_by(stage.tags())).map(path);
    let written = quote!(tag_set(&[#(#written),*]));
    let refused = spec.tags.iter().filter(|tag| tag.refused_by.contains(&stage.name)).map(path);
    let own_types = spec.tags_read_by(python).filter(|tag| tag.own_type_until >= Some(python)).map(path);
    let of_shape = |shape| spec.tags_read_by(stage.tags()).find(|tag| tag.shape == shape).map(path);
    vec![
        ("version", number(stage.version).to_token_stream()),
        ("tags", shared.reference(constant("READ", label), quote!([Option<Tag>; 256]), read)),
        ("written", shared.reference(constant("WRITTEN", label), quote!([bool; TAGS.len()]), written)),
        ("refused", quote!(&[#(#refused),*])),
        ("own_types", quote!(&[#(#own_types),*])),
        ("end", of_shape(Shape::End).to_token_stream()),
        ("reference", optional(of_shape(Shape::Reference))),
        ("has_flag", has_flag.to_token_stream()),
        ("sorts_sets", stage.sorts_sets.to_token_stream()),
    ]
}

/// A constant for a row. It spells out only what differs from the row before, which makes the table a history.
fn row_constant(name: &Ident, row: &Row, previous: Option<&(Ident, Row)>) -> TokenStream {
    let is_inherited = |position: usize| {
        previous.is_some_and(|(_, earlier)| earlier[position].1.to_string() == row[position].1.to_string())
    };
    let changed = (0..row.len()).filter(|&position| !is_inherited(position)).map(|position| {
        let (field, value) = (format_ident!("{}", row[position].0), &row[position].1);
        quote!(#field: #value)
    });
    let rest = previous.map(|(earlier, _)| quote!(..#earlier));
    quote!(const #name: ReleaseSpec = ReleaseSpec { #(#changed,)* #rest };)
}

fn foreign_row(spec: &Spec, foreign: &Foreign) -> TokenStream {
    let name = &foreign.name;
    let Some([first, last]) = foreign.range.map(|range| range.map(number)) else {
        let start = foreign.start.iter().map(|choice| Literal::byte_string(choice.bytes()));
        return quote!((#name, Signature::Start(&[#(#start),*])));
    };
    let end = spec.pyc.magic_end.map(hex);
    quote!((#name, Signature::Magic(#first..=#last, [#(#end),*])))
}

pub fn tables(spec: &Spec) -> TokenStream {
    let (mut rows, mut constants) = (Vec::<(Ident, Row)>::new(), TokenStream::new());
    let (mut shared, mut default) = (SharedTables::default(), 0);
    for release in &spec.releases {
        for stage in release.stages() {
            let Release { name, also, .. } = &stage;
            let is_final = stage.magic == release.magic;
            let label = if is_final { name.clone() } else { format!("{name}_until_{}", stage.magic) };
            let (major, minor) = (number(stage.python().0), number(stage.python().1));
            let mut row = vec![
                ("name", quote!(#name)),
                ("also", quote!(&[#(#also),*])),
                ("python", quote!((#major, #minor))),
                ("is_final", quote!(#is_final)),
            ];
            row.extend(file_fields(spec, &stage, &label, &mut shared));
            row.extend(tag_fields(spec, &stage, &label, &mut shared));
            let name = constant("RELEASE", &label);
            constants.extend(row_constant(&name, &row, rows.last()));
            rows.push((name, row));
        }
        if release.name == spec.default {
            default = rows.len() - 1;
        }
    }
    let (names, count, shared) = (rows.iter().map(|(name, _)| name), rows.len(), shared.items);
    let (hash_based, check_source) = (number(spec.pyc.hash_based), number(spec.pyc.check_source));
    let foreign = spec.foreign.iter().map(|foreign| foreign_row(spec, foreign));
    let default_doc = format!(" The place of {} in `RELEASES`.", spec.default);
    quote! {
        pub(crate) const HASH_BASED: u32 = #hash_based;
        pub(crate) const CHECK_SOURCE: u32 = #check_source;
        #[doc = #default_doc]
        pub(crate) const DEFAULT_RELEASE: usize = #default;
        #shared
        #constants
        pub(crate) static RELEASES: [ReleaseSpec; #count] = [#(#names),*];
        pub(crate) static FOREIGN: &[(&str, Signature)] = &[#(#foreign),*];
    }
}
