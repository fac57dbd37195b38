//! A document as the format-neutral code sees it.

use super::custom::Custom;
use super::{node, notation};
use crate::ocaml::primitive::custom::Decoded;
use crate::ocaml::primitive::literal;
use crate::ocaml::spec::{Kind, Tag};
use crate::view::Form;
use crate::view::{Data, Notation, Spelling, Table, View};
use crate::wire::{Arena, Node, path};
use alloc::{borrow::Cow, format, string::String, vec, vec::Vec};
use core::cell::RefCell;

/// What a block of two fields with the tag 0 has turned out to be.
#[derive(Clone, Copy, Default, PartialEq)]
enum Pair {
    #[default]
    Unknown,
    Cell,
    Tuple,
}

pub(crate) struct DocumentView<'d> {
    arena: &'d Arena<'d>,
    /// Whether a pair is a list's cell shows only at the end of its chain. Remembering the answer for every pair on
    /// the way keeps a walk over a list linear.
    pairs: RefCell<Table<Pair>>,
    finds_lists: bool,
}

impl<'d> DocumentView<'d> {
    pub(crate) fn new(arena: &'d Arena<'d>) -> Self {
        Self { arena, pairs: RefCell::default(), finds_lists: true }
    }

    /// A view in which every block is a block. `("b", 0)` and `["b"]` are the same bytes, so finding lists is a guess.
    pub(crate) fn without_lists(arena: &'d Arena<'d>) -> Self {
        Self { finds_lists: false, ..Self::new(arena) }
    }

    /// The head and the tail, if the value starts a chain of pairs that ends in `[]` or in a cycle.
    pub(crate) fn cell(&self, index: u32) -> Option<(u32, u32)> {
        let cell = node::pair(self.arena, index).filter(|_| self.finds_lists)?;
        let mut pairs = self.pairs.borrow_mut();
        // Changes up to `count` pairs of the chain from one state to another. Gives the value after them, and how many.
        let mark = |pairs: &mut Table<Pair>, from: Pair, to: Pair, count: usize| {
            let (mut at, mut marked) = (index, 0);
            while let Some((_, tail)) = node::pair(self.arena, at).filter(|_| pairs.get(at) == from && marked < count) {
                pairs.set(at, to);
                (at, marked) = (tail, marked + 1);
            }
            (at, marked)
        };
        // The chain is taken for a list first, so that a cycle ends at a cell. If that was wrong, it is marked again.
        let (end, count) = mark(&mut pairs, Pair::Unknown, Pair::Cell, usize::MAX);
        if pairs.get(end) == Pair::Cell || node::is_nil(self.arena.node(end)) {
            return Some(cell);
        }
        mark(&mut pairs, Pair::Cell, Pair::Tuple, count);
        None
    }

    fn fields(&self, node: Node) -> Cow<'d, [u32]> {
        let (edges, resolve) = (node::fields(self.arena, node), |edge: &u32| node::resolve(self.arena, *edge));
        if edges.iter().all(|edge| resolve(edge) == *edge) { edges.into() } else { edges.iter().map(resolve).collect() }
    }

    fn custom_data(&self, node: Node) -> Data<'d> {
        let custom = Custom::of(self.arena, node);
        let data = custom.content().and_then(|content| match content {
            Decoded::Bigarray(array) => (array.floats().map(|floats| Data::Floats(floats.collect())))
                .or_else(|| array.ints().map(|ints| Data::Ints(ints.collect()))),
            number => number.to_i64().map(Data::Int).or_else(|| number.to_bigint().map(Data::BigInt)),
        });
        data.unwrap_or(Data::Bytes(custom.payload.into()))
    }

    /// What the fields' own spelling does not show: references that are wider than they need be, and a list's end.
    fn edge_spelling(&self, index: u32) -> impl Iterator<Item = Spelling> {
        let edges = node::fields(self.arena, self.arena.node(index)).iter().enumerate();
        let tags = edges.map(|(field, edge)| (field, Tag::of(self.arena.node(*edge))));
        let wide: Vec<String> = (tags.filter(|(_, tag)| tag.kind().is_none()))
            .map(|(field, tag)| format!("{} in field {field}", tag.name()))
            .collect();
        let end = self.cell(index).map(|(_, tail)| self.arena.node(tail));
        let end = end.filter(|end| node::is_nil(*end) && *end != node::int(0));
        let wide = (!wide.is_empty()).then(|| ("references", wide.join(", ").into()));
        wide.into_iter().chain(end.map(|end| ("list end", Tag::of(end).name().into())))
    }
}

