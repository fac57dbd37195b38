//! Reading what follows a tag, for each shape of the spec.

use super::errors::{bad_link, negative, unknown_tag};
use super::{Frame, Phase, Reader, trace};
use crate::Result;
use crate::ruby::primitive::packed::{self, Packed};
use crate::ruby::spec::{ENCODING_FLAG, Index, Shape, Tag};
use crate::wire::{Input, Node, Trace};
use alloc::format;

include!(concat!(env!("OUT_DIR"), "/ruby_read.rs"));

impl<I: Input, T: Trace> Reader<'_, '_, I, T> {
    /// A length or a count.
    #[inline(always)]
    fn size(&mut self) -> Result<(usize, u8)> {
        let Packed { value, lead } = packed::read(self.input)?;
        usize::try_from(value).map(|size| (size, lead)).map_err(|_| negative(value))
    }

    #[inline(always)]
    fn bytes(&mut self, tag: Tag, unit: usize) -> Result<Node> {
        let (count, lead) = self.size()?;
        let (offset, length) = (self.input.position(), count.saturating_mul(unit));
        self.input.take(length)?;
        let mut node = Node::in_input(tag as u8, offset, length);
        node.extra = lead;
        Ok(node)
    }

    #[inline(always)]
    fn read_constant(&mut self, tag: Tag) -> Result<()> {
        self.row(tag, false, |_| tag.name().to_lowercase());
        self.pending.push(tag.constant());
        Ok(())
    }

    #[inline(always)]
    fn read_packed(&mut self, tag: Tag) -> Result<()> {
        let Packed { value, lead } = packed::read(self.input)?;
        self.row(tag, false, |_| format!("{value}"));
        let mut node = Node::scalar(tag as u8, value as u64);
        node.extra = lead;
        self.add(node);
        Ok(())
    }

    fn read_magnitude(&mut self, tag: Tag) -> Result<()> {
        let sign = self.input.byte()?;
        let node = self.bytes(tag, size_of::<u16>())?;
        self.add_leaf(tag, node.marked(sign));
        Ok(())
    }

    #[inline(always)]
    fn read_bytes(&mut self, tag: Tag) -> Result<()> {
        let node = self.bytes(tag, 1)?;
        self.add_leaf(tag, node);
        Ok(())
    }

