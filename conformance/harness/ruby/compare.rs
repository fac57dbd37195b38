//! Checks a value against Ruby's description of it.

use marshalry::Id;
use marshalry::ruby::{Kind, Value};
use serde_json::{Value as Json, json};
use std::collections::{HashMap, HashSet};

pub fn assert_described(description: &Json, value: Value<'_>, name: &str) {
    Comparison { name, ids: HashMap::new(), seen: HashSet::new() }.value(description, value);
}

/// The same as a verdict. Each difference is printed, as a panic is.
pub fn is_described(description: &Json, value: Value<'_>) -> bool {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| assert_described(description, value, "a difference")))
        .is_ok()
}

struct Comparison<'n> {
    name: &'n str,
    ids: HashMap<u64, Id>,
    seen: HashSet<Id>,
}

pub fn list(json: &Json) -> &[Json] {
    json.as_array().map_or(&[], Vec::as_slice)
}

impl Comparison<'_> {
    fn same(&self, expected: &Json, actual: Json, what: &str) {
        assert_eq!(*expected, actual, "{}: {what}", self.name);
    }

    fn value(&mut self, expected: &Json, value: Value<'_>) {
        if !expected.is_object() {
            assert!(matches!(value.kind(), Kind::Nil | Kind::Bool), "{}: {value:?}", self.name);
            return self.same(expected, json!(value.as_bool()), "constant");
        }
        if let Some(id) = expected["ref"].as_u64() {
            return assert_eq!(self.ids[&id], value.id(), "{}: the link to {id} points at {value:?}", self.name);
        }
        if let Some(id) = expected["id"].as_u64() {
            assert!(self.seen.insert(value.id()), "{}: object {id} is taken for an earlier one", self.name);
            self.ids.insert(id, value.id());
        }
        if let Some(time) = value.as_time() {
            let (seconds, nanoseconds, offset) = (time.unix_seconds(), time.nanoseconds(), time.utc_offset());
            let actual =
                json!({"seconds": seconds, "nanoseconds": nanoseconds, "offset": offset, "text": time.to_string()});
            return self.same(&expected["time"], actual, "time");
        }
        self.content(expected, value);
        self.fields(&expected["ivars"], value.ivars());
        // Ruby lets an object that it has just made from a dump forget its modules.
        if value.kind() != Kind::UserDefined {
            self.same(&json!(list(&expected["extended"])), json!(value.modules().collect::<Vec<_>>()), "modules");
        }
    }

    fn content(&mut self, expected: &Json, value: Value<'_>) {
        let own = match value.kind() {
            Kind::ClassOrModule => expected.get("class").or(expected.get("module")),
            kind => expected.get(kind.name()),
        };
        let own = own.unwrap_or_else(|| panic!("{}: {value:?} is not {expected}", self.name));
        match value.kind() {
            Kind::Integer => {
                self.same(own, json!(value.as_bigint().unwrap().to_string()), "integer");
                assert_eq!(own.as_str().unwrap().parse().ok(), value.as_i64(), "{}", self.name);
            }
            Kind::Float => {
                let number = Some(value.as_f64().unwrap()).filter(|number| !number.is_nan());
                self.same(own, json!(number.map_or("nan".into(), |it| hex::encode(it.to_be_bytes()))), "float");
            }
            Kind::String | Kind::Symbol | Kind::Regexp => self.text(expected, own, value),
            Kind::Class | Kind::Module | Kind::ClassOrModule => self.same(own, json!(value.as_str()), "name"),
            Kind::Array => {
                assert_eq!(list(own).len(), value.items().unwrap().len(), "{}", self.name);
                list(own).iter().zip(value.items().unwrap()).for_each(|(item, value)| self.value(item, value));
            }
            Kind::Hash => self.hash(expected, value),
            kind => {
                self.same(own, json!(value.class_name()), "class");
                match kind {
                    Kind::Struct => self.fields(&expected["members"], value.entries().unwrap()),
                    Kind::UserDefined => self.text(expected, &expected["dump"], value),
                    _ => value.dumped().into_iter().for_each(|dump| self.value(&expected["dump"], dump)),
                }
                return assert_eq!(
                    expected.get("dump").is_some(),
                    value.dumped().is_some() || kind == Kind::UserDefined
                );
            }
        }
        self.same(&expected["subclass"], json!(value.class_name()), "subclass");
    }

    fn text(&self, expected: &Json, bytes: &Json, value: Value<'_>) {
        self.same(bytes, json!(hex::encode(value.as_bytes().unwrap())), "bytes");
        self.same(&expected["options"], json!(value.regexp_options()), "options");
        // Ruby gives a regexp of ASCII the encoding US-ASCII, whatever its source had.
        if value.kind() != Kind::Regexp
            || value.encoding() != Some("ASCII-8BIT")
            || !value.as_bytes().unwrap().is_ascii()
        {
            self.same(&expected["encoding"], json!(value.encoding()), "encoding");
        }
        if value.kind() != Kind::Regexp {
            self.same(&expected["text"], json!(value.to_text()), "text");
        }
    }

    fn hash(&mut self, expected: &Json, hash: Value<'_>) {
        assert_eq!(list(&expected["hash"]).len(), hash.entries().unwrap().len(), "{}", self.name);
        for (pair, (key, value)) in list(&expected["hash"]).iter().zip(hash.entries().unwrap()) {
            self.value(&pair[0], key);
            self.value(&pair[1], value);
        }
        assert_eq!(expected.get("default").is_some(), hash.hash_default().is_some(), "{}", self.name);
        hash.hash_default().into_iter().for_each(|default| self.value(&expected["default"], default));
        self.same(&expected["compare_by_identity"], json!(hash.compares_by_identity().then_some(true)), "identity");
        self.same(&expected["ruby2_keywords"], json!(hash.is_ruby2_keywords().then_some(true)), "keywords");
    }

    fn fields<'d>(&mut self, expected: &Json, fields: impl Iterator<Item = (Value<'d>, Value<'d>)>) {
        let fields: Vec<_> = fields.collect();
        assert_eq!(list(expected).len(), fields.len(), "{}: {fields:?}", self.name);
        for (field, (name, value)) in list(expected).iter().zip(fields) {
            self.same(&field[0], json!(name.as_str()), "name of a field");
            self.value(&field[1], value);
        }
    }
}
