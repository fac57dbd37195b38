//! Wrappers in exact JSON, both ways: by their meaning where they are in MRI's order, else one by one.

use super::Exact;
use super::restore::{Restoring, negative_count, width, with_lead};
use crate::Result;
use crate::json::{Json, Object};
use crate::ruby::model::{MAX_WRAPPERS, Value, too_many_wrappers};
use crate::ruby::spec::{IDENTITY_HASH, Kind, Shape, Tag};
use crate::view::Form;
use alloc::vec::Vec;

/// A value's wrappers, where they are in MRI's order.
#[derive(Default)]
pub(super) struct Wrappers<'d> {
    pub(super) encoding: Option<&'d str>,
    pub(super) ivars: &'d [u32],
    pub(super) modules: Vec<u32>,
    pub(super) subclass: Option<u32>,
    pub(super) by_identity: bool,
}

impl<'d> Exact<'d> {
    /// The wrappers if they are in MRI's order, with the encoding still among the instance variables.
    pub(super) fn in_order(&self, value: Value<'d>) -> Option<Wrappers<'d>> {
        let children = |&wrapper: &u32| self.document.arena.children(self.node(wrapper));
        let (mut wrappers, mut rest) = (Wrappers::default(), value.wrappers());
        let mut take = |tag: Tag| {
            let (first, after) = rest.split_first().filter(|(first, _)| Tag::of(self.node(**first)) == tag)?;
            rest = after;
            Some(first)
        };
        if let Some(ivar) = take(Tag::Ivar) {
            let node = self.node(*ivar);
            let is_usual = node.len() > 0 && (node.marks, node.extra) == (0, 0) && value.kind() != Kind::Object;
            wrappers.ivars = is_usual.then(|| children(ivar))?;
        }
        wrappers.modules = core::iter::from_fn(|| take(Tag::Extended)).flat_map(children).copied().collect();
        let mut classes: Vec<u32> = core::iter::from_fn(|| take(Tag::UserClass)).flat_map(children).copied().collect();
        wrappers.by_identity = classes.pop_if(|last| self.is_interned(*last) && value.marks_identity(*last)).is_some();
        wrappers.subclass = classes.pop();
        (rest.is_empty() && classes.is_empty() && (value.wrappers().is_empty() || !value.tag().is_link()))
            .then_some(wrappers)
    }

    pub(super) fn wrappers(&self, value: Value<'d>) -> Option<Wrappers<'d>> {
        let mut wrappers = self.in_order(value)?;
        if value.tag() == Tag::String && value.core().marks != 0 {
            wrappers.encoding = value.encoding();
        }
        if let Some((field @ &[flag, name], rest)) = wrappers.ivars.split_first_chunk()
            && value.as_bytes().is_some()
            && self.is_interned(flag)
            && (self.is_interned(name) || Tag::of(self.node(name)).shape() == Shape::Constant)
            && let Some(encoding) = value.encoding_in(field)
        {
            (wrappers.encoding, wrappers.ivars) = (Some(encoding), rest);
        }
        Some(wrappers)
    }

    pub(super) fn wrapper(&self, &index: &u32) -> Form<'d> {
        let node = self.node(index);
        let children = self.document.arena.children(node);
        match (Tag::of(node), children) {
            (Tag::Extended, &[name]) => Form::tagged("extended", self.name(name)),
            (Tag::UserClass, &[name]) => Form::tagged("subclass", self.name(name)),
            _ => {
                let form = self.sized(Form::tagged("ivars", self.fields(children)), index);
                form.with_if(node.marks != 0, "repeats", Form::Int(node.marks.into()))
            }
        }
    }
}

impl<'j> Restoring<'j> {
    /// The wrappers in MRI's order, from the keys that say what they mean.
    pub(super) fn wrappers(&mut self, tag: Tag, encoding: &str, object: &mut Object<'j>) -> Result<Vec<u32>> {
        let mut ivars: Vec<u32> = self.document.encoding_field(encoding).into_iter().flatten().collect();
        if let Some(fields) = object.take("ivars") {
            ivars.extend(self.fields(fields)?);
        }
        let mut layers = Vec::from_iter((!ivars.is_empty()).then(|| self.document.parent(Tag::Ivar, &ivars)));
        for module in object.take("extended").map(Json::items).transpose()?.into_iter().flatten() {
            layers.push(self.named_wrapper(Tag::Extended, module)?);
        }
        if let Some(class) = object.take("subclass") {
            layers.push(self.named_wrapper(Tag::UserClass, class)?);
        }
        if tag.kind() == Some(Kind::Hash) && object.flag("compare_by_identity")? {
            let class = self.document.name(IDENTITY_HASH);
            layers.push(self.document.parent(Tag::UserClass, &[class]));
        }
        Ok(layers)
    }

    fn named_wrapper(&mut self, tag: Tag, name: Json<'j>) -> Result<u32> {
        let name = self.name(name)?;
        Ok(self.document.parent(tag, &[name]))
    }

    pub(super) fn wrapper(&mut self, json: Json<'j>) -> Result<u32> {
        let mut object = json.object()?;
        let tags = [("ivars", Tag::Ivar), ("extended", Tag::Extended), ("subclass", Tag::UserClass)];
        let (tag, content) = object.kind(|key| tags.iter().find(|(name, _)| *name == key).map(|&(_, tag)| tag))?;
        if tag != Tag::Ivar {
            object.finish()?;
            return self.named_wrapper(tag, content);
        }
        let fields = self.fields(content)?;
        let repeats = object.take("repeats").map_or(Ok(0), Json::int::<u8>)?;
        if repeats >= MAX_WRAPPERS {
            return Err(json.error(too_many_wrappers().message()));
        }
        let node = self.document.arena.with_children(tag as u8, &fields).marked(repeats);
        let index = self.document.arena.push(with_lead(node, width(&mut object)?));
        self.document.negative_counts.extend(negative_count(&mut object)?.map(|count| (index, count)));
        object.finish().map(|()| index)
    }
}
