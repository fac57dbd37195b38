//! Makes the value that Ruby describes, with the builder.

use super::compare::list;
use crate::support::unhex;
use marshalry::ruby::{Builder, Document, Time};
use marshalry::{Id, Result};
use serde_json::Value as Json;
use std::collections::HashMap;

pub fn document(description: &Json) -> Document<'static> {
    let mut document = Document::new();
    let mut maker = Maker { builder: document.builder(), ids: HashMap::new() };
    maker.value(description).and_then(|root| maker.builder.set_root(root)).unwrap();
    document
}

struct Maker<'d> {
    builder: Builder<'d, 'static>,
    ids: HashMap<u64, Id>,
}

fn text(json: &Json) -> &str {
    json.as_str().unwrap_or_default()
}

impl Maker<'_> {
    fn value(&mut self, json: &Json) -> Result<Id> {
        let Some(keys) = json.as_object() else {
            return Ok(match json.as_bool() {
                Some(value) => self.builder.bool(value),
                None => self.builder.nil(),
            });
        };
        if let Some(id) = json["ref"].as_u64() {
            return Ok(self.ids[&id]);
        }
        let (kind, own) = keys.iter().find(|(key, _)| *key != "id").unwrap();
        let id = self.empty(kind, own, json)?;
        self.ids.extend(json["id"].as_u64().map(|number| (number, id)));
        self.fill(id, json)?;
        Ok(id)
    }

    /// The value without its children, which may refer to it.
    fn empty(&mut self, kind: &str, own: &Json, json: &Json) -> Result<Id> {
        let (builder, own, encoding) = (&mut self.builder, text(own), text(&json["encoding"]));
        let nil = builder.nil();
        match kind {
            "integer" => Ok(match own.parse() {
                Ok(small) => builder.int(small),
                Err(_) => builder.big_int(&own.parse().unwrap()),
            }),
            "float" => Ok(builder.float(u64::from_str_radix(own, 16).map_or(f64::NAN, f64::from_bits))),
            "string" => match json["text"].as_str() {
                Some(text) if encoding == "UTF-8" => Ok(builder.str(text)),
                // Two of its codes can stand for one character, and encoders differ in their choice.
                Some(text) if encoding != "Windows-31J" => builder.str_in(text, encoding),
                _ => builder.bytes_in(&unhex(own), encoding),
            },
            "symbol" => match json["text"].as_str() {
                Some(text) if encoding == "UTF-8" => Ok(builder.symbol(text)),
                _ => builder.symbol_in(&unhex(own), encoding),
            },
            "regexp" => builder.regexp(&unhex(own), json["options"].as_u64().unwrap() as u8, encoding),
            "time" => {
                let number = |key| json["time"][key].as_i64();
                let utc = Time::from_unix(number("seconds").unwrap(), number("nanoseconds").unwrap() as u32).unwrap();
                Ok(builder.time(number("offset").map_or(utc, |offset| utc.with_utc_offset(offset as i32).unwrap())))
            }
            "array" => builder.array([]),
            "hash" => builder.hash([]),
            "object" => builder.object(own, []),
            "struct" => builder.structure(own, list(&json["members"]).iter().map(|member| (text(&member[0]), nil))),
            "class" => Ok(builder.class(own)),
            "module" => Ok(builder.module(own)),
            "user-defined" => builder.user_defined(own, &unhex(text(&json["dump"])), encoding),
            "user-marshal" => builder.user_marshal(own, nil),
            "data" => builder.data(own, nil),
            _ => panic!("cannot build {json}"),
        }
    }

    fn fill(&mut self, id: Id, json: &Json) -> Result<()> {
        for item in list(&json["array"]) {
            let item = self.value(item)?;
            self.builder.push(id, item)?;
        }
        if json["compare_by_identity"] == true {
            self.builder.compare_by_identity(id)?;
        }
        for pair in list(&json["hash"]) {
            let (key, value) = (self.value(&pair[0])?, self.value(&pair[1])?);
            self.builder.set_entry(id, key, value)?;
        }
        for member in list(&json["members"]) {
            let (name, value) = (self.builder.symbol(text(&member[0])), self.value(&member[1])?);
            self.builder.set_entry(id, name, value)?;
        }
        if let Some(default) = json.get("default") {
            let default = self.value(default)?;
            self.builder.set_default(id, default)?;
        }
        if let Some(dump) = json.get("dump").filter(|dump| !dump.is_string()) {
            let dump = self.value(dump)?;
            self.builder.set_dump(id, dump)?;
        }
        for ivar in list(&json["ivars"]) {
            let value = self.value(&ivar[1])?;
            self.builder.set_ivar(id, text(&ivar[0]), value)?;
        }
        if json["ruby2_keywords"] == true {
            self.builder.ruby2_keywords(id)?;
        }
        json["subclass"].as_str().map_or(Ok(()), |class| self.builder.set_class(id, class))?;
        list(&json["extended"]).iter().rev().try_for_each(|module| self.builder.extend(id, text(module)))
    }
}
