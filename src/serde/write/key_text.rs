//! A map's key as it stands in the path of an error.

use super::{Head, Place, Shape, Sink};
use crate::wire::output::Output;
use crate::wire::text::{BRIEF, escaped};
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String};
use core::fmt::Display;
use num_bigint::BigInt;
use serde::Serialize;

/// The key in Rust's notation, unless it is a container.
#[cold]
pub(super) fn of<K: Serialize + ?Sized>(key: &K) -> Option<String> {
    String::from_utf8(super::serialize(key, KeyText(Output::default()), 1).ok()?).ok()
}

struct KeyText(Output);

impl KeyText {
    fn show(&mut self, value: impl Display) -> Result<()> {
        self.0.put_slice(format!("{value}").as_bytes());
        Ok(())
    }
}

impl Sink for KeyText {
    fn output(&mut self) -> &mut Output {
        &mut self.0
    }

    fn null(&mut self) -> Result<()> {
        self.show("None")
    }

    fn bool(&mut self, value: bool) -> Result<()> {
        self.show(value)
    }

    fn int(&mut self, value: i64) -> Result<()> {
        self.show(value)
    }

    fn big_int(&mut self, value: &BigInt) -> Result<()> {
        self.show(value)
    }

    fn float(&mut self, value: f64) -> Result<()> {
        self.show(format_args!("{value:?}"))
    }

    fn text(&mut self, value: &str, _: Place) -> Result<()> {
        self.bytes(value.as_bytes())
    }

    fn bytes(&mut self, value: &[u8]) -> Result<()> {
        self.show(format_args!("\"{}\"", escaped(value, BRIEF)))
    }

    fn head(&self, _: Shape, _: usize, _: Place) -> Result<Head> {
        Err(Error::new(ErrorKind::Serde, "a container has no short notation"))
    }
}
