//! The exact form of a file: its outermost object, and the labels of shared values.

use super::restore::ExactPart;
use super::tree::Tree;
use super::value::Json;
use super::write::{Filler, Writer, width};
use crate::view::Describe;
use crate::view::table::{Fold, Table};
use crate::view::tree::WIDTH;
use crate::view::{Form, Part, Parts};
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String, vec, vec::Vec};
use core::fmt::Write;
use std::collections::HashMap;

/// The key that marks the exact form, and the version that it holds.
const MARK: &str = "marshalry";
const VERSION: u32 = 1;
/// The most characters of a string that go into its label.
const LABEL: usize = 24;

/// `wrappers` names what the file came packed in, innermost first.
pub(crate) fn write_exact(
    parts: Parts<'_>,
    format: &str,
    release: Option<&str>,
    wrappers: &[&str],
    out: &mut dyn Write,
) -> Result<()> {
    let mut writer = Writer::new(out, Some(2));
    write!(writer.text, "{{\n  \"{MARK}\": {VERSION},\n  \"format\": \"{format}\",\n")?;
    if let Some(release) = release {
        writeln!(writer.text, "  \"release\": \"{release}\",")?;
    }
    if !wrappers.is_empty() {
        writeln!(writer.text, "  \"wrappers\": [\"{}\"],", wrappers.join("\", \""))?;
    }
    writer.text.push_str("  \"parts\": [");
    for (position, part) in parts.enumerate() {
        writer.text.push_str(if position == 0 { "\n    " } else { ",\n    " });
        match part? {
            Part::Header { fields, .. } => writer.write(Form::tagged("header", Form::object(fields)), &mut NoHoles)?,
            Part::Raw { bytes, .. } => writer.write(Form::tagged("raw", Form::Bytes(bytes.into())), &mut NoHoles)?,
            Part::Value { contents, .. } => {
                let document = contents.exact();
                let form = Form::object(document.part());
                let mut labels = Labels::new(&*document, &form);
                writer.write(form, &mut labels)?;
            }
        }
        writer.flush()?;
    }
    writer.text.push_str("\n  ]\n}\n");
    Ok(writer.flush()?)
}

struct NoHoles;

impl<'d> Filler<'d> for NoHoles {
    fn fill(&mut self, _: u32) -> Form<'d> {
        Form::Null
    }
}

#[derive(Clone, Copy, Default)]
struct Summary {
    /// Of the content. A label made of it stays the same when another part of the file changes.
    hash: u16,
    /// On one line; 0 while a cycle through the value is open.
    width: u8,
}

impl Summary {
    fn width(self) -> usize {
        if self.width == 0 { WIDTH } else { self.width.into() }
    }
}

struct Labels<'d> {
    document: &'d dyn Describe,
    uses: Table<u8>,
    summaries: Table<Summary>,
    given: HashMap<u32, String>,
    /// How often each stem of a label is used.
    stems: HashMap<String, u32>,
}

impl<'d> Labels<'d> {
    fn new(document: &'d dyn Describe, part: &Form<'_>) -> Self {
        let (mut uses, mut fold) = (Table::<u8>::default(), Fold::<Summary>::default());
        let mut counted_holes = |form: &Form<'_>| {
            let mut holes = Vec::new();
            collect_holes(form, &mut holes);
            for &hole in &holes {
                uses.set(hole, uses.get(hole).saturating_add(1));
            }
            holes
        };
        for root in counted_holes(part) {
            fold.run(
                root,
                |index| counted_holes(&document.value(index)),
                |index, known| {
                    let form = document.value(index);
                    let width = width(&form, &|hole| known.get(hole).width()).max(1) as u8;
                    Summary { hash: content_hash(&form, known) as u16, width }
                },
            );
        }
        Self { document, uses, summaries: fold.results, given: HashMap::new(), stems: HashMap::new() }
    }

    fn new_label(&mut self, index: u32, form: &Form<'_>) -> String {
        let (kind, content) = match form {
            Form::Object(entries) => entries.first().map_or(("value", form), |(kind, content)| (kind, content)),
            _ => ("value", form),
        };
        let text = match content {
            Form::Text(text) => text.as_bytes(),
            Form::Bytes(bytes) => bytes,
            _ => &[],
        };
        let is_name =
            (1..=LABEL).contains(&text.len()) && text.iter().all(|&c| c.is_ascii_alphanumeric() || b"_.@".contains(&c));
        let stem = if is_name {
            String::from_utf8_lossy(text).into()
        } else {
            format!("{kind}-{:04x}", self.summaries.get(index).hash)
        };
        let count = self.stems.entry(stem.clone()).or_default();
        *count += 1;
        if *count == 1 { stem } else { format!("{stem}~{count}") }
    }
}

