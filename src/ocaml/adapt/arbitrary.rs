//! Random documents for fuzzers.

use crate::ocaml::edit::Builder;
use crate::ocaml::model::Document;
use crate::ocaml::primitive::bigarray::Layout;
use crate::ocaml::spec::{CLOSURE_TAG, CONTINUATION_TAG, Element, INFIX_TAG, Number, header_as_int};
use crate::{BigInt, Id};
use alloc::{vec, vec::Vec};
use arbitrary::{Arbitrary, Error::IncorrectFormat, Result, Unstructured};

const MOST_VALUES: usize = 400;

/// Values of every kind, with sharing and cycles. The document is [valid](Document::validate).
impl<'u> Arbitrary<'u> for Document<'static> {
    fn arbitrary(u: &mut Unstructured<'u>) -> Result<Self> {
        let mut document = Self::new();
        let mut builder = document.builder();
        let (mut made, mut tuples) = (vec![builder.int(0)], Vec::new());
        while !u.is_empty() && made.len() < MOST_VALUES {
            let value = if u.ratio(1, 6)? {
                let tuple = builder.tuple(children(&made, u)?).map_err(|_| IncorrectFormat)?;
                tuples.push(tuple);
                tuple
            } else {
                value(&mut builder, &made, u)?.map_err(|_| IncorrectFormat)?
            };
            made.push(value);
            if !tuples.is_empty() && u.ratio(1, 16)? {
                builder.push(*u.choose(&tuples)?, value).map_err(|_| IncorrectFormat)?;
            }
        }
        let recent = made.iter().rev().take(4).copied();
        builder.tuple(recent).and_then(|root| builder.set_root(root)).map_err(|_| IncorrectFormat)?;
        Ok(document)
    }
}

/// Mostly small, and at times around the 256 where codes change.
fn length(u: &mut Unstructured<'_>, most: usize) -> Result<usize> {
    if u.ratio(1, 32)? { u.int_in_range(254..=257) } else { u.int_in_range(0..=most) }
}

fn children(made: &[Id], u: &mut Unstructured<'_>) -> Result<Vec<Id>> {
    (0..length(u, 9)?).map(|_| u.choose(made).copied()).collect()
}

/// Only the start comes from the input, so that a long value does not use it up.
fn filled(length: usize, u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    u.fill_buffer(bytes.get_mut(..length.min(24)).unwrap_or_default())?;
    Ok(bytes)
}

fn value(builder: &mut Builder<'_, '_>, made: &[Id], u: &mut Unstructured<'_>) -> Result<crate::Result<Id>> {
    let number = |u: &mut Unstructured<'_>| Ok(u.arbitrary::<i64>()? >> u.int_in_range(1..=63)?);
    Ok(Ok(match u.int_in_range(0..=13)? {
        0 | 1 => builder.int(number(u)?),
        2 | 3 => builder.bytes(&filled(length(u, 40)?, u)?),
        4 => builder.float(u.arbitrary()?),
        5 => builder.floats(core::iter::repeat_n(u.arbitrary()?, length(u, 4)?)),
        6 => builder.int32(u.arbitrary()?),
        7 => builder.int64(u.arbitrary()?),
        8 => builder.nativeint(number(u)?),
        9 => builder.big_int(&BigInt::from_signed_bytes_le(&filled(u.int_in_range(0..=24)?, u)?)),
        10 => return Ok(builder.block(u.int_in_range(0..=CONTINUATION_TAG - 1)?, children(made, u)?)),
        11 => return Ok(builder.list(children(made, u)?)),
        12 => return bigarray(builder, u),
        _ => return two_functions(builder, *u.choose(made)?, u),
    }))
}

/// The second of two mutually recursive functions, in the closure that they share.
fn two_functions(builder: &mut Builder<'_, '_>, captured: Id, u: &mut Unstructured<'_>) -> Result<crate::Result<Id>> {
    /// Each function has a code pointer and a word of information, and a header stands between the two.
    const SECOND: u32 = 3;
    let code = builder.code_pointer(u.arbitrary()?, &u.arbitrary::<[u8; 16]>()?);
    let header = builder.int(header_as_int(SECOND, INFIX_TAG));
    let [first, second] = [2 + SECOND, 2].map(|words_to_captured| builder.int(words_to_captured.into()));
    let closure = code.and_then(|code| builder.block(CLOSURE_TAG, [code, first, header, code, second, captured]));
    Ok(closure.and_then(|closure| builder.infix(SECOND * size_of::<u64>() as u32, closure)))
}

fn bigarray(builder: &mut Builder<'_, '_>, u: &mut Unstructured<'_>) -> Result<crate::Result<Id>> {
    let (element, layout) = (*u.choose(Element::ALL)?, *u.choose(&[Layout::C, Layout::Fortran])?);
    let dimensions: Vec<u64> = (0..u.int_in_range(0..=3)?).map(|_| u.int_in_range(0..=3)).collect::<Result<_>>()?;
    let width = element.row().bytes * if element.row().number == Number::Complex { 2 } else { 1 };
    let data = filled(dimensions.iter().product::<u64>() as usize * width, u)?;
    Ok(builder.bigarray(element, layout, &dimensions, &data))
}
