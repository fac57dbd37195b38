//! Emits the opcodes, each once, and the tables that give them their numbers.

use super::model::Row;
use super::resolve::{Span, Table};
use crate::codegen::emit::number;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use std::fmt::Debug;

/// The variant of the same name in the crate.
fn namesake(variant: impl Debug) -> Ident {
    format_ident!("{}", format!("{variant:?}"))
}

/// `pypy3.11` becomes `PYPY3_11`.
fn capitals(name: &str) -> String {
    name.to_ascii_uppercase().replace(['.', '/', '+'], "_")
}

/// The distinct opcodes, whatever their numbers. One that a later table redefines is named after that table.
#[derive(Default)]
struct Pool(Vec<(Ident, Row)>);

impl Pool {
    fn name_of(&mut self, row: &Row, table: &Table) -> Ident {
        let unnumbered = Row { code: 0, ..row.clone() };
        if let Some((name, _)) = self.0.iter().find(|(_, known)| *known == unnumbered) {
            return name.clone();
        }
        let is_redefined = self.0.iter().any(|(_, known)| known.name == row.name);
        let name = if is_redefined { format!("{}_OF_{}", row.name, table.name) } else { row.name.clone() };
        let name = format_ident!("{}", capitals(&name));
        self.0.push((name.clone(), unnumbered));
        name
    }
}

/// An `Opcode`, with only the fields that differ from the plain one's.
fn opcode(row: &Row) -> TokenStream {
    let Row { name, texts, .. } = row;
    let operand = row.operand.map_or(format_ident!("None"), namesake);
    let plain = quote!(Opcode::plain(#name, Operand::#operand));
    let (shift, caches) = (number(row.shift), number(row.caches));
    let marks = row.marks.iter().map(|mark| {
        let (bit, (before, after)) = (number(mark.bit), mark.text.split_once("{}").unwrap_or_default());
        quote!(Mark { bit: #bit, before: #before, after: #after })
    });
    let fields = [
        (row.shift > 0).then(|| quote!(shift: #shift)),
        (!row.marks.is_empty()).then(|| quote!(marks: &[#(#marks),*])),
        (!texts.is_empty()).then(|| quote!(texts: &[#(#texts),*])),
        row.preposition.as_ref().map(|preposition| quote!(preposition: #preposition)),
        row.silent.then(|| quote!(is_silent: true)),
        (row.caches > 0).then(|| quote!(caches: #caches)),
        row.ends.then(|| quote!(can_end: true)),
        row.placeholder.then(|| quote!(is_placeholder: true)),
    ];
    let fields: Vec<_> = fields.into_iter().flatten().collect();
    if fields.is_empty() { plain } else { quote!(Opcode { #(#fields,)* ..#plain }) }
}

/// The constant that numbers a table's opcodes, as its difference from its base's.
fn numbering(table: &Table, base: Option<&Table>, pool: &mut Pool) -> TokenStream {
    let constant = |table: &Table| format_ident!("ROWS_{}", capitals(&table.name));
    let old_rows = base.into_iter().flat_map(|base| base.rows.keys());
    let removed = old_rows.filter(|code| !table.rows.contains_key(code)).map(|&code| number(code));
    let is_new = |row: &&Row| base.is_none_or(|base| base.rows.get(&row.code) != Some(row));
    let added = table.rows.values().filter(is_new).map(|row| {
        let (code, name) = (number(row.code), pool.name_of(row, table));
        quote!((#code, Row::#name))
    });
    let (name, base) = (constant(table), base.map_or(format_ident!("NO_ROWS"), constant));
    quote! {
        const #name: Rows = changed(#base, &[#(#removed),*], &[#(#added),*]);
    }
}

fn table_name(table: &Table) -> Ident {
    format_ident!("TABLE_{}", capitals(&table.name))
}

fn table_static(table: &Table) -> TokenStream {
    let Table { name, labels, misnames_cells, .. } = table;
    let (constant, rows) = (table_name(table), format_ident!("ROWS_{}", capitals(name)));
    let (encoding, escapes) = (namesake(table.encoding), namesake(table.escapes));
    let [first_with_argument, jump_unit, float_digits, complex_digits] =
        [table.first_with_argument(), table.jump_unit, table.float_digits, table.complex_digits].map(number);
    let unicode = Literal::usize_unsuffixed(table.unicode);
    quote! {
        static #constant: OpcodeTable = OpcodeTable {
            name: #name, rows: #rows, encoding: Encoding::#encoding, first_with_argument: #first_with_argument,
            jump_unit: #jump_unit, has_labels: #labels, misnames_cells: #misnames_cells, unicode: #unicode,
            float_digits: #float_digits, complex_digits: #complex_digits, escapes: Escapes::#escapes,
        };
    }
}

pub fn emit(tables: &[Table], spans: &[Span]) -> TokenStream {
    let mut pool = Pool::default();
    let numberings: Vec<_> =
        tables.iter().map(|table| numbering(table, table.base.map(|base| &tables[base]), &mut pool)).collect();
    let statics = tables.iter().map(table_static);
    let (names, opcodes): (Vec<_>, Vec<_>) = pool.0.iter().map(|(name, row)| (name, opcode(row))).unzip();
    let spans = spans.iter().map(|span| {
        let (last, table, certainty) = (number(span.last), table_name(&tables[span.table]), namesake(span.certainty));
        quote!((#last, &#table, Certainty::#certainty))
    });
    let unknown = (0..=u8::MAX).map(|code| format!("<{code}>"));
    quote! {
        /// A position in `OPCODES`.
        #[derive(Clone, Copy, Debug)]
        #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "these are Python's names")]
        enum Row { #(#names),* }

        static OPCODES: &[Opcode] = &[#(#opcodes),*];
        #(#numberings)*
        #(#statics)*

        /// The last magic number of each stretch that has one table, in order.
        static SPANS: &[(u16, &OpcodeTable, Certainty)] = &[#(#spans),*];

        /// What `dis` calls an opcode that has no name.
        static UNKNOWN_NAMES: [&str; 256] = [#(#unknown),*];
    }
}
