//! Refuses a `spec/ocaml.toml` that contradicts itself.

use super::super::spec::{SpecError, SpecFile};
use super::model::{Custom, Element, Field, File, FilePart, Framing, Header, Number, Order, Payload, Shape, Spec, Tag};

pub fn check(file: &SpecFile, spec: &Spec) -> Result<(), SpecError> {
    file.identifiers("header", spec.headers.iter().map(|header| &*header.name))?;
    file.identifiers("kind", spec.kinds.iter().map(|kind| &*kind.name))?;
    file.identifiers("tag", spec.tags.iter().map(|tag| &*tag.name))?;
    file.identifiers("custom", spec.customs.iter().map(|custom| &*custom.name))?;
    file.identifiers("element", spec.elements.iter().map(|element| &*element.name))?;
    file.identifiers("file", spec.files.iter().map(|entry| &*entry.name))?;
    file.distinct_bytes(spec.tags.iter().map(|tag| (&*tag.name, tag.bytes())))?;

    each(file, "header", &spec.headers, |header| &header.name, header)?;
    each(file, "tag", &spec.tags, |tag| &tag.name, |entry, earlier| tag(spec, entry, earlier))?;
    each(file, "custom", &spec.customs, |custom| &custom.name, custom)?;
    each(file, "element", &spec.elements, |element| &element.name, element)?;
    each(file, "file", &spec.files, |entry| &entry.name, |entry, earlier| compiler_file(spec, entry, earlier))?;

    let is_built = |name: &String| spec.tags.iter().any(|tag| tag.kind.as_ref() == Some(name));
    if let Some(kind) = spec.kinds.iter().find(|kind| !is_built(&kind.name)) {
        return Err(file.error(format!("kind {}", kind.name), "no tag builds it, so it cannot be written"));
    }
    let needed = [
        ("a shared reference", Shape::Shared),
        ("a little-endian float", Shape::Float(Order::Little)),
        ("a little-endian float array", Shape::Floats(Order::Little)),
        ("a sized custom block", Shape::Custom(Framing::Sized)),
        ("a fixed custom block", Shape::Custom(Framing::Fixed)),
    ];
    if let Some((what, _)) = needed.iter().find(|(_, shape)| spec.tags.iter().all(|tag| tag.shape != *shape)) {
        return Err(file.error("tag", format!("none can write {what}")));
    }
    if spec.runtime.colours.is_empty() {
        return Err(file.error("runtime", "there must be a colour"));
    }
    Ok(())
}

/// Checks each entry, given the entries before it.
fn each<T>(
    file: &SpecFile,
    key: &str,
    entries: &[T],
    name: impl Fn(&T) -> &String,
    check: impl Fn(&T, &[T]) -> Result<(), String>,
) -> Result<(), SpecError> {
    entries.iter().enumerate().try_for_each(|(index, entry)| {
        check(entry, &entries[..index]).map_err(|reason| file.error(format!("{key} {}", name(entry)), reason))
    })
}

fn require(condition: bool, reason: &str) -> Result<(), String> {
    if condition { Ok(()) } else { Err(reason.into()) }
}

fn header(header: &Header, earlier: &[Header]) -> Result<(), String> {
    let count = |field| header.fields.iter().filter(|(other, _)| *other == field).count();
    require(earlier.iter().all(|other| other.magic != header.magic), "another header has the same magic")?;
    require(header.fields.iter().all(|(field, _)| count(*field) == 1), "a field is listed twice")?;
    require(count(Field::Length) == 1, "the field length is missing")
}

fn tag(spec: &Spec, tag: &Tag, earlier: &[Tag]) -> Result<(), String> {
    require(!tag.bytes().is_empty(), "last is below byte")?;
    let operands = usize::from(tag.last.is_some()) + usize::from(tag.operand.is_some());
    if tag.shape.has_operand() {
        require(operands == 1, "its shape needs either an operand or a range of bytes")?;
    } else {
        require(operands == 0, "its shape takes no operand and no range of bytes")?;
    }
    let is_int = tag.shape == Shape::Int;
    require(tag.operand.is_none_or(|operand| operand.is_signed() == is_int), "only an int has a signed operand")?;

    let (least, most) = tag.capacity();
    require(tag.range.is_none_or(|(from, to)| least <= from && to <= most), "its range does not fit its operand")?;
    if let Shape::Block { tag_bits, colour_bits } = tag.shape {
        let fits = tag_bits <= 8 && colour_bits <= 2 && most >> (tag_bits + colour_bits) > 0;
        require(fits, "its tag and colour must take at most 8 and 2 bits, and leave some for the size")?;
    }

    match &tag.kind {
        None => require(tag.shape == Shape::Shared, "it needs a kind"),
        Some(_) if tag.shape == Shape::Shared => Err("a shared reference has no kind of its own".into()),
        Some(kind) if spec.kinds.iter().all(|known| known.name != *kind) => Err(format!("unknown kind {kind}")),
        Some(_) => {
            let agrees = |other: &Tag| (other.kind == tag.kind) == (other.shape.name() == tag.shape.name());
            require(earlier.iter().all(agrees), "each kind has one shape, and each shape one kind")
        }
    }
}

fn custom(custom: &Custom, earlier: &[Custom]) -> Result<(), String> {
    require(
        !custom.identifier.is_empty() && !custom.identifier.contains('\0'),
        "the identifier is empty or has a NUL",
    )?;
    require(earlier.iter().all(|other| other.identifier != custom.identifier), "the identifier is used twice")?;
    let is_int = matches!(custom.shape, Payload::Int { .. } | Payload::MarkedInt { .. });
    require(is_int == custom.fixed.is_some(), "the int shapes, and only they, have fixed sizes")?;
    require(!matches!(custom.shape, Payload::Int { bytes: 0 | 9.. }), "an int has 1 to 8 bytes")
}

fn element(element: &Element, earlier: &[Element]) -> Result<(), String> {
    require(earlier.iter().all(|other| other.code != element.code), "the code is used twice")?;
    match element.number {
        Number::Float | Number::Complex => require(matches!(element.bytes, 2 | 4 | 8), "a float has 2, 4 or 8 bytes"),
        Number::Signed | Number::Unsigned => require(matches!(element.bytes, 1..=8), "an int has 1 to 8 bytes"),
    }
}

fn compiler_file(spec: &Spec, file: &File, earlier: &[File]) -> Result<(), String> {
    let is_new = |magic| earlier.iter().all(|other| !other.magics.contains(magic));
    require(!file.magics.is_empty() && file.magics.iter().all(is_new), "it needs magics that no other file has")?;
    let skips_late = file.parts.iter().skip(1).any(|part| matches!(part, FilePart::Skipped(_)));
    require(!skips_late, "only the first part can be skipped by an offset")?;
    match &file.followed_by {
        Some(name) if spec.files.iter().all(|other| other.name != *name) => Err(format!("unknown file {name}")),
        _ => Ok(()),
    }
}
