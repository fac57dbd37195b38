//! Describes a value through the public accessors, in the words of `conformance/ocaml/walk.ml`.

use marshalry::Id;
use marshalry::ocaml::{Bigarray, Kind, Value};

const CLOSURE_TAG: u8 = 247;

pub fn describe(value: Value) -> String {
    walk(value, &mut Vec::new())
}

fn joined(items: impl Iterator<Item = impl ToString>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}

fn bits(float: f64) -> String {
    format!("{:016x}", float.to_bits())
}

fn bigarray(array: Bigarray) -> String {
    let numbers = array.ints().map(joined).or_else(|| array.floats().map(|floats| joined(floats.map(bits))));
    let dimensions = joined(array.dimensions().iter());
    format!("bigarray({} {:?} [{dimensions}] {})", array.element(), array.layout(), numbers.unwrap())
}

fn walk(value: Value, seen: &mut Vec<Id>) -> String {
    if value.kind() == Kind::Int {
        return value.as_i64().unwrap().to_string();
    } else if let Some((offset, closure)) = value.as_infix() {
        return format!("infix({offset} {})", walk(closure, seen));
    } else if let Some(index) = seen.iter().position(|id| *id == value.id()) {
        return format!("@{index}");
    } else if value.items().is_none_or(|fields| fields.len() > 0) {
        seen.push(value.id());
    }
    match (value.kind(), value.tag()) {
        (Kind::String, _) => format!("string({})", hex::encode(value.as_bytes().unwrap())),
        (Kind::Float, _) => format!("float({})", bits(value.as_f64().unwrap())),
        (Kind::FloatArray, _) => format!("floats({})", joined(value.floats().unwrap().map(bits))),
        (Kind::Custom, _) => match value.as_bigarray() {
            Some(array) => bigarray(array),
            None => format!("{}({})", value.as_custom().unwrap().0, value.as_bigint().unwrap()),
        },
        (_, Some(CLOSURE_TAG)) => {
            assert_eq!(value.at(0).unwrap().as_code_pointer().unwrap().1.len(), 16);
            let start = value.at(1).unwrap().as_i64().unwrap() as usize & 0xffff;
            format!("closure{start}({})", joined(value.items().unwrap().skip(start).map(|field| walk(field, seen))))
        }
        (_, tag) => format!("block{}({})", tag.unwrap(), joined(value.items().unwrap().map(|field| walk(field, seen)))),
    }
}
