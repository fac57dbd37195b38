//! What must hold for every input, tried on seeded random ones.

use crate::file::{difference, exact, explained, output, restored, shown};
use crate::support::{project, unhex};
use marshalry::ruby::Document;
use marshalry::{Difference, ShowOptions};

/// How many inputs each test tries. A release build can afford more.
const ROUNDS: usize = if cfg!(debug_assertions) { 2_000 } else { 100_000 };

/// The short golden vectors.
fn seeds() -> Vec<Vec<u8>> {
    let text = std::fs::read_to_string(project("conformance/ruby/vectors.jsonl")).unwrap();
    let vectors = text.lines().skip(1).map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let seeds = vectors.map(|vector| unhex(vector["bytes"].as_str().unwrap()));
    seeds.filter(|bytes| (3..200).contains(&bytes.len()) && Document::parse(bytes).is_ok()).collect()
}

/// Runs a check, and names its input if it fails.
fn with_input(input: &[u8], check: impl FnOnce() + std::panic::UnwindSafe) {
    assert!(std::panic::catch_unwind(check).is_ok(), "for {}", input.escape_ascii());
}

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
    let mut bytes = crate::marshal(b"");
    odd_expansion(random, b"[\x08VVV", 4, &mut bytes);
    bytes
}

/// Any bytes can be explained. What parses goes through every job, and comes back as it was.
fn check_all_jobs(bytes: &[u8]) -> bool {
    let parses = output(bytes, |file, _| file.parse()).1.is_ok();
    with_input(bytes, || {
        if !parses {
            assert!(output(bytes, |file, out| file.explain(&ShowOptions::new(), out)).1.is_err());
            return;
        }
        let document = Document::parse(bytes).unwrap();
        assert_eq!(document.to_bytes().unwrap(), bytes);
        assert!(document.validate().err().is_none_or(|error| error.offset().is_some()));
        assert_eq!(restored(&exact(bytes)).unwrap(), bytes);
        assert_eq!(difference(bytes, bytes).1, Difference::None);
        assert!(!(shown(bytes) + &explained(bytes)).contains(|c: char| c.is_control() && c != '\n'));
        if let (json, Ok(())) = output(bytes, |file, out| file.to_json(out)) {
            assert!(json.lines().all(|line| serde_json::from_str::<serde::de::IgnoredAny>(line).is_ok()), "{json}");
        }
    });
    parses
}

#[test]
fn damaged_vectors_go_through_every_job() {
    let (mut random, seeds) = (fastrand::Rng::with_seed(1), seeds());
    let parsed = (0..ROUNDS).filter(|_| check_all_jobs(&crate::support::mutated(&mut random, &seeds, 2))).count();
    assert!(parsed > ROUNDS / 10, "{parsed}");
}

#[test]
fn odd_spellings_go_through_every_job() {
    let mut random = fastrand::Rng::with_seed(2);
    let parsed = (0..ROUNDS).filter(|_| check_all_jobs(&odd_input(&mut random))).count();
    assert!(parsed > ROUNDS / 10, "{parsed}");
}

/// The place that first spelled a symbol or an object may be gone, or come after a link to it.
#[test]
fn an_edited_document_parses_to_its_value() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut written = 0;
    for bytes in std::iter::repeat_with(|| odd_input(&mut random)).take(ROUNDS) {
        let Ok(mut document) = Document::parse(&bytes) else { continue };
        let mut random = fastrand::Rng::with_seed(written);
        let (root, ids) = (document.root().id(), document.values().map(|value| value.id()).collect::<Vec<_>>());
        let mut builder = document.builder();
        builder.remove(root, random.usize(..3)).unwrap();
        builder.insert(root, 0, ids[random.usize(..ids.len())]).unwrap();
        let Ok(edited) = document.to_bytes() else { continue };
        written += 1;
        with_input(&bytes, || {
            let kinds = |document: &Document<'_>| Vec::from_iter(document.root().items().unwrap().map(|it| it.kind()));
            assert_eq!(kinds(&Document::parse(&edited).unwrap()), kinds(&document));
        });
    }
    assert!(written as usize > ROUNDS / 10, "{written}");
}

#[test]
fn edited_exact_json_is_refused_or_gives_a_file_that_parses() {
    let mut random = fastrand::Rng::with_seed(4);
    let inputs = std::iter::repeat_with(|| odd_input(&mut random)).filter(|bytes| Document::parse(bytes).is_ok());
    let files: Vec<serde_json::Value> = inputs.take(200).map(|it| serde_json::from_str(&exact(&it)).unwrap()).collect();
    let mut accepted = 0;
    for _ in 0..ROUNDS {
        let [mut json, mut donor] = [(); 2].map(|()| files[random.usize(..files.len())].clone());
        let donor = if random.bool() { &mut donor } else { &mut json.clone() };
        let graft = some_part(&mut random, &mut donor["parts"][0]["value"]).take();
        match (some_part(&mut random, &mut json["parts"][0]["value"]), graft) {
            (serde_json::Value::Object(keys), serde_json::Value::Object(more)) if random.bool() => keys.extend(more),
            (place, graft) => *place = graft,
        }
        let json = json.to_string();
        let Ok(bytes) = restored(&json) else { continue };
        accepted += 1;
        with_input(json.as_bytes(), || assert_eq!(Document::parse(&bytes).unwrap().trailing(), b""));
    }
    assert!(accepted > ROUNDS / 10, "{accepted}");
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

#[cfg(feature = "arbitrary")]
#[test]
fn an_arbitrary_document_survives_writing_and_parsing() {
    use arbitrary::{Arbitrary, Unstructured};
    let mut random = fastrand::Rng::with_seed(5);
    let mut with_sharing = 0;
    for _ in 0..ROUNDS / 10 {
        let noise: Vec<u8> = std::iter::repeat_with(|| random.u8(..)).take(600).collect();
        let document = Document::arbitrary(&mut Unstructured::new(&noise)).unwrap();
        let bytes = document.to_bytes().unwrap();
        assert_eq!(Document::parse(&bytes).unwrap(), document);
        assert!(check_all_jobs(&bytes));
        with_sharing += usize::from(shown(&bytes).contains("&1 "));
    }
    assert!(with_sharing > ROUNDS / 100, "{with_sharing}");
}
