//! Exact JSON, both ways. What MRI would spell the same way anyhow is left unsaid.

mod describe;
mod implied;
mod restore;
mod scalars;
mod wrappers;

use super::spec::Tag;
use super::{Kind, Value, float};
pub(super) use implied::Exact;
pub(super) use restore::restore;

/// The key of an object's or a struct's own fields.
fn fields_key(tag: Tag) -> &'static str {
    if tag.kind() == Some(Kind::Object) { "ivars" } else { "members" }
}

fn is_usual_flonum(value: Value<'_>) -> bool {
    let is_bare = value.wrappers().is_empty() && value.core().extra == 0 && value.tag() == Kind::Float.tag();
    let is_usual = |number| float::is_flonum(number) && float::to_text(number).as_bytes() == value.payload();
    is_bare && value.as_f64().is_some_and(is_usual)
}
