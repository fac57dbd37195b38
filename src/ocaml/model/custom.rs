//! How a custom block lies in the arena.

use super::node;
use crate::ocaml::primitive::custom::Decoded;
use crate::ocaml::spec::{Builtin, Tag};
use crate::wire::{Arena, Node};

/// A custom block in the arena.
#[derive(Clone, Copy, Default)]
pub(crate) struct Custom<'d> {
    pub(crate) identifier: &'d str,
    pub(crate) payload: &'d [u8],
    /// As the block states them, if it does.
    pub(crate) sizes: (u32, u64),
}

impl<'d> Custom<'d> {
    pub(crate) fn of(arena: &'d Arena<'_>, node: Node) -> Self {
        let [identifier, payload, size_32, size_64] = *arena.children(node) else { return Self::default() };
        Self {
            identifier: str::from_utf8(arena.bytes(arena.node(identifier))).unwrap_or_default(),
            payload: arena.bytes(arena.node(payload)),
            sizes: (arena.node(size_32).bits() as u32, arena.node(size_64).bits()),
        }
    }

    /// Stores the block, and gives a node for it that is not pushed yet.
    pub(crate) fn store(self, arena: &mut Arena<'_>, tag: Tag) -> Node {
        let (identifier, payload) =
            (node::string(arena, self.identifier.as_bytes()), node::string(arena, self.payload));
        let parts = [identifier, payload, node::int(self.sizes.0.into()), node::int(self.sizes.1 as i64)];
        let parts = parts.map(|part| arena.push(part));
        arena.with_children(tag as u8, &parts)
    }

    pub(crate) fn builtin(self) -> Option<Builtin> {
        Builtin::identified(self.identifier.as_bytes())
    }

    pub(crate) fn content(self) -> Option<Decoded<'d>> {
        self.builtin()?.read(self.payload).ok().map(|(content, _)| content)
    }

    /// Why no reader could read the block back, if so.
    pub(crate) fn fault(self) -> Option<&'static str> {
        if self.identifier.is_empty() || self.identifier.contains('\0') {
            return Some("a custom block's identifier cannot be empty or hold a NUL");
        }
        let fits = self.builtin().is_none_or(|builtin| builtin.measure(self.payload).is_some());
        (!fits).then_some("the payload is not one of this built-in custom block")
    }
}
