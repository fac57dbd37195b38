//! Paths such as `code.consts[3].names`.

use alloc::string::String;
use core::fmt::Write;

/// The root of a path into a bare value.
pub(crate) const ROOT: &str = "value";

/// Joins `count` steps, each with its own dot or brackets. The middle of a very long path is left out, and its
/// steps are never asked for.
pub(crate) fn join(root: &str, count: usize, mut step: impl FnMut(usize) -> String) -> String {
    const KEPT_AT_EACH_END: usize = 12;
    let mut path = String::from(root);
    let skipped = count.saturating_sub(2 * KEPT_AT_EACH_END);
    let head = if skipped > 1 { KEPT_AT_EACH_END } else { count };
    path.extend((0..head).map(&mut step));
    if head < count {
        let _ = write!(path, "…({skipped} more)…");
        path.extend((head + skipped..count).map(step));
    }
    path
}
