//! The Rust names that the spec's names become, and those that are taken.

use crate::codegen::emit::variant;
use proc_macro2::Ident;
use quote::format_ident;
use std::fmt::Debug;

/// The hand-written methods of `Code`, which a field's accessor must not clash with. A test keeps the list whole.
pub const CODE_METHODS: &[&str] = &[
    "fields",
    "flag_names",
    "get",
    "handlers",
    "has_likely_lines",
    "instructions",
    "int",
    "line_cursor",
    "line_table",
    "lines",
    "listing",
    "positions",
    "release",
    "to_lnotab",
    "value",
    "variables",
    "walk",
];

/// The hand-written methods of `Builder`, which a kind's constructor must not clash with.
pub const BUILDER_METHODS: &[&str] = &[
    "add",
    "big_int",
    "bytes",
    "code",
    "complex",
    "container",
    "document",
    "editable",
    "field",
    "flag",
    "float",
    "id",
    "import",
    "index",
    "insert",
    "int",
    "intern",
    "long",
    "parent",
    "push",
    "push_entry",
    "remove",
    "remove_entry",
    "replace",
    "serialize",
    "set_entry",
    "set_field",
    "set_root",
    "splice",
    "str",
    "str_from_code_points",
    "string",
];

/// The variant of one of the crate's enums that has the same name as this variant of the spec's model.
pub fn namesake(value: impl Debug) -> Ident {
    format_ident!("{}", format!("{value:?}"))
}

/// The name of a constant: `LAYOUT` and `3.11-qualname` become `LAYOUT_3_11_QUALNAME`.
pub fn constant(prefix: &str, name: &str) -> Ident {
    format_ident!("{prefix}_{}", name.to_uppercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_"))
}

/// The name of a method or a parameter: `stop-iteration` becomes `stop_iteration`.
pub fn method(name: &str) -> Ident {
    format_ident!("{}", name.replace('-', "_"))
}

/// Why a name cannot become that of a method or a parameter, given those that are taken.
pub fn unfit_for_method(name: &str, taken: &[&str]) -> Option<&'static str> {
    let name = name.replace('-', "_");
    let is_lower_case = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_');
    if !is_lower_case {
        Some("is not a word in lower case")
    } else if name == "gen" || syn::parse_str::<Ident>(&name).is_err() {
        // `gen` is reserved from Rust 2024 on, which syn does not know.
        Some("is a keyword of Rust")
    } else if name == "clone" || taken.contains(&name.as_str()) {
        Some("is that of a method that exists")
    } else {
        None
    }
}

/// The first name that would become the same enum variant as an earlier one, with that earlier one.
pub fn same_variant<'n>(names: &[&'n str]) -> Option<(&'n str, &'n str)> {
    names.iter().enumerate().find_map(|(position, &name)| {
        let earlier = names[..position].iter().find(|earlier| variant(earlier) == variant(name))?;
        Some((name, *earlier))
    })
}
