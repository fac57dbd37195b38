//! `pointer` and `Serialize`, which must both agree with plain JSON.

use crate::support::unhex;
use crate::{file, for_all_documents};
use marshalry::python::{Document, ReadOptions};
use marshalry::{Limits, ocaml, ruby};
use serde_json::{Value as Json, json};

/// The kinds whose JSON is made of values, but for the pairs of a mapping and the `tag` and `fields` of a block.
const CONTAINERS: &str =
    "tuple list set frozenset dict frozendict slice code array hash object struct user-marshal data block";

/// Whether the two are the same, in the same order, but that serde has digits for an integer of over 128 bits.
fn agree(plain: &Json, serialized: &Json) -> bool {
    match (plain, serialized) {
        (Json::Array(a), Json::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(a, b)),
        (Json::Object(a), Json::Object(b)) => {
            a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| agree(a, b))
        }
        (Json::Number(number), Json::String(digits)) => {
            number.as_f64().unwrap().abs() > 1e38 && serde_json::from_str::<Json>(digits).unwrap() == *plain
        }
        _ => plain == serialized,
    }
}

fn serialized(value: impl serde::Serialize) -> serde_json::Result<Json> {
    serde_json::from_str(&serde_json::to_string(&value)?)
}

/// The tokens that lead on from a piece of JSON, with what they lead to.
fn steps(json: &Json) -> Vec<(String, &Json)> {
    match json {
        Json::Array(items) => items.iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect(),
        Json::Object(entries) => {
            entries.iter().map(|(key, it)| (key.replace('~', "~0").replace('/', "~1"), it)).collect()
        }
        _ => Vec::new(),
    }
}

fn depth(json: &Json) -> usize {
    1 + steps(json).iter().map(|(_, inner)| depth(inner)).max().unwrap_or(0)
}

for_all_documents!(pointers_and_serde_agree_with_plain_json, |format, bytes, document| 'check: {
    let (root, mut text) = (document.root(), String::new());
    if let Err(error) = file::<format::Kind>(&bytes).to_json(&mut text) {
        assert!(serde_json::to_string(&root).is_err(), "{error}");
        break 'check false;
    }
    // serde_json itself cannot read the deepest values and the largest numbers.
    let Some(plain) = serde_json::from_str(&text).ok().filter(|plain| depth(plain) < 60) else { break 'check false };

    // Each place in the JSON, and the kind of the nearest value around it.
    let mut places = vec![(String::new(), &plain, "")];
    while let Some((pointer, json, mut around)) = places.pop() {
        if let Some(value) = root.pointer(&pointer) {
            assert!(agree(json, &serialized(value).unwrap()), "{pointer}: {json} is not {value}");
            around = value.kind().name();
        } else {
            let is_pair =
                ["dict", "frozendict", "hash"].contains(&around) && json.as_array().is_some_and(|it| it.len() == 2);
            let is_part_of_block = around == "block" && (pointer.ends_with("/tag") || pointer.ends_with("/fields"));
            let must_be_value = pointer.is_empty() || CONTAINERS.split(' ').any(|kind| kind == around);
            assert!(is_pair || is_part_of_block || !must_be_value, "{pointer} is missing");
        }
        let steps = steps(json);
        for absent in [steps.len().to_string(), "absent".into()] {
            assert!(json.get(&absent).is_some() || root.pointer(&format!("{pointer}/{absent}")).is_none());
        }
        // Following a pointer may look through its container, so the long ones are sampled.
        places.extend(steps.into_iter().take(20).map(|(token, inner)| (format!("{pointer}/{token}"), inner, around)));
    }
    true
});

