//! Making new values without knowing the format, for plain JSON.

use crate::Result;
use alloc::vec::Vec;
use num_bigint::BigInt;

/// Each method adds the format's nearest value, and gives its index.
pub(crate) trait Factory {
    fn null(&mut self) -> Result<u32>;
    fn bool(&mut self, value: bool) -> Result<u32>;
    fn int(&mut self, value: i64) -> Result<u32>;
    fn big_int(&mut self, value: &BigInt) -> Result<u32>;
    fn float(&mut self, value: f64) -> Result<u32>;
    fn text(&mut self, value: &str) -> Result<u32>;
    fn bytes(&mut self, value: &[u8]) -> Result<u32>;
    fn list(&mut self, items: &[u32]) -> Result<u32>;

    /// Keys and values in turn.
    fn map(&mut self, entries: &[u32]) -> Result<u32>;

    /// The key of an object in plain JSON.
    fn key(&mut self, key: &str) -> Result<u32> {
        self.text(key)
    }

    /// The bytes of the document that has this root.
    fn finish(&mut self, root: u32) -> Result<Vec<u8>>;
}
