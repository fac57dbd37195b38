//! Bytecode as the format-neutral code sees it: a request to list it, and a routine that `diff` can compare.

use super::Style;
use alloc::{boxed::Box, string::String};
use core::fmt::Write;

/// What `dis` is asked for, and what it carries from one value of a file to the next.
pub(crate) struct Listing<'l> {
    /// The names of the code objects to list. With none, all are listed.
    pub(crate) names: &'l [String],
    /// For JSON, the path that each line gives as the file's.
    pub(crate) json_path: Option<&'l str>,
    pub(crate) style: Style,
    pub(crate) out: &'l mut dyn Write,
    /// How many code objects have been listed.
    pub(crate) listed: usize,
    /// How many bytes of long texts may still be printed, once a value has been listed.
    pub(crate) allowance: Option<usize>,
    /// About how many bytes the listings of shared bytecode have added.
    pub(crate) repeated: u64,
}

/// One thing that a routine does. Two are the same if their keys are, and their targets correspond.
#[derive(Clone, Copy)]
pub(crate) struct Operation {
    /// A hash of what it means, without the numbers that depend on where things stand.
    pub(crate) key: u64,
    pub(crate) offset: u32,
    /// The position among the operations that a jump goes to, or [`Operation::NO_TARGET`].
    pub(crate) target: u32,
}

impl Operation {
    pub(crate) const NO_TARGET: u32 = u32::MAX;
}

/// A stretch of operations whose exceptions go to a handler.
#[derive(Clone, Copy)]
pub(crate) struct Guard {
    /// Positions among the operations: the first, the one after the last, and the handler's first.
    pub(crate) positions: [u32; 3],
    /// A number for all else that the entry says.
    pub(crate) key: u32,
}

/// How `diff` treats a member of a value that has a routine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is compared as any other value.
    Plain,
    /// Bytes that the operations or the guards are decoded from.
    Bytecode,
    /// Where in the source the routine stands.
    Lines,
    /// A table that the operations index, whose order means nothing else.
    Pool,
}

/// An operation or a guard in words. All three parts are escaped and short.
#[derive(Default)]
pub(crate) struct Description {
    /// The last step of its path, such as `.code[6]`.
    pub(crate) step: String,
    pub(crate) text: String,
    /// Where it stands in the source, such as `line 2 of f`.
    pub(crate) source: String,
}

/// The bytecode of one code object.
pub(crate) trait Routine {
    fn operations(&self) -> &[Operation];

    fn guards(&self) -> &[Guard];

    /// Describes operations by their positions, which must be asked for in rising order.
    fn describer(&self) -> Box<dyn FnMut(usize) -> Description + '_>;

    /// The same for guards.
    fn guard_describer(&self) -> Box<dyn FnMut(usize) -> Description + '_>;

    /// The item of a pool that is only the routine's own line number, if it has such an item.
    fn line_constant(&self) -> Option<u32>;
}

/// What a format with bytecode tells `diff` of its values.
pub(crate) trait Routines {
    /// The text value that a routine is called by, or `None` for a value that has no routine.
    fn name(&self, index: u32) -> Option<u32>;

    fn role(&self, member: &str) -> Role;

    /// `digest` gives the hash of a value, whatever its spelling.
    fn decode(&self, index: u32, digest: &dyn Fn(u32) -> u64) -> Option<Box<dyn Routine + '_>>;
}

/// The position of the first operation that starts at `offset` or later.
pub(crate) fn position_of(operations: &[Operation], offset: usize) -> u32 {
    operations.partition_point(|operation| (operation.offset as usize) < offset) as u32
}
