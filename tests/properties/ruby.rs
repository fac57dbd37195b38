//! Ruby's odd spellings, which mutants of the vectors seldom reach.

use crate::{holds, invariants, noise, random};
use arbitrary::Unstructured;
use marshalry::File;
use marshalry::ruby::Document;
use std::iter::repeat_with;

const ROUNDS: usize = if cfg!(debug_assertions) { 1_000 } else { 100_000 };

/// A value of the grammar, with every spelling that MRI reads and never writes. Its links may lack a target.
fn odd_value(random: &mut fastrand::Rng, depth: usize, out: &mut Vec<u8>) {
    let pieces: &[&[u8]] = &[
        b"0",
        b"T",
        b"F",
        b"i\x06",
        b"i\x01\x01",
        b"f\x061",
        b"f\x081.0",
        b"l+\x06\x01\0",
        b"\"\0",
        b"\"\x0bEUC-JP",
        b"\"\x07\xa4\xa2",
        b"/\x06a\0",
        b"c\x06A",
        b"M\x06A",
        b"@\0",
        b"@\x06",
        b"@\x07",
        b"@\x01\x01",
        b"N",
        b"N",
        b"[\x07VV",
        b"[\x01\x03VVV",
        b"{\x06VV",
        b"}\0V",
        b"oNL",
        b"SN\x06NV",
        b"uN\x06a",
        b"uN\x08\x04\x080",
        b"UNV",
        b"dNV",
        b"IVL",
        b"IVL",
        b"IVL",
        b"eNV",
        b"CNV",
    ];
    let piece = if depth == 0 { pieces[random.usize(..20)] } else { pieces[random.usize(..pieces.len())] };
    odd_expansion(random, piece, depth, out);
}

/// In a pattern, `V` stands for a value, `N` for a name and `L` for a list of instance variables.
fn odd_expansion(random: &mut fastrand::Rng, pattern: &[u8], depth: usize, out: &mut Vec<u8>) {
    const NAMES: &[&[u8]] = &[
        b":\x06E",
        b":\x06K",
        b":\x0dencoding",
        b":\x09Hash",
        b":\x06a",
        b":\x01\x01a",
        b";\0",
        b";\0",
        b";\x06",
        b";\x05",
        b"I:\x07\xc3\xa9L",
        b"II:\x06a\0",
    ];
    const LISTS: &[&[u8]] = &[b"\0", b"\xfa", b"\x06:\x06ET", b"\x06;\0F", b"\x06NV", b"\x06NV", b"\x07NVNV"];
    let inner = depth.saturating_sub(1);
    for &byte in pattern {
        let choices = match byte {
            b'V' => {
                odd_value(random, inner, out);
                continue;
            }
            b'N' => NAMES,
            b'L' => &LISTS[..if depth == 0 { 4 } else { LISTS.len() }],
            _ => {
                out.push(byte);
                continue;
            }
        };
        let choice = choices[random.usize(..choices.len())];
        odd_expansion(random, choice, inner, out);
    }
}

fn odd_input(random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = b"\x04\x08".to_vec();
    odd_expansion(random, b"[\x08VVV", 4, &mut bytes);
    bytes
}

/// The bytes after the value choose edits. The place that first spelled a symbol or an object may then be gone, or
/// come after a link to it.
#[test]
fn odd_spellings() {
    let mut random = fastrand::Rng::with_seed(2);
    let input = || [odd_input(&mut random), noise(&mut random, 16)].concat();
    holds(invariants::ruby::bytes, repeat_with(input).take(ROUNDS));
}

#[test]
fn exact_json_with_grafts() {
    let mut random = fastrand::Rng::with_seed(4);
    let exact = |bytes: Vec<u8>| {
        let mut json = String::new();
        File::new(&bytes).unwrap().to_exact_json(&mut json).ok()?;
        Some(serde_json::from_str(&json).unwrap())
    };
    let files: Vec<serde_json::Value> = repeat_with(|| odd_input(&mut random)).filter_map(exact).take(200).collect();
    let grafted = || {
        let [mut json, mut donor] = [(); 2].map(|()| files[random.usize(..files.len())].clone());
        let donor = if random.bool() { &mut donor } else { &mut json.clone() };
        let graft = some_part(&mut random, &mut donor["parts"][0]["value"]).take();
        match (some_part(&mut random, &mut json["parts"][0]["value"]), graft) {
            (serde_json::Value::Object(keys), serde_json::Value::Object(more)) if random.bool() => keys.extend(more),
            (place, graft) => *place = graft,
        }
        json.to_string().into_bytes()
    };
    holds(refused_or_parses, repeat_with(grafted).take(ROUNDS));
}

fn refused_or_parses(json: &[u8]) -> bool {
    let made = marshalry::from_exact_json(json, &marshalry::FileOptions::new());
    made.is_ok_and(|bytes| {
        assert_eq!(Document::parse(&bytes).unwrap().trailing(), b"");
        invariants::ruby::bytes(&bytes)
    })
}

fn some_part<'j>(random: &mut fastrand::Rng, json: &'j mut serde_json::Value) -> &'j mut serde_json::Value {
    let count = json.as_array().map(Vec::len).or(json.as_object().map(|keys| keys.len())).unwrap_or(0);
    if count == 0 || random.u8(..4) == 0 {
        return json;
    }
    let child = match json {
        serde_json::Value::Object(keys) => keys.values_mut().nth(random.usize(..count)).unwrap(),
        items => &mut items[random.usize(..count)],
    };
    some_part(random, child)
}

#[test]
fn arbitrary_documents_have_sharing() {
    let shown = |noise: Vec<u8>| format!("{:?}", Unstructured::new(&noise).arbitrary::<Document<'_>>().unwrap());
    let count = random(200).map(shown).filter(|text| text.contains("&1 ")).count();
    assert!(count > 10, "{count}");
}
