//! Code objects.

use super::{Items, Value};
use crate::python::primitive::tag_choice;
use crate::python::spec::{Field, Kind, Release, ReleaseSpec};
use crate::wire::Node;
use alloc::{collections::BTreeSet, format, string::String, vec, vec::Vec};

include!(concat!(env!("OUT_DIR"), "/python_code.rs"));

/// A code object of any release.
///
/// An accessor gives `None` for a field that the release lacks, or that has the wrong type in a file that fails
/// [`validate`](super::Document::validate). [`varnames`](Self::varnames), [`cellvars`](Self::cellvars) and
/// [`freevars`](Self::freevars) also work from Python 3.11 on, where they are not stored.
///
/// ```
/// # let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
/// let pyc = marshalry::python::Pyc::parse(bytes)?;
/// let greet = pyc.code().walk().last().unwrap();
/// assert_eq!(greet.name().and_then(|name| name.as_text()), Some("greet"));
/// assert_eq!(greet.argcount(), Some(1));
/// assert_eq!(greet.lnotab(), None); // Python 3.14 has no such field.
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code<'d>(pub(crate) Value<'d>);

impl<'d> Code<'d> {
    /// The code object as a value.
    #[inline]
    pub fn value(self) -> Value<'d> {
        self.0
    }

    /// The release whose fields it has.
    #[inline]
    pub fn release(self) -> Release {
        self.0.document.release
    }

    /// A stored field, whatever its type.
    #[inline]
    pub fn get(self, field: Field) -> Option<Value<'d>> {
        let position = self.0.as_code()?.release().spec().layout.position(field)?;
        Some(self.0.document.value(*self.0.edges().get(position)?))
    }

    /// The stored fields, in the order written.
    #[inline]
    pub fn fields(self) -> impl Iterator<Item = (Field, Value<'d>)> + Clone + use<'d> {
        let children = self.0.as_code().map(|code| code.0.edges()).unwrap_or_default();
        let values = children.iter().map(move |&index| self.0.document.value(index));
        self.release().code_fields().iter().copied().zip(values)
    }

    /// The names of the known [`flags`](Self::flags) that are set, without the `CO_`: `OPTIMIZED`, `GENERATOR`.
    pub fn flag_names(self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        flag_names(self.release().spec(), self.flags().unwrap_or(0).into())
    }

    /// This code object and all those among its constants at any depth, each once, parents first.
    pub fn walk(self) -> impl Iterator<Item = Code<'d>> + Clone + use<'d> {
        let (mut pending, mut seen) = (vec![self.0], BTreeSet::new());
        core::iter::from_fn(move || {
            loop {
                let value = pending.pop()?;
                if !value.node().is_parent() || !seen.insert(value.index) {
                    continue;
                }
                if let Some(code) = value.as_code() {
                    pending.extend(code.get(Field::Consts));
                    return Some(code);
                }
                pending.extend(value.edges().iter().rev().map(|&index| value.document.value(index)));
            }
        })
    }

    #[inline]
    fn int(self, field: Field) -> Option<i32> {
        self.get(field)?.as_i64()?.try_into().ok()
    }

    /// The names in a field such as `cellvars`. From Python 3.11 on all variables share one table, and `bit` picks the
    /// field's names out of it.
    fn variables(self, field: Field, bit: u8) -> Option<Vec<Value<'d>>> {
        if let Some(names) = self.get(field) {
            return Some(names.items()?.collect());
        }
        let locals = self.localsplusnames()?.zip(self.localspluskinds()?);
        Some(locals.filter(|&(_, kind)| kind & bit != 0).map(|(name, _)| name).collect())
    }
}

pub(crate) fn flag_names(release: &'static ReleaseSpec, flags: i64) -> impl Iterator<Item = &'static str> + Clone {
    release.code_flags.iter().filter(move |&&(_, bit)| flags & i64::from(bit) != 0).map(|&(name, _)| name)
}

/// `OPTIMIZED | NEWLOCALS`, if any known flag is set.
pub(crate) fn describe_flags(release: &'static ReleaseSpec, flags: i64) -> Option<String> {
    Some(flag_names(release, flags).collect::<Vec<_>>().join(" | ")).filter(|names| !names.is_empty())
}

/// The node for an integer field, or why the value does not fit it.
pub(crate) fn int_field(release: &ReleaseSpec, field: Field, value: Option<i64>) -> Result<Node, String> {
    let width = release.layout.int_width;
    match value.filter(|&value| tag_choice::fits_signed(value, width)) {
        Some(value) => Ok(Node::scalar(Kind::Int.tag_where(|tag| tag.width == 4), value as u64)),
        None => Err(format!("the code field {field} is an integer of {} bits", 8 * width)),
    }
}