    fn read_bytes_options(&mut self, tag: Tag) -> Result<()> {
        let node = self.bytes(tag, 1)?.marked(self.input.byte()?);
        self.add_leaf(tag, node);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn read_symbol(&mut self, tag: Tag) -> Result<()> {
        let node = self.bytes(tag, 1)?;
        self.row(tag, false, |reader| format!("{}, symbol {}", reader.describe(node), reader.symbols.len()));
        let index = self.add(node);
        if node.len() == ENCODING_FLAG.len() {
            self.remember_flag(index, node);
        }
        self.symbols.push(Self::identity(&self.top, index));
        Ok(())
    }

    fn remember_flag(&mut self, index: u32, node: Node) {
        let plain = node.extra == 0 && self.top.phase != Phase::Wrapped;
        if plain && self.document.flag.is_none() && self.payload(node) == ENCODING_FLAG.as_bytes() {
            self.document.flag = Some(index);
            self.flag_suffix = super::flag_suffix(self.symbols.len());
        }
    }

    #[inline(always)]
    fn read_values(&mut self, tag: Tag, per_count: usize, more: usize, unit: &str) -> Result<()> {
        let (count, lead) = self.size()?;
        // No input is long enough for a count that saturates.
        let left = u32::try_from(count.saturating_mul(per_count).saturating_add(more)).unwrap_or(u32::MAX);
        if left > 0 {
            self.check_depth(self.top.depth + 1)?;
        }
        self.row(tag, true, |_| trace::counted(count as i64, unit));
        self.add_parent(tag, Phase::Values, left);
        self.top.lead = lead;
        Ok(())
    }

    #[inline(always)]
    fn read_items(&mut self, tag: Tag) -> Result<()> {
        self.read_values(tag, 1, 0, "item")
    }

    fn read_pairs(&mut self, tag: Tag) -> Result<()> {
        self.read_values(tag, 2, 0, "pair")
    }

    fn read_pairs_default(&mut self, tag: Tag) -> Result<()> {
        self.read_values(tag, 2, 1, "pair")
    }

    #[inline(always)]
    fn read_class_fields(&mut self, tag: Tag) -> Result<()> {
        self.row(tag, tag.index() == Some(Index::First), |_| "".into());
        self.add_parent(tag, Phase::Name, 1);
        Ok(())
    }

    fn read_class_bytes(&mut self, tag: Tag) -> Result<()> {
        self.read_class_fields(tag)
    }

    fn read_class_value(&mut self, tag: Tag) -> Result<()> {
        self.read_class_fields(tag)
    }

    /// Goes on with a value whose class has been read, or ends a wrapper.
    #[inline(always)]
    pub(super) fn after_name(&mut self) -> Result<()> {
        let Frame { tag, index, depth, .. } = self.top;
        let parent = self.frames.last().unwrap_or(&self.top);
        let (identity, wrapped) = (Self::identity(parent, index), parent.phase == Phase::Wrapped);
        if tag.index() == Some(Index::AfterClass) {
            self.number_late(identity);
        }
        match tag.shape() {
            Shape::ClassFields => return self.count_fields(),
            Shape::ClassValue => {
                (self.top.phase, self.top.left) = (Phase::Values, 1);
                return self.check_depth(depth);
            }
            Shape::ClassBytes => {
                self.start = self.input.position();
                let node = self.bytes(Tag::String, 1)?;
                self.note(|reader| reader.describe_dump(node));
                self.add(node);
                if tag.index() == Some(Index::AfterIvars) && !wrapped {
                    self.number_late(identity);
                }
            }
            _ => {}
        }
        self.close();
        Ok(())
    }

    #[inline(always)]
    pub(super) fn count_fields(&mut self) -> Result<()> {
        self.start = self.input.position();
        let Packed { value, lead } = packed::read(self.input)?;
        if value < 0 {
            self.keep_negative_count(value)?;
        } else {
            (self.top.left, self.top.lead) = (u32::try_from(2 * value).unwrap_or(u32::MAX - 1), lead);
        }
        if value > 0 {
            // A string's encoding does not make it deeper.
            self.check_depth(self.top.depth - u32::from(self.top.tag == Tag::Ivar))?;
        }
        self.note(|reader| reader.describe_count(value));
        self.top.phase = Phase::Fields;
        Ok(())
    }

    /// MRI takes a negative count of instance variables for none.
    #[cold]
    fn keep_negative_count(&mut self, count: i64) -> Result<()> {
        if self.top.tag == Tag::Struct {
            return Err(negative(count));
        }
        self.top.lead = self.input.since(self.start).first().copied().unwrap_or_default();
        if packed::negative(self.top.lead).is_none() {
            self.document.negative_counts.insert(self.top.index, count);
        }
        Ok(())
    }

    #[inline(always)]
    fn read_link(&mut self, tag: Tag) -> Result<()> {
        let Packed { value, lead } = packed::read(self.input)?;
        let table = if tag == Tag::Symlink { &self.symbols } else { &self.objects };
        let Some(&target) = usize::try_from(value).ok().and_then(|slot| table.get(slot)) else {
            return Err(bad_link(tag, value, table.len()));
        };
        self.row(tag, false, |reader| reader.describe_link(tag, value, target));
        if lead == 0 && self.top.phase != Phase::Wrapped {
            self.pending.push(target);
        } else {
            let node = self.document.link(tag, target, lead);
            self.add(node);
        }
        Ok(())
    }

    #[inline(always)]
    fn read_symlink(&mut self, tag: Tag) -> Result<()> {
        self.read_link(tag)
    }

    /// Reads what can only be a symbol.
    #[inline(always)]
    pub(super) fn read_name(&mut self, byte: u8) -> Result<()> {
        match byte {
            _ if byte == Tag::Symlink.byte() => self.read_symlink(Tag::Symlink),
            _ if byte == Tag::Symbol.byte() => self.read_symbol(Tag::Symbol),
            _ => self.read_encoded_name(byte),
        }
    }
}
