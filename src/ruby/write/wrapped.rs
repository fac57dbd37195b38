//! Writing wrappers, and the links that have a node because they are wrapped or oddly spelled.

use super::{Job, UNNUMBERED, UNSEEN, Writer};
use crate::ruby::spec::{Index, Tag};
use crate::wire::Node;
use crate::{Error, ErrorKind, Result};
use core::slice;

impl Writer<'_> {
    #[inline(never)]
    pub(super) fn write_wrapped(&mut self, owner: u32, node: Node) -> Result<()> {
        let (arena, depth) = (self.arena, self.top.depth);
        let core = self.document.core_of(node);
        let mut layers = arena.children(node);
        let is_ivar = |layer: &u32| Tag::of(arena.node(*layer)) == Tag::Ivar;
        let last = |count: usize| &layers[layers.len().saturating_sub(count)..];
        if Tag::of(core).is_link() && arena.children(core).iter().any(|&target| self.slot(target) >= UNNUMBERED) {
            // The wrappers of a link would mean something else around its target.
            layers = last(1);
        } else if self.wants_name() {
            let ivar = last(2).first().filter(|layer| is_ivar(layer));
            let repeats = ivar.map_or(0, |&ivar| arena.node(ivar).marks);
            self.out.extend(core::iter::repeat_n(Tag::Ivar.byte(), repeats.into()));
            layers = last(1 + usize::from(ivar.is_some()));
        }
        self.set_slot(owner, UNNUMBERED);
        for (place, layer) in layers.iter().enumerate() {
            if place + 2 == layers.len() && Tag::of(core).index() == Some(Index::AfterIvars) {
                self.first(Job::Numbering, slice::from_ref(layer), owner, depth);
            }
            if is_ivar(layer) {
                self.first(Job::Ivars, slice::from_ref(layer), owner, depth + 1);
            }
        }
        self.first(Job::Layers, layers, owner, depth);
        Ok(())
    }

    pub(super) fn write_wrap_ivars(&mut self, tag: Tag, _: u32, _: Node) -> Result<()> {
        self.out.push(tag.byte());
        Ok(())
    }

    pub(super) fn write_wrap_name(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.out.push(tag.byte());
        self.first(Job::Name, self.arena.children(node), owner, self.top.depth + 1);
        Ok(())
    }

    #[cold]
    pub(super) fn write_link(&mut self, tag: Tag, _: u32, node: Node) -> Result<()> {
        let target = self.arena.children(node);
        match target.first().map_or(UNSEEN, |&target| self.slot(target)) {
            // An edit has removed or moved the place that spelled the target.
            UNSEEN | UNNUMBERED => {
                let job = if self.wants_name() { Job::Name } else { Job::Values };
                self.first(job, target, 0, self.top.depth);
            }
            slot => self.head(tag, slot.into(), node.extra),
        }
        Ok(())
    }

    pub(super) fn write_symlink(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.write_link(tag, owner, node)
    }

    /// Writes a value that has been met and has no index.
    #[cold]
    pub(super) fn again(&mut self, index: u32) -> Result<()> {
        let tag = Tag::of(self.document.core(index));
        let core = self.arena.children(self.arena.node(index)).last().map_or(&[][..], slice::from_ref);
        if tag.index().is_none() && tag != Tag::Symbol {
            // Wrappers that cannot be linked are written once, so that sharing them cannot blow the output up.
            self.first(Job::Values, core, 0, self.top.depth);
            return Ok(());
        }
        let message = "an object is needed before it has an index: in its own class name, or in the instance \
                       variables of its own _dump";
        Err(Error::new(ErrorKind::Inexpressible, message))
    }

    /// Whether the node that was last taken from the top task stands where only a symbol can.
    fn wants_name(&self) -> bool {
        self.top.job == Job::Name || (self.top.job == Job::Fields && !self.top.run.len().is_multiple_of(2))
    }
}
