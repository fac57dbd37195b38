//! The methods and traits that every format has, for OCaml.

use crate::ocaml::container::CompilerFile;
use crate::ocaml::edit::Builder;
use crate::ocaml::model::view::DocumentView;
use crate::ocaml::model::{Document, Value};
use crate::view::View;
use crate::view::api::{common_api, write_to};

common_api! {
    module: "ocaml",
    pair: b"\x84\x95\xa6\xbe\0\0\0\x06\0\0\0\x02\0\0\0\x05\0\0\0\x05\xa0\x23ann\x47",
    shown: r#"("ann", 7)"#
}

write_to!(CompilerFile);

impl Value<'_> {
    fn view(self) -> impl View {
        DocumentView::new(self.arena())
    }

    fn as_shown<R>(self, look: impl FnOnce(&dyn View, u32) -> R) -> R {
        look(&self.view(), self.index)
    }

    #[cfg(feature = "serde")]
    fn limits(self) -> crate::Limits {
        self.document.limits
    }

    fn spells(self, text: &str) -> bool {
        self.as_bytes() == Some(text.as_bytes())
    }
}
