//! The tree view, `explain`, `diff`, JSON and serde. Nothing here knows a format.

mod build;
mod form;
mod part;
mod view;

pub(crate) use build::Build;
pub(crate) use form::Form;
pub(crate) use part::{Codec, Contents, Part, Parts};
pub(crate) use view::{Data, Member, Name, Notation, Spelling, View};
