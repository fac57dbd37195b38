//! The methods and traits that every format has, for Ruby.

use super::view::RubyView;
use crate::ruby::edit::Builder;
use crate::ruby::model::{Document, Value};
use crate::ruby::read::{ReadOptions, recognises};
use crate::ruby::spec::Kind;
use crate::ruby::write::WriteOptions;
use crate::view::api::common_api;
use crate::view::{Table, View};
use alloc::{vec, vec::Vec};

common_api!(module: "ruby", pair: b"\x04\x08[\x07I\"\x08ann\x06:\x06ETi\x0c", shown: r#"["ann", 7]"#);

impl Value<'_> {
    fn view(self) -> impl View {
        RubyView::new(self.document)
    }

    /// The command opens the Marshal streams that objects dumped, as a `Gem::Specification` does. That copies the whole
    /// document and needs the streams to lie in its input, so any other value is first written and parsed alone.
    fn as_shown<R>(self, look: impl FnOnce(&dyn View, u32) -> R) -> R {
        let [input, added] = self.document.arena.pools();
        let is_whole_input = self.index == self.document.root && added.is_empty();
        let bytes = (!is_whole_input && self.holds_stream()).then(|| self.written_alone()).flatten();
        let options = ReadOptions::new().limits(self.document.limits);
        let opened = match &bytes {
            Some(bytes) => Document::parse_with(bytes, &options).ok().and_then(|alone| alone.opened(bytes)),
            None if is_whole_input => self.document.opened(input),
            None => None,
        };
        let value = opened.as_ref().map_or(self, Document::root);
        look(&value.view(), value.index)
    }

    fn holds_stream(self) -> bool {
        let (mut seen, mut pending) = (Table::<bool>::default(), vec![self.index]);
        while let Some(index) = pending.pop() {
            let value = Value { index, ..self };
            if value.kind() == Kind::UserDefined && value.as_bytes().is_some_and(recognises) {
                return true;
            }
            let parents = value.children().filter(|child| self.document.arena.node(child.index).is_parent());
            pending.extend(parents.map(|child| child.index).filter(|&index| !seen.set(index, true)));
        }
        false
    }

    fn written_alone(self) -> Option<Vec<u8>> {
        let alone = Document::build(|builder| builder.import(self)).ok()?;
        alone.to_bytes_with(&WriteOptions::new().limits(self.document.limits)).ok()
    }

    #[cfg(feature = "serde")]
    fn limits(self) -> crate::Limits {
        self.document.limits
    }
}
