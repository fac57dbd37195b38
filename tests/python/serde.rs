use crate::{release, support::unhex};
use marshalry::ErrorKind;
use marshalry::python::{Stream, WriteOptions, from_slice, from_value, to_vec, to_vec_with};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Debug, Deserialize, PartialEq, Serialize)]
struct Config<'a> {
    name: &'a str,
    #[serde(with = "serde_bytes")]
    key: &'a [u8],
    size: (u8, f64),
    big: i128,
    mode: Mode,
    rest: Option<Vec<bool>>,
}

#[derive(Debug, Deserialize, PartialEq, Serialize)]
enum Mode {
    Off,
    Level(u8),
}

const CONFIG: Config =
    Config { name: "é", key: b"\xff", size: (1, 0.5), big: -1 << 64, mode: Mode::Level(2), rest: None };

/// `marshal.dumps({"name": "é", "key": b"\xff", "size": (1, 0.5), "big": -2**64, "mode": {"Level": 2}, "rest": None}, 2)`
const AT_VERSION_2: &str = "7b 75040000006e616d65 7502000000c3a9 75030000006b6579 7301000000ff
    750400000073697a65 2802000000 6901000000 67000000000000e03f 7503000000626967 6cfbffffff00000000000000001000
    75040000006d6f6465 7b 75050000004c6576656c 6902000000 30 750400000072657374 4e 30";

#[test]
fn a_struct_is_the_dict_that_python_writes() {
    let bytes = unhex(AT_VERSION_2);
    assert_eq!(to_vec_with(&CONFIG, &WriteOptions::new().version(2)).unwrap(), bytes);
    assert_eq!(from_slice::<Config>(&bytes).unwrap(), CONFIG);
    assert_eq!(from_slice::<Config>(&to_vec(&CONFIG).unwrap()).unwrap(), CONFIG);
    assert_eq!(to_vec(&Mode::Off).unwrap(), b"z\x03Off");
}

#[test]
fn python_2_gets_its_wide_integer() {
    let bytes = to_vec_with(&(1i64 << 40), &WriteOptions::new().release(release("2.7"))).unwrap();
    assert_eq!(bytes, unhex("49 0000000000010000"));
}

#[test]
fn a_sequence_as_a_key_is_a_tuple() {
    let map = BTreeMap::from([(vec![vec![true]], ())]);
    assert_eq!(to_vec(&map).unwrap(), b"{)\x01)\x01TN0");
    assert_eq!(to_vec(&BTreeMap::from([(map, ())])).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn bytes_fit_strings_where_they_are_utf_8() {
    let records = b"{s\x01\0\0\0ks\x01\0\0\0v0{s\x01\0\0\0ks\x01\0\0\0\xff0";
    let mut maps = Stream::new(records).map(|document| from_value::<BTreeMap<String, String>>(document?.root()));
    assert_eq!(maps.next().unwrap().unwrap(), BTreeMap::from([("k".into(), "v".into())]));
    assert_eq!(maps.next().unwrap().unwrap_err().kind(), ErrorKind::Serde);
}

#[test]
fn text_read_as_latin_1_arrives_decoded() {
    assert_eq!(from_slice::<String>(b"z\x01\xe9").unwrap(), "é");
}

#[test]
fn errors_carry_the_path() {
    let bytes = unhex(&AT_VERSION_2.replace("6901000000", "6900010000"));
    let error = from_slice::<Config>(&bytes).unwrap_err();
    assert!(error.kind() == ErrorKind::Serde && error.path().unwrap().ends_with("['size'][0]"), "{error}");
}

/// `marshal.dumps({b"User": b"\xc3\xa9", b"Change": 7}, 0)`, which is how `p4 -G` is fed.
#[test]
fn strings_can_be_written_as_bytes() {
    #[derive(Serialize)]
    #[serde(rename_all = "PascalCase")]
    struct Form {
        user: &'static str,
        change: i32,
    }
    let expected = unhex("7b 730400000055736572 7302000000c3a9 73060000004368616e6765 6907000000 30");
    for options in [WriteOptions::new(), WriteOptions::new().version(0), WriteOptions::new().release(release("2.7"))] {
        assert_eq!(to_vec_with(&Form { user: "é", change: 7 }, &options.byte_strings(true)).unwrap(), expected);
    }
}
