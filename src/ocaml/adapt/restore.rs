//! From the exact JSON form to bytes.

use super::exact::{LIST, SHARED};
use crate::Result;
use crate::json::{self, ExactPart, Json, Object, Restorer};
use crate::ocaml::model::custom::Custom;
use crate::ocaml::model::node::{self, FLOAT_BYTES, OWN_COLOUR};
use crate::ocaml::model::{Document, Misstated, Packaging};
use crate::ocaml::primitive::cursor;
use crate::ocaml::primitive::header::{Counts, Header};
use crate::ocaml::primitive::magic::Magic;
use crate::ocaml::primitive::number::fits;
use crate::ocaml::read::{ReadOptions, unpack};
use crate::ocaml::spec::{Builtin, Framing, HeaderKind, INT_BITS, Kind, Shape, Tag};
use crate::wire::{Input, Node, Silent};
use alloc::{format, vec::Vec};

pub(crate) fn file(parts: Vec<ExactPart<'_>>, options: &ReadOptions) -> Result<Vec<u8>> {
    let (mut out, mut parts) = (Vec::new(), parts.into_iter().peekable());
    while let Some(part) = parts.next() {
        match part {
            ExactPart::Header(fields) => {
                let skipped = if let Some(ExactPart::Raw(code)) = parts.peek() { code.len() } else { 0 };
                magic(fields)?.put(skipped, &mut out)?;
            }
            ExactPart::Value(keys) => out.extend(document(keys, options)?.to_bytes()?),
            ExactPart::Raw(bytes) => out.extend_from_slice(&bytes),
        }
    }
    Ok(out)
}

fn magic(mut fields: Object<'_>) -> Result<Magic> {
    let json = fields.need("magic")?;
    let text = json.text()?;
    let magic = Magic::of(text.as_bytes()).filter(|magic| magic.text() == text);
    let magic = magic.ok_or_else(|| json.error("expected the magic of a compiler's file, such as \"Caml1999I035\""))?;
    if let Some(kind) = fields.take("kind")
        && kind.text()? != magic.kind.name()
    {
        return Err(kind.error(format!("the magic {text} is that of the kind {}", magic.kind)));
    }
    fields.finish().map(|()| magic)
}

fn numbers<const N: usize>(array: Json<'_>) -> Result<[u64; N]> {
    let numbers: Vec<u64> = array.items()?.map(Json::int).collect::<Result<_>>()?;
    numbers.try_into().map_err(|_| array.error(format!("expected {N} numbers")))
}

fn counts(array: Json<'_>) -> Result<Counts> {
    numbers(array).map(|[objects, size_32, size_64]| Counts { objects, size_32, size_64 })
}

fn colour(json: Json<'_>) -> Result<u8> {
    Some(json.int()?).filter(|colour| *colour < OWN_COLOUR).ok_or_else(|| json.error("a colour is 0, 1, 2 or 3"))
}

fn packaging(keys: &mut Object<'_>) -> Result<Packaging> {
    let mut packaging = Packaging::new(HeaderKind::Small);
    if let Some(json) = keys.take("model") {
        let name = json.text()?;
        let kind = HeaderKind::ALL.iter().find(|kind| kind.row().name == name);
        packaging.header_kind = *kind.ok_or_else(|| json.error("the model is \"small\", \"big\" or \"compressed\""))?;
    }
    packaging.reserved = keys.take("reserved").map_or(Ok(0), Json::int::<u32>)?.into();
    packaging.colour = keys.take("colour").map_or(Ok(packaging.colour), colour)?;
    packaging.uncounted = keys.flag("no_sharing")?;
    if let Some(json) = keys.take("wrong_counts") {
        let mut both = json.object()?;
        let (stated, actual) = (counts(both.need("stated")?)?, counts(both.need("actual")?)?);
        packaging.misstated = Some(Misstated { stated, actual });
        both.finish()?;
    }
    Ok(packaging)
}

/// What a header and its frames unpack to.
fn unpacked(packed: &[u8], options: &ReadOptions) -> Result<Option<Vec<u8>>> {
    let mut input = cursor(packed);
    let header = Header::read(&mut input, &mut Silent)?;
    let payload = header.kind.is_compressed().then(|| unpack(&header, &mut input, options, &mut Silent));
    Ok(payload.transpose()?.filter(|_| input.position() == packed.len()))
}

