//! The jobs that describe a file to a person: `show`, `explain` and `diff`. Nothing here knows a format.

mod diff;
mod explain;
mod show;

pub use diff::Difference;
pub(crate) use diff::diff;
pub(crate) use explain::explain;
pub(crate) use show::show;
