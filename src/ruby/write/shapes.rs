//! Writing a tag and what follows it, for each shape of the spec.

use super::{Job, UNNUMBERED, UNSEEN, Writer};
use crate::Result;
use crate::ruby::primitive::packed;
use crate::ruby::read;
use crate::ruby::spec::{Index, MINUS, PLUS, Shape, Tag};
use crate::wire::Node;

include!(concat!(env!("OUT_DIR"), "/ruby_write.rs"));

impl<'d> Writer<'d> {
    #[inline(always)]
    fn text(&mut self, tag: Tag, node: Node) {
        self.head(tag, node.len() as i64, node.extra);
        self.out.put_window(self.arena.window(node), node.len());
    }

    #[inline(always)]
    fn write_constant(&mut self, tag: Tag, _: u32, _: Node) -> Result<()> {
        self.out.put_byte(tag.byte());
        Ok(())
    }

    #[inline(always)]
    fn write_packed(&mut self, tag: Tag, _: u32, node: Node) -> Result<()> {
        self.head(tag, node.bits() as i64, node.extra);
        Ok(())
    }

    fn write_magnitude(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        let immediate = node.bits() as i64;
        let digits = immediate.unsigned_abs().to_le_bytes();
        let (sign, magnitude) = if node.is_scalar() {
            self.objects += 1;
            let words = (u64::BITS - immediate.unsigned_abs().leading_zeros()).div_ceil(u16::BITS);
            (if immediate < 0 { MINUS } else { PLUS }, &digits[..words as usize * size_of::<u16>()])
        } else {
            self.number(owner);
            (node.marks, self.arena.bytes(node))
        };
        self.out.put_array([tag.byte(), sign]);
        packed::write(&mut self.out, (magnitude.len() / size_of::<u16>()) as i64, node.extra);
        self.out.put_slice(magnitude);
        Ok(())
    }

    /// Numbers an object that has no children. A class with wrappers is numbered later, after their fields.
    #[inline(always)]
    fn number_leaf(&mut self, tag: Tag, owner: u32) {
        if tag.index() == Some(Index::First) || self.top.job != Job::Layers {
            self.number(owner);
        }
    }

    #[inline(always)]
    fn write_bytes(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.number_leaf(tag, owner);
        if tag != Tag::String || node.marks == 0 {
            self.text(tag, node);
            return Ok(());
        }
        self.out.put_byte(Tag::Ivar.byte());
        self.text(tag, node);
        let flag = self.document.flag.unwrap_or_default();
        match read::flag_suffix(self.slot(flag) as usize) {
            Some([count, symlink, slot]) => self.out.put_array([count, symlink, slot, node.marks]),
            None => {
                packed::write(&mut self.out, 1, 0);
                self.plain_symbol(flag);
                self.out.put_byte(node.marks);
            }
        }
        Ok(())
    }

    fn write_bytes_options(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.number_leaf(tag, owner);
        self.text(tag, node);
        self.out.put_byte(node.marks);
        Ok(())
    }

    #[inline(always)]
    fn write_symbol(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.set_slot(owner, self.symbols);
        self.symbols += 1;
        self.text(tag, node);
        Ok(())
    }

    /// Writes a symbol that has no wrapper, or a symlink to it.
    #[inline]
    fn plain_symbol(&mut self, index: u32) {
        match self.slot(index) {
            UNSEEN => drop(self.write_symbol(Tag::Symbol, index, self.arena.node(index))),
            slot => self.head(Tag::Symlink, slot.into(), 0),
        }
    }

    #[inline(always)]
    fn values(&mut self, tag: Tag, owner: u32, node: Node, count: usize) -> Result<()> {
        self.number(owner);
        self.head(tag, count as i64, node.extra);
        if node.len() > 0 {
            self.check_depth(self.top.depth + 1)?;
            self.first(Job::Values, self.arena.children(node), owner, self.top.depth + 1);
        }
        Ok(())
    }

    #[inline(always)]
    fn write_items(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.values(tag, owner, node, node.len())
    }

    fn write_pairs(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.values(tag, owner, node, node.len() / 2)
    }

    fn write_pairs_default(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.write_pairs(tag, owner, node)
    }

    #[inline(always)]
    fn write_class_fields(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.out.put_byte(tag.byte());
        if tag.index() == Some(Index::First) {
            self.number(owner);
        }
        let depth = self.top.depth + 1;
        match self.arena.children(node).split_at_checked(1) {
            Some((&[class], _)) if Tag::of(self.arena.node(class)) == Tag::Symbol => {
                self.plain_symbol(class);
                self.body(tag, owner, depth)
            }
            split => {
                let class = split.map_or(&[][..], |(class, _)| class);
                if tag.index() != Some(Index::First) {
                    self.set_slot(owner, UNNUMBERED);
                }
                self.first(Job::Body, class, owner, depth);
                self.first(Job::Name, class, owner, depth);
                Ok(())
            }
        }
    }

    fn write_class_bytes(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.write_class_fields(tag, owner, node)
    }

    fn write_class_value(&mut self, tag: Tag, owner: u32, node: Node) -> Result<()> {
        self.write_class_fields(tag, owner, node)
    }

    /// Writes what follows the class of `owner`.
    #[inline(always)]
    pub(super) fn body(&mut self, tag: Tag, owner: u32, depth: u32) -> Result<()> {
        let core = self.document.core_index(owner);
        let node = self.arena.node(core);
        let rest = self.arena.children(node).get(1..).unwrap_or_default();
        if tag.index() == Some(Index::AfterClass) {
            self.number(owner);
        }
        match (tag.shape(), rest) {
            (Shape::ClassFields, _) => self.fields(core, node, rest, depth, 0),
            (Shape::ClassBytes, &[dump]) => {
                let dump = self.arena.node(dump);
                packed::write(&mut self.out, dump.len() as i64, dump.extra);
                self.out.put_slice(self.arena.bytes(dump));
                if tag.index() == Some(Index::AfterIvars) && owner == core {
                    self.number(owner);
                }
                Ok(())
            }
            _ => {
                self.first(Job::Values, rest, owner, depth);
                self.check_depth(depth)
            }
        }
    }

    /// Writes the count of the fields of the node `index`, and lines them up. `free` is 1 for an `IVAR`, whose fields
    /// do not count as a level: a string's encoding must not make it deeper.
    #[inline(always)]
    pub(super) fn fields(&mut self, index: u32, node: Node, fields: &'d [u32], depth: u32, free: u32) -> Result<()> {
        if fields.is_empty() {
            let count = self.document.negative_count(index).unwrap_or(0);
            packed::write(&mut self.out, count, node.extra);
            return Ok(());
        }
        packed::write(&mut self.out, (fields.len() / 2) as i64, node.extra);
        self.first(Job::Fields, fields, index, depth);
        self.check_depth(depth - free)
    }
}