fn document(mut keys: Object<'_>, options: &ReadOptions) -> Result<Document<'static>> {
    let mut packaging = packaging(&mut keys)?;
    let mut values = Values { restorer: Restorer::new(), pointers: Vec::new() };
    if let Some(json) = keys.take("padding") {
        packaging.padding = values.restorer.arena.with_bytes(0, &json.bytes()?);
    }
    let mut payload = Vec::new();
    if let Some(json) = keys.take("packed") {
        packaging.packed = json.bytes()?.into_owned();
        let refused = |reason: &str| json.error(reason).with_hint("Without \"packed\", the value is compressed anew");
        let found = unpacked(&packaging.packed, options).map_err(|error| refused(error.message()))?;
        payload = found.ok_or_else(|| refused("expected one compressed value"))?;
    }
    let root = values.restorer.child(keys.need("value")?)?;
    keys.finish()?;
    while let Some((index, json)) = values.restorer.next()? {
        let node = values.value(index, json)?;
        values.restorer.arena.set(index, node);
    }
    values.check_pointers(root)?;
    Ok(Document::assemble(values.restorer.arena.attach(payload.into()), root, packaging))
}

/// What the first key of a value names.
#[derive(Clone, Copy)]
enum Key {
    Kind(Kind),
    Integer(Builtin),
    List,
    Shared,
}

impl Key {
    fn named(name: &str) -> Option<Self> {
        let is_integer = |builtin: &Builtin| builtin.row().name == name && builtin.encode(&0.into()).is_some();
        match name {
            LIST => Some(Self::List),
            SHARED => Some(Self::Shared),
            _ => (Kind::from_name(name).map(Self::Kind))
                .or_else(|| Builtin::ALL.iter().copied().find(is_integer).map(Self::Integer)),
        }
    }
}

struct Values<'j> {
    restorer: Restorer<'j>,
    /// The infix pointers and the wide references, whose targets can be judged only at the end.
    pointers: Vec<(u32, Json<'j>)>,
}

impl<'j> Values<'j> {
    fn value(&mut self, index: u32, json: Json<'j>) -> Result<Node> {
        match json.shape() {
            json::Shape::Number(_) => return int(json, false),
            json::Shape::Text(text) => return Ok(node::string(&mut self.restorer.arena, text.as_bytes())),
            json::Shape::Object => {}
            _ => return Err(json.error("an OCaml value is an integer, a string, or an object that names its kind")),
        }
        let mut keys = json.object()?;
        let (key, content) = keys.kind(Key::named)?;
        if matches!(key, Key::Integer(builtin) if builtin.is_unboxed(&content.big_int()?)) {
            // An edit has made the number small, so the spelling of its block no longer applies.
            let _ = (keys.take("code"), keys.take("sizes"));
            return keys.finish().and_then(|()| int(content, false));
        }
        let code = if matches!(key, Key::List) { None } else { keys.take("code") };
        let named = |code: Json<'_>| Tag::from_name(code.text()?).ok_or_else(|| code.error("OCaml has no such code"));
        let tag = code.map(named).transpose()?;
        if matches!(key, Key::Shared | Key::Kind(Kind::Infix)) {
            self.pointers.push((index, json));
        }
        let mut node = self.usual(key, content, &mut keys, tag)?;
        keys.finish()?;
        if let Some((code, tag)) = code.zip(tag) {
            if tag.kind() != Tag::of(node).kind() {
                return Err(code.error(format!("{} is a code for another kind of value", tag.name())));
            }
            // A value that an edit has made too large for its code gets the usual one.
            if holds(tag, node) {
                node.tag = tag as u8;
            }
        }
        Ok(node)
    }

    /// The value with the tag that OCaml gives it, or with `tag` where the content depends on that.
    fn usual(&mut self, key: Key, content: Json<'j>, keys: &mut Object<'j>, tag: Option<Tag>) -> Result<Node> {
        let restorer = &mut self.restorer;
        Ok(match key {
            Key::Kind(Kind::Int) => int(content, keys.flag("wraps")?)?,
            Key::Kind(Kind::String) => node::string(&mut restorer.arena, &content.bytes()?),
            Key::Kind(Kind::Float) => Node::scalar(Tag::FOR_FLOAT as u8, content.float()?.to_bits()),
            Key::Kind(Kind::FloatArray) => {
                let floats: Vec<f64> = content.items()?.map(Json::float).collect::<Result<_>>()?;
                match tag.filter(|tag| tag.kind() == Some(Kind::FloatArray) && tag.holds(floats.len())) {
                    Some(tag) => node::float_array(&mut restorer.arena, tag, &floats),
                    None => node::usual_floats(&mut restorer.arena, &floats),
                }
            }
            Key::Kind(Kind::Block) => {
                let fields = restorer.children(keys.need("fields")?)?;
                let marks = keys.take("colour").map(colour).transpose()?.map_or(0, |colour| OWN_COLOUR | colour);
                node::block(&mut restorer.arena, content.int()?, &fields).marked(marks)
            }
            Key::List => {
                let items = restorer.children(content)?;
                let tail = match keys.take("tail") {
                    Some(tail) if items.is_empty() => return Err(tail.error("a list with a tail needs an item")),
                    Some(tail) => restorer.child(tail)?,
                    None => restorer.arena.push(node::int(0)),
                };
                node::list(&mut restorer.arena, &items, tail)
            }
            Key::Shared => {
                let target = restorer.child(content)?;
                restorer.arena.with_children(Tag::for_shared(0) as u8, &[target])
            }
            Key::Kind(Kind::Infix) => {
                let closure = restorer.child(keys.need("closure")?)?;
                node::pointer(&mut restorer.arena, Tag::FOR_INFIX, closure, content.int()?)
            }
            Key::Kind(Kind::CodePointer) => {
                let digest = node::string(&mut restorer.arena, &digest(keys.need("digest")?)?);
                let digest = restorer.arena.push(digest);
                node::pointer(&mut restorer.arena, Tag::FOR_CODE_POINTER, digest, content.int()?)
            }
            Key::Integer(builtin) => {
                let too_large = || content.error(format!("the number does not fit the type {}", builtin.row().name));
                let payload = builtin.encode(&content.big_int()?).ok_or_else(too_large)?;
                self.custom(builtin, &payload, keys, tag)?
            }
            Key::Kind(Kind::Custom) => {
                let builtin = Builtin::identified(content.text()?.as_bytes());
                let builtin = builtin.ok_or_else(|| content.error("no built-in custom block has this identifier"))?;
                self.custom(builtin, &keys.need("payload")?.bytes()?, keys, tag)?
            }
        })
    }

    fn custom(&mut self, builtin: Builtin, payload: &[u8], keys: &mut Object<'j>, tag: Option<Tag>) -> Result<Node> {
        let row = builtin.row();
        let size =
            builtin.measure(payload).ok_or_else(|| keys.error(format!("the payload is not one {}", row.name)))?;
        let mut sizes = size.bytes;
        if tag.unwrap_or(size.tag()).shape() == Shape::Custom(Framing::Sized)
            && let Some(json) = keys.take("sizes")
        {
            let [size_32, size_64] = numbers(json)?;
            sizes = (size_32.try_into().map_err(|_| json.error("the first size must fit 32 bits"))?, size_64);
        }
        Ok(Custom::new(row.identifier, payload, sizes).store(&mut self.restorer.arena, size.tag()))
    }

    /// Refuses a pointer that is used twice. OCaml cannot refer back to one, so the writer repeats it at each use, and
    /// one that leads to itself would be written without end.
    fn check_pointers(&self, root: u32) -> Result<()> {
        let arena = &self.restorer.arena;
        let uses = if self.pointers.is_empty() { Vec::new() } else { arena.uses(root) };
        for &(index, json) in &self.pointers {
            let is_reference = Tag::of(arena.node(index)).kind().is_none();
            if uses.get(index as usize).is_some_and(|count| *count > 1) {
                return Err(json.error("OCaml cannot share this value; repeat it instead of referring to its id"));
            } else if is_reference && !node::is_object(arena.node(node::resolve(arena, index))) {
                return Err(json.error("OCaml cannot refer back to this kind of value; write it without \"shared\""));
            }
        }
        Ok(())
    }
}

fn int(json: Json<'_>, wraps: bool) -> Result<Node> {
    match json.int()? {
        value if wraps || fits(value, INT_BITS) => Ok(node::int(value)),
        _ => Err(json.error(format!("the integer does not fit {INT_BITS} bits")).with_hint("Write {\"int64\": …}")),
    }
}

fn digest(json: Json<'_>) -> Result<Vec<u8>> {
    let digit = |digit: &u8| char::from(*digit).to_digit(16).map(|value| value as u8);
    let (pairs, rest) = json.text()?.as_bytes().as_chunks();
    let bytes: Option<Vec<u8>> = pairs.iter().map(|[high, low]| Some(digit(high)? << 4 | digit(low)?)).collect();
    let fits = |bytes: &Vec<u8>| Tag::FOR_CODE_POINTER.shape() == Shape::CodePointer { digest: bytes.len() };
    bytes.filter(|bytes| rest.is_empty() && fits(bytes)).ok_or_else(|| json.error("expected an MD5 digest in hex"))
}

/// Whether a tag of the value's own kind can hold it.
fn holds(tag: Tag, node: Node) -> bool {
    match tag.shape() {
        Shape::Int => (tag.capacity().0..=tag.capacity().1).contains(&(node.bits() as i64)),
        Shape::Block { .. } => tag.holds_block(node.extra, node.len()),
        Shape::String => tag.holds(node.len()),
        Shape::Floats(_) => tag.holds(node.len() / FLOAT_BYTES),
        _ => true,
    }
}
