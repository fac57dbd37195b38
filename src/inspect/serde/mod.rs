//! serde over [`View`](super::View) and [`Build`](super::Build).

mod access;
mod de;
mod fault;
mod ser;

pub(crate) use de::deserialize;
pub(crate) use ser::serialize;
