//! The exact form, from which the very bytes of a file can be made again. This file has its outermost object.

mod labels;
mod restore;
mod writer;

use super::text::Text;
use super::tree::Tree;
use super::value::Json;
use crate::view::{Form, Part, Parts};
use crate::{Error, ErrorKind, Result};
use alloc::{format, vec::Vec};
use core::fmt::{self, Write};
use labels::Labels;
pub(crate) use restore::{ExactPart, Restorer};
use writer::Writer;

/// The key that marks the exact form, and the version that it holds.
const MARK: &str = "marshalry";
const VERSION: u32 = 1;

/// `wrappers` names what the file came packed in, innermost first. No name may need an escape.
pub(crate) fn write_exact(
    parts: Parts<'_>,
    format: &str,
    release: Option<&str>,
    wrappers: &[&str],
    out: &mut dyn Write,
) -> Result<()> {
    let mut text = Text::spaced(out);
    text.put(&format!("{{\n  \"{MARK}\": {VERSION},\n  \"format\": \"{format}\",\n"));
    if let Some(release) = release {
        text.put(&format!("  \"release\": \"{release}\",\n"));
    }
    if !wrappers.is_empty() {
        text.put(&format!("  \"wrappers\": [\"{}\"],\n", wrappers.join("\", \"")));
    }
    text.put("  \"parts\": [");
    for (position, part) in parts.enumerate() {
        text.put(if position == 0 { "\n    " } else { ",\n    " });
        write_part(part?, &mut text)?;
        text.flush()?;
    }
    text.put("\n  ]\n}\n");
    Ok(text.flush()?)
}

fn write_part(part: Part<'_>, text: &mut Text<'_>) -> fmt::Result {
    let without_holes = match part {
        Part::Header { fields, .. } => Form::tagged("header", Form::object(fields)),
        Part::Raw { bytes, .. } => Form::tagged("raw", Form::Bytes(bytes.into())),
        Part::Value { contents, .. } => {
            let document = contents.exact();
            let form = Form::object(document.part());
            return Writer::new(text, Labels::new(&*document, &form)).write(form);
        }
    };
    Writer::new(text, Labels::default()).write(without_holes)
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
