//! From exact JSON back to bytes.

use super::first_release::REVISION;
use super::order;
use super::{defaults_to_utf8, fields_key, is_usual_flonum};
use crate::json::{self, ExactPart, Json, Object, Restorer};
use crate::ruby::model::{Document, MAX_WRAPPERS, Value, too_many_wrappers};
use crate::ruby::primitive::encoding::{self, BINARY, UTF_8, symbol_encoding};
use crate::ruby::primitive::{float, packed};
use crate::ruby::spec::{Kind, MAJOR, MINOR, Shape, Tag};
use crate::ruby::write::WriteOptions;
use crate::wire::Node;
use crate::{Limits, Result};
use alloc::{collections::BTreeMap, format, vec, vec::Vec};

pub(crate) fn restore(parts: Vec<ExactPart<'_>>, limits: &Limits) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for part in parts {
        match part {
            ExactPart::Header(header) => return Err(header.error("Ruby's Marshal has no header part")),
            ExactPart::Value(part) => {
                bytes.extend(document(part)?.to_bytes_with(&WriteOptions::new().limits(*limits))?)
            }
            ExactPart::Raw(raw) => bytes.extend_from_slice(&raw),
        }
    }
    Ok(bytes)
}

pub(super) struct Restoring<'j> {
    /// It holds the arena, except while [`Restoring::child`] lends that to `values`.
    pub(super) document: Document<'static>,
    values: Restorer<'j>,
    encoding: &'j str,
    links_floats: bool,
    /// Whether the first release may have written the part, with its own conversions of text and floats.
    pub(super) is_of_first_release: bool,
    /// Placeholders whose value has turned out to be interned, with the node of that.
    moved: BTreeMap<u32, u32>,
    /// The names and the links, which can be checked only when all values are known.
    names: Vec<(u32, Json<'j>)>,
    links: Vec<(u32, Json<'j>)>,
}

fn document(mut part: Object<'_>) -> Result<Document<'static>> {
    let mut document = Document::new();
    // An empty table keeps the first new symbol from searching the document, whose nodes are still placeholders.
    document.interned = Some(Default::default());
    if let Some(version) = part.take("marshal") {
        let known = (0..=MINOR).find(|minor| version.text().is_ok_and(|text| text == format!("{MAJOR}.{minor}")));
        document.minor =
            known.ok_or_else(|| version.error(format!("expected \"{MAJOR}.0\" to \"{MAJOR}.{MINOR}\"")))?;
    }
    let (encoding, revision) = (part.take("encoding"), part.take(REVISION.0));
    if let Some(revision) = revision.filter(|revision| revision.int().ok() != Some(REVISION.1)) {
        return Err(revision.error(format!("expected {}", REVISION.1)));
    }
    let mut restoring = Restoring {
        // The first release always stated the encoding.
        is_of_first_release: encoding.is_some() && revision.is_none(),
        document,
        values: Restorer::new(),
        encoding: encoding.map_or(Ok(UTF_8), encoding_name)?,
        links_floats: part.take("link_floats").map_or(Ok(true), Json::bool)?,
        moved: BTreeMap::new(),
        names: Vec::new(),
        links: Vec::new(),
    };
    let root = part.need("value")?;
    part.finish()?;
    let root = restoring.child(|values| values.child(root))?;
    while let Some((index, json)) = restoring.values.next()? {
        restoring.value(index, json)?;
    }
    restoring.finish(root)
}

fn encoding_name(json: Json<'_>) -> Result<&str> {
    encoding::canonical(json.text()?).ok_or_else(|| json.error("expected the name of an encoding"))
}

pub(super) fn width(object: &mut Object<'_>) -> Result<u8> {
    let Some(json) = object.take("width") else { return Ok(0) };
    let lead = Some(json.int()?).filter(|&lead| packed::is_width(lead));
    lead.map(|lead| lead as u8).ok_or_else(|| json.error("expected a width from -5 to 5"))
}

impl<'j> Restoring<'j> {
    /// Runs a job that makes placeholders for children, to be filled in later, so that nothing recurses.
    fn child<T>(&mut self, job: impl FnOnce(&mut Restorer<'j>) -> T) -> T {
        core::mem::swap(&mut self.document.arena, &mut self.values.arena);
        let result = job(&mut self.values);
        core::mem::swap(&mut self.document.arena, &mut self.values.arena);
        result
    }

    pub(super) fn name(&mut self, json: Json<'j>) -> Result<u32> {
        if let json::Shape::Text(name) = json.shape() {
            return Ok(self.document.name(name));
        }
        let index = self.child(|values| values.child(json))?;
        self.names.push((index, json));
        Ok(index)
    }

    pub(super) fn fields(&mut self, json: Json<'j>) -> Result<Vec<u32>> {
        let mut fields = Vec::new();
        if json.shape() == json::Shape::Object {
            for (name, value) in json.entries()? {
                fields.extend([self.document.name(name), self.child(|values| values.child(value))?]);
            }
            return Ok(fields);
        }
        for pair in json.items()? {
            let mut items = pair.items()?;
            let (Some(name), Some(value), None) = (items.next(), items.next(), items.next()) else {
                return Err(pair.error("expected [name, value]"));
            };
            fields.extend([self.name(name)?, self.child(|values| values.child(value))?]);
        }
        Ok(fields)
    }

    fn value(&mut self, index: u32, json: Json<'j>) -> Result<()> {
        let node = match json.shape() {
            json::Shape::Null => Node::scalar(Tag::Nil as u8, 0),
            json::Shape::Bool(value) => Node::scalar(Tag::of_bool(value) as u8, 0),
            json::Shape::Number(_) if json.is_integer() => self.integer(json, None)?,
            json::Shape::Number(_) => {
                let node = self.document.arena.with_bytes(Tag::Float as u8, float::to_text(json.float()?).as_bytes());
                self.document.arena.set(index, node);
                self.intern_float(index);
                return Ok(());
            }
            json::Shape::Text(_) => {
                let bytes = self.encoded(json, self.encoding)?;
                let string = self.document.string(&bytes, self.encoding);
                self.document.arena.node(string)
            }
            json::Shape::Array => {
                let items = self.child(|values| values.children(json))?;
                self.document.arena.with_children(Kind::Array.tag() as u8, &items)
            }
            json::Shape::Object => return self.tagged(index, json),
        };
        self.document.arena.set(index, node);
        Ok(())
    }

    fn intern_float(&mut self, index: u32) {
        let value = Value { document: &self.document, index };
        if let Some(number) = value.as_f64().filter(|_| self.links_floats && is_usual_flonum(value)) {
            self.moved.insert(index, self.document.float(number));
        }
    }

    fn tagged(&mut self, index: u32, json: Json<'j>) -> Result<()> {
        let mut object = json.object()?;
        let (tag, content) =
            object.kind(|key| Kind::from_name(key).map(Kind::tag).or((key == "link").then_some(Tag::Link)))?;
        let explicit = object.take("wrappers");
        let encoding = match (tag.shape(), tag.kind()) {
            _ if explicit.is_some() || tag == Tag::Float => BINARY,
            (Shape::Bytes | Shape::BytesOptions | Shape::Symbol | Shape::ClassBytes, kind) => {
                match (object.take("encoding"), kind) {
                    (Some(name), _) => encoding_name(name)?,
                    (None, Some(Kind::String)) => self.encoding,
                    (None, Some(kind)) if defaults_to_utf8(kind) => symbol_encoding(&content.bytes()?, UTF_8),
                    (None, _) => BINARY,
                }
            }
            _ => BINARY,
        };
        let core = self.core(tag, content, encoding, &mut object)?;
        let is_distinct = matches!(tag, Tag::Symbol | Tag::Float) && object.flag("distinct")?;
        let count = if tag.kind() == Some(Kind::Object) { negative_count(&mut object)? } else { None };
        let mut layers = match explicit {
            Some(wrappers) => wrappers.items()?.map(|wrapper| self.wrapper(wrapper)).collect::<Result<_>>()?,
            None => self.wrappers(tag, encoding, &mut object)?,
        };
        object.finish()?;
        let bounded = layers.iter().filter(|&&layer| Tag::of(self.document.arena.node(layer)) != Tag::Extended);
        if bounded.count() > MAX_WRAPPERS.into() {
            return Err(json.error(too_many_wrappers().message()));
        }
        let only_encoded = explicit.is_none() && layers.len() == usize::from(encoding != BINARY);
        let is_usual = only_encoded && layers.iter().all(|&layer| self.document.arena.node(layer).len() == 2);
        if tag == Tag::Symbol && !is_distinct && is_usual && core.extra == 0 {
            let bytes = self.encoded(content, encoding)?;
            let symbol = self.document.symbol(&bytes, encoding);
            self.moved.insert(index, symbol);
        }
        let node = if layers.is_empty() {
            core
        } else {
            layers.push(self.document.arena.push(core));
            self.document.arena.with_children(Tag::Wrapped as u8, &layers)
        };
        self.document.arena.set(index, node);
        let core = self.document.core_index(index);
        self.document.negative_counts.extend(count.map(|count| (core, count)));
        match tag {
            Tag::Link => self.links.push((core, content)),
            Tag::Float if !is_distinct => self.intern_float(index),
            _ => {}
        }
        Ok(())
    }

    fn core(&mut self, tag: Tag, content: Json<'j>, encoding: &str, object: &mut Object<'j>) -> Result<Node> {
        let tag = match object.take("tag") {
            Some(name) => Tag::from_name(name.text()?)
                .filter(|named| named.kind() == tag.kind() && (named.shape() == tag.shape() || tag == Tag::Fixnum))
                .filter(|named| named.kind().is_some())
                .map(|named| (named, true))
                .ok_or_else(|| name.error("expected the name of a tag of this kind"))?,
            None => (tag, tag.kind() != Some(Kind::Integer)),
        };
        let ((mut tag, is_chosen), lead) = (tag, width(object)?);
        let children = match tag.shape() {
            Shape::Constant if tag.kind() == Some(Kind::Bool) => {
                return Ok(Node::scalar(Tag::of_bool(content.bool()?) as u8, 0));
            }
            Shape::Constant if content.shape() == json::Shape::Null => return Ok(Node::scalar(tag as u8, 0)),
            Shape::Constant => return Err(content.error("expected null")),
            Shape::Packed | Shape::Magnitude => {
                let node = self.integer(content, is_chosen.then_some(tag))?;
                return Ok(with_lead(self.respelled(node, object)?, lead));
            }
            Shape::Bytes | Shape::BytesOptions | Shape::Symbol => {
                let bytes = if tag == Tag::Float {
                    self.float_text(content, object)?
                } else {
                    self.encoded(content, encoding)?
                };
                let options = if tag.shape() == Shape::BytesOptions { object.take("options") } else { None };
                let node = self.document.arena.with_bytes(tag as u8, &bytes);
                return Ok(with_lead(node.marked(options.map_or(Ok(0), Json::int)?), lead));
            }
            Shape::Items => self.child(|values| values.children(content))?,
            Shape::Pairs | Shape::PairsDefault => {
                let mut children = self.child(|values| values.pairs(content))?;
                if let Some(default) = object.take("default") {
                    tag = Tag::HashDefault;
                    children.push(self.child(|values| values.child(default))?);
                }
                children
            }
            Shape::ClassFields => {
                let given = object.take(fields_key(tag));
                let mut fields = given.map_or(Ok(Vec::new()), |given| self.fields(given))?;
                if let Some(members) = given.filter(|_| tag.kind() == Some(Kind::Struct)) {
                    order::restore(&mut fields, object.json(), members, object.take(order::KEY))?;
                }
                [self.name(content)?].into_iter().chain(fields).collect()
            }
            Shape::ClassValue => {
                let dump = object.need("dump")?;
                vec![self.name(content)?, self.child(|values| values.child(dump))?]
            }
            Shape::ClassBytes => {
                let bytes = self.encoded(object.need("dump")?, encoding)?;
                let dump = self.document.arena.with_bytes(Tag::String as u8, &bytes);
                vec![self.name(content)?, self.document.arena.push(with_lead(dump, lead))]
            }
            _ => vec![self.child(|values| values.child(content))?],
        };
        Ok(with_lead(self.document.arena.with_children(tag as u8, &children), lead))
    }

    fn finish(self, root: u32) -> Result<Document<'static>> {
        let Self { mut document, moved, names, links, .. } = self;
        let now = |index: u32| moved.get(&index).copied().unwrap_or(index);
        document.arena.edges.iter_mut().for_each(|edge| *edge = now(*edge));
        document.root = now(root);
        for (link, json) in links {
            let mut node = document.arena.node(link);
            let target = document.arena.children(node).first().map_or(Node::EMPTY, |&target| document.core(target));
            node.tag = match Tag::of(target) {
                Tag::Symbol => Tag::Symlink,
                tag if tag.index().is_some() => Tag::Link,
                _ => return Err(json.error("a link needs a symbol or an object for its target")),
            } as u8;
            document.arena.set(link, node);
        }
        let is_name =
            |index| Tag::of(document.core(index)) == Tag::Symbol || Tag::of(document.arena.node(index)) == Tag::Symlink;
        match names.into_iter().find(|&(index, _)| !is_name(now(index))) {
            Some((_, json)) => Err(json.error("a name must be a string or a symbol")),
            None => Ok(document),
        }
    }
}

pub(super) fn with_lead(mut node: Node, lead: u8) -> Node {
    node.extra = lead;
    node
}

pub(super) fn negative_count(object: &mut Object<'_>) -> Result<Option<i64>> {
    let Some(json) = object.take("count") else { return Ok(None) };
    let count = Some(json.int()?).filter(|&count| count < 0 && packed::can_hold(count));
    count.map(Some).ok_or_else(|| json.error("expected a negative count of at most 32 bits"))
}
