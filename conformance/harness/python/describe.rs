//! Describes a parsed value as `describe.py` describes the one that Python makes of the same bytes.

use marshalry::python::{Code, Document, Field, Kind, Value};
use marshalry::{BigInt, Id};
use serde_json::{Map, Value as Json, json};
use std::collections::{BTreeSet, HashMap};

/// The fields that Python shows, stored or not, besides `consts` and the variables.
const SHOWN_AS_STORED: &[Field] = {
    use Field::*;
    &[
        Argcount,
        Posonlyargcount,
        Kwonlyargcount,
        Stacksize,
        Flags,
        Firstlineno,
        Code,
        Filename,
        Name,
        Qualname,
        Lnotab,
        Linetable,
        Exceptiontable,
    ]
};

/// Whether a value is the one that an interpreter described. The order of a set's members is no part of it.
pub fn compare(document: &Document<'_>, expected: &Json, with_bytecode: bool) -> Result<(), String> {
    if expected.is_null() {
        return Ok(()); // Too deep or too large to describe.
    }
    let (found, expected) = comparable(document, expected, with_bytecode);
    if found == expected { Ok(()) } else { Err(format!("read as\n{found}\nbut Python has\n{expected}")) }
}

/// The document's description and the interpreter's, each with the members of its sets in one order.
pub fn comparable(document: &Document<'_>, expected: &Json, with_bytecode: bool) -> (Json, Json) {
    let python = document.release().python_version();
    let found = Describer { seen: HashMap::new(), with_bytecode, is_python2: python < (3, 0) }
        .value(document.root(), Some(String::new()));
    let dicts_have_order = python >= (3, 6);
    (canonical(found, dicts_have_order), canonical(expected.clone(), dicts_have_order))
}

fn canonical(mut json: Json, dicts_have_order: bool) -> Json {
    json.sort_all_objects();
    sort_members(&mut json, if dicts_have_order { &["set", "frozenset"] } else { &["set", "frozenset", "dict"] });
    json
}

fn sort_members(json: &mut Json, unordered: &[&str]) {
    match json {
        Json::Array(items) => items.iter_mut().for_each(|item| sort_members(item, unordered)),
        Json::Object(object) => {
            for (key, contents) in object {
                sort_members(contents, unordered);
                if let (true, Json::Array(members)) = (unordered.contains(&key.as_str()), contents) {
                    members.sort_by_cached_key(Json::to_string);
                }
            }
        }
        _ => {}
    }
}

fn bits(number: f64) -> String {
    format!("{:016x}", number.to_bits())
}

fn scalar(value: Value<'_>) -> Option<Json> {
    let contents = match value.kind() {
        Kind::None | Kind::StopIteration | Kind::Ellipsis => Json::Null,
        Kind::Bool => json!(value.as_bool()),
        Kind::Int => json!(value.as_bigint()?.to_string()),
        Kind::Float => json!(bits(value.as_f64()?)),
        Kind::Complex => value.as_complex().map(|(real, imaginary)| json!([bits(real), bits(imaginary)]))?,
        Kind::Bytes => json!(hex::encode(value.as_bytes()?)),
        Kind::Str => value.as_str().map_or(value.code_points()?.collect(), Json::from),
        _ => return None,
    };
    Some(json!({ value.kind().to_string(): contents }))
}

/// Text that two hashable values share exactly if Python takes them for one key: 1, 1.0 and True, but no two NaNs.
fn key(value: Value<'_>, is_python2: bool) -> String {
    let key = |value| key(value, is_python2);
    let real = |number: f64| match number {
        _ if number.is_nan() => format!("{:?}", value.id()),
        _ if number.fract() == 0.0 => format!("{number:.0}").parse::<BigInt>().unwrap().to_string(),
        _ => bits(number),
    };
    match (value.kind(), value.as_complex()) {
        (Kind::Bool, _) => u8::from(value.as_bool().unwrap()).to_string(),
        (Kind::Int, _) => value.as_bigint().unwrap().to_string(),
        (Kind::Float, _) => real(value.as_f64().unwrap()),
        (_, Some((one, 0.0))) => real(one),
        (_, Some((one, another))) => format!("{} + {}j", real(one), real(another)),
        // In Python 2 a `str` of ASCII equals the `unicode` of the same letters.
        (Kind::Bytes, _) if is_python2 && value.as_bytes().unwrap().is_ascii() => {
            json!({ "str": value.as_text() }).to_string()
        }
        (Kind::Frozenset, _) => format!("{:?}", value.items().unwrap().map(key).collect::<BTreeSet<_>>()),
        (Kind::Code, _) => {
            let ignored = [Field::Filename, Field::Qualname, Field::Stacksize, Field::Localspluskinds];
            let compared = value.as_code().unwrap().fields().filter(|(field, _)| !ignored.contains(field));
            format!("code{:?}", compared.map(|(_, value)| key(value)).collect::<Vec<_>>())
        }
        (kind, _) => match (value.items(), value.entries()) {
            (Some(items), _) => format!("{kind}{:?}", items.map(key).collect::<Vec<_>>()),
            (_, Some(entries)) => {
                format!("{:?}", entries.map(|(one, item)| (key(one), key(item))).collect::<BTreeSet<_>>())
            }
            _ => scalar(value).unwrap().to_string(),
        },
    }
}

