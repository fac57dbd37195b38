//! Refuses a spec that contradicts itself, or from which no working Rust would come. A message says what is wrong,
//! and then what to do.

use super::model::{Field, Foreign, Header, Kind, Layout, Lines, Release, Shape, Slot, Spec, Tag, Version, Width};
use super::names::{BUILDER_METHODS, CODE_METHODS, same_variant, unfit_for_method};
use crate::codegen::spec::{SpecError, SpecFile};

type Verdict = Result<(), String>;

fn require(holds: bool, reason: impl Into<String>) -> Verdict {
    if holds { Ok(()) } else { Err(reason.into()) }
}

pub fn all(spec: &Spec, tags: &SpecFile, releases: &SpecFile) -> Result<(), SpecError> {
    variants(tags, "kind", spec.kinds.iter().map(|kind| kind.name.as_str()).collect())?;
    variants(tags, "tag", spec.tags.iter().map(|tag| tag.name.as_str()).collect())?;
    variants(tags, "field", spec.fields.iter().map(|field| field.name.as_str()).collect())?;
    tags.distinct_names("layout", spec.layouts.iter().map(|layout| layout.name.as_str()))?;
    let names = spec.releases.iter().flat_map(|release| release.also.iter().chain([&release.name]));
    releases.distinct_names("release", names.map(String::as_str))?;

    for entry in &spec.tags {
        tag(spec, entry).map_err(|reason| tags.error(format!("tag {}", entry.name), reason))?;
    }
    for entry in &spec.fields {
        field(entry).map_err(|reason| tags.error(format!("field {}", entry.name), reason))?;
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
    // A misspelt layout in a release leaves the right one unused, so the releases are checked first.
    for entry in &spec.layouts {
        let is_used = spec.releases.iter().flat_map(Release::stages).any(|stage| stage.layout == entry.name);
        require(is_used, "no release uses it. Name it as a release's `layout` in spec/releases.toml, or remove it")
            .map_err(|reason| tags.error(format!("layout {}", entry.name), reason))?;
    }
    for entry in &spec.foreign {
        foreign(spec, entry).map_err(|reason| releases.error(format!("foreign {}", entry.name), reason))?;
    }
    known_release(spec, &spec.default).map_err(|reason| releases.error("default", reason))
}

/// Refuses names that cannot be the variants of one enum.
fn variants(file: &SpecFile, key: &str, names: Vec<&str>) -> Result<(), SpecError> {
    file.identifiers(key, names.iter().copied())?;
    if let Some(name) = names.iter().find(|name| name.eq_ignore_ascii_case("self")) {
        return Err(file.error(format!("{key} {name}"), "the name is a keyword of Rust. Choose another"));
    }
    match same_variant(&names) {
        Some((name, earlier)) => {
            Err(file
                .error(format!("{key} {name}"), format!("in Rust it is the same as `{earlier}`. Choose another name")))
        }
        None => Ok(()),
    }
}

fn method_name(name: &str, taken: &[&str]) -> Verdict {
    unfit_for_method(name, taken).map_or(Ok(()), |why| Err(format!("the name `{name}` {why}. Choose another")))
}

fn known_release(spec: &Spec, name: &str) -> Verdict {
    let known = spec.releases.iter().any(|release| release.name == name);
    require(known, format!("unknown release `{name}`. Name a [[release]] of spec/releases.toml"))
}

fn field(field: &Field) -> Verdict {
    method_name(&field.name, CODE_METHODS)
}

fn foreign(spec: &Spec, foreign: &Foreign) -> Verdict {
    require(foreign.range.is_some() == foreign.start.is_empty(), "give it either a `range` or a `start`")?;
    let Some([first, last]) = foreign.range else { return Ok(()) };
    match spec.releases.iter().find(|release| *release.magics().start() <= last && first <= *release.magics().end()) {
        Some(release) => {
            Err(format!("its magic numbers overlap those of release {}. Narrow the `range`", release.name))
        }
        None => Ok(()),
    }
}

fn tag(spec: &Spec, tag: &Tag) -> Verdict {
    require(
        tag.from.is_some(),
        "`from` is missing, so every release would read it. Add the first that does, as in from = \"3.14\"",
    )?;
    require(tag.byte.0 & spec.flag.bit == 0, "the byte has the flag bit set. Give the byte without it")?;
    tag.refused_by.iter().try_for_each(|name| known_release(spec, name))?;
    if let Shape::Fields(names) = &tag.shape {
        for (position, name) in names.iter().enumerate() {
            method_name(name, &[])?;
            require(!names[..position].contains(name), format!("field `{name}` is listed twice. Rename one"))?;
        }
    }
    require(tag.kind.is_some() == tag.shape.is_value(), "a tag has a kind unless its shape is end or reference")?;
    if let Some(kind) = &tag.kind {
        require(
            spec.kinds.iter().any(|known| known.name == *kind),
            format!("unknown kind `{kind}`. Add a [[kind]] of that name, or mend the spelling"),
        )?;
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
    require(is_read, "no release in releases.toml lies between its `from` and `until`. Add the release there first")
}

fn kind(spec: &Spec, kind: &Kind) -> Verdict {
    let tags = spec.tags_of(kind);
    let first = tags.clone().next().ok_or("no tag builds it. Name it as a tag's `kind`, or remove it")?;
    if let Some(other) = tags.clone().find(|tag| tag.shape.family() != first.shape.family()) {
        let (one, another) = (first.shape.family(), other.shape.family());
        return Err(format!(
            "tag {} holds {one}, but tag {} holds {another}. Give one of them a kind of its own",
            first.name, other.name
        ));
    }
    require(first.shape.is_container() == kind.notation.is_some(), "containers, and only they, have a notation")?;
    let has_constructor = first.shape.is_constant() || first.shape.is_container() && first.shape != Shape::Code;
    if has_constructor {
        method_name(&kind.name, BUILDER_METHODS)?;
    }
    require(!kind.unordered || matches!(first.shape, Shape::Items(_)), "only items can be unordered")?;
    for release in &spec.releases {
        let python = release.python();
        let is_read = tags.clone().any(|tag| python.within(tag.from, tag.until));
        let is_written = tags.clone().any(|tag| {
            tag.is_written_by(python) && tag.since <= release.version && tag.shape.is_general() && !tag.interned
        });
        let reason = format!(
            "release {} can read it but not write it: no tag there fits every value. Look at the tags' `since` and `written_until`, and the release's `version`",
            release.name
        );
        require(is_written || !is_read, reason)?;
    }
    Ok(())
}

fn layout(spec: &Spec, layout: &Layout) -> Verdict {
    let listed = layout.fields.len();
    require(
        layout.count == listed,
        format!("the field count is {}, but {listed} fields are listed. Mend `count` or `fields`", layout.count),
    )?;
    require(matches!(layout.int, Width::I16 | Width::I32), "an integer field is i16 or i32")?;
    for (position, name) in layout.fields.iter().enumerate() {
        require(
            spec.fields.iter().any(|field| field.name == *name),
            format!("unknown field `{name}`. Add a [[field]] of that name, or mend the spelling"),
        )?;
        require(!layout.fields[..position].contains(name), format!("field `{name}` is listed twice. Remove one"))?;
    }
    let has = |name: &str| layout.fields.iter().any(|field| field == name);
    for name in ["code", "consts", "names", "filename", "name"] {
        require(has(name), format!("it has no field `{name}`, which every code object has. Add it to `fields`"))?;
    }
    let reason = "`localsplusnames` and `localspluskinds` describe each other. List both in `fields`, or neither";
    require(has("localsplusnames") == has("localspluskinds"), reason)
}

/// Refuses a form of line table for a layout that has no place for one.
fn line_table(lines: Lines, layout: &Layout) -> Verdict {
    let table = if matches!(lines, Lines::Lnotab | Lines::SignedLnotab) { "lnotab" } else { "linetable" };
    for name in [table, "firstlineno"] {
        let reason = format!(
            "its `lines` need the field `{name}`, which layout {} lacks. Add the field, or change or remove `lines`",
            layout.name
        );
        require(layout.fields.iter().any(|field| field == name), reason)?;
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
        return Err(format!("its magic numbers overlap those of release {}. Narrow one `range`", other.name));
    }
    for stage in release.stages() {
        require(
            stage.magics().contains(&stage.magic),
            format!(
                "magic {} is out of range or order. `range` must hold `magic` and each `until`, and `early` goes from old to new",
                stage.magic
            ),
        )?;
        let layout = spec.layouts.iter().find(|layout| layout.name == stage.layout);
        let layout = layout
            .ok_or(format!("unknown layout `{}`. Add a [[layout]] of that name to spec/tags.toml", stage.layout))?;
        if let Some(lines) = stage.lines {
            line_table(lines, layout)?;
        }
        let has_tags = spec.releases.iter().any(|other| other.python() == stage.tags());
        require(has_tags, "`tags` names no release. Give a version such as \"2.6\"")?;
        require(stage.header != Header::Flags || stage.hash.is_some(), "a header with flags needs a hash. Add `hash`")?;
    }
    let count = |shape: Shape| spec.tags_read_by(release.python()).filter(|tag| tag.shape == shape).count();
    require(count(Shape::End) == 1, "it needs exactly one tag of shape end")?;
    require(count(Shape::Code) == 1, "it needs exactly one tag of shape code")?;
    let takes_slots =
        spec.flag.from <= release.python() || spec.tags_read_by(release.python()).any(|tag| tag.slot == Slot::Always);
    let reason = "it needs one tag of shape reference if its values take slots, and else none";
    require(count(Shape::Reference) == usize::from(takes_slots), reason)
}
