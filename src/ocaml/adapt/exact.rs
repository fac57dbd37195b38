//! From values to the exact JSON form. `docs/ocaml.md` lists the keys, which are kept for good.

use crate::ocaml::model::custom::Custom;
use crate::ocaml::model::view::{DocumentView, pointer_form};
use crate::ocaml::model::{Document, node};
use crate::ocaml::primitive::header::Counts;
use crate::ocaml::primitive::number::fits;
use crate::ocaml::spec::{HeaderKind, INT_BITS, Kind, Tag, default_colour};
use crate::view::{Describe, Form};
use crate::wire::Node;
use alloc::{vec, vec::Vec};

pub(crate) const LIST: &str = "list";
pub(crate) const SHARED: &str = "shared";

pub(crate) struct Exact<'d> {
    document: &'d Document<'d>,
    view: DocumentView<'d>,
    /// For each node, how many places hold it.
    uses: Vec<u8>,
}

fn unsigned(number: u64) -> Form<'static> {
    Form::big_int(&number.into())
}

fn counts(counts: Counts) -> Form<'static> {
    Form::Array([counts.objects, counts.size_32, counts.size_64].map(unsigned).into())
}

impl<'d> Exact<'d> {
    pub(crate) fn new(document: &'d Document<'d>) -> Self {
        Self { document, view: DocumentView::new(&document.arena), uses: document.arena.uses(document.root) }
    }

    /// The edges of a list's cell that is spelled as usual.
    fn cell(&self, index: u32) -> Option<[u32; 2]> {
        let arena = &self.document.arena;
        let node = arena.node(index);
        self.view.cell(index).filter(|_| Tag::of(node) == node::usual_tag(node))?;
        arena.children(node).try_into().ok()
    }

    /// The cells from this one up to the first that needs an id or keys of its own.
    fn list(&self, [head, mut tail]: [u32; 2]) -> Form<'d> {
        let mut items = vec![head];
        while let Some([head, next]) = self.cell(tail).filter(|_| self.uses.get(tail as usize) == Some(&1)) {
            items.push(head);
            tail = next;
        }
        let is_plain_end = self.document.arena.node(tail) == node::int(0);
        Form::tagged(LIST, Form::Children(items.into())).with_if(!is_plain_end, "tail", Form::Child(tail))
    }

    /// The form, and the tag that it gets when it names none.
    fn custom(&self, node: Node) -> (Form<'d>, Option<Tag>) {
        let custom = Custom::of(&self.document.arena, node);
        let integer = custom.builtin().zip(custom.content().and_then(|content| content.to_bigint()));
        let integer = integer.filter(|(builtin, value)| !builtin.is_unboxed(value));
        let form = match integer.filter(|(builtin, value)| builtin.encode(value).as_deref() == Some(custom.payload)) {
            Some((builtin, value)) => Form::tagged(builtin.row().name, Form::big_int(&value)),
            None => Form::tagged(Kind::Custom.name(), Form::Text(custom.identifier.into()))
                .with("payload", Form::Bytes(custom.payload.into())),
        };
        let own = custom.builtin().and_then(|builtin| builtin.measure(custom.payload));
        let sizes = Form::Array(vec![unsigned(custom.sizes.0.into()), unsigned(custom.sizes.1)]);
        (form.with_if(own.is_none_or(|own| own.bytes != custom.sizes), "sizes", sizes), own.map(|own| own.tag()))
    }
}

impl Describe for Exact<'_> {
    fn part(&self) -> Vec<(&'static str, Form<'_>)> {
        let Document { arena, packaging, root, .. } = self.document;
        let misstated = packaging
            .misstated
            .map(|misstated| Form::tagged("stated", counts(misstated.stated)).with("actual", counts(misstated.actual)));
        let keys = [
            (
                "model",
                (packaging.header_kind != HeaderKind::Small)
                    .then(|| Form::Text(packaging.header_kind.row().name.into())),
            ),
            ("reserved", (packaging.reserved != 0).then(|| unsigned(packaging.reserved))),
            ("colour", (packaging.colour != default_colour()).then(|| Form::Int(packaging.colour.into()))),
            ("no_sharing", packaging.uncounted.then_some(Form::Bool(true))),
            ("wrong_counts", misstated),
            ("padding", (packaging.padding.len() > 0).then(|| Form::Bytes(arena.bytes(packaging.padding).into()))),
            ("packed", (!packaging.packed.is_empty()).then(|| Form::Bytes(packaging.packed.as_slice().into()))),
            ("value", Some(Form::Child(*root))),
        ];
        keys.into_iter().filter_map(|(key, form)| Some((key, form?))).collect()
    }

    fn value(&self, index: u32) -> Form<'_> {
        let arena = &self.document.arena;
        let (node, tag) = (arena.node(index), Tag::of(arena.node(index)));
        let code = Form::Text(tag.name().into());
        let Some(kind) = tag.kind() else {
            return Form::tagged(SHARED, Form::Child(node::resolve(arena, index))).with("code", code);
        };
        // An empty float array always names its code. Without one it would be read back as a block without fields.
        let is_usual = tag == node::usual_tag(node) && (kind != Kind::FloatArray || node.len() > 0);
        let tagged = |content| Form::tagged(kind.name(), content);
        let form = match kind {
            Kind::Int => match Form::int(node.bits() as i64) {
                bare @ Form::Int(_) if is_usual => return bare,
                number => tagged(number).with_if(!fits(node.bits() as i64, INT_BITS), "wraps", Form::Bool(true)),
            },
            Kind::String => match str::from_utf8(arena.bytes(node)) {
                Ok(text) if is_usual => return Form::Text(text.into()),
                _ => tagged(Form::Bytes(arena.bytes(node).into())),
            },
            Kind::Block => match self.cell(index) {
                Some(edges) => self.list(edges),
                None => {
                    tagged(Form::Int(node.extra.into())).with("fields", Form::Children(arena.children(node).into()))
                }
            },
            Kind::Float => tagged(Form::float(f64::from_bits(node.bits()))),
            Kind::FloatArray => tagged(Form::Array(node::floats(arena, node).map(Form::float).collect())),
            Kind::CodePointer | Kind::Infix => pointer_form(arena, node, |edge| edge),
            Kind::Custom => {
                let (form, usual) = self.custom(node);
                return form.with_if(usual != Some(tag), "code", code);
            }
        };
        let colour = node::own_colour(node).map(|colour| Form::Int(colour.into()));
        colour.into_iter().fold(form.with_if(!is_usual, "code", code), |form, colour| form.with("colour", colour))
    }

    fn has_identity(&self, index: u32) -> bool {
        node::is_object(self.document.arena.node(index))
    }
}