#[test]
fn pointers_follow_rfc_6901() {
    // marshal.dumps({"users": [{"id": 7}], "a/b": 1, "m~n": 2, "": 3, "pairs": {1: "x"}, "z": 1j}, 2)
    let bytes = unhex(
        "7b750500000075736572735b010000007b750200000069646907000000307503000000612f62690100000075030000006d7e6e69020000
        0075000000006903000000750500000070616972737b69010000007501000000783075010000007a790000000000000000000000000000f0
        3f30",
    );
    let document = Document::parse(&bytes).unwrap();
    let root = document.root();
    assert_eq!(root.pointer("").unwrap().id(), root.id());
    for (pointer, number) in [("/users/0/id", 7), ("/a~1b", 1), ("/m~0n", 2), ("/", 3), ("/pairs/0/0", 1)] {
        assert_eq!(root.pointer(pointer).unwrap(), number);
    }
    for pointer in ["users", "/users/00", "/users/-", "/users/", "/m~n", "/a/b", "/pairs/1", "/pairs/0", "/z/imag"] {
        assert_eq!(root.pointer(pointer), None, "{pointer}");
    }
}

#[test]
fn pointers_go_round_cycles_and_end() {
    let list = Document::parse(b"\xdb\x01\0\0\0r\0\0\0\0").unwrap();
    assert_eq!(list.root().pointer(&"/0".repeat(100_000)).unwrap().id(), list.root().id());
    // let rec ones = 1 :: ones
    let ones =
        ocaml::Document::parse(b"\x84\x95\xa6\xbe\0\0\0\x04\0\0\0\x01\0\0\0\x03\0\0\0\x03\xa0\x41\x04\x01").unwrap();
    assert_eq!(ones.root().pointer("/1/1/0").unwrap(), 1);
    assert_eq!(ones.root().pointer(&format!("/{}", usize::MAX)), None);
}

#[test]
fn what_json_has_no_number_or_text_for() {
    // marshal.dumps([2**64 - 1, 2**64, -2**127, 2**128 - 1, 2**128, float("nan"), b"\xff"], 2)
    let bytes = unhex(
        "5b070000006c05000000ff7fff7fff7fff7f0f006c05000000000000000000000010006cf7ffffff000000000000000000000000000000
        0080006c09000000ff7fff7fff7fff7fff7fff7fff7fff7fff006c0900000000000000000000000000000000000000000167000000000000
        f87f7301000000ff",
    );
    let document = Document::parse(&bytes).unwrap();
    let numbers = format!("{},{},{},{}", u64::MAX, 1u128 << 64, i128::MIN, u128::MAX);
    let rest = r#""340282366920938463463374607431768211456","NaN",{"base64":"/w=="}"#;
    assert_eq!(serde_json::to_string(&document.root()).unwrap(), format!("[{numbers},{rest}]"));
}

#[test]
fn a_value_goes_from_one_format_to_another() {
    let actor = ruby::Document::parse(b"\x04\x08o:\x0aActor\x06:\x0b@leveli\x0c").unwrap();
    let bytes = marshalry::python::to_vec(&actor.root()).unwrap();
    assert_eq!(serialized(Document::parse(&bytes).unwrap().root()).unwrap(), json!({"class": "Actor", "level": 7}));
}

#[test]
fn cycles_depth_and_doubling_are_errors_on_a_small_stack() {
    let message = |bytes: &[u8], limits| {
        let document = Document::parse_with(bytes, &ReadOptions::new().limits(limits)).unwrap();
        serde_json::to_string(&document.root()).map_or_else(|error| error.to_string(), |_| "no error".into())
    };
    let check = || {
        assert!(message(b"\xdb\x01\0\0\0r\0\0\0\0", Limits::new()).contains("contains itself"));
        let nested = |levels| [b"{N".repeat(levels), b"N".into(), b"0".repeat(levels)].concat();
        assert_eq!(message(&nested(63), Limits::new()), "no error");
        assert!(message(&nested(1999), Limits::new()).contains("deep"));

        // Tuples, each of which holds the next twice.
        let doubling = |levels: u8| {
            let references = (1..levels).rev().flat_map(|level| [b'r', level, 0, 0, 0]).collect();
            [b"\xa9\x02".repeat(levels.into()), b"NN".into(), references].concat()
        };
        assert!(message(&doubling(60), Limits::new()).contains("max-output"));
        assert_eq!(message(&doubling(8), Limits::new()), "no error");
        assert!(message(&doubling(8), Limits::new().max_output(100)).contains("max-output"));
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    std::thread::scope(|scope| thread.spawn_scoped(scope, check).unwrap().join().unwrap());
}
