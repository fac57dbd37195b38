//! Random documents for fuzzers.

use crate::python::edit::Builder;
use crate::python::model::Document;
use crate::python::spec::{CONSTANTS, Field, FieldType, Kind, Release, Shape};
use crate::{BigInt, Id};
use alloc::{vec, vec::Vec};
use arbitrary::{Arbitrary, Error::IncorrectFormat, Result, Unstructured};

/// Far from the depth limit, which a chain of this many values cannot reach.
const MOST_VALUES: usize = 200;

impl<'u> Arbitrary<'u> for Release {
    fn arbitrary(u: &mut Unstructured<'u>) -> Result<Self> {
        u.choose_iter(Self::all().collect::<Vec<_>>())
    }
}

/// Any values of one release's kinds, with sharing and cycles. The document need not be
/// [valid](Document::validate), nor expressible at each marshal version.
impl<'u> Arbitrary<'u> for Document<'static> {
    fn arbitrary(u: &mut Unstructured<'u>) -> Result<Self> {
        let mut document = Self::for_release(if u.arbitrary()? { u.arbitrary()? } else { Release::default() });
        let mut kinds: Vec<Kind> = Vec::new();
        for tag in document.release.spec().tags.iter().flatten() {
            if tag.spec().shape != Shape::Marker && !kinds.contains(&tag.spec().kind) {
                kinds.push(tag.spec().kind);
            }
        }
        let mut builder = document.builder();
        let (mut made, mut lists) = (vec![builder.none()], Vec::new());
        while !u.is_empty() && made.len() < MOST_VALUES {
            let kind = *u.choose(&kinds)?;
            let value = value(&mut builder, kind, &made, u)?.map_err(|_| IncorrectFormat)?;
            if u.ratio(1, 4)? {
                builder.flag(value).map_err(|_| IncorrectFormat)?;
            }
            if matches!(kind, Kind::Str | Kind::Bytes) && u.arbitrary()? {
                builder.intern(value).map_err(|_| IncorrectFormat)?;
            }
            made.push(value);
            lists.extend((kind == Kind::List).then_some(value));
            if !lists.is_empty() && u.ratio(1, 16)? {
                builder.push(*u.choose(&lists)?, value).map_err(|_| IncorrectFormat)?;
            }
        }
        let recent = made.iter().rev().take(4).copied();
        builder.tuple(recent).and_then(|root| builder.set_root(root)).map_err(|_| IncorrectFormat)?;
        Ok(document)
    }
}

fn value(
    builder: &mut Builder<'_, '_>,
    kind: Kind,
    made: &[Id],
    u: &mut Unstructured<'_>,
) -> Result<crate::Result<Id>> {
    let children =
        |u: &mut Unstructured<'_>, count| (0..count).map(|_| u.choose(made).copied()).collect::<Result<Vec<_>>>();
    let tag = *u.choose(kind.spec().tags)?;
    let count = match tag.spec().shape {
        Shape::Items if u.ratio(1, 32)? => u.int_in_range(254..=257)?,
        Shape::Items => u.int_in_range(0..=4)?,
        Shape::Pairs => 2 * u.int_in_range(0..=3)?,
        Shape::Fields(names) => names.len(),
        Shape::Code => return code(builder, made, u),
        Shape::Marker | Shape::None | Shape::Bool(_) | Shape::Constant(_) => {
            let index = CONSTANTS.iter().position(|node| node.tag == tag as u8).unwrap_or(0);
            return Ok(Ok(builder.document.arena.id(index as u32)));
        }
        Shape::Int => return Ok(Ok(builder.int(u.arbitrary::<i64>()? >> u.int_in_range(0..=63)?))),
        Shape::Digits => return Ok(Ok(builder.long(&BigInt::from_signed_bytes_le(short(u)?)))),
        Shape::Float | Shape::TextFloat => return Ok(Ok(builder.float(float(u)?))),
        Shape::Complex | Shape::TextComplex => return Ok(Ok(builder.complex(float(u)?, float(u)?))),
        Shape::Bytes => return Ok(Ok(builder.bytes(short(u)?))),
        Shape::Latin1 => return Ok(Ok(builder.str(&"name_ ".repeat(44)[..u.int_in_range(0..=260)?]))),
        Shape::Utf8 => {
            let points = short(u)?.iter().map(|&byte| [1, 0xdb, 0x1100][usize::from(byte % 3)] * u32::from(byte));
            return Ok(builder.str_from_code_points(points));
        }
    };
    Ok(builder.container(kind, children(u, count)?))
}

fn short<'u>(u: &mut Unstructured<'u>) -> Result<&'u [u8]> {
    let length = u.int_in_range(0..=20)?.min(u.len());
    u.bytes(length)
}

/// Text floats keep neither the sign nor the payload of a NaN, so only the plain one is made.
fn float(u: &mut Unstructured<'_>) -> Result<f64> {
    u.arbitrary().map(|value: f64| if value.is_nan() { f64::NAN } else { value })
}

/// A code object that Python would load, but for its constants.
fn code(builder: &mut Builder<'_, '_>, made: &[Id], u: &mut Unstructured<'_>) -> Result<crate::Result<Id>> {
    let release = builder.document.release;
    let mut fields = Vec::new();
    for &field in release.code_fields() {
        let text = *u.choose(&["a", "name_", "<b c>"])?;
        let is_bytes = release.spec().native_string() == Kind::Bytes;
        let name = if is_bytes { builder.bytes(text.as_bytes()) } else { builder.str(text) };
        let value = match field.field_type() {
            FieldType::Int => Ok(builder.int(u.arbitrary::<i16>()?.into())),
            FieldType::Count => Ok(builder.int(0)),
            FieldType::Bytes if field == Field::Localspluskinds => Ok(builder.bytes(&[u.arbitrary()?])),
            FieldType::Bytes => Ok(builder.bytes(short(u)?.as_chunks::<2>().0.as_flattened())),
            FieldType::Name => Ok(name),
            FieldType::Names => builder.tuple([name]),
            FieldType::Tuple => builder.tuple([*u.choose(made)?, *u.choose(made)?]),
        };
        fields.push((field, value.map_err(|_| IncorrectFormat)?));
    }
    Ok(builder.code(fields))
}
