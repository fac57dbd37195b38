//! Writing straight to bytes gives what a document gives.

use crate::model::{Any, catalogue};
use marshalry::python::Release;
use marshalry::{ErrorKind, Id, Limits, Result, python, ruby};
use serde::ser::{Error as _, Serialize, SerializeMap, Serializer};
use std::collections::BTreeMap;

fn python_options(name: &str) -> python::WriteOptions {
    let (release, version) = name.split_once('/').unwrap();
    python::WriteOptions::new().release(release.parse().unwrap()).version(version.parse().unwrap())
}

/// Each line has a value of the catalogue, a target, and what `to_vec_with` of version 0.1.0 wrote through a document.
#[test]
fn the_bytes_are_those_of_the_first_release() {
    let values = BTreeMap::from_iter(catalogue());
    let lines: Vec<_> = include_str!("first-release.txt").lines().collect();
    assert_eq!(lines.len(), 4 * values.len());
    for line in lines {
        let [name, target, expected] = line.split(' ').collect::<Vec<_>>().try_into().unwrap();
        let written = match target {
            "ruby" => ruby::to_vec(&values[name]),
            _ => python::to_vec_with(&values[name], &python_options(target)),
        };
        assert_eq!(hex::encode(written.unwrap()), expected, "{name} for {target}");
    }
}

/// The same value with nothing but lists, tuples and maps for containers.
fn plain(value: &Any) -> Any {
    let entry = |name, content| Any::Map(None, vec![(Any::UnitVariant(name), content)]);
    match value.clone() {
        Any::Struct(fields) => Any::Map(None, fields.into_iter().map(|(k, v)| (Any::UnitVariant(k), v)).collect()),
        Any::NewtypeVariant(name, content) => entry(name, *content),
        Any::TupleVariant(name, items) => entry(name, Any::Tuple(0, items)),
        Any::StructVariant(name, fields) => entry(name, Any::Struct(fields)),
        other => other,
    }
}

fn build_python(builder: &mut python::Builder, value: &Any, in_key: bool) -> Result<Id> {
    let mut all = |items: &[Any]| items.iter().map(|it| build_python(builder, it, in_key)).collect::<Result<Vec<_>>>();
    match plain(value) {
        Any::List(_, items) if !in_key => all(&items).and_then(|items| builder.list(items)),
        Any::List(_, items) | Any::Tuple(_, items) => all(&items).and_then(|items| builder.tuple(items)),
        Any::Map(_, entries) => {
            let entry = |(k, v): &(Any, Any)| Ok((build_python(builder, k, true)?, build_python(builder, v, in_key)?));
            entries.iter().map(entry).collect::<Result<Vec<_>>>().and_then(|entries| builder.dict(entries))
        }
        Any::Bool(value) => Ok(builder.bool(value)),
        Any::Int(value) => Ok(builder.big_int(&value.into())),
        Any::Float(value) => Ok(builder.float(value)),
        Any::Text(value) => Ok(builder.str(&value)),
        Any::UnitVariant(name) => Ok(builder.str(name)),
        Any::Bytes(value) => Ok(builder.bytes(&value)),
        _ => Ok(builder.none()),
    }
}

fn build_ruby(builder: &mut ruby::Builder, value: &Any, symbol_keys: Option<bool>) -> Result<Id> {
    match plain(value) {
        Any::List(_, items) | Any::Tuple(_, items) => {
            let items = items.iter().map(|item| build_ruby(builder, item, symbol_keys)).collect::<Result<Vec<_>>>()?;
            builder.array(items)
        }
        Any::Map(_, entries) => {
            let entry = |(key, value): &(Any, Any)| {
                let key = match (key, symbol_keys) {
                    (Any::Text(text), Some(true)) => builder.symbol(text),
                    (Any::UnitVariant(name), Some(false)) => builder.str(name),
                    _ => build_ruby(builder, key, symbol_keys)?,
                };
                Ok((key, build_ruby(builder, value, symbol_keys)?))
            };
            entries.iter().map(entry).collect::<Result<Vec<_>>>().and_then(|entries| builder.hash(entries))
        }
        Any::Bool(value) => Ok(builder.bool(value)),
        Any::Int(value) => Ok(builder.big_int(&value.into())),
        Any::Float(value) => Ok(builder.float(value)),
        Any::Text(value) => Ok(builder.str(&value)),
        Any::UnitVariant(name) => Ok(builder.symbol(name)),
        Any::Bytes(value) => Ok(builder.bytes(&value)),
        _ => Ok(builder.nil()),
    }
}

