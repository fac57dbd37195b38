//! Writing wrappers, and the links that have a node because they are wrapped or oddly spelled.

use super::{Job, UNNUMBERED, WANTED, Writer};
use crate::ruby::spec::{Index, Tag};
use crate::wire::Node;
use crate::{Error, ErrorKind, Result};
use core::slice;

impl Writer<'_> {
    pub(super) fn is_ivar(&self, layer: u32) -> bool {
        Tag::of(self.arena.node(layer)) == Tag::Ivar
    }

    /// The number of a link's target, if that has been written. After an edit, the link may come first.
    fn target_slot(&self, link: Node) -> Option<u32> {
        self.arena.children(link).first().map(|&target| self.slot(target)).filter(|&slot| slot < WANTED)
    }

    #[inline(never)]
    pub(super) fn write_wrapped(&mut self, owner: u32, node: Node) -> Result<()> {
        let (arena, depth, core) = (self.arena, self.top.depth, self.document.core_of(node));
        let mut layers = arena.children(node);
        let wrappers = layers.split_last().map_or(layers, |(_, wrappers)| wrappers);
        let ivar = wrappers.last().filter(|&&layer| self.is_ivar(layer));
        if Tag::of(core).is_link() && self.target_slot(core).is_none() && wrappers.iter().all(|&it| self.is_ivar(it)) {
            // The wrappers of a link would mean something else around its target.
            return self.dispatch(owner, core);
        } else if self.wants_name() {
            let repeats = ivar.map_or(0, |&ivar| arena.node(ivar).marks);
            for _ in 0..repeats {
                self.out.put_byte(Tag::Ivar.byte());
            }
            layers = &layers[wrappers.len() - usize::from(ivar.is_some())..];
        }
        self.set_slot(owner, UNNUMBERED);
        // What is lined up last is done first.
        if let [outer @ .., innermost, _] = layers {
            self.first(Job::OuterIvars, outer, owner, depth + 1);
            if Tag::of(core).index() == Some(Index::AfterIvars) {
                self.first(Job::Numbering, slice::from_ref(innermost), owner, depth);
            }
            self.first(Job::Ivars, ivar.map_or(&[], slice::from_ref), owner, depth + 1);
        }
        self.first(Job::Layers, layers, owner, depth);
        Ok(())
    }

    #[cold]
    pub(super) fn write_link(&mut self, tag: Tag, _: u32, node: Node) -> Result<()> {
        match self.target_slot(node) {
            Some(slot) => self.head(tag, slot.into(), node.extra),
            None if self.top.job == Job::Layers => {
                let message = "a link that is extended or subclassed comes before its target";
                return Err(Error::new(ErrorKind::Inexpressible, message));
            }
            None => {
                let job = if self.wants_name() { Job::Name } else { Job::Values };
                self.first(job, self.arena.children(node), 0, self.top.depth);
            }
        }
        Ok(())
    }

    pub(super) fn write_wrap_ivars(&mut self, tag: Tag, _: u32, _: Node) -> Result<()> {
        self.out.put_byte(tag.byte());
        Ok(())
    }

    pub(super) fn write_wrap_name(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.out.put_byte(tag.byte());
        self.first(Job::Name, self.arena.children(node), owner, self.top.depth + 1);
        Ok(())
    }

    pub(super) fn write_symlink(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.write_link(tag, owner, node)
    }

    /// Writes a value that is met for the second time, but has no number that a link could name.
    #[cold]
    pub(super) fn again(&mut self, index: u32) -> Result<()> {
        let tag = Tag::of(self.document.core(index));
        let layers = self.arena.children(self.arena.node(index));
        let (wrappers, core) = layers.split_at(layers.len().saturating_sub(1));
        if tag.index().is_none() && tag != Tag::Symbol {
            // Writing the wrappers again would let sharing blow the output up, and only empty ones can be left out.
            if wrappers.iter().any(|&wrapper| !self.arena.children(self.arena.node(wrapper)).is_empty()) {
                let message = "a value that no link can name is used twice, and has instance variables, a module or a \
                               class";
                return Err(Error::new(ErrorKind::Inexpressible, message).with_hint("Make a value for each use"));
            }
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
