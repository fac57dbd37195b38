//! Against the Ruby on PATH.

use super::{Vector, check_building, check_reading, golden_text, is_for_hiding, kind_of, loadable, verdict};
use crate::support::{mutated, project, run, unhex};
use marshalry::ruby::Document;
use std::process::Command;

fn ruby(script: &str, arguments: &[&str], input: &str) -> String {
    let script = project("conformance/ruby").join(script);
    String::from_utf8(run(Command::new("ruby").arg(script).args(arguments), input.as_bytes())).unwrap()
}

#[test]
#[ignore = "needs ruby 3.1"]
fn live_vectors_regenerate_unchanged() {
    let (made, kept) = (ruby("generate.rb", &[], ""), golden_text());
    assert_eq!(made.lines().count(), kept.lines().count());
    made.lines().zip(kept.lines()).skip(1).for_each(|(made, kept)| assert_eq!(made, kept));
}

#[test]
#[ignore = "needs ruby"]
fn live_random_values_are_built_as_marshal_dump_writes_them() {
    let vectors = ruby("random.rb", &["5", "10000"], "");
    assert_eq!(vectors.lines().count(), 10_000);
    for line in vectors.lines() {
        let vector: Vector = serde_json::from_str(line).unwrap();
        check_building(&vector);
        check_reading(&vector);
    }
}

/// Ruby also refuses bytes for what its classes make of them, which no reader of the format alone can know.
#[test]
#[ignore = "needs ruby"]
fn live_damaged_vectors_get_the_verdict_of_ruby() {
    let seeds: Vec<_> = loadable().map(|vector| unhex(&vector.bytes)).filter(|bytes| bytes.len() < 300).collect();
    let mut random = fastrand::Rng::with_seed(7);
    let inputs: Vec<_> = (0..100_000).map(|_| hex::encode(mutated(&mut random, &seeds, 2))).collect();
    let verdicts = ruby("verdicts.rb", &[], &inputs.join("\n"));
    assert_eq!(verdicts.lines().count(), inputs.len());
    let disagrees = |&(input, theirs): &(&String, &str)| match verdict(&unhex(input)) {
        Ok(()) => kind_of(theirs).is_some(),
        Err(error) => theirs == "ok" && !is_for_hiding(&error),
    };
    let disagreements: Vec<_> = inputs.iter().zip(verdicts.lines()).filter(disagrees).collect();
    assert!(
        disagreements.is_empty(),
        "{} disagree: {:#?}",
        disagreements.len(),
        &disagreements[..disagreements.len().min(20)]
    );
    assert!(verdicts.lines().filter(|&verdict| verdict == "ok").count() > inputs.len() / 10);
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
