//! What lies around marshal data: compression, base64, cookies, archives, and any other file.
//!
//! | To | Use |
//! |---|---|
//! | take off gzip, base64, a cookie's signature and the like | [`unwrap`], and [`wrap`] to put them on |
//! | read a wheel, a tar or a PyInstaller program | [`Item::archive`] |
//! | search a script, a program, a cache or a dump of memory | [`find()`] |
//!
//! Each gives an [`Item`], whose bytes go to [`File`](crate::File) or to a format's `Document`. The [`manual`] has the
//! rules and the limits.

mod archive;
mod budget;
mod compression;
mod find;
mod item;
mod sight;
mod spec;
mod wrapper;

pub use archive::{Archive, ArchiveKind, Member};
pub use find::{Find, Finds, find};
pub use item::Item;
pub use wrapper::{Wrapper, unwrap, wrap};

#[cfg(any(doc, doctest))]
#[doc = include_str!("../../docs/envelopes.md")]
pub mod manual {}
