//! A Python document as the format-neutral code sees it.

use crate::python::model::{Document, Value, code};
use crate::python::primitive::nodes::Scalar;
use crate::python::primitive::number::split_text;
use crate::python::primitive::{notation, path, tag_choice};
use crate::python::spec::{Field, Kind, Shape, Slot, mark, spec_of};
use crate::view::{self, Data, Member, Name, Notation, Spelling, View};
use crate::wire::text::{BRIEF, escaped};
use alloc::{borrow::Cow, format, string::String, vec::Vec};
use core::fmt;

impl View for &Document<'_> {
    fn size(&self) -> usize {
        self.arena.nodes.len()
    }

    fn kind(&self, index: u32) -> &'static str {
        self.value(index).kind().name()
    }

    #[inline(always)]
    fn data(&self, index: u32) -> Data<'_> {
        let value = self.value(index);
        match value.scalar() {
            Some(Scalar::None) => Data::Null,
            Some(Scalar::Bool(truth)) => Data::Bool(truth),
            Some(Scalar::Constant(name)) => Data::Constant(name),
            Some(Scalar::Int(number)) => Data::Int(number),
            Some(Scalar::Big(digits)) => Data::BigInt(digits.to_bigint()),
            Some(Scalar::Float(number)) => Data::Float(number),
            Some(Scalar::Complex(real, imaginary)) => Data::Complex(real, imaginary),
            Some(Scalar::Bytes(bytes)) => Data::Bytes(bytes.into()),
            Some(Scalar::Text(text)) => Data::Text(text.into()),
            None => match spec_of(value.node()).shape {
                Shape::Pairs => Data::Map(value.edges().as_chunks::<2>().0.as_flattened().into()),
                Shape::Items if value.kind().spec().unordered => Data::Set(value.edges().into()),
                Shape::Items => Data::Sequence(value.edges().into()),
                _ => Data::Record,
            },
        }
    }

    fn variant(&self, index: u32) -> Cow<'_, str> {
        // An integer that needs its digits is a `long` whoever made it.
        let (value, release) = (self.value(index), self.release.spec());
        let is_own_type = |tag| release.own_types.contains(&tag);
        let is_long = !release.own_types.is_empty()
            && value.as_i64().is_some()
            && tag_choice::choose(&self.arena, value.node(), release, release.version).is_some_and(is_own_type);
        Cow::Borrowed(if is_long { "long" } else { "" })
    }

    #[inline]
    fn members(&self, index: u32) -> Vec<Member> {
        let (node, release) = (self.arena.node(index), self.release.spec());
        let member =
            |(position, &value)| Some(Member { name: Name::Fixed(path::field_name(node, release, position)?), value });
        self.arena.children(node).iter().enumerate().map_while(member).collect()
    }

    #[inline]
    fn has_identity(&self, index: u32) -> bool {
        spec_of(self.arena.node(index)).slot != Slot::Never
    }

    fn notation(&self, index: u32, limit: usize) -> Notation {
        let node = self.arena.node(index);
        notation::of(node, self.arena.bytes(node), self.release.spec(), limit)
    }

    fn quote(&self, index: u32, excerpt: &[u8]) -> String {
        notation::excerpt(self.value(index).kind(), excerpt, self.release.spec())
    }

    fn remark(&self, parent: u32, member: Member) -> Option<String> {
        let flags = self.value(parent).as_code()?.get(Field::Flags).filter(|flags| flags.index == member.value)?;
        code::describe_flags(self.release.spec(), flags.as_i64()?)
    }

    #[cfg(feature = "bytecode")]
    fn routines(&self) -> Option<&dyn crate::view::bytecode::Routines> {
        Some(*self)
    }

    fn spelling(&self, index: u32) -> Vec<Spelling> {
        let value = self.value(index);
        let (node, mut aspects) = (value.node(), Vec::new());
        let tag = spec_of(node);
        // Interning is an aspect of its own, so the tag named is the plain one of the same shape.
        let plain = tag.kind.spec().tags.iter().rfind(|other| {
            (other.spec().shape, other.spec().width, other.spec().interned) == (tag.shape, tag.width, false)
        });
        if tag.kind != Kind::Code {
            aspects.push(("tag", plain.map_or("", |tag| tag.name()).into()));
        }
        aspects.push(("flag", if value.is_flagged() { "FLAG_REF" } else { "no FLAG_REF" }.into()));
        if matches!(tag.kind, Kind::Str | Kind::Bytes) {
            aspects.push(("interning", if tag.interned { "interned" } else { "not interned" }.into()));
        }
        if matches!(tag.shape, Shape::TextFloat | Shape::TextComplex) {
            let (first, rest) = split_text(self.arena.bytes(node));
            let text = format!("{} {}", escaped(first, BRIEF), escaped(split_text(rest).0, BRIEF));
            aspects.push(("float text", String::from(text.trim_end()).into()));
        }
        if node.has(mark::FLAGGED_END) {
            aspects.push(("end", "FLAG_REF".into()));
        }
        if let (Shape::Pairs, [key]) = (tag.shape, value.edges().as_chunks::<2>().1) {
            aspects.push(("dropped key", self.notation(*key, BRIEF).open.into()));
        }
        aspects
    }
}

impl fmt::Debug for Document<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Document").field(&self.root()).finish()
    }
}

impl PartialEq<Document<'_>> for Document<'_> {
    fn eq(&self, other: &Document<'_>) -> bool {
        self.root() == other.root()
    }
}

impl Eq for Document<'_> {}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        view::debug(&self.document, self.index, f)
    }
}

impl PartialEq<Value<'_>> for Value<'_> {
    fn eq(&self, other: &Value<'_>) -> bool {
        view::equal(&self.document, self.index, &other.document, other.index)
    }
}

impl Eq for Value<'_> {}
