//! Conversions that know no document: numbers, text, single nodes, and how Python prints them.

pub(crate) mod nodes;
pub(crate) mod notation;
pub(crate) mod number;
pub(crate) mod path;
pub(crate) mod tag_choice;
pub(crate) mod text;