#[test]
fn random_values_are_written_as_their_documents_are() {
    let mut random = fastrand::Rng::with_seed(16);
    let releases: Vec<_> = Release::all().collect();
    let mut written = 0;
    for _ in 0..3000 {
        let value = Any::random(&mut random, 3);
        let limits = Limits::new().max_depth([0, 1, 2, 3, 100, 100, 100, 100][random.usize(..8)]);

        let release = *random.choice(&releases).unwrap();
        let options = python::WriteOptions::new().release(release).version(random.u8(..=release.marshal_version()));
        let options = options.limits(limits).byte_strings(random.u8(..4) == 0);
        let document = python::Document::build(|builder| build_python(builder, &value, false)).unwrap();
        let expected = document.validate().and_then(|()| document.to_bytes_with(&options)).ok();
        assert_eq!(python::to_vec_with(&value, &options).ok(), expected, "{value:?} with {options:?}");
        written += usize::from(expected.is_some());

        let symbol_keys = [None, Some(true), Some(false)][random.usize(..3)];
        let options = ruby::WriteOptions::new().limits(limits);
        let document = ruby::Document::build(|builder| build_ruby(builder, &value, symbol_keys)).unwrap();
        let expected = document.to_bytes_with(&options).ok();
        let options = symbol_keys.into_iter().fold(options, ruby::WriteOptions::symbol_keys);
        assert_eq!(ruby::to_vec_with(&value, &options).ok(), expected, "{value:?} with {options:?}");
    }
    assert!(written > 1000, "only {written} values could be written");
}

#[test]
fn a_builder_makes_the_value_that_to_vec_writes() {
    for (name, value) in catalogue() {
        let document = python::Document::build(|builder| builder.serialize(&value)).unwrap();
        assert_eq!(document.to_bytes().unwrap(), python::to_vec(&value).unwrap(), "{name}");
        let old = python::Document::build_for("2.7".parse().unwrap(), |builder| builder.serialize(&value)).unwrap();
        assert_eq!(old.to_bytes().unwrap(), python::to_vec_with(&value, &python_options("2.7/2")).unwrap(), "{name}");
        let document = ruby::Document::build(|builder| builder.serialize(&value)).unwrap();
        assert_eq!(document.to_bytes().unwrap(), ruby::to_vec(&value).unwrap(), "{name}");
    }
}

struct Refuses;

impl Serialize for Refuses {
    fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
        Err(S::Error::custom("not today"))
    }
}

#[test]
fn an_error_has_the_path_of_the_field() {
    #[derive(serde::Serialize)]
    enum Event {
        Login { tokens: (u8, Refuses) },
    }
    let value = BTreeMap::from([("ann", BTreeMap::from([(7, [Event::Login { tokens: (1, Refuses) }])]))]);
    for error in [python::to_vec(&value).unwrap_err(), ruby::to_vec(&value).unwrap_err()] {
        assert_eq!(error.kind(), ErrorKind::Serde);
        assert_eq!(error.to_string(), r#"not today (in value["ann"][7][0].Login.tokens[1])"#);
    }
}

#[test]
fn a_key_without_a_value_is_refused() {
    struct Odd;
    impl Serialize for Odd {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let mut map = serializer.serialize_map(None)?;
            map.serialize_key("key")?;
            map.end()
        }
    }
    assert_eq!(python::to_vec(&Odd).unwrap_err().kind(), ErrorKind::Serde);
    assert_eq!(ruby::to_vec(&Odd).unwrap_err().kind(), ErrorKind::Serde);
}
