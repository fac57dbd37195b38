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
    /// The zeros at the top of a long integer, in bytes. They are counted once, because counting them at each use of a
    /// shared integer would take quadratic time.
    padding: usize,
}

impl<'d> Custom<'d> {
    pub(crate) fn new(identifier: &'d str, payload: &'d [u8], sizes: (u32, u64)) -> Self {
        let custom = Self { identifier, payload, sizes, padding: 0 };
        Self { padding: custom.content().map_or(0, |content| content.padding()), ..custom }
    }

    pub(crate) fn of(arena: &'d Arena<'_>, node: Node) -> Self {
        let [identifier, payload, size_32, size_64, padding] = *arena.children(node) else { return Self::default() };
        Self {
            identifier: str::from_utf8(arena.bytes(arena.node(identifier))).unwrap_or_default(),
            payload: arena.bytes(arena.node(payload)),
            sizes: (arena.node(size_32).bits() as u32, arena.node(size_64).bits()),
            padding: arena.node(padding).bits() as usize,
        }
    }

    /// Stores the block, and gives a node for it that is not pushed yet.
    pub(crate) fn store(self, arena: &mut Arena<'_>, tag: Tag) -> Node {
        let parts = [
            node::string(arena, self.identifier.as_bytes()),
            node::string(arena, self.payload),
            node::int(self.sizes.0.into()),
            node::int(self.sizes.1 as i64),
            node::int(self.padding as i64),
        ];
        let parts = parts.map(|part| arena.push(part));
        arena.with_children(tag as u8, &parts)
    }

    pub(crate) fn builtin(self) -> Option<Builtin> {
        Builtin::identified(self.identifier.as_bytes())
    }

    /// What a built-in block holds. An integer comes without its padding.
    pub(crate) fn content(self) -> Option<Decoded<'d>> {
        let (mut content, _) = self.builtin()?.read(self.payload).ok()?;
        if let Decoded::Big(big) = &mut content {
            big.digits = big.digits.get(..big.digits.len().checked_sub(self.padding)?)?;
        }
        Some(content)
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
