//! Appending to a writer's output.

use alloc::vec::Vec;

/// Appends the first `length` bytes of `window`.
///
/// Most strings are short, and a copy of fixed size that is cut back afterwards is much faster than a call to
/// `memcpy`. That needs readable bytes after the string, hence the window.
#[inline(always)]
pub(crate) fn put_prefix(out: &mut Vec<u8>, window: &[u8], length: usize) {
    const CHUNK: usize = 32;
    match window.first_chunk::<CHUNK>() {
        Some(chunk) if length <= CHUNK => {
            let end = out.len() + length;
            out.extend_from_slice(chunk);
            out.truncate(end);
        }
        _ => out.extend_from_slice(window.get(..length).unwrap_or_default()),
    }
}
