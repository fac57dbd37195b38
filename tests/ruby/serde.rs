use crate::marshal;
use marshalry::ErrorKind;
use marshalry::ruby::{Document, from_slice, from_value, to_vec};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Actor {
    name: String,
    rates: Vec<f64>,
    class: Option<Class>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Class {
    #[serde(rename = "mage")]
    Mage,
}

fn alice() -> Actor {
    Actor { name: "é".into(), rates: vec![1.5, 1.5], class: Some(Class::Mage) }
}

#[test]
fn a_struct_is_written_as_a_hash_with_symbol_keys() {
    let dumped = marshal(b"{\x08:\x09nameI\"\x07\xc3\xa9\x06:\x06ET:\x0arates[\x07f\x081.5@\x08:\x0aclass:\x09mage");
    assert_eq!(to_vec(&alice()).unwrap(), dumped);
    assert_eq!(from_slice::<Actor>(&dumped).unwrap(), alice());
}

#[test]
fn objects_and_structs_are_read_by_name() {
    let object = b"o:\x06A\x09:\x0a@nameI\"\x06\xe9\x06:\x0dencoding\"\x0fISO-8859-1:\x0b@rates[\x07f\x081.5@\x09\
                   :\x0b@class:\x09mage:\x0b@other@\x00";
    assert_eq!(from_slice::<Actor>(&marshal(object)).unwrap(), alice());
    let point = marshal(b"S:\x06P\x07:\x06xi\x06:\x06yl+\x09\x00\x00\x00\x00\x00\x00\x00\x80");
    assert_eq!(from_slice::<BTreeMap<&str, u64>>(&point).unwrap(), [("x", 1), ("y", 1 << 63)].into());
}

#[test]
fn dumps_are_read_as_bytes_values_or_times() {
    #[derive(Deserialize)]
    struct Rational {
        dump: (i32, i32),
    }
    let bytes =
        marshal(b"[\x08u:\x06T\x07\x00\xffU:\x0dRational[\x07i\x07i\x08u:\x09Time\x0dC\x00\x1e\xc0\x00\x00\x50\x10");
    let (table, rational, time): (&[u8], Rational, String) = from_slice(&bytes).unwrap();
    assert_eq!((table, rational.dump, time.as_str()), (&b"\x00\xff"[..], (2, 3), "2020-01-02T03:04:05Z"));
    let document = Document::parse(&bytes).unwrap();
    assert_eq!(from_value::<Rational>(document.root().at(1).unwrap()).unwrap().dump, (2, 3));
}

#[test]
fn an_error_has_the_path() {
    let error = from_slice::<Vec<Actor>>(&marshal(b"[\x06o:\x06A\x06:\x0b@rates[\x06T")).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Serde, Some("value[0].@rates[0]")));
}

#[test]
fn keys_can_all_be_symbols_or_all_strings() {
    use marshalry::ruby::{WriteOptions, to_vec_with};
    #[derive(Serialize)]
    struct Scores {
        a: BTreeMap<&'static str, Class>,
    }
    let scores = Scores { a: [("b", Class::Mage)].into() };
    let written = |symbols| to_vec_with(&scores, &WriteOptions::new().symbol_keys(symbols)).unwrap();
    assert_eq!(to_vec(&scores).unwrap(), marshal(b"{\x06:\x06a{\x06I\"\x06b\x06:\x06ET:\x09mage"));
    assert_eq!(written(true), marshal(b"{\x06:\x06a{\x06:\x06b:\x09mage"));
    assert_eq!(written(false), marshal(b"{\x06I\"\x06a\x06:\x06ET{\x06I\"\x06b\x06;\0T:\x09mage"));
}
