//! Reading wrappers. They open before a value's tag, and their instance variables follow its last byte.

use super::errors::quoted;
use super::{Frame, Phase, Reader};
use crate::ruby::model::{MAX_WRAPPERS, too_many_wrappers};
use crate::ruby::primitive::packed;
use crate::ruby::spec::{Index, Tag};
use crate::wire::{Input, Node, Trace};
use crate::{Error, ErrorKind, Result};
use alloc::format;

impl<I: Input, T: Trace> Reader<'_, '_, I, T> {
    /// Before a name, MRI takes any number of `IVAR` for one.
    #[inline(never)]
    pub(super) fn read_encoded_name(&mut self, mut byte: u8) -> Result<()> {
        let mut ivars = 0;
        while byte == Tag::Ivar.byte() {
            ivars += 1;
            if ivars > MAX_WRAPPERS {
                return Err(too_many_wrappers());
            }
            byte = self.input.byte()?;
        }
        if byte != Tag::Symbol.byte() {
            let found = if byte == Tag::Symlink.byte() { "a symlink with an encoding".into() } else { quoted(byte) };
            return Err(Error::new(ErrorKind::Malformed, format!("a name must be a symbol, not {found}")));
        }
        self.wrap(Node::scalar(Tag::Ivar as u8, 0).marked(ivars - 1))?;
        self.top.left = 0;
        self.read_symbol(Tag::Symbol)
    }

    /// Adds a wrapper to the value that is being read, and gives the wrapper's node.
    fn wrap(&mut self, wrapper: Node) -> Result<u32> {
        if self.top.phase != Phase::Wrapped {
            let index = self.add(Node::scalar(Tag::Wrapped as u8, 0));
            self.open(Phase::Wrapped, Tag::Wrapped, index, 0, self.top.depth);
        }
        self.top.marks += u8::from(Tag::of(wrapper) != Tag::Extended);
        if self.top.marks > MAX_WRAPPERS {
            return Err(too_many_wrappers());
        }
        self.top.left = 1;
        Ok(self.add(wrapper))
    }

    #[inline(always)]
    pub(super) fn read_wrap_ivars(&mut self, tag: Tag) -> Result<()> {
        if !T::ON
            && self.top.phase != Phase::Wrapped
            && let Some((node, length)) = self.flagged_string()
        {
            self.input.take(length)?;
            self.add_leaf(Tag::String, node);
            return Ok(());
        }
        self.row(tag, false, |_| "instance variables follow the value".into());
        self.wrap(Node::scalar(tag as u8, 0)).map(drop)
    }

    /// Looks ahead for the commonest value of all, a string with nothing but its encoding flag, which needs only
    /// one node. Gives that and the count of its bytes.
    #[inline(always)]
    fn flagged_string(&self) -> Option<(Node, usize)> {
        let position = self.input.position();
        let (&byte, rest) = self.input.bytes().get(position..)?.split_first()?;
        let (length, width) = packed::peek_length(rest).filter(|_| byte == Tag::String.byte())?;
        let [suffix @ .., flag] = *rest.get(width + length..)?.first_chunk::<4>()?;
        let usual = Some(suffix) == self.flag_suffix && (flag == Tag::True.byte() || flag == Tag::False.byte());
        let node = Node::in_input(Tag::String as u8, position + 1 + width, length).marked(flag);
        usual.then_some((node, 1 + width + length + suffix.len() + 1))
    }

    pub(super) fn read_wrap_name(&mut self, tag: Tag) -> Result<()> {
        self.row(tag, false, |_| "".into());
        let index = self.wrap(Node::scalar(tag as u8, 0))?;
        self.open(Phase::Name, tag, index, 1, self.top.depth + 1);
        Ok(())
    }

    /// Ends a wrapped value whose core is complete, and lines up what is left: its instance variables, innermost
    /// wrapper first.
    #[inline(never)]
    pub(super) fn unwrap(&mut self) {
        let Frame { index, depth, .. } = self.top;
        self.top.marks = 0;
        self.close();
        let node = self.document.arena.node(index);
        let child = |reader: &Self, place: usize| reader.document.arena.children(node).get(place).copied();
        let core = child(self, node.len() - 1).map_or(Node::EMPTY, |core| self.document.arena.node(core));
        for place in 0..node.len() - 1 {
            let wrapper = child(self, place).unwrap_or_default();
            let placeholder = self.document.arena.node(wrapper);
            if place == node.len() - 2 && Tag::of(core).index() == Some(Index::AfterIvars) {
                self.open(Phase::Numbering, Tag::Wrapped, index, 0, depth);
            }
            if Tag::of(placeholder) == Tag::Ivar {
                self.open(Phase::IvarCount, Tag::Ivar, wrapper, 0, depth + 1);
                self.top.marks = placeholder.marks;
            }
        }
    }
}