impl View for DocumentView<'_> {
    fn size(&self) -> usize {
        self.arena.nodes.len()
    }

    fn kind(&self, index: u32) -> &'static str {
        node::kind(self.arena.node(index)).name()
    }

    fn data(&self, index: u32) -> Data<'_> {
        let node = self.arena.node(index);
        match node::kind(node) {
            Kind::Int => Data::Int(node::int_value(node)),
            Kind::String => Data::Bytes(self.arena.bytes(node).into()),
            Kind::Float => Data::Float(f64::from_bits(node.bits())),
            Kind::FloatArray => Data::Floats(node::floats(self.arena, node).collect()),
            Kind::Custom => self.custom_data(node),
            Kind::CodePointer => {
                Data::Bytes(self.arena.bytes(self.arena.node(node::pointer_parts(self.arena, node).0)).into())
            }
            Kind::Block | Kind::Infix => match self.cell(index) {
                Some((head, tail)) => Data::Cell { head, tail: node::is_pair(self.arena.node(tail)).then_some(tail) },
                None => Data::Sequence(self.fields(node)),
            },
        }
    }

    fn variant(&self, index: u32) -> Cow<'_, str> {
        let node = self.arena.node(index);
        match node::kind(node) {
            Kind::Block if node.extra != 0 => format!("tag {}", node.extra).into(),
            Kind::CodePointer | Kind::Infix => format!("offset {}", node::pointer_parts(self.arena, node).1).into(),
            Kind::Custom => notation::custom_type(Custom::of(self.arena, node)),
            _ => "".into(),
        }
    }

    fn has_identity(&self, index: u32) -> bool {
        node::is_object(self.arena.node(index))
    }

    fn notation(&self, index: u32, limit: usize) -> Notation {
        match self.cell(index) {
            Some(_) => notation::list(),
            None => notation::of(self.arena, self.arena.node(index), limit),
        }
    }

    fn quote(&self, _index: u32, excerpt: &[u8]) -> String {
        literal::string(excerpt, usize::MAX)
    }

    fn float_notation(&self, value: f64) -> String {
        literal::float(value)
    }

    fn plain(&self, index: u32) -> Option<Form<'_>> {
        let node = self.arena.node(index);
        match node::kind(node) {
            Kind::Block if node.extra != 0 => Some(
                Form::tagged("tag", Form::Int(node.extra.into())).with("fields", Form::Children(self.fields(node))),
            ),
            Kind::Infix | Kind::CodePointer => {
                Some(pointer_form(self.arena, node, |edge| node::resolve(self.arena, edge)))
            }
            _ => None,
        }
    }

    fn spelling(&self, index: u32) -> Vec<Spelling> {
        let node = self.arena.node(index);
        let mut spelling = vec![("code", Tag::of(node).name().into())];
        spelling.extend(node::own_colour(node).map(|colour| ("colour", format!("{colour}").into())));
        spelling.extend(self.edge_spelling(index));
        if node::kind(node) == Kind::Custom {
            let Custom { identifier, payload, sizes: (size_32, size_64), .. } = Custom::of(self.arena, node);
            spelling.push(("payload", format!("{identifier}, {} bytes", payload.len()).into()));
            spelling.push(("sizes", format!("{size_32} and {size_64}").into()));
        }
        spelling
    }
}

/// An infix or a code pointer in both forms of JSON. `hole` gives what stands for the edge to a closure.
pub(crate) fn pointer_form(arena: &Arena<'_>, node: Node, hole: impl Fn(u32) -> u32) -> Form<'static> {
    let (base, offset) = node::pointer_parts(arena, node);
    let form = Form::tagged(node::kind(node).name(), Form::Int(offset.into()));
    match node::kind(node) {
        Kind::Infix => form.with("closure", Form::Child(hole(base))),
        _ => form.with("digest", Form::Text(literal::hex(arena.bytes(arena.node(base))).into())),
    }
}

/// The path from the root to a value, for an error.
#[cold]
pub(crate) fn path_to(arena: &Arena<'_>, root: u32, index: u32) -> String {
    crate::view::path_to(&DocumentView::new(arena), path::ROOT, node::resolve(arena, root), index)
}
