//! Python: the vectors of `conformance/python/vectors`. `docs/conformance.md` defines their form.

mod copy;
mod describe;
mod differential;
mod docs;
mod frozendict;
mod golden;
mod live;
mod probe;
mod tables;

use crate::support::{project, run, unhex};
use marshalry::Result;
use marshalry::python::{Document, Pyc, ReadOptions, Release};
use serde_json::Value as Json;
use std::{fmt, fs, process::Command, sync::LazyLock};

struct Vector {
    release: Release,
    json: Json,
    /// Empty where the interpreter refused to write the value.
    bytes: Vec<u8>,
}

impl Vector {
    fn has(&self, key: &str) -> bool {
        self.json.get(key).is_some()
    }

    fn parse(&self) -> Result<Document<'_>> {
        if self.has("pyc") {
            return Pyc::parse(&self.bytes).map(Pyc::into_document);
        }
        let options = ReadOptions::new().release(self.release).allow_code(self.json["allow_code"] != false);
        Document::parse_with(&self.bytes, &options)
    }

    /// The marshal versions at which the interpreter gave this answer.
    fn versions(&self) -> impl Iterator<Item = u8> {
        self.json["versions"].as_array().into_iter().flatten().map(|version| version.as_u64().unwrap() as u8)
    }
}

impl fmt::Display for Vector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (job, name) = self.json.as_object().unwrap().iter().next().unwrap();
        write!(f, "{}: {job} {name} {:?}", self.release, self.versions().collect::<Vec<_>>())
    }
}

fn json_lines(text: &[u8]) -> impl Iterator<Item = Json> {
    serde_json::Deserializer::from_slice(text).into_iter().map(Result::unwrap)
}

/// The releases that have a file of vectors.
fn releases() -> impl Iterator<Item = Release> {
    let files = fs::read_dir(project("conformance/python/vectors")).unwrap();
    files.map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().parse().unwrap())
}

static VECTORS: LazyLock<Vec<Vector>> = LazyLock::new(|| {
    let mut vectors = Vec::new();
    for release in releases() {
        let text = fs::read(project(&format!("conformance/python/vectors/{release}.jsonl"))).unwrap();
        let mut lines = json_lines(&text);
        assert_eq!(lines.next().unwrap()["version"], release.marshal_version(), "{release}");
        vectors.extend(lines.map(|json| Vector { release, bytes: unhex(json["hex"].as_str().unwrap_or("")), json }));
    }
    vectors
});

/// The vectors that have all these keys. There must be some.
fn vectors_with(keys: &[&str]) -> Vec<&'static Vector> {
    let found: Vec<_> = VECTORS.iter().filter(|vector| keys.iter().all(|key| vector.has(key))).collect();
    assert!(!found.is_empty(), "no vector has {keys:?}");
    found
}

fn spec(file: &str) -> Json {
    toml::from_str(&fs::read_to_string(project("spec").join(file)).unwrap()).unwrap()
}

/// The name of a release's interpreter on PATH, which is also that of its folder in the corpus.
fn program(release: Release) -> String {
    if release.name().starts_with("pypy") { "pypy3".into() } else { format!("python{release}") }
}

/// Whether the release is too old for `oracle.py`.
fn is_ancient(release: Release) -> bool {
    release.python_version() < (2, 6)
}

/// The options that keep an interpreter from writing caches and from reading the user's packages.
fn quiet_options(release: Release) -> &'static [&'static str] {
    if is_ancient(release) { &[] } else { &["-B", "-s"] }
}

/// A release's interpreter, about to run a script of `conformance/python`.
fn script(release: Release, name: &str) -> Command {
    let mut command = Command::new(program(release));
    command.args(quiet_options(release)).arg(project("conformance/python").join(name));
    command
}

/// Puts questions to `oracle.py`, or to `ancient.py`.
fn ask(release: Release, options: &[&str], questions: &[Json]) -> Vec<Json> {
    let input: String = questions.iter().map(|question| format!("{question}\n")).collect();
    let oracle = if is_ancient(release) { "ancient.py" } else { "oracle.py" };
    let answers: Vec<_> = json_lines(&run(script(release, oracle).args(options), input.as_bytes())).collect();
    assert_eq!(answers.len(), questions.len());
    answers
}