impl<'d> Filler<'d> for Labels<'d> {
    fn fill(&mut self, index: u32) -> Form<'d> {
        if let Some(label) = self.given.get(&index) {
            return Form::tagged("ref", Form::Text(label.clone().into()));
        }
        let form = self.document.value(index);
        let is_long = self.summaries.get(index).width() > WIDTH;
        if self.uses.get(index) < 2 || !(is_long || self.document.has_identity(index)) {
            return form;
        }
        let label = self.new_label(index, &form);
        self.given.insert(index, label.clone());
        let mut entries = if let Form::Object(entries) = form { entries } else { vec![("value".into(), form)] };
        entries.insert(0, ("id".into(), Form::Text(label.into())));
        Form::Object(entries)
    }

    fn width(&self, index: u32) -> usize {
        match self.uses.get(index) {
            ..2 => self.summaries.get(index).width(),
            _ => self.given.get(&index).map_or(self.summaries.get(index).width() + LABEL, |label| label.len() + 11),
        }
    }
}

fn collect_holes(form: &Form<'_>, holes: &mut Vec<u32>) {
    match form {
        Form::Array(items) => items.iter().for_each(|item| collect_holes(item, holes)),
        Form::Object(entries) => entries.iter().for_each(|(_, form)| collect_holes(form, holes)),
        Form::Child(index) => holes.push(*index),
        Form::Children(items) | Form::Pairs(items) => holes.extend_from_slice(items),
        _ => {}
    }
}

fn content_hash(form: &Form<'_>, known: &Table<Summary>) -> u64 {
    let mix = |so_far: u64, next: u64| (so_far ^ next).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(24) ^ 1;
    let of_bytes = |bytes: &[u8]| siphasher::sip::SipHasher13::new().hash(bytes);
    match form {
        Form::Null => 0,
        Form::Bool(value) => 1 + u64::from(*value),
        Form::Int(value) => mix(3, *value as u64),
        Form::Number(number) => of_bytes(number.as_bytes()),
        Form::Text(text) => of_bytes(text.as_bytes()),
        Form::Bytes(bytes) => of_bytes(bytes),
        Form::Array(items) => items.iter().map(|item| content_hash(item, known)).fold(0, mix),
        Form::Object(entries) => entries.iter().map(|(_, form)| content_hash(form, known)).fold(0, mix),
        Form::Child(index) => known.get(*index).hash.into(),
        Form::Children(items) | Form::Pairs(items) => {
            items.iter().map(|&item| known.get(item).hash.into()).fold(0, mix)
        }
    }
}

/// The outermost object of the exact form.
pub(crate) struct ExactFile<'j> {
    pub(crate) format: Json<'j>,
    pub(crate) release: Option<Json<'j>>,
    /// The names of the wrappers that the file came in, innermost first. Each is a string.
    #[allow(dead_code)]
    pub(crate) wrappers: Vec<Json<'j>>,
    pub(crate) parts: Vec<ExactPart<'j>>,
}

impl<'j> ExactFile<'j> {
    /// Whether a JSON value claims to be the exact form.
    pub(crate) fn is_claimed_by(tree: &Tree<'_>) -> bool {
        let root = Json::root(tree);
        [MARK, "format", "parts"].iter().all(|key| root.get(key).is_some())
    }

    pub(crate) fn read(tree: &'j Tree<'j>) -> Result<Self> {
        let root = Json::root(tree);
        if root.get(MARK).is_none() {
            let message = format!("this is not the exact form, which has the key \"{MARK}\"");
            return Err(Error::new(ErrorKind::UnknownFormat, message).with_remedy(
                "For plain JSON, use `from_json`",
                "For plain JSON, name the format to write with --format, without --exact",
            ));
        }
        let mut object = root.object()?;
        let version: u32 = object.need(MARK)?.int()?;
        if version != VERSION {
            let message = format!("the exact form has version {version}, and this marshalry reads version {VERSION}");
            return Err(Error::new(ErrorKind::UnsupportedVersion, message)
                .with_hint("Use the one that wrote it, or a newer one"));
        }
        let (format, release, parts) = (object.need("format")?, object.take("release"), object.need("parts")?);
        let wrappers: Vec<_> = object.take("wrappers").map(Json::items).transpose()?.into_iter().flatten().collect();
        for name in &wrappers {
            name.text()?;
        }
        object.finish()?;
        if parts.items()?.len() == 0 {
            return Err(parts.error("a file needs at least one part"));
        }
        Ok(Self { format, release, wrappers, parts: parts.items()?.map(read_part).collect::<Result<_>>()? })
    }
}

fn read_part(json: Json<'_>) -> Result<ExactPart<'_>> {
    match (json.only("header"), json.only("raw")) {
        (Some(header), _) => header.object().map(ExactPart::Header),
        (_, Some(raw)) => raw.bytes().map(ExactPart::Raw),
        _ if json.get("value").is_some() => json.object().map(ExactPart::Value),
        _ => Err(json.error("a part is {\"header\": …}, {\"raw\": …} or an object with the key \"value\"")),
    }
}
