//! Refuses a spec that contradicts itself.

use super::model::{Header, Kind, Layout, Release, Shape, Slot, Spec, Tag, Version, Width};
use crate::codegen::spec::{SpecError, SpecFile};

type Verdict = Result<(), String>;

fn require(holds: bool, reason: impl Into<String>) -> Verdict {
    if holds { Ok(()) } else { Err(reason.into()) }
}

pub fn all(spec: &Spec, tags: &SpecFile, releases: &SpecFile) -> Result<(), SpecError> {
    tags.identifiers("kind", spec.kinds.iter().map(|kind| kind.name.as_str()))?;
    tags.identifiers("tag", spec.tags.iter().map(|tag| tag.name.as_str()))?;
    tags.identifiers("field", spec.fields.iter().map(|field| field.name.as_str()))?;
    tags.distinct_names("layout", spec.layouts.iter().map(|layout| layout.name.as_str()))?;
    let names = spec.releases.iter().flat_map(|release| release.also.iter().chain([&release.name]));
    releases.distinct_names("release", names.map(String::as_str))?;

    for entry in &spec.tags {
        tag(spec, entry).map_err(|reason| tags.error(format!("tag {}", entry.name), reason))?;
    }
    for entry in &spec.layouts {
        layout(spec, entry).map_err(|reason| tags.error(format!("layout {}", entry.name), reason))?;
    }
    for entry in &spec.releases {
        release(spec, entry).map_err(|reason| releases.error(format!("release {}", entry.name), reason))?;
        let readable = spec.tags_read_by(entry.python());
        tags.distinct_bytes(readable.map(|tag| (tag.name.as_str(), tag.byte.0..=tag.byte.0)))?;
    }
    for entry in &spec.kinds {
        kind(spec, entry).map_err(|reason| tags.error(format!("kind {}", entry.name), reason))?;
    }
    let known = spec.releases.iter().any(|release| release.name == spec.default);
    require(known, format!("unknown release `{}`", spec.default)).map_err(|reason| releases.error("default", reason))
}

fn tag(spec: &Spec, tag: &Tag) -> Verdict {
    require(tag.byte.0 & spec.flag.bit == 0, "the byte has the flag bit set")?;
    require(tag.kind.is_some() == tag.shape.is_value(), "a tag has a kind unless its shape is end or reference")?;
    if let Some(kind) = &tag.kind {
        require(spec.kinds.iter().any(|known| known.name == *kind), format!("unknown kind `{kind}`"))?;
    }
    let (slots, choice): (&[Slot], _) = match &tag.shape {
        shape if shape.is_container() => (&[Slot::BeforeContents, Slot::AfterContents], "before- or after-contents"),
        shape if shape.is_constant() || !shape.is_value() => (&[Slot::Never], "never"),
        _ => (&[Slot::AtOnce, Slot::Always], "at-once or always"),
    };
    require(slots.contains(&tag.slot), format!("the slot of this shape is {choice}"))?;
    let is_string = matches!(tag.shape, Shape::Bytes(_) | Shape::Utf8(_) | Shape::Latin1(_));
    require(is_string || !tag.interned, "only strings are interned")?;
    match &tag.shape {
        Shape::TextFloats(count) | Shape::BinaryFloats(count) => require(matches!(count, 1 | 2), "1 or 2 floats")?,
        Shape::Int(width) => require(*width != Width::U8, "an int is i16, i32 or i64")?,
        shape => require(matches!(shape.width(), None | Some(1 | 4)), "a length or count is u8 or i32")?,
    }
    let is_read = spec.releases.iter().any(|release| release.python().within(tag.from, tag.until));
    require(is_read, "no release in releases.toml lies between its `from` and `until`")
}

fn kind(spec: &Spec, kind: &Kind) -> Verdict {
    let tags = spec.tags_of(kind);
    let first = tags.clone().next().ok_or("no tag builds it")?;
    if let Some(other) = tags.clone().find(|tag| tag.shape.family() != first.shape.family()) {
        let (one, another) = (first.shape.family(), other.shape.family());
        return Err(format!("tag {} holds {one}, but tag {} holds {another}", first.name, other.name));
    }
    require(first.shape.is_container() == kind.notation.is_some(), "containers, and only they, have a notation")?;
    require(!kind.unordered || matches!(first.shape, Shape::Items(_)), "only items can be unordered")?;
    for release in &spec.releases {
        let python = release.python();
        let is_read = tags.clone().any(|tag| python.within(tag.from, tag.until));
        let is_written = tags.clone().any(|tag| {
            tag.is_written_by(python) && tag.since <= release.version && tag.shape.is_general() && !tag.interned
        });
        let reason = format!("release {} can read it but not write it: no tag there fits every value", release.name);
        require(is_written || !is_read, reason)?;
    }
    Ok(())
}

fn layout(spec: &Spec, layout: &Layout) -> Verdict {
    let listed = layout.fields.len();
    require(layout.count == listed, format!("the field count is {}, but {listed} fields are listed", layout.count))?;
    require(matches!(layout.int, Width::I16 | Width::I32), "an integer field is i16 or i32")?;
    for (position, name) in layout.fields.iter().enumerate() {
        require(spec.fields.iter().any(|field| field.name == *name), format!("unknown field `{name}`"))?;
        require(!layout.fields[..position].contains(name), format!("field `{name}` is listed twice"))?;
    }
    Ok(())
}

fn release(spec: &Spec, release: &Release) -> Verdict {
    require(release.python() != Version(0, 0), "a name ends in a version, like 3.14 or pypy3.11")?;
    let magics = release.magics();
    let overlaps = |other: &&Release| {
        other.name != release.name && other.magics().start() <= magics.end() && magics.start() <= other.magics().end()
    };
    if let Some(other) = spec.releases.iter().find(overlaps) {
        return Err(format!("its magic numbers overlap those of release {}", other.name));
    }
    for stage in release.stages() {
        require(stage.magics().contains(&stage.magic), format!("magic {} is out of range or order", stage.magic))?;
        let known = spec.layouts.iter().any(|layout| layout.name == stage.layout);
        require(known, format!("unknown layout `{}`", stage.layout))?;
        let has_tags = spec.releases.iter().any(|other| other.python() == stage.tags());
        require(has_tags, "`tags` names no release")?;
        require(stage.header != Header::Flags || stage.hash.is_some(), "a header with flags needs a hash")?;
    }
    let count = |shape: Shape| spec.tags_read_by(release.python()).filter(|tag| tag.shape == shape).count();
    require(count(Shape::End) == 1, "it needs exactly one tag of shape end")?;
    require(count(Shape::Code) == 1, "it needs exactly one tag of shape code")?;
    let takes_slots =
        spec.flag.from <= release.python() || spec.tags_read_by(release.python()).any(|tag| tag.slot == Slot::Always);
    let reason = "it needs one tag of shape reference if its values take slots, and else none";
    require(count(Shape::Reference) == usize::from(takes_slots), reason)
}
