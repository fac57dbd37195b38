//! serde over [`View`](crate::view::View) and [`Factory`](crate::view::Factory).

mod access;
mod de;
mod fault;
mod ser;

pub(crate) use de::deserialize;
pub(crate) use ser::serialize;
