//! Conversions that know no document: numbers, text and time.

pub(crate) mod encoding;
pub(crate) mod float;
pub(crate) mod integer;
pub(crate) mod literal;
pub(crate) mod packed;
pub(crate) mod regexp;
pub(crate) mod time;
