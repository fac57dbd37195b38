//! The choices that plain JSON leaves open.

use alloc::string::String;

/// How [`File::to_json_with`](crate::File::to_json_with) writes plain JSON.
///
/// ```
/// use marshalry::{File, JsonOptions};
///
/// let file = File::new(b"\xdb\x02\0\0\0z\x02hir\0\0\0\0")?; // a list that holds itself
/// let mut json = String::new();
/// file.to_json_with(&JsonOptions::new().refs(true), &mut json)?;
/// assert_eq!(json, "[\"hi\",{\"$ref\":\"#\"}]\n");
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct JsonOptions {
    pub(super) refs: bool,
    pub(super) blocks: bool,
    pub(super) path: Option<String>,
}

impl JsonOptions {
    /// The defaults: a cycle is an error, and whatever looks like an OCaml list is written as one array.
    pub const fn new() -> Self {
        Self { refs: false, blocks: false, path: None }
    }

    /// Whether a cycle becomes `{"$ref": "#/json/pointer"}` instead of an error.
    ///
    /// Other shared values are still written out wherever they are used, unless that would pass
    /// [`Limits::max_output`](crate::Limits::max_output). Then each is written once, and referred to after.
    #[must_use]
    pub fn refs(self, refs: bool) -> Self {
        Self { refs, ..self }
    }

    /// Whether each OCaml block is written as it is, so that the list `[1; 2]` is `[1,[2,0]]`. The bytes do not tell
    /// the pair `("b", 0)` from the list `["b"]`, and without this option both are `["b"]`.
    #[must_use]
    pub fn blocks(self, blocks: bool) -> Self {
        Self { blocks, ..self }
    }

    /// Writes the whole file as one line, `{"path": path, "value": …}`. Values after the first go into an array under
    /// `"more"`, and the pointers of [`refs`](Self::refs) count from the start of that line.
    #[must_use]
    pub fn path(self, path: impl Into<String>) -> Self {
        Self { path: Some(path.into()), ..self }
    }
}
