//! The methods and traits that every format has, for Ruby.

use super::view::RubyView;
use crate::ruby::edit::Builder;
use crate::ruby::model::{Document, Value};
use crate::view::View;
use crate::view::api::common_api;

common_api!(module: "ruby", pair: b"\x04\x08[\x07I\"\x08ann\x06:\x06ETi\x0c", shown: r#"["ann", 7]"#);

impl Value<'_> {
    fn view(self) -> impl View {
        RubyView::new(self.document)
    }
}
