//! Against Ruby 3.1 and Ruby 4.0.

use super::{NEWEST, RUBIES, Vector, check_building, check_reading, golden_text, has_encoded_class, script, verdict};
use crate::support::{run, unhex};
use marshalry::ruby::Document;
use std::process::Command;

#[test]
#[ignore = "needs ruby and ruby4"]
fn live_vectors_regenerate_unchanged() {
    for (ruby, file) in RUBIES {
        let (made, kept) = (script(ruby, "generate.rb", &[], ""), golden_text(file));
        assert_eq!(made.lines().count(), kept.lines().count());
        made.lines().zip(kept.lines()).skip(1).for_each(|(made, kept)| assert_eq!(made, kept));
    }
}

#[test]
#[ignore = "needs ruby and ruby4"]
fn live_random_values_are_built_as_marshal_dump_writes_them() {
    for ((ruby, _), seed) in RUBIES.into_iter().zip(["5", "6"]) {
        let vectors = script(ruby, "random.rb", &[seed, "5000"], "");
        assert_eq!(vectors.lines().count(), 5000);
        assert_eq!(vectors.contains("\"time\":"), ruby == NEWEST);
        for line in vectors.lines() {
            let vector: Vector = serde_json::from_str(line).unwrap();
            if !has_encoded_class(&vector) {
                check_building(&vector);
            }
            match vector.error {
                Some(_) => assert!(verdict(&unhex(&vector.bytes)).is_err(), "{}", vector.bytes),
                None => check_reading(&vector),
            }
        }
    }
}

#[test]
#[ignore = "needs ruby"]
fn live_a_gem_specification_opens() {
    let script =
        "print Marshal.dump(Gem::Specification.new { |s| s.name = 'rake'; s.version = '1.2'; s.date = '2020-02-29' })";
    let bytes = run(Command::new("ruby").args(["-e", script]), b"");
    let outer = Document::parse(&bytes).unwrap();
    let inner = outer.root().nested().unwrap().unwrap();
    let field = |index| inner.root().at(index).unwrap();
    assert_eq!(field(2).as_str(), Some("rake"));
    assert_eq!(field(3).dumped().and_then(|dump| dump.at(0)?.as_str()), Some("1.2"));
    assert_eq!(field(4).as_time().unwrap().to_string(), "2020-02-29T00:00:00Z");
}