/// The entries that Python keeps: of equal keys the first, with the last one's value.
fn distinct<'d, T>(entries: impl Iterator<Item = (Value<'d>, T)>, is_python2: bool) -> Vec<(Value<'d>, T)> {
    let (mut kept, mut positions) = (Vec::<(Value<'d>, T)>::new(), HashMap::new());
    for (name, item) in entries {
        let position = *positions.entry(key(name, is_python2)).or_insert(kept.len());
        match kept.get_mut(position) {
            Some(entry) => entry.1 = item,
            None => kept.push((name, item)),
        }
    }
    kept
}

/// A place in the description, or `None` where identity is not told.
type Pointer = Option<String>;

fn below(pointer: &Pointer, step: impl std::fmt::Display) -> Pointer {
    pointer.as_ref().map(|pointer| format!("{pointer}/{step}"))
}

struct Describer {
    seen: HashMap<Id, String>,
    with_bytecode: bool,
    is_python2: bool,
}

impl Describer {
    fn value(&mut self, value: Value<'_>, pointer: Pointer) -> Json {
        if let Some(scalar) = scalar(value) {
            return scalar;
        }
        let kind = value.kind();
        let length = value.items().map(|items| items.len()).or(value.entries().map(|entries| entries.len()));
        if let Some(pointer) = &pointer
            && (length != Some(0) || matches!(kind, Kind::List | Kind::Dict | Kind::Set))
        {
            if let Some(first) = self.seen.get(&value.id()) {
                return json!({ "same": first });
            }
            self.seen.insert(value.id(), pointer.clone());
        }
        json!({ kind.to_string(): self.contents(value, &below(&pointer, kind)) })
    }

    fn contents(&mut self, value: Value<'_>, pointer: &Pointer) -> Json {
        if let Some(code) = value.as_code() {
            return self.code(code, pointer);
        }
        if let Some(entries) = value.entries() {
            let kept = distinct(entries, self.is_python2);
            let entry = |(index, (key, item))| {
                json!([self.value(key, None), self.value(item, below(&below(pointer, index), 1))])
            };
            return kept.into_iter().enumerate().map(entry).collect();
        }
        let items = value.items().unwrap();
        if matches!(value.kind(), Kind::Set | Kind::Frozenset) {
            let members = distinct(items.map(|member| (member, ())), self.is_python2);
            return members.into_iter().map(|(member, ())| self.value(member, None)).collect();
        }
        items.enumerate().map(|(index, item)| self.value(item, below(pointer, index))).collect()
    }

    fn code(&mut self, code: Code<'_>, pointer: &Pointer) -> Json {
        let mut fields = Map::new();
        for (field, value) in code.fields().filter(|(field, _)| SHOWN_AS_STORED.contains(field)) {
            let shown = match (field, value.as_i64()) {
                (Field::Code, _) if !self.with_bytecode => continue,
                // From 3.13 on, loading gives every code object a stack.
                (Field::Stacksize, Some(0)) if code.release().python_version() >= (3, 13) => json!(1),
                (_, Some(number)) => json!(number),
                _ => json!(scalar(value)),
            };
            fields.insert(field.to_string(), shown);
        }
        let names = code.names().map(Iterator::collect);
        let lists = [
            ("names", names),
            ("varnames", code.varnames()),
            ("freevars", code.freevars()),
            ("cellvars", code.cellvars()),
        ];
        for (field, names) in lists {
            // Free and cell variables came with Python 2.1.
            fields.extend(names.map(|names| (field.into(), names.into_iter().map(scalar).collect())));
        }
        fields.insert("consts".into(), self.contents(code.get(Field::Consts).unwrap(), &below(pointer, "consts")));
        fields.into()
    }
}
