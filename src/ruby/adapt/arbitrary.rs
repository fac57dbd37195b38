//! Documents for fuzzing.

use crate::Id;
use crate::ruby::edit::Builder;
use crate::ruby::model::Document;
use crate::ruby::spec::Kind;
use alloc::{vec, vec::Vec};
use arbitrary::{Arbitrary, Result, Unstructured};
use num_bigint::BigInt;

const ENCODINGS: &[&str] = &["UTF-8", "US-ASCII", "ASCII-8BIT", "Shift_JIS", "UTF-16LE", "Windows-1252", "IBM437"];
const NAMES: &[&str] = &["A", "B::C", "Time", "Hash", "É"];
const IVARS: &[&str] = &["@a", "@b", "@é", "zone", "offset"];

/// Values of every kind, with wrappers, sharing and cycles. The document can always be written.
impl<'a> Arbitrary<'a> for Document<'_> {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        let mut document = Document::new();
        let mut builder = document.builder();
        let mut values = vec![builder.nil()];
        let holds_all = input.ratio(3, 4)?;
        while !input.is_empty() {
            let made = make(&mut builder, &values, input)?;
            values.extend(made);
        }
        let last = values[values.len() - 1];
        let root = if holds_all { builder.array(values).unwrap_or(last) } else { last };
        let _ = builder.set_root(root);
        Ok(document)
    }
}

/// Adds a value, or changes one. A change that does not fit the value it picks does nothing.
fn make(builder: &mut Builder<'_, '_>, values: &[Id], input: &mut Unstructured<'_>) -> Result<Option<Id>> {
    let (name, encoding) = (*input.choose(NAMES)?, *input.choose(ENCODINGS)?);
    let (one, other) = (*input.choose(values)?, *input.choose(values)?);
    let mut some = || (0..input.int_in_range(0..=IVARS.len())?).map(|_| input.choose(values).copied()).collect();
    let some: Result<Vec<Id>> = some();
    let some = some?.into_iter();
    // An object that `_dump` wrote has no index yet while its instance variables are written, so they hold no cycle.
    let is_dumped = builder.document().get(one).is_ok_and(|value| value.kind() == Kind::UserDefined);
    let changed = |_: crate::Result<()>| None;
    Ok(match input.int_in_range(0..=22)? {
        0 => Some(builder.bool(input.arbitrary()?)),
        1 => Some(builder.int(input.arbitrary::<i64>()? >> input.int_in_range(0..=63)?)),
        2 => Some(builder.big_int(&BigInt::from_signed_bytes_le(input.arbitrary()?))),
        3 => Some(builder.float(Some(input.arbitrary::<f64>()?).filter(|value| !value.is_nan()).unwrap_or(f64::NAN))),
        4 => Some(builder.str(input.arbitrary()?)),
        5 => builder.bytes_in(input.arbitrary()?, encoding).ok(),
        6 => Some(builder.symbol(input.arbitrary()?)),
        7 => builder.symbol_in(input.arbitrary()?, encoding).ok(),
        8 => builder.regexp(input.arbitrary()?, input.arbitrary()?, encoding).ok(),
        9 => builder.array(some).ok(),
        10 => builder.hash(some.clone().zip(some.rev())).ok(),
        11 => builder.object(name, IVARS.iter().copied().zip(some)).ok(),
        12 => builder.structure(name, IVARS.iter().copied().zip(some)).ok(),
        13 => Some(if input.arbitrary()? { builder.class(name) } else { builder.module(name) }),
        14 => builder.user_defined(name, input.arbitrary()?, encoding).ok(),
        15 => if input.arbitrary()? { builder.user_marshal(name, one) } else { builder.data(name, one) }.ok(),
        16 => changed(builder.push(one, other)),
        17 => changed(builder.set_default(one, other)),
        18 => {
            let value = if is_dumped { builder.int(input.arbitrary()?) } else { other };
            changed(builder.set_ivar(one, input.choose(IVARS)?, value))
        }
        19 => changed(builder.extend(one, name)),
        20 => changed(builder.set_class(one, name)),
        21 => changed(builder.compare_by_identity(one)),
        _ => changed(builder.ruby2_keywords(one)),
    })
}
