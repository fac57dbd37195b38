//! From the exact form to values.

use super::default_tag;
use crate::json::{Json, Object, Restorer, Shape as JsonShape};
use crate::python::model::{Document, code};
use crate::python::primitive::nodes::{self, Scalar};
use crate::python::primitive::{number, tag_choice, text};
use crate::python::spec::{Kind, Release, Shape, Tag, mark, spec_of};
use crate::python::write::WriteOptions;
use crate::wire::Node;
use crate::{Limits, Result};
use alloc::{format, vec::Vec};

struct Values<'j> {
    restorer: Restorer<'j>,
    release: Release,
}

pub(super) fn restore(mut part: Object<'_>, release: Release, limits: Limits) -> Result<Vec<u8>> {
    let mut flagged_references: Vec<u32> = match part.take("flagged_references") {
        Some(ordinals) => ordinals.items()?.map(Json::int).collect::<Result<_>>()?,
        None => Vec::new(),
    };
    flagged_references.sort_unstable();
    flagged_references.dedup();
    let mut values = Values { restorer: Restorer::new(), release };
    let root = values.restorer.child(part.need("value")?)?;
    part.finish()?;
    while let Some((index, json)) = values.restorer.next()? {
        let node = values.node(json)?;
        values.restorer.arena.set(index, node);
    }
    let arena = values.restorer.arena;
    let document = Document { arena, root, release, magic: None, limits, span: 0..0, flagged_references, edited: true };
    document.finish_after(&[], &WriteOptions::new())
}

impl<'j> Values<'j> {
    fn node(&mut self, json: Json<'j>) -> Result<Node> {
        let kind = match json.shape() {
            JsonShape::Object => return self.spelled(json),
            JsonShape::Null => Kind::None,
            JsonShape::Bool(_) => Kind::Bool,
            JsonShape::Number(_) if json.is_integer() => Kind::Int,
            JsonShape::Number(_) => Kind::Float,
            JsonShape::Text(_) => Kind::Str,
            JsonShape::Array => Kind::List,
        };
        let node = self.content(kind, json, None)?;
        self.tagged(node, None, json)
    }

    fn spelled(&mut self, json: Json<'j>) -> Result<Node> {
        let mut keys = json.object()?;
        let (kind, content) = keys.kind(Kind::from_name)?;
        let is_mapping = kind.spec().tags.iter().any(|tag| tag.spec().shape == Shape::Pairs);
        let has_flag = self.release.spec().has_flag;
        let dropped_key = if is_mapping && has_flag { keys.take("dropped_key") } else { None };
        let mut node = self.content(kind, content, dropped_key)?;
        if matches!(kind, Kind::Str | Kind::Bytes) && keys.flag("interned")? {
            node = nodes::interned(node, true);
        }
        node = self.tagged(node, keys.take("tag"), json)?;
        if matches!(kind, Kind::Float | Kind::Complex)
            && let Some(texts) = keys.take("text")
        {
            node = self.with_text(node, texts)?;
        }
        if is_mapping && has_flag && keys.flag("flagged_end")? {
            node = node.marked(mark::FLAGGED_END);
        }
        node = nodes::set_flag(node, has_flag && keys.flag("flag")?);
        keys.finish().map(|()| node)
    }

