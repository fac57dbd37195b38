//! Exact JSON, both ways. What MRI would spell the same way anyhow is left unsaid.

mod describe;
mod first_release;
mod implied;
mod order;
mod restore;
mod scalars;
mod wrappers;

use crate::ruby::model::Value;
use crate::ruby::primitive::float;
use crate::ruby::spec::{Kind, Tag};
pub(super) use implied::Exact;
pub(super) use restore::restore;

/// The key of an object's or a struct's own fields.
fn fields_key(tag: Tag) -> &'static str {
    if tag.kind() == Some(Kind::Object) { "ivars" } else { "members" }
}

/// Whether a value of this kind is in UTF-8 where it is not ASCII and names no encoding.
fn defaults_to_utf8(kind: Kind) -> bool {
    matches!(kind, Kind::Symbol | Kind::Regexp | Kind::Class | Kind::Module)
}

fn is_usual_flonum(value: Value<'_>) -> bool {
    let is_bare = value.wrappers().is_empty() && value.core().extra == 0 && value.tag() == Kind::Float.tag();
    let is_usual = |number| float::is_flonum(number) && float::to_text(number).as_bytes() == value.payload();
    is_bare && value.as_f64().is_some_and(is_usual)
}
