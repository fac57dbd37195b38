//! The paths that errors give to a place in a value, such as `code.consts[3].names`.

use crate::python::spec::{Kind, ReleaseSpec, Shape, spec_of};
use crate::wire::Node;
use crate::wire::decimal::with_int;
use crate::wire::text::joined;
use alloc::string::String;

/// What the paths into a code object start with.
pub(crate) const CODE: &str = "code";

pub(crate) fn root(node: Option<Node>) -> &'static str {
    if node.is_some_and(|node| spec_of(node).kind == Kind::Code) { CODE } else { crate::wire::path::ROOT }
}

/// The name of a child of a code object or a slice.
pub(crate) fn field_name(parent: Node, release: &ReleaseSpec, position: usize) -> Option<&'static str> {
    match spec_of(parent).shape {
        Shape::Fields(names) => names.get(position).copied(),
        Shape::Code => release.layout.fields.get(position).map(|field| field.name()),
        _ => None,
    }
}

/// The part of a path that leads from a container to one of its children. In a mapping, the step to a value shows its
/// key, which `key` prints.
pub(crate) fn step(parent: Node, release: &ReleaseSpec, position: usize, key: impl FnOnce() -> String) -> String {
    // `explain` asks for a step for each value, and `format!` would take most of its time.
    match (field_name(parent, release, position), spec_of(parent).shape) {
        (Some(name), _) => joined([".", name]),
        (_, Shape::Pairs) if position.is_multiple_of(2) => {
            with_int(position / 2, |number| joined([".keys[", number, "]"]))
        }
        (_, Shape::Pairs) => joined(["[", &key(), "]"]),
        _ => with_int(position, |number| joined(["[", number, "]"])),
    }
}
