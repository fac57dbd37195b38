//! How a reader tells `explain` what each byte is.

use alloc::string::String;

/// A run of bytes and what it means. The rows of a file cover each byte once, in order.
#[derive(Debug, Default)]
pub(crate) struct Row<'r> {
    pub(crate) offset: usize,
    pub(crate) bytes: &'r [u8],
    /// Whether `offset` counts in a decompressed payload instead of the file.
    pub(crate) unpacked: bool,
    /// How many containers are open.
    pub(crate) depth: usize,
    /// The place in the parent: a field's name, `[3]`, `key`. Already escaped and short.
    pub(crate) place: String,
    /// The tag's name in the spec, or nothing for bytes without a tag.
    pub(crate) tag: &'static str,
    /// The reference slot or object index that the value takes.
    pub(crate) slot: Option<usize>,
    /// Already escaped and short.
    pub(crate) meaning: String,
}

/// A reader is generic over this, and builds rows only `if T::ON`, so plain parsing pays nothing.
pub(crate) trait Trace {
    const ON: bool;
    fn row(&mut self, row: Row<'_>);
}

pub(crate) struct Silent;

impl Trace for Silent {
    const ON: bool = false;
    fn row(&mut self, _: Row<'_>) {}
}

impl Trace for &mut dyn FnMut(Row<'_>) {
    const ON: bool = true;
    fn row(&mut self, row: Row<'_>) {
        self(row);
    }
}