    /// Makes the node for a value of this kind. Its tag is any of the kind's, and `tagged` then gives it the right one.
    fn content(&mut self, kind: Kind, json: Json<'j>, dropped_key: Option<Json<'j>>) -> Result<Node> {
        let plain = Tag::of(Node::scalar(kind.tag_where(|tag| !tag.interned), 0));
        let (tag, arena) = (plain as u8, &mut self.restorer.arena);
        let children = match plain.spec().shape {
            Shape::None | Shape::Constant(_) | Shape::Marker if json.shape() == JsonShape::Null => {
                return Ok(Node::scalar(tag, 0));
            }
            Shape::None | Shape::Constant(_) | Shape::Marker => return Err(json.error("expected null")),
            Shape::Bool(_) => {
                let shape = Shape::Bool(json.bool()?);
                return Ok(Node::scalar(kind.tag_where(|tag| tag.shape == shape), 0));
            }
            Shape::Int | Shape::Digits => {
                let number = json.big_int()?;
                return Ok(i64::try_from(&number).map_or_else(|_| nodes::digits(arena, &number), nodes::int));
            }
            Shape::Float | Shape::TextFloat => return Ok(nodes::float(json.float()?)),
            Shape::Complex | Shape::TextComplex => {
                return match json.items()?.map(Json::float).collect::<Result<Vec<_>>>()?[..] {
                    [real, imaginary] => Ok(nodes::complex(arena, real, imaginary)),
                    _ => Err(json.error("expected [real, imaginary]")),
                };
            }
            Shape::Bytes | Shape::Utf8 | Shape::Latin1 => {
                let bytes = json.bytes()?;
                if kind == Kind::Str && text::first_fault(&bytes).is_some() {
                    return Err(json.error("a str is UTF-8, in which surrogates are allowed"));
                }
                return Ok(arena.with_bytes(tag, &bytes));
            }
            Shape::Items => self.restorer.children(json)?,
            Shape::Pairs => {
                let mut children = self.restorer.pairs(json)?;
                children.extend(dropped_key.map(|key| self.restorer.child(key)).transpose()?);
                children
            }
            Shape::Fields(names) => {
                let mut fields = json.object()?;
                let children =
                    names.iter().map(|name| self.restorer.child(fields.need(name)?)).collect::<Result<_>>()?;
                fields.finish().map(|()| children)?
            }
            Shape::Code => self.code_fields(json.object()?)?,
        };
        Ok(self.restorer.arena.with_children(tag, &children))
    }

    fn code_fields(&mut self, mut fields: Object<'j>) -> Result<Vec<u32>> {
        let mut children = Vec::new();
        for &field in self.release.code_fields() {
            let json = fields.need(field.name())?;
            children.push(if field.is_int() {
                let node = code::int_field(self.release.spec(), field, json.int().ok());
                self.restorer.arena.push(node.map_err(|reason| json.error(reason))?)
            } else {
                self.restorer.child(json)?
            });
        }
        fields.finish().map(|()| children)
    }

    /// Gives the value the tag that is named, or the default one if an edit has made the value outgrow that.
    fn tagged(&mut self, node: Node, name: Option<Json<'j>>, json: Json<'j>) -> Result<Node> {
        let (release, arena, current) = (self.release, &mut self.restorer.arena, spec_of(node));
        let named = name.map(|name| {
            let tag = Tag::from_name(name.text()?)
                .filter(|tag| current.kind.spec().tags.contains(tag) && release.spec().reads(*tag));
            tag.ok_or_else(|| {
                name.error(format!("{} has no such tag for a value of kind {}", release.title(), current.kind))
            })
        });
        let suits =
            |tag: &Tag| tag.spec().interned == current.interned && tag_choice::fits(arena, node, *tag, u8::MAX.into());
        let tag = named.transpose()?.filter(suits).or_else(|| default_tag(arena, node, release.spec()));
        let tag =
            tag.ok_or_else(|| json.error(tag_choice::no_tag(current.kind, release, release.marshal_version())))?;
        Ok(tag_choice::with_tag(arena, node, tag))
    }

    /// Spells a text float as given, unless an edit has changed its value.
    fn with_text(&mut self, node: Node, texts: Json<'j>) -> Result<Node> {
        let (parse, mut payload) = (number::float_parser(self.release.spec()), Vec::new());
        for json in texts.items()? {
            let text = json.bytes()?;
            let length = u8::try_from(text.len()).ok().filter(|_| parse(&text).is_some());
            payload.push(length.ok_or_else(|| json.error("expected the text of a float"))?);
            payload.extend_from_slice(&text);
        }
        let bits = |bytes| match (spec_of(node).shape, texts.items().ok()?.len(), Scalar::of(node, bytes)?) {
            (Shape::TextFloat, 1, Scalar::Float(number)) => Some((number.to_bits(), 0)),
            (Shape::TextComplex, 2, Scalar::Complex(real, imaginary)) => Some((real.to_bits(), imaginary.to_bits())),
            _ => None,
        };
        // The node's default text has lost the sign of a NaN, so any two NaNs count as the same here.
        let unsigned_nan = |bits: u64| if f64::from_bits(bits).is_nan() { u64::MAX } else { bits };
        let value = |bytes| bits(bytes).map(|(first, second)| (unsigned_nan(first), unsigned_nan(second)));
        let is_same = value(&payload).is_some() && value(&payload) == value(self.restorer.arena.bytes(node));
        Ok(if is_same { self.restorer.arena.with_bytes(node.tag, &payload) } else { node })
    }
}
